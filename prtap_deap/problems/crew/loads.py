"""Bounds on the mean times: no plan ends before its longest path, or before a worker's load."""

from typing import Any

import numpy as np
from scipy import sparse

from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.fixed import longest_paths
from prtap_deap.evaluation.highs import Program, minimise
from prtap_deap.model.arrays import Floats, Ints
from prtap_deap.model.network import Network


def heads_and_tails(network: Network) -> tuple[Floats, Floats]:
    """The least time before each task and after it."""
    finish, through = longest_paths(network.graph, network.least_times)
    return finish[:-1] - network.least_times, through - finish[:-1]


def sole_worker_bound(network: Network) -> float:
    """With fixed times: tasks that only one worker can do, between their least head and tail."""
    heads, tails = heads_and_tails(network)
    bound = 0.0
    for is_own in network.able & (network.able.sum(axis=0) == 1):
        for near, far in (heads, tails), (tails, heads):
            tasks = np.flatnonzero(is_own)[np.argsort(-near[is_own])]
            work, beyond = network.least_times[tasks].cumsum(), np.minimum.accumulate(far[tasks])
            bound = max(bound, (near[tasks] + work + beyond).max(initial=0))
    return bound


def idle_times(network: Network) -> Floats:
    """With fixed times: how long each worker must wait at the start and the end together."""
    least = (np.where(network.able, side, np.inf).min(axis=1) for side in heads_and_tails(network))
    return np.where(network.able.any(axis=1), sum(least), 0)


def split_bound(network: Network, idle: Floats, clock: Clock) -> tuple[float, Floats | None]:
    """The least makespan if a task could be split among workers, and each worker's shares.

    A linear program over the shares, the tasks' times, their finishes and the makespan.
    """
    (crew, tasks), unit = network.able.shape, network.least_times.mean() or 1.0
    worker, task = np.nonzero(network.able)
    times = sparse.diags_array(network.mean_times[worker, task] / unit)
    of_task, of_worker = _picking(task, tasks).T, _picking(worker, crew).T
    _, first, waits = network.graph.forward
    then = np.repeat(np.arange(tasks + 1), np.diff(first))  # the last is the job's end
    later, earlier = _picking(then, tasks + 1), _picking(waits, tasks + 1)
    each, own = sparse.eye_array(tasks), sparse.eye_array(tasks, tasks + 1)
    blocks: Any = [
        [of_task, None, None],  # the shares add up
        [-of_task @ times, each, None],
        [None, -each, own],  # nothing starts before time 0
        [None, -later @ own.T, later - earlier],
        [-of_worker @ times, None, _picking(np.full(crew, tasks), tasks + 1)],
    ]
    nobody = np.where(network.needs_worker, 0, network.least_times) / unit
    low = np.concatenate([network.needs_worker, nobody, np.zeros(tasks + len(waits)), idle / unit])
    costs = np.zeros(len(task) + 2 * tasks + 1)
    costs[-1] = 1
    endless = np.full(len(costs), np.inf)
    program = Program(
        costs, sparse.block_array(blocks), low, np.full(len(low), np.inf), endless, endless < 0
    )
    solution = minimise(program, clock)
    if solution.x is None or not solution.finished:
        return 0.0, None
    shares = np.zeros((crew, tasks))
    shares[worker, task] = solution.x[: len(task)].clip(0)
    return solution.floor * unit * (1 - 2e-7), shares


def _picking(columns: Ints, count: int) -> Any:
    """A matrix whose rows each pick one of so many variables."""
    return sparse.eye_array(count, format="csr")[columns]

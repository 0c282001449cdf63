"""Keep workers off the tasks that they cannot do."""

import numpy as np

from prtap_deap.model.arrays import Flags, Ints
from prtap_deap.model.network import Network


def restaff(workers: list[int], network: Network) -> None:
    """Make a permutation legal, moving as few workers for each impossible pair as will do."""
    if network.has_impossible_pairs:
        plan = np.array(workers)
        for task in np.flatnonzero(_is_impossible(plan, network)).tolist():
            if not network.able[plan[task], task]:
                _augment(plan, task, network)
        workers[:] = plan.tolist()


def _is_impossible(plan: Ints, network: Network) -> Flags:
    return ~network.able[plan[: network.task_count], np.arange(network.task_count)]


def _augment(plan: Ints, task: int, network: Network) -> None:
    """Pass workers along the shortest augmenting path, so that the task gets an able one.

    The path ends at a position that can take the displaced worker: a spare one, a task that they
    can do, or a task that is illegal anyway. Some legal plan exists, so such a path does.
    """
    displaced = plan[task]
    is_end = np.ones(len(plan), dtype=bool)
    is_end[: network.task_count] = network.able[displaced] | _is_impossible(plan, network)
    takers = np.full(len(plan), -1)  # which task takes the worker at each position
    queue = [task]
    for taker in queue:
        times = network.mean_times[plan, taker]
        reached = np.flatnonzero(np.isfinite(times) & (takers < 0) & (plan != displaced))
        takers[reached] = taker
        if len(ends := reached[is_end[reached]]):
            break
        queue += reached.tolist()
    position = ends[times[ends].argmin()]
    worker = displaced
    while position != task:
        plan[position], worker = worker, plan[position]
        position = takers[position]
    plan[task] = worker

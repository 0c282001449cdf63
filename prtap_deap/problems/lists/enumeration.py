"""Build plans a task at a time. Each plan arises exactly once, whatever the order of the tasks."""

from collections.abc import Callable, Iterator

import numpy as np

from prtap_deap.model.arrays import Floats, Ints
from prtap_deap.model.network import Network
from prtap_deap.problems.bound import Pruning
from prtap_deap.problems.lists.linked import Tables, decode

_CELLS_AT_ONCE = 50_000


def all_lists(
    network: Network, tables: Tables, score: Callable[[Ints], Floats], pruning: Pruning | None
) -> Iterator[Ints]:
    """Yield the legal plans in batches, less those that grow from a part that is too slow."""
    tasks = np.argsort(-network.least_times, kind="stable")  # long ones prune soonest
    tasks = tasks[network.needs_worker[tasks]]
    unstaffed = np.flatnonzero(~network.needs_worker)
    separators = network.task_count + np.arange(network.worker_count - 1)
    cells = min(_CELLS_AT_ONCE, pruning.evaluations) if pruning else _CELLS_AT_ONCE
    batch = max(1, int(cells) // (network.task_count + network.worker_count) ** 2)
    stack = [separators[None]]
    while stack and not (pruning and pruning.gives_up()):
        partial = stack.pop()
        placed = partial.shape[1] - len(separators)
        if placed == len(tasks):
            yield np.hstack([partial, np.tile(unstaffed, (len(partial), 1))])
            continue
        longer = _with_task(tables, partial, tasks[placed])
        if pruning and len(longer) and placed + 1 < len(tasks):
            longer = longer[pruning.survivors(score(longer))]
        stack += [longer[k : k + batch] for k in range(0, len(longer), batch)]


def most_positions(network: Network) -> Ints:
    """Return at most how many positions each task has among the tasks before it in the order."""
    graph = network.graph
    positions = network.able.sum(axis=0)
    ancestors = [0] * len(graph)  # bit sets
    can_do = [0] * network.worker_count  # bit sets of the tasks so far
    for task in graph.order:
        for earlier in graph.reduced_predecessors[task]:
            ancestors[task] |= ancestors[earlier] | 1 << earlier
        competitors = 0
        for worker in np.flatnonzero(network.able[:, task]).tolist():
            competitors |= can_do[worker]
            can_do[worker] |= 1 << task
        positions[task] += (competitors & ~ancestors[task]).bit_count()
    return np.asarray(np.maximum(positions, 1))


def _with_task(tables: Tables, plans: Ints, task: int) -> Ints:
    """Return each plan with the task in each legal position."""
    workers = np.pad(np.cumsum(plans >= len(tables.times), axis=1), ((0, 0), (1, 0)))
    rows, positions = np.nonzero(np.isfinite(tables.times[task, workers]))
    is_new = np.arange(plans.shape[1] + 1) == positions[:, None]
    longer = np.full(is_new.shape, task)
    longer[~is_new] = plans[rows].ravel()
    return longer[np.flatnonzero(decode(tables, longer).is_legal)]

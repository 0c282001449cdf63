"""Build plans a task at a time. Each plan arises exactly once, whatever the order of the tasks."""

from collections.abc import Callable, Iterator

import numpy as np

from prtap_deap.model.arrays import Flags, Floats, Ints
from prtap_deap.model.graph import Graph
from prtap_deap.problems.crew.job import Job
from prtap_deap.problems.lists.networks import networks_of
from prtap_deap.problems.pruning import Pruning

_CELLS_AT_ONCE = 50_000


def all_lists(job: Job, value: Callable[[Ints], Floats], pruning: Pruning | None) -> Iterator[Ints]:
    """The legal plans in batches, less those that grow from a part that is already too slow."""
    tasks = np.argsort(-job.times[:, -1], kind="stable")  # long ones prune soonest
    size, crew = len(tasks), job.times.shape[1] - 1
    tasks, unstaffed = tasks[job.needs_worker[tasks]], np.flatnonzero(~job.needs_worker)
    cells = min(_CELLS_AT_ONCE, pruning.evaluations) if pruning else _CELLS_AT_ONCE
    batch = max(1, int(cells) // (size + crew) ** 2)
    stack = [size + np.arange(crew - 1)[None]]
    while stack and not (pruning and pruning.gives_up()):
        begun = stack.pop()
        placed = begun.shape[1] - (crew - 1)
        if placed == len(tasks):
            yield np.hstack([begun, np.tile(unstaffed, (len(begun), 1))])
            continue
        longer = _with_task(job, begun, tasks[placed])
        if pruning and len(longer) and placed + 1 < len(tasks):
            longer = longer[pruning.hopeful(value(longer))]
        stack += [longer[k : k + batch] for k in range(0, len(longer), batch)]


def most_places(graph: Graph, able: Flags) -> Ints:
    """For each task, at most how many places it has among the tasks before it in the order."""
    places, ancestors = able.sum(axis=0), [0] * len(graph)
    can_do = [0] * len(able)  # bit sets of the tasks so far
    for task in graph.order:
        for earlier in graph.reduced_predecessors[task]:
            ancestors[task] |= ancestors[earlier] | 1 << earlier
        rivals = 0
        for worker in np.flatnonzero(able[:, task]).tolist():
            rivals |= can_do[worker]
            can_do[worker] |= 1 << task
        places[task] += (rivals & ~ancestors[task]).bit_count()
    return np.asarray(np.maximum(places, 1))


def _with_task(job: Job, plans: Ints, task: int) -> Ints:
    """Each plan with the task in each legal place."""
    workers = np.pad(np.cumsum(plans >= len(job.times), axis=1), ((0, 0), (1, 0)))
    rows, places = np.nonzero(np.isfinite(job.times[task, workers]))
    is_new = np.arange(plans.shape[1] + 1) == places[:, None]
    longer = np.full(is_new.shape, task)
    longer[~is_new] = plans[rows].ravel()
    return longer[networks_of(job, longer).is_legal]

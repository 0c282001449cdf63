"""Every way to give each task a worker of its own."""

from collections.abc import Callable, Iterator

import numpy as np

from prtap_deap.model.arrays import Flags, Floats, Ints
from prtap_deap.model.network import Network
from prtap_deap.problems.bound import Pruning

_CELLS_AT_ONCE = 200_000
_PRUNED_AT_ONCE = 16  # partial plans


def all_assignments(
    network: Network, values: Callable[[Floats], Floats], pruning: Pruning | None
) -> Iterator[Ints]:
    """Yield the legal permutations in batches, less those whose beginning is already too slow.

    The tasks with the fewest able workers are staffed first, and among those the longest.
    """
    worker_count, task_count = network.able.shape
    order = np.lexsort([-network.least_times, network.able.sum(axis=0)])
    batch = _PRUNED_AT_ONCE if pruning else max(1, _CELLS_AT_ONCE // worker_count)
    stack = [np.empty((1, 0), dtype=np.int64)]
    while stack and not (pruning and pruning.gives_up()):
        partial = stack.pop()
        is_free = _free_workers(partial, worker_count)
        if partial.shape[1] == task_count:
            spare = np.nonzero(is_free)[1].reshape(len(partial), worker_count - task_count)
            yield np.hstack([partial[:, np.argsort(order)], spare])
            continue
        rows, chosen = np.nonzero(is_free & network.able[:, order[partial.shape[1]]])
        longer = np.column_stack([partial[rows], chosen])
        if pruning and longer.shape[1] < task_count:
            means = _least_means(longer, network.mean_times[:, order])[:, np.argsort(order)]
            survives = np.isfinite(means.sum(axis=1))
            if survives.any():
                survives[survives] = pruning.survivors(values(means[survives]))
            longer = longer[survives]
        stack += [longer[k : k + batch] for k in range(0, len(longer), batch)]


def _free_workers(partial: Ints, worker_count: int) -> Flags:
    is_free = np.ones((len(partial), worker_count), dtype=bool)
    np.put_along_axis(is_free, partial, False, axis=1)
    return is_free


def _least_means(partial: Ints, times: Floats) -> Floats:
    """Return the staffed tasks' times, then each other task's with its fastest free worker."""
    staffed = partial.shape[1]
    offers = np.where(_free_workers(partial, len(times))[..., None], times[:, staffed:], np.inf)
    return np.hstack([times[partial, np.arange(staffed)], offers.min(axis=1)])

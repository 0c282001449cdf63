"""Every way to give each task a worker of its own."""

from collections.abc import Callable, Iterator

import numpy as np

from prtap_deap.model.arrays import Flags, Floats, Ints
from prtap_deap.model.network import Network
from prtap_deap.problems.pruning import Pruning

_CELLS_AT_ONCE, _PRUNED_AT_ONCE = 200_000, 16


def all_assignments(
    network: Network, value: Callable[[Floats], Floats], pruning: Pruning | None
) -> Iterator[Ints]:
    """Legal permutations in batches, less those whose beginning is already too slow.

    The tasks with the fewest able workers are staffed first, and among those the longest.
    """
    able, (workers, tasks) = network.able, network.able.shape
    order = np.lexsort([-network.mean_times.min(axis=0), able.sum(axis=0)])
    batch = _PRUNED_AT_ONCE if pruning else max(1, _CELLS_AT_ONCE // workers)
    stack = [np.empty((1, 0), dtype=np.int64)]
    while stack and not (pruning and pruning.gives_up()):
        begun = stack.pop()
        free = _free(begun, workers)
        if begun.shape[1] == tasks:
            spare = np.nonzero(free)[1].reshape(len(begun), workers - tasks)
            yield np.hstack([begun[:, np.argsort(order)], spare])
            continue
        rows, chosen = np.nonzero(free & able[:, order[begun.shape[1]]])
        longer = np.column_stack([begun[rows], chosen])
        if pruning and longer.shape[1] < tasks:
            means = _least_means(longer, network.mean_times[:, order])[:, np.argsort(order)]
            is_hopeful = np.isfinite(means.sum(axis=1))
            if is_hopeful.any():
                is_hopeful[is_hopeful] = pruning.hopeful(value(means[is_hopeful]))
            longer = longer[is_hopeful]
        stack += [longer[k : k + batch] for k in range(0, len(longer), batch)]


def _free(begun: Ints, workers: int) -> Flags:
    free = np.ones((len(begun), workers), dtype=bool)
    np.put_along_axis(free, begun, False, axis=1)
    return free


def _least_means(begun: Ints, times: Floats) -> Floats:
    """The staffed tasks' times, then each other task's with its fastest free worker."""
    staffed = begun.shape[1]
    offers = np.where(_free(begun, len(times))[..., None], times[:, staffed:], np.inf)
    return np.hstack([times[begun, np.arange(staffed)], offers.min(axis=1)])

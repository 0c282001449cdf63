"""Keep workers off the tasks that they cannot do."""

import numpy as np

from prtap_deap.model.arrays import Ints
from prtap_deap.model.network import Network


def restaff(workers: list[int], network: Network) -> None:
    """Make a permutation legal, moving as few workers for each impossible pair as will do."""
    if network.has_impossible_pairs:
        plan = np.array(workers)
        for task in np.flatnonzero(
            np.isinf(network.durations(plan[: network.task_count]))
        ).tolist():
            if not network.able[plan[task], task]:
                _pass_along(plan, task, network)
        workers[:] = plan.tolist()


def _pass_along(plan: Ints, task: int, network: Network) -> None:
    """Pass workers along the shortest chain of positions that ends where one is not missed.

    That is a spare's place, a task that the displaced worker can do, or one that is illegal
    anyway. Some legal plan exists, so such a chain does.
    """
    displaced, tasks = plan[task], network.task_count
    is_end = np.ones(len(plan), dtype=bool)
    is_end[:tasks] = network.able[displaced] | np.isinf(
        network.durations(plan[: network.task_count])
    )
    taker = np.full(len(plan), -1)  # which task takes the worker at each position
    queue = [task]
    for needy in queue:
        times = network.mean_times[plan, needy]
        reached = np.flatnonzero(np.isfinite(times) & (taker < 0) & (plan != displaced))
        taker[reached] = needy
        if len(ends := reached[is_end[reached]]):
            break
        queue += reached.tolist()
    position, worker = ends[times[ends].argmin()], displaced
    while position != task:
        plan[position], worker = worker, plan[position]
        position = taker[position]
    plan[task] = worker

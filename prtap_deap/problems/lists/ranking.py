"""A topological order of a plan that is mended after each move, instead of sorted again."""

from typing import NamedTuple

import numpy as np

from prtap_deap.evaluation.compiled import inner, lean
from prtap_deap.model.arrays import Flags, Ints
from prtap_deap.problems.crew.job import Job
from prtap_deap.problems.lists.chains import Chains, sort_tasks


class Ranking(NamedTuple):
    order: Ints
    rank: Ints  # each task's place in the order
    is_carried: Flags  # all false between calls
    carried: Ints


@inner
def ranking_of(job: Job, chains: Chains) -> Ranking:
    tasks = len(job.times)
    order, rank = np.empty(tasks, np.int64), np.empty(tasks, np.int64)
    sort_tasks(job, chains, order)
    for place in range(tasks):
        rank[order[place]] = place
    return Ranking(order, rank, np.zeros(len(chains.worker), np.bool_), np.empty_like(order))


@lean
def mend(job: Job, chains: Chains, ranking: Ranking, task: int) -> tuple[int, int]:
    """After the task has moved to a legal place. Returns the first and last place that changed."""
    tasks, rank = len(job.times), ranking.rank
    own, before, after = rank[task], chains.before[task], chains.after[task]
    if before < tasks and rank[before] > own:
        stop = rank[before]
        _carry(job.first_earlier, job.earlier, chains.before, ranking, own, stop, 1)
        return own, stop
    if after < tasks and rank[after] < own:
        stop = rank[after]
        _carry(job.first_later, job.later, chains.after, ranking, own, stop, -1)
        return stop, own
    return own, own


@lean
def _carry(
    first: Ints, linked: Ints, neighbour: Ints, ranking: Ranking, start: int, stop: int, step: int
) -> None:
    """Take the task at `start` past `stop`, with all on the way that depend on it."""
    order, rank, is_carried, carried = ranking
    count, free = 0, start
    for place in range(start, stop + step, step):
        task = order[place]
        depends = place == start or is_carried[neighbour[task]]
        for k in range(first[task], first[task + 1]):
            depends |= is_carried[linked[k]]
        if depends:
            is_carried[task], carried[count] = True, task
            count += 1
        else:
            order[free], rank[task] = task, free
            free += step
    for k in range(count):
        task = carried[k]
        order[free], rank[task], is_carried[task] = task, free, False
        free += step

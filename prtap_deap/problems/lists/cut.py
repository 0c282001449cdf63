"""A cut that moves through a plan, and knows the makespan without the task that is next.

The tasks before the cut are placed, and have their heads. Those after it have not moved, so their
tails still hold. Every path crosses the cut by a link or along a list, so the makespan is the
largest head plus tail among those, in each scenario.
"""

from typing import NamedTuple

import numpy as np

from prtap_deap.evaluation.compiled import lean, merged
from prtap_deap.evaluation.draws import uniform
from prtap_deap.model.arrays import Floats, Ints, Singles
from prtap_deap.problems.crew.job import Job
from prtap_deap.problems.lists.chains import Chains, chains_of, means_of
from prtap_deap.problems.lists.rows import add, fill, finish, larger, latest, lift, lift_to_sum

PLACED = -1


class Cut(NamedTuple):
    chains: Chains
    means: Floats
    rank: Ints  # each task's place in the pass
    waiting: Ints  # how many of its links are not placed yet, or PLACED
    last: Ints  # each worker's last placed node
    offsets: Ints  # where each task's scenarios begin in the pool
    pool: Singles
    heads: Singles
    tails: Singles
    by_links: Singles  # a Fenwick tree over the ranks that crossing links lead to
    by_lists: Singles  # a binary tree over the workers


@merged
def cut_of(job: Job, plan: Ints, pool: Singles, count: int) -> Cut:
    chains = chains_of(job, plan)
    nodes = len(chains.worker)
    numbers, rows = np.zeros((4, nodes), np.int64), np.zeros((3, nodes, count), np.float32)
    trees = np.zeros((1, 2 * job.times.shape[1], count), np.float32)
    means = means_of(job, chains)
    return Cut(
        chains=chains,
        means=means,
        rank=numbers[0],
        waiting=numbers[1],
        last=numbers[2],
        offsets=numbers[3],
        pool=pool,
        heads=rows[0],
        tails=rows[1],
        by_links=rows[2],
        by_lists=trees[0],
    )


@merged
def begin(job: Job, cut: Cut, order: Ints, floor: float, is_independent: bool, state: Ints) -> None:
    """Put the cut before all tasks, on new scenarios. No makespan counts as below the floor."""
    tasks, room = len(order), (cut.pool.shape[1] - cut.heads.shape[1]) // 8 + 1
    offset = 8 * int(uniform(state) * room)
    for place in range(tasks - 1, -1, -1):
        task = order[place]
        if is_independent:  # so the pool holds far more scenarios than it has columns
            offset = 8 * int(uniform(state) * room)
        cut.rank[task], cut.offsets[task] = place, offset
        cut.waiting[task] = job.first_earlier[task + 1] - job.first_earlier[task]
        onward, follower = cut.by_links[place], cut.tails[cut.chains.after[task]]
        latest(onward, cut.tails, job.first_later, job.later, task)
        finish(cut.tails[task], onward, follower, cut.means[task], cut.pool[task][offset:])
        fill(onward, 0.0)
    fill(cut.by_links[0], floor)  # this row keeps the paths that have ended
    for task in range(tasks):
        if not cut.waiting[task]:
            _cross(cut, tasks, task, 0)
    for worker in range(job.times.shape[1] - 1):
        cut.last[worker] = tasks + worker
        refresh(job, cut, worker)


@lean
def refresh(job: Job, cut: Cut, worker: int) -> None:
    """After a worker's list has changed at the cut."""
    last, k = cut.last[worker], job.times.shape[1] - 1 + worker
    add(cut.by_lists[k], cut.heads[last], cut.tails[cut.chains.after[last]])
    while k > 1:
        k >>= 1
        larger(cut.by_lists[k], cut.by_lists[2 * k], cut.by_lists[2 * k + 1])


@lean
def makespan_without(job: Job, cut: Cut, place: int, into: Singles) -> None:
    """The task at that place must be out of its list."""
    larger(into, cut.by_lists[1], cut.by_links[0])
    k = place + 1
    while k < len(job.times):
        lift(into, cut.by_links[k])
        k += k & -k


@lean
def pass_over(job: Job, cut: Cut, task: int, ready: Singles, place: int) -> None:
    """Move the cut past a task, which its links let start when `ready`."""
    factors, previous = cut.pool[task][cut.offsets[task] :], cut.heads[cut.chains.before[task]]
    finish(cut.heads[task], ready, previous, cut.means[task], factors)
    cut.waiting[task], cut.last[cut.chains.worker[task]] = PLACED, task
    for k in range(job.first_later[task], job.first_later[task + 1]):
        cut.waiting[job.later[k]] -= 1
        _cross(cut, task, job.later[k], place)
    if job.first_later[task] == job.first_later[task + 1]:
        lift(cut.by_links[0], cut.heads[task])


@lean
def _cross(cut: Cut, placed: int, later: int, place: int) -> None:
    k = cut.rank[later]
    while k > place:
        lift_to_sum(cut.by_links[k], cut.heads[placed], cut.tails[later])
        k -= k & -k

"""Anneal a plan on scenarios: at a moving cut, price each worker for the next task.

Between a and b on some list, the makespan in every scenario is the larger of the makespan without
the task and the longest path through it. So one row of sums prices a place, with no sweep.
"""

from typing import NamedTuple

import numpy as np

from prtap_deap.evaluation.compiled import kernel, lean, maximum, merged
from prtap_deap.evaluation.draws import uniform
from prtap_deap.model.arrays import Ints, Singles
from prtap_deap.problems.crew.job import Job
from prtap_deap.problems.lists.chains import insert, remove, sort_tasks, write_back
from prtap_deap.problems.lists.cut import (
    PLACED,
    Cut,
    begin,
    cut_of,
    makespan_without,
    pass_over,
    refresh,
)
from prtap_deap.problems.lists.rows import latest
from prtap_deap.problems.lists.shuffle import shuffled

_SURELY_TRIED = 4  # the k-th fastest worker is priced with a chance of this over k
_HOPELESS = 8  # temperatures above the best price


class Conditions(NamedTuple):
    """A place is drawn with a chance in proportion to exp(−price / temperature)."""

    temperature: float
    work_penalty: float  # the price of a unit of working time
    noise: float  # in time, on the order in which the cut meets the tasks
    low: float  # only changes of the makespan between these two count
    high: float
    is_independent: bool  # whether the tasks' times are


class _Rows(NamedTuple):
    rest: Singles  # the makespan without the task
    ready: Singles  # its head and tail by its links
    onward: Singles
    next_ready: Singles  # those of the task that follows it in its list
    next_onward: Singles


@kernel
def reinsert(
    job: Job,
    plan: Ints,
    pool: Singles,
    makespans: Singles,
    passes: int,
    conditions: Conditions,
    state: Ints,
) -> None:
    """Each pass takes as many scenarios from the pool as it leaves in `makespans`."""
    cut, tasks = cut_of(job, plan, pool, len(makespans)), len(job.times)
    spare, placed = np.zeros((1, 5, len(makespans)), np.float32)[0], np.zeros(tasks, np.int64)
    rows = _Rows(spare[0], spare[1], spare[2], spare[3], spare[4])
    sort_tasks(job, cut.chains, placed)
    for _ in range(passes):
        order, count = shuffled(job, cut.chains, cut.means, placed, conditions.noise, state), 0
        begin(job, cut, order, conditions.low, conditions.is_independent, state)
        for place in range(tasks):
            task = order[place]
            if cut.waiting[task] != PLACED:
                first = _step(job, cut, rows, task, place, conditions, state)
                if first != task:
                    placed[count] = first
                    count += 1
                placed[count] = task
                count += 1
    latest(makespans, cut.heads, job.first_earlier, job.earlier, tasks)
    write_back(job, cut.chains, plan)


@merged
def _step(
    job: Job, cut: Cut, rows: _Rows, task: int, place: int, conditions: Conditions, state: Ints
) -> int:
    """Place the task. Returns it, or its follower if that has overtaken it."""
    chains, first = cut.chains, task
    latest(rows.ready, cut.heads, job.first_earlier, job.earlier, task)
    if not job.needs_worker[task]:
        pass_over(job, cut, task, rows.ready, place)
        return task
    own, follower = chains.worker[task], chains.after[task]
    latest(rows.onward, cut.tails, job.first_later, job.later, task)
    remove(chains, task)
    refresh(job, cut, own)
    makespan_without(job, cut, place, rows.rest)
    worker = _drawn_worker(job, cut, rows, task, own, conditions, state)
    can_swap = worker == own and follower < len(job.times) and cut.waiting[follower] == 0
    if can_swap and _overtakes(job, cut, rows, task, follower, conditions, state):
        # Its old tail stays in the cut for a while, which can only overstate the makespan.
        pass_over(job, cut, follower, rows.next_ready, place)
        first = follower
    insert(chains, task, cut.last[worker])
    cut.means[task] = job.times[task, worker]
    pass_over(job, cut, task, rows.ready, place)
    refresh(job, cut, worker)
    return first


@lean
def _drawn_worker(
    job: Job, cut: Cut, rows: _Rows, task: int, own: int, conditions: Conditions, state: Ints
) -> int:
    first, stop, high = job.first_able[task], job.first_able[task + 1], np.float32(conditions.high)
    lowest, chosen, factors = np.inf, own, cut.pool[task][cut.offsets[task] :]
    fastest = job.times[task, job.able[first]]
    if stop - first == 1:
        return own
    for k in range(first, stop):
        worker = job.able[k]
        time = np.float32(job.times[task, worker])
        rank = k - first if job.times[task, worker] > fastest else (stop - first) // 4
        if worker != own and rank * uniform(state) > _SURELY_TRIED:
            continue
        head, tail = cut.heads[cut.last[worker]], cut.tails[cut.chains.after[cut.last[worker]]]
        total = np.float32(0)
        for s in range(len(head)):
            start, onward = maximum(head[s], rows.ready[s]), maximum(tail[s], rows.onward[s])
            total += _excess(start + time * factors[s] + onward, rows.rest[s], high)
        price = total / len(head) + conditions.work_penalty * time
        if price < lowest + _HOPELESS * conditions.temperature:
            price += conditions.temperature * np.log(-np.log(uniform(state)))  # Gumbel's trick
            if price < lowest:
                lowest, chosen = price, worker
    return chosen


@lean
def _overtakes(
    job: Job, cut: Cut, rows: _Rows, task: int, follower: int, conditions: Conditions, state: Ints
) -> bool:
    """Draw which of two tasks of one list goes first."""
    rest, ready, onward, next_ready, next_onward = rows
    latest(next_ready, cut.heads, job.first_earlier, job.earlier, follower)
    latest(next_onward, cut.tails, job.first_later, job.later, follower)
    head, tail = cut.heads[cut.chains.before[follower]], cut.tails[cut.chains.after[follower]]
    factors = cut.pool[task][cut.offsets[task] :]
    next_factors = cut.pool[follower][cut.offsets[follower] :]
    mean, next_mean = np.float32(cut.means[task]), np.float32(cut.means[follower])
    gain, high = np.float32(0), np.float32(conditions.high)
    for s in range(len(rest)):
        one = ready[s], mean * factors[s], onward[s]
        two = next_ready[s], next_mean * next_factors[s], next_onward[s]
        gain += _excess(_through(head[s], one, two, tail[s]), rest[s], high)
        gain -= _excess(_through(head[s], two, one, tail[s]), rest[s], high)
    chance = uniform(state)
    return bool(gain / len(rest) > conditions.temperature * np.log(chance / (1 - chance)))


_Task = tuple[np.float32, np.float32, np.float32]  # its head by links, its time, its tail by links


@lean
def _through(head: np.float32, first: _Task, second: _Task, tail: np.float32) -> np.float32:
    """The longest path through either of two tasks in succession."""
    middle = maximum(head, first[0]) + first[1]
    end = maximum(middle, second[0]) + second[1]
    return np.float32(maximum(middle + first[2], end + maximum(tail, second[2])))


@lean
def _excess(path: np.float32, rest: np.float32, high: np.float32) -> np.float32:
    """How much a path, cut off at `high`, adds to the makespan of the rest."""
    capped = -maximum(-path, -high)
    return np.float32(maximum(capped - rest, np.float32(0)))

"""Tabu search on mean times: move the tasks of a critical path, one at a time.

A move is priced by the longest paths that it changes, from the heads and tails as they stand
(after Mastrolilli and Gambardella, 2000, and Balas and Vazacopoulos, 1998).
"""

from typing import NamedTuple

import numpy as np

from prtap_deap.evaluation.compiled import kernel, lean
from prtap_deap.evaluation.draws import uniform
from prtap_deap.model.arrays import Floats, Ints
from prtap_deap.problems.crew.job import Job
from prtap_deap.problems.lists.chains import Chains, chains_of, insert, means_of, remove, write_back
from prtap_deap.problems.lists.paths import Side, critical_path, makespan_of, sweep
from prtap_deap.problems.lists.ranking import mend, ranking_of

_MEMORY = 2**14
_FARTHEST = 24  # places that a task may move along its own list
_TENURE = 6  # steps, on average, for which a move may not be undone
_REST = 0.2  # a task that has moved stays put for up to this share of the path's length
_TIE = 1e-9


class _Walk(NamedTuple):
    chains: Chains
    means: Floats
    heads: Side
    tails: Side
    cursors: Ints  # for each worker, the place that was last looked at
    forbidden: Ints  # until which step, by a hash of two nodes
    work_penalty: float
    state: Ints


class _Move(NamedTuple):
    price: float
    task: int
    behind: int


@kernel
def tabu_steps(
    job: Job,
    current: Ints,
    best: Ints,
    least: float,
    floor: float,
    steps: int,
    work_penalty: float,
    state: Ints,
) -> float:
    """Walk on from `current`, and keep in `best` any plan below `least`. Returns the new least.

    With `work_penalty`, the working time that a move adds counts that much against it.
    """
    chains, tasks = chains_of(job, current), len(job.times)
    means, ranking = means_of(job, chains), ranking_of(job, chains)
    table, path = np.zeros((4, len(chains.worker))), np.empty(tasks, np.int64)
    heads = Side(job.first_earlier, job.earlier, chains.before, table[0], table[1])
    tails = Side(job.first_later, job.later, chains.after, table[2], table[3])
    cursors, forbidden = np.zeros(len(chains.worker), np.int64), np.zeros(_MEMORY, np.int64)
    walk = _Walk(chains, means, heads, tails, cursors, forbidden, work_penalty, state)
    low, high, now = 0, tasks - 1, 0
    for step in range(steps + 1):
        sweep(heads, means, ranking.order, low, tasks, 1)
        sweep(tails, means, ranking.order, high, -1, -1)
        makespan = makespan_of(job, heads)
        if makespan < least:
            least = makespan
            write_back(job, chains, best)
        if least <= floor or step == steps:
            break
        length = critical_path(job, chains, heads, makespan, path, state)
        move = _best_move(job, walk, path, length, now, least)
        now += 1 if move.task >= 0 else 3  # with every move forbidden, time passes sooner
        low, high = tasks, -1
        if move.task >= 0:
            _make(job, walk, move, now, length)
            low, high = mend(job, chains, ranking, move.task)
    write_back(job, chains, current)
    return least


@lean
def _slot(first: int, then: int) -> int:
    return (first * 40_503 + then * 7) & (_MEMORY - 1)


@lean
def _best_move(job: Job, walk: _Walk, path: Ints, length: int, now: int, least: float) -> _Move:
    """A block is a run of the path on one list. Only a change at its ends can shorten it."""
    best, before = _Move(np.inf, -1, -1), walk.chains.before
    first = last = 0  # the path runs backwards
    for k in range(length):
        task = path[k]
        if k == 0 or before[path[k - 1]] != task:
            first = last = k
            while first + 1 < length and before[path[first]] == path[first + 1]:
                first += 1
        if not job.needs_worker[task] or walk.forbidden[_slot(task, task)] > now:
            continue
        best = _to_others(job, walk, task, now, least, best)
        is_led_into, leads_on = first < length - 1, last > 0
        if k > last and (k == first or leads_on):
            nearest = 1 if k == first and is_led_into else k - last
            best = _along(walk, task, nearest, k - last, now, least, best)
        if k < first and (k == last or is_led_into):
            nearest = 1 if k == last and leads_on else first - k
            best = _along(walk, task, -nearest, first - k, now, least, best)
    return best


@lean
def _to_others(job: Job, walk: _Walk, task: int, now: int, least: float, best: _Move) -> _Move:
    """On another list, only the places from the last free start to the first free end matter."""
    tasks, (worker, before, after) = len(job.times), walk.chains
    heads, tails = walk.heads.within, walk.tails.within
    ready, rest = walk.heads.by_links[task], walk.tails.by_links[task]
    left_behind = heads[before[task]] + tails[after[task]]
    for k in range(job.first_able[task], job.first_able[task + 1]):
        other = job.able[k]
        time = job.times[task, other]
        extra = walk.work_penalty * (time - walk.means[task])
        if max(left_behind, ready + time + rest) + extra > best.price:
            break
        if other == worker[task]:
            continue
        is_free = walk.forbidden[_slot(task, tasks + other)] <= now
        a = _last_done_by(walk, tasks, other, ready)
        while a >= tasks or tails[a] > rest or heads[a] < heads[task]:  # it cannot lead to a
            b = after[a]
            longest = max(left_behind, max(ready, heads[a]) + time + max(rest, tails[b]))
            if is_free or longest < least:
                best = _better(best, longest + extra, task, a, walk.state)
            if tails[b] <= rest:
                break
            a = b
    return best


@lean
def _last_done_by(walk: _Walk, tasks: int, other: int, time: float) -> int:
    """The path is priced in order, so the last answer for this worker is close."""
    (worker, before, after), heads = walk.chains, walk.heads.within
    node = walk.cursors[other] if worker[walk.cursors[other]] == other else tasks + other
    while heads[node] > time:
        node = before[node]
    while after[node] < tasks and heads[after[node]] <= time:
        node = after[node]
    walk.cursors[other] = node
    return int(node)


@lean
def _along(
    walk: _Walk, task: int, nearest: int, farthest: int, now: int, least: float, best: _Move
) -> _Move:
    """Move a task later in its list, or earlier if `nearest` is negative. The others move up."""
    is_later = nearest > 0
    near = walk.heads if is_later else walk.tails
    far = walk.tails if is_later else walk.heads
    reach, aside, node, is_free = near.within[near.neighbour[task]], 0.0, task, True
    for count in range(1, min(farthest, _FARTHEST) + 1):
        node = far.neighbour[node]
        reach = max(reach, near.by_links[node]) + walk.means[node]
        aside = max(aside, reach + far.by_links[node])
        if aside > best.price or _may_depend(near, far, task, node):
            break
        is_free &= walk.forbidden[_slot(node, task) if is_later else _slot(task, node)] <= now
        onward = max(far.by_links[task], far.within[far.neighbour[node]])
        price = max(aside, max(reach, near.by_links[task]) + walk.means[task] + onward)
        if count >= abs(nearest) and (is_free or price < least):
            best = _better(best, price, task, node if is_later else far.neighbour[node], walk.state)
    return best


@lean
def _may_depend(near: Side, far: Side, task: int, node: int) -> bool:
    """Whether the times leave it open that links lead from the task to the node."""
    if far.within[node] > far.by_links[task]:
        return False
    for k in range(far.first[task], far.first[task + 1]):
        if near.within[far.linked[k]] <= near.by_links[node] or far.linked[k] == node:
            return True
    return False


@lean
def _better(best: _Move, price: float, task: int, behind: int, state: Ints) -> _Move:
    if price > best.price:
        return best
    price += abs(price) * _TIE * uniform(state)
    return _Move(price, task, behind) if price < best.price else best


@lean
def _make(job: Job, walk: _Walk, move: _Move, now: int, length: int) -> None:
    """Forbid the way back: to the old worker, or to the old order of any two tasks."""
    chains, (_, task, behind), tasks = walk.chains, move, len(job.times)
    until = now + int(_TENURE * (0.5 + uniform(walk.state)))
    walk.forbidden[_slot(task, task)] = now + int(_REST * (1 + uniform(walk.state) * (2 + length)))
    if chains.worker[behind] != chains.worker[task]:
        walk.forbidden[_slot(task, tasks + chains.worker[task])] = until
    else:
        node = task
        while node < tasks and node != behind:
            node = chains.after[node]
        is_later = node < tasks
        node = behind if is_later else chains.after[behind]
        while node != task:
            walk.forbidden[_slot(task, node) if is_later else _slot(node, task)] = until
            node = chains.before[node] if is_later else chains.after[node]
    remove(chains, task)
    insert(chains, task, behind)
    walk.means[task] = job.times[task, chains.worker[task]]

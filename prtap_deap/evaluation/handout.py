"""Play a queue through, from one finish to the next.

Sets of tasks are bit sets by rank in the queue, so the most urgent is the lowest bit. After each
round no ready task has a free worker. The next round therefore need only look at the tasks that
have just become ready, and at those that want a worker who has just come free.
"""

from typing import NamedTuple

import numpy as np

from prtap_deap.evaluation.compiled import inner, lean, lowest_bit
from prtap_deap.model.arrays import Floats, Ints

_SAME_INSTANT = 1 + 1e-12  # 0.1 + 0.2 ends together with 0.3


class Routing(NamedTuple):
    """Task j has `links[j]` predecessors, and leads to `later[first_later[j]:first_later[j+1]]`."""

    links: Ints
    first_later: Ints
    later: Ints
    waits: Floats  # the mean time of each task that needs nobody
    crew: int


class Rules(NamedTuple):
    """A queue as arrays. Task j may go to `workers[first[j]:stop[j]]`, who take those `times`."""

    order: Ints
    first: Ints
    stop: Ints
    workers: Ints
    times: Floats


class Floor(NamedTuple):
    """The state of the shop floor during a scenario, and what each task did."""

    rank: Ints
    wanting: Ints  # for each worker, the set of tasks that list them
    ready: Ints
    new: Ints  # the ready tasks that no round has looked at
    waiting: Ints  # how many predecessors are not done
    is_busy: Ints
    freed: Ints
    running: Ints  # the last ends first
    ends: Floats  # of the running tasks
    worker: Ints  # -1 for nobody
    start: Floats
    finish: Floats
    ended: Ints  # the tasks in that order


@inner
def empty_floor(routing: Routing) -> Floor:
    tasks, crew = len(routing.links), routing.crew
    words = tasks // 64 + 1
    return Floor(
        np.zeros(tasks, np.int64),
        np.zeros((crew, words), np.int64),
        np.zeros(words, np.int64),
        np.zeros(words, np.int64),
        np.zeros(tasks, np.int64),
        np.zeros(crew, np.int64),
        np.zeros(crew, np.int64),
        np.zeros(tasks, np.int64),
        np.zeros(tasks),
        np.zeros(tasks, np.int64),
        np.zeros(tasks),
        np.zeros(tasks),
        np.zeros(tasks, np.int64),
    )


@lean
def post(rules: Rules, floor: Floor) -> None:
    """Make these the rules that the floor follows."""
    for worker in range(len(floor.wanting)):
        for word in range(len(floor.ready)):
            floor.wanting[worker, word] = 0
    for rank in range(len(rules.order)):
        task = rules.order[rank]
        floor.rank[task] = rank
        for k in range(rules.first[task], rules.stop[task]):
            floor.wanting[rules.workers[k], rank >> 6] |= 1 << (rank & 63)


@inner
def play(routing: Routing, rules: Rules, floor: Floor, factors: Floats) -> float:
    """The makespan of one scenario."""
    now, running, freed, ended = 0.0, 0, 0, 0
    low, high = len(floor.ready), 0  # the words that may hold a ready task
    for task in range(len(factors)):
        floor.waiting[task] = routing.links[task]
        if not routing.links[task]:
            running, low, high = _release(
                routing, rules, floor, factors, task, now, running, low, high
            )
    while True:
        while running and floor.ends[running - 1] <= now * _SAME_INSTANT:
            running -= 1
            task = floor.ended[ended] = floor.running[running]
            ended += 1
            if floor.worker[task] >= 0:
                floor.is_busy[floor.worker[task]] = 0
                floor.freed[freed] = floor.worker[task]
                freed += 1
            for k in range(routing.first_later[task], routing.first_later[task + 1]):
                later = routing.later[k]
                floor.waiting[later] -= 1
                if not floor.waiting[later]:
                    running, low, high = _release(
                        routing, rules, floor, factors, later, now, running, low, high
                    )
        for word in range(low, high + 1):
            running = _hand_out(rules, floor, factors, word, freed, now, running)
        if not running:
            return now
        while low < high and not floor.ready[low]:
            low += 1
        while high > low and not floor.ready[high]:
            high -= 1
        now, freed = floor.ends[running - 1], 0


@lean
def _release(
    routing: Routing,
    rules: Rules,
    floor: Floor,
    factors: Floats,
    task: int,
    now: float,
    running: int,
    low: int,
    high: int,
) -> tuple[int, int, int]:
    if rules.first[task] == rules.stop[task]:
        _start(floor, task, -1, now, routing.waits[task] * factors[task], running)
        return running + 1, low, high
    word, bit = floor.rank[task] >> 6, 1 << (floor.rank[task] & 63)
    floor.ready[word] |= bit
    floor.new[word] |= bit
    return running, min(low, word), max(high, word)


@lean
def _hand_out(
    rules: Rules, floor: Floor, factors: Floats, word: int, freed: int, now: float, running: int
) -> int:
    while True:
        candidates = floor.new[word]
        for k in range(freed):
            worker = floor.freed[k]
            candidates |= floor.wanting[worker, word] & (floor.is_busy[worker] - 1)
        candidates &= floor.ready[word]
        if not candidates:
            return running
        place = lowest_bit(candidates)
        task = rules.order[64 * word + place]
        floor.new[word] &= ~(1 << place)
        for k in range(rules.first[task], rules.stop[task]):
            worker = rules.workers[k]
            if not floor.is_busy[worker]:
                floor.is_busy[worker] = 1
                floor.ready[word] &= ~(1 << place)
                _start(floor, task, worker, now, rules.times[k] * factors[task], running)
                running += 1
                break


@lean
def _start(floor: Floor, task: int, worker: int, now: float, time: float, running: int) -> None:
    end = now + time
    floor.worker[task], floor.start[task], floor.finish[task] = worker, now, end
    while running and floor.ends[running - 1] < end:
        floor.ends[running] = floor.ends[running - 1]
        floor.running[running] = floor.running[running - 1]
        running -= 1
    floor.ends[running], floor.running[running] = end, task

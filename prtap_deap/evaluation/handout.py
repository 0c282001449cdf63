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


class Shop(NamedTuple):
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
def empty_shop(routing: Routing) -> Shop:
    tasks, crew = len(routing.links), routing.crew
    words = tasks // 64 + 1
    return Shop(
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
def post(rules: Rules, shop: Shop) -> None:
    """Make these the rules that the shop follows."""
    for worker in range(len(shop.wanting)):
        for word in range(len(shop.ready)):
            shop.wanting[worker, word] = 0
    for rank in range(len(rules.order)):
        task = rules.order[rank]
        shop.rank[task] = rank
        for k in range(rules.first[task], rules.stop[task]):
            shop.wanting[rules.workers[k], rank >> 6] |= 1 << (rank & 63)


@inner
def play(routing: Routing, rules: Rules, shop: Shop, factors: Floats) -> float:
    """The makespan of one scenario."""
    now, running, freed, ended = 0.0, 0, 0, 0
    low, high = len(shop.ready), 0  # the words that may hold a ready task
    for task in range(len(factors)):
        shop.waiting[task] = routing.links[task]
        if not routing.links[task]:
            running, low, high = _release(
                routing, rules, shop, factors, task, now, running, low, high
            )
    while True:
        while running and shop.ends[running - 1] <= now * _SAME_INSTANT:
            running -= 1
            task = shop.ended[ended] = shop.running[running]
            ended += 1
            if shop.worker[task] >= 0:
                shop.is_busy[shop.worker[task]] = 0
                shop.freed[freed] = shop.worker[task]
                freed += 1
            for k in range(routing.first_later[task], routing.first_later[task + 1]):
                later = routing.later[k]
                shop.waiting[later] -= 1
                if not shop.waiting[later]:
                    running, low, high = _release(
                        routing, rules, shop, factors, later, now, running, low, high
                    )
        for word in range(low, high + 1):
            if shop.new[word] or (freed and shop.ready[word]):
                running = _hand_out(rules, shop, factors, word, freed, now, running)
                while freed and shop.is_busy[shop.freed[freed - 1]]:
                    freed -= 1
        if not running:
            return now
        while low < high and not shop.ready[low]:
            low += 1
        while high > low and not shop.ready[high]:
            high -= 1
        now, freed = shop.ends[running - 1], 0


@lean
def _release(
    routing: Routing,
    rules: Rules,
    shop: Shop,
    factors: Floats,
    task: int,
    now: float,
    running: int,
    low: int,
    high: int,
) -> tuple[int, int, int]:
    if rules.first[task] == rules.stop[task]:
        _start(shop, task, -1, now, routing.waits[task] * factors[task], running)
        return running + 1, low, high
    word, bit = shop.rank[task] >> 6, 1 << (shop.rank[task] & 63)
    shop.ready[word] |= bit
    shop.new[word] |= bit
    return running, min(low, word), max(high, word)


@lean
def _hand_out(
    rules: Rules, shop: Shop, factors: Floats, word: int, freed: int, now: float, running: int
) -> int:
    while True:
        candidates = shop.new[word]
        for k in range(freed):
            worker = shop.freed[k]
            candidates |= shop.wanting[worker, word] & (shop.is_busy[worker] - 1)
        candidates &= shop.ready[word]
        if not candidates:
            return running
        place = lowest_bit(candidates)
        task = rules.order[64 * word + place]
        shop.new[word] &= ~(1 << place)
        for k in range(rules.first[task], rules.stop[task]):
            worker = rules.workers[k]
            if not shop.is_busy[worker]:
                shop.is_busy[worker] = 1
                shop.ready[word] &= ~(1 << place)
                _start(shop, task, worker, now, rules.times[k] * factors[task], running)
                running += 1
                break


@lean
def _start(shop: Shop, task: int, worker: int, now: float, time: float, running: int) -> None:
    end = now + time
    shop.worker[task], shop.start[task], shop.finish[task] = worker, now, end
    while running and shop.ends[running - 1] < end:
        shop.ends[running] = shop.ends[running - 1]
        shop.running[running] = shop.running[running - 1]
        running -= 1
    shop.ends[running], shop.running[running] = end, task

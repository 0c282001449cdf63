"""Simulate a queue on a set of scenarios."""

from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from prtap_deap.evaluation.compiled import kernel
from prtap_deap.evaluation.handout import Routing, Rules, empty_shop, play, post
from prtap_deap.evaluation.scenarios import Scenarios
from prtap_deap.evaluation.threads import parallel_map
from prtap_deap.model.arrays import Floats, Ints, Reals
from prtap_deap.model.network import Network
from prtap_deap.model.plans import Queue

_SWEEPS = 100  # playing a queue takes about as long as sweeping a network so many times
_PARTS = 16  # of a chunk, so that even one keeps the cores busy
FEWEST_SCENARIOS = 16  # a queue is played one at a time, so it need not fill a block


class History(NamedTuple):
    """What happened, with a row for each task and a column for each scenario."""

    start: Floats
    finish: Floats
    through: Floats  # the longest path through the task, along the links and the turns taken
    worker: Ints  # -1 for nobody


def routing_of(network: Network) -> Routing:
    forward, backward = network.graph.forward, network.graph.backward
    links = np.diff(forward.first)[:-1]
    waits = network.least_times.copy()
    return Routing(links, backward.first, backward.predecessors, waits, network.worker_count)


def rules_of(queue: Queue, network: Network) -> Rules:
    counts = np.array([len(workers) for workers in queue.choices])
    workers = np.array([worker for each in queue.choices for worker in each], dtype=np.int64)
    times = network.mean_times[workers, np.repeat(np.arange(len(counts)), counts)]
    stop = counts.cumsum()
    return Rules(np.array(queue.order, dtype=np.int64), stop - counts, stop, workers, times)


def queue_of(rules: Rules) -> Queue:
    workers, first, stop = rules.workers.tolist(), rules.first.tolist(), rules.stop.tolist()
    return Queue.of(((j, workers[first[j] : stop[j]]) for j in rules.order.tolist()), len(first))


def makespans_of(routing: Routing, rules: Rules, scenarios: Scenarios | None) -> Floats:
    """The finish in each scenario. Without any, there is one: that of the mean times."""
    if scenarios is None:
        return _simulate(routing, rules, np.ones((1, len(routing.links))))

    def of_chunk(factors: Reals, lanes: slice) -> list[Floats]:
        rows = by_scenario(factors)[: scenarios.count - lanes.start]
        parts = np.array_split(rows, _PARTS)
        return parallel_map(partial(_simulate, routing, rules), parts, work=_SWEEPS * rows.size)

    return np.concatenate([*chain(*scenarios.over_chunks(of_chunk, _SWEEPS))])


def history_of(routing: Routing, rules: Rules, scenarios: Scenarios | None) -> History:
    """Scenarios as in `makespans_of`."""
    if scenarios is None:
        return History(*_record(routing, rules, np.ones((1, len(routing.links)))))

    def of_chunk(factors: Reals, lanes: slice) -> tuple[Floats, Floats, Floats, Ints]:
        return _record(routing, rules, by_scenario(factors)[: scenarios.count - lanes.start])

    return History(*map(np.hstack, zip(*scenarios.over_chunks(of_chunk, _SWEEPS), strict=True)))


def by_scenario(factors: Reals) -> Floats:
    """A chunk as a row for each scenario."""
    rows = np.ascontiguousarray(factors.swapaxes(-1, -2), dtype=float)
    return rows.reshape(-1, factors.shape[-2])


@kernel
def _simulate(routing: Routing, rules: Rules, factors: Floats) -> Floats:
    shop, makespans = empty_shop(routing), np.zeros(len(factors))
    post(rules, shop)
    for scenario in range(len(factors)):
        makespans[scenario] = play(routing, rules, shop, factors[scenario])
    return makespans


@kernel
def _record(routing: Routing, rules: Rules, factors: Floats) -> tuple[Floats, Floats, Floats, Ints]:
    shop, shape = empty_shop(routing), (len(routing.links), len(factors))
    start, finish, through = np.zeros(shape), np.zeros(shape), np.zeros(shape)
    worker, ahead = np.zeros(shape, np.int64), np.zeros(shape[0])
    post(rules, shop)
    for s in range(len(factors)):
        play(routing, rules, shop, factors[s])
        ahead_of_worker = np.zeros(routing.crew)
        for turn in range(shape[0] - 1, -1, -1):
            task = shop.ended[turn]
            doer = shop.worker[task]
            after = ahead_of_worker[doer] if doer >= 0 else 0.0
            for k in range(routing.first_later[task], routing.first_later[task + 1]):
                after = max(after, ahead[routing.later[k]])
            ahead[task] = shop.finish[task] - shop.start[task] + after
            if doer >= 0:
                ahead_of_worker[doer] = ahead[task]
            start[task, s], finish[task, s] = shop.start[task], shop.finish[task]
            through[task, s], worker[task, s] = shop.finish[task] + after, doer
    return start, finish, through, worker

"""Keep only the holds that earn something, since people must read the queue."""

from bisect import bisect_right
from collections import defaultdict, deque
from dataclasses import replace

import numpy as np

from prtap_deap.evaluation.budget import BUDGET, Clock
from prtap_deap.evaluation.objectives import Objective
from prtap_deap.evaluation.rcpsp.simulators import HeldQueueSimulator
from prtap_deap.evaluation.scenarios import Purpose, derive, fresh
from prtap_deap.model.arrays import Ints
from prtap_deap.model.network import Network
from prtap_deap.model.rcpsp_plans import NOT_HELD, HeldQueue

_MOST_TRIALS = 400


def with_fewer_holds(
    queue: HeldQueue, network: Network, objective: Objective, seed: int, clock: Clock
) -> HeldQueue:
    """Drop the holds that cost nothing on a sample: in blocks, and then in ever smaller ones."""
    if set(queue.holds) == {NOT_HELD}:
        return queue
    simulator = HeldQueueSimulator.of(_shortened(queue, network), network)
    count = BUDGET.holds_sample.scenarios(network.task_count, clock.left)
    scenarios = fresh(network, count, derive(seed, Purpose.HOLDS))

    def fitness(holds: Ints) -> float:
        makespans = replace(simulator, holds=holds).makespans(scenarios)
        return float(objective.fitness(makespans[None])[0])

    holds = simulator.holds
    least = fitness(holds)
    blocks = deque([np.flatnonzero(holds != NOT_HELD)])
    for _ in range(_MOST_TRIALS):
        if not blocks or clock.expired:
            break
        block = blocks.popleft()
        fewer = holds.copy()
        fewer[block] = NOT_HELD
        if (value := fitness(fewer)) <= least:
            holds = fewer
            least = value
        elif len(block) > 1:
            blocks += np.array_split(block, min(4, len(block)))
    kept = {task for task, hold in zip(queue.order, holds, strict=True) if hold != NOT_HELD}
    short = _shortened(queue, network).holds
    return replace(queue, holds=tuple(x if j in kept else NOT_HELD for j, x in enumerate(short)))


def _shortened(queue: HeldQueue, network: Network) -> HeldQueue:
    """Let each hold name a task that shares a resource with the held one. That changes nothing."""
    rank = {task: position for position, task in enumerate(queue.order)} | {NOT_HELD: NOT_HELD}
    users: dict[int, list[int]] = defaultdict(list)  # each resource's, by their ranks
    holds = list(queue.holds)
    for task in queue.order:
        last = NOT_HELD
        for resource in queue.resources(task, network):
            if awaited := bisect_right(users[resource], rank[queue.holds[task]]):
                last = max(last, users[resource][awaited - 1])
            users[resource].append(rank[task])
        holds[task] = NOT_HELD if last == NOT_HELD else queue.order[last]
    return replace(queue, holds=tuple(holds))

"""A priority rule: the longest path ahead goes first, to anyone who is not much slower."""

import math

import numpy as np

from prtap_deap.evaluation.batches import FEWEST_SCENARIOS
from prtap_deap.evaluation.budget import Clock
from prtap_deap.evaluation.dispatch import FlatQueue
from prtap_deap.evaluation.objectives import Objective
from prtap_deap.evaluation.paths import finish_times
from prtap_deap.evaluation.queue import QueueSimulator, unflatten
from prtap_deap.evaluation.scenarios import Purpose, derive, fresh
from prtap_deap.model.arrays import Floats
from prtap_deap.model.network import Network
from prtap_deap.model.plans import Queue
from prtap_deap.model.project import MAX_CHOICES

# How many times as long as the fastest a worker may take. The likeliest best comes first.
_TOLERANCES = (1.5, 2, 1.25, 3, 1, 2.5, math.inf)
_FACTORS = 2**16  # to choose among them


def is_queue_worth_trying(network: Network) -> bool:
    """Return whether a queue could beat lists. With fixed times, those can do whatever it would."""
    has_room = network.has_choices and network.able_pairs <= MAX_CHOICES
    return has_room and not network.is_deterministic


def queue_by_rule(network: Network, tolerance: float, noise: Floats | float = 1.0) -> FlatQueue:
    """Return the rule's queue. The `noise` multiplies the tasks' times in the paths."""
    times = network.mean_times.T
    tails = finish_times(network.graph.backward, noise * network.least_times)[:-1]
    order = np.argsort(-tails, kind="stable")
    is_allowed = network.able.T & (times / min(tolerance, 1e100) <= network.least_times[:, None])
    tasks, workers = np.nonzero(is_allowed)
    by_speed = np.lexsort((times[tasks, workers], tasks))
    counts = is_allowed.sum(axis=1)
    return FlatQueue(
        order=order[network.needs_worker[order]],
        first=counts.cumsum() - counts,
        stop=counts.cumsum(),
        workers=workers[by_speed],
        times=times[tasks[by_speed], workers[by_speed]],
    )


def simple_queue(network: Network, objective: Objective, seed: int, clock: Clock) -> Queue:
    """Return the rule's queue at its best tolerance, of as many as the clock allows."""
    count = int(np.clip(_FACTORS // network.task_count, FEWEST_SCENARIOS, 2048))
    scenarios = fresh(network, count, derive(seed, Purpose.SIMPLE_QUEUE))
    tried: dict[int, tuple[float, FlatQueue]] = {}  # by the number of pairs, which tells them apart
    for tolerance in _TOLERANCES:
        queue = queue_by_rule(network, tolerance)
        if len(queue.workers) not in tried:
            makespans = QueueSimulator.of(queue, network).makespans(scenarios)
            tried[len(queue.workers)] = objective.fitness(makespans[None])[0], queue
        if clock.expired:
            break
    _, best = min(tried.values(), key=lambda each: each[0])
    return unflatten(best)

"""A foreman's rule: the longest path ahead goes first, to anyone who is not much slower."""

import math

import numpy as np

from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.fixed import finishes
from prtap_deap.evaluation.handout import Rules
from prtap_deap.evaluation.objectives import Objective
from prtap_deap.evaluation.queues import FEWEST_SCENARIOS, makespans_of, queue_of, routing_of
from prtap_deap.evaluation.scenarios import fresh
from prtap_deap.evaluation.seeds import Purpose, derive
from prtap_deap.model.arrays import Floats
from prtap_deap.model.network import Network
from prtap_deap.model.plans import MAX_QUEUE_PAIRS, Queue

# How many times as long as the fastest a worker may take. The likeliest best comes first.
TOLERANCES = (1.5, 2, 1.25, 3, 1, 2.5, math.inf)
_FACTORS = 2**16  # to choose among them


def is_queue_worth_trying(network: Network) -> bool:
    """Beside lists. With fixed times, those can do whatever a queue would."""
    is_random = network.distribution.family != "fixed"
    return is_random and 0 < int(network.able.sum()) <= MAX_QUEUE_PAIRS


def rule(network: Network, tolerance: float, noise: Floats | float = 1.0) -> Rules:
    """The `noise` multiplies the tasks' weights in the paths."""
    times, least = network.mean_times.T, network.least_times
    ahead = finishes(*network.graph.backward, noise * least, 0.0)[:-1]
    order = np.argsort(-ahead, kind="stable")
    is_allowed = network.able.T & (times / min(tolerance, 1e100) <= least[:, None])
    tasks, workers = np.nonzero(is_allowed)
    by_speed = np.lexsort((times[tasks, workers], tasks))
    tasks, workers, counts = tasks[by_speed], workers[by_speed], is_allowed.sum(axis=1)
    stop = counts.cumsum()
    staffed = order[network.needs_worker[order]]
    return Rules(staffed, stop - counts, stop, workers, times[tasks, workers])


def simple_queue(network: Network, objective: Objective, seed: int, clock: Clock) -> Queue:
    """The rule at its best tolerance, of as many as the clock allows."""
    scenarios = None
    if network.distribution.family != "fixed":
        count = int(np.clip(_FACTORS // network.task_count, FEWEST_SCENARIOS, 2048))
        scenarios = fresh(network, count, derive(seed, Purpose.SIMPLE_QUEUE))
    routing = routing_of(network)
    tried: dict[int, tuple[float, Rules]] = {}  # by the number of pairs, which tells rules apart
    for tolerance in TOLERANCES:
        rules = rule(network, tolerance)
        if len(rules.workers) not in tried:
            fitness = objective.fitness(makespans_of(routing, rules, scenarios)[None])[0]
            tried[len(rules.workers)] = fitness, rules
        if clock.expired:
            break
    return queue_of(min(tried.values(), key=lambda each: each[0])[1])

"""How many scenarios an estimate takes, and how long that is on this machine."""

from time import perf_counter

import numpy as np

from prtap_deap.evaluation.budget import BUDGET, Clock
from prtap_deap.evaluation.scenarios import BLOCK, Drawn
from prtap_deap.evaluation.sweep import SampleAverage
from prtap_deap.model.network import Network

BATCHES = 32
FEWEST_BATCHES = 8
FEWEST_SCENARIOS = 16  # for a simulator that takes one at a time, and so need not fill a block
_BATCH_SCENARIOS = 8192
_BATCH_FACTORS = 2**22
# So many able workers a task, or so many resources, double a simulator's cost.
_WORKERS_A_COST = 100
_RESOURCES_A_COST = 12


def batch_size(network: Network, clock: Clock, cost: float = 1) -> int:
    """Return as many scenarios as take a moment at a simulator's cost, or as the clock allows."""
    if (scenarios := network.distribution.all_scenarios) is not None:
        return len(scenarios)
    effort = network.task_count + network.link_count // 16
    size = min(_BATCH_SCENARIOS, _BATCH_FACTORS / effort) / cost
    if clock.is_limited:
        size = min(size, clock.left / _scenario_seconds(network) / cost)
    if cost > 1 and size < BLOCK:
        return max(FEWEST_SCENARIOS, int(size))
    return max(1, int(size / BLOCK)) * BLOCK


def estimate_seconds(network: Network) -> float:
    """Return roughly how long a full estimate takes, with the gradients for a bound."""
    if network.is_deterministic:
        return 0.0
    return BATCHES * batch_size(network, Clock()) * _scenario_seconds(network)


def brief_estimate_seconds(network: Network, cost: float) -> float:
    """Return roughly how long it takes to set up two plans and estimate them most briefly."""
    began = perf_counter()
    network.graph.tails(network.least_times)
    bookkeeping = BUDGET.bookkeeping_passes * (perf_counter() - began)
    if network.is_deterministic:
        return bookkeeping
    if cost > 1:  # such a simulator also looks through the workers and the resources
        resources = len(network.rcpsp.capacities) if network.is_rcpsp else 0
        cost *= 1 + network.able_pairs / network.task_count / _WORKERS_A_COST
        cost *= 1 + resources / _RESOURCES_A_COST
    scenarios = FEWEST_BATCHES * (BLOCK + 3 * FEWEST_SCENARIOS * cost)  # whole blocks are drawn
    return bookkeeping + scenarios * _scenario_seconds(network)


def _scenario_seconds(network: Network) -> float:
    """Measure how long it takes to draw a scenario, and to find its makespan and gradient."""
    count = BLOCK * max(1, 256 // network.task_count)
    began = perf_counter()
    sample = SampleAverage(network.graph, Drawn(network, count, 0, np.float64))
    means = np.ones(network.task_count)
    sample.values(means[None])
    sample.gradient(means)
    return (perf_counter() - began) / count

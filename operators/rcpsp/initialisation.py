"""First plans."""

import random

import numpy as np

from prtap_deap.evaluation.budget import BUDGET
from prtap_deap.operators.individual import Individual
from prtap_deap.operators.initialisation import repeat
from prtap_deap.operators.kinds import fits
from prtap_deap.problems.rcpsp.problem import RcpspProblem
from prtap_deap.problems.rcpsp.rules import queue_by_rule


@fits(RcpspProblem)
def random_order(evaluator: RcpspProblem) -> Individual:
    """Make a random legal plan."""
    size = evaluator.encoding.size
    individual = Individual(random.sample(range(size), size))
    evaluator.repair(individual)
    return individual


@fits(RcpspProblem)
def latest_finish_population(n: int, evaluator: RcpspProblem) -> list[Individual]:
    """Make the plan of the latest-finish rule, then others like it from noisy priorities."""
    network = evaluator.network
    rng = np.random.default_rng(random.getrandbits(64))

    def varied() -> Individual:
        noise = rng.lognormal(0, rng.uniform(0, 0.2), network.task_count)
        queue = queue_by_rule(network, 3 ** rng.random(), noise)
        return Individual(evaluator.permutation_of_queue(queue))

    first = Individual(evaluator.permutation_of_queue(queue_by_rule(network)))
    return [first, *repeat(varied, n - 1, evaluator.clock.share(BUDGET.first_queues_share))][:n]

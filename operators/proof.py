"""Close the gap by cutting planes, where evaluation is exact."""

import math
from collections.abc import Iterator

import numpy as np

from prtap_deap.evaluation.assignment import linear_costs
from prtap_deap.evaluation.evaluator import Evaluator
from prtap_deap.evaluation.markov import MarkovChain
from prtap_deap.evaluation.milp import lowest_plan
from prtap_deap.model.result import PROOF_TOLERANCE
from prtap_deap.operators.individual import Individual

_MOST_PAIRS = 20_000  # HiGHS cannot keep a time limit on a larger model


def cutting_planes(
    individual: Individual, evaluator: Evaluator, rounds: int = 20, nodes: int = 2000
) -> Iterator[Individual]:
    """Prove a plan optimal, yielding each plan that turns up on the way."""
    exact, relaxation, instance = evaluator.exact, evaluator.relaxation, evaluator.instance
    if not exact:
        return
    clock, times = evaluator.clock, relaxation.times
    relaxation.refine(clock.share(0.5))
    means = instance.means(individual)
    best = exact.values(means[None])[0]
    planes = [*relaxation.planes, exact.gradient(means)] if isinstance(exact, MarkovChain) else []
    floor, surcharges = relaxation.assigner.surcharges(
        linear_costs(times, relaxation.tightest), clock
    )
    for _ in range(rounds if clock.end == math.inf else 10**9):
        if evaluator.proven >= best * (1 - PROOF_TOLERANCE) or clock.expired:
            return
        ceiling = best * (1 - PROOF_TOLERANCE / 2)
        pairs = (floor + surcharges <= ceiling) & (times <= ceiling)
        if np.count_nonzero(pairs) > _MOST_PAIRS:
            return
        answer = lowest_plan(instance.graph, times, pairs, planes, ceiling, nodes, clock)
        evaluator.proven = answer.floor
        if answer.plan is None:
            yield individual
            return
        means = instance.means(answer.plan)
        best = min(best, exact.values(means[None])[0])
        planes.append(exact.gradient(means))
        yield Individual(answer.plan.tolist())

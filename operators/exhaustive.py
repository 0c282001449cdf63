"""Settle a small problem by branch and bound."""

from collections.abc import Iterator

import numpy as np

from prtap_deap.operators.individual import Individual
from prtap_deap.problems.problem import Problem
from prtap_deap.problems.pruning import Pruning

_MOST_TASKS = 12
_EFFORT = 4 * 10**9  # task-scenarios, or a second or two
_EXACT_COST = 400  # an exact value costs at least as much as so many scenarios
_MOST_PRUNED = 500  # with more plans than so many for each evaluation, a sample's search never ends


def branch_and_bound(individual: Individual, evaluator: Problem) -> Iterator[Individual]:
    """Try all plans of a small job that could be better, which is a proof if values are exact.

    A task that has no worker yet takes its least time. Giving it one can only delay the job, so a
    part of a plan bounds all that grow from it.
    """
    tasks = evaluator.network.task_count
    if tasks > _MOST_TASKS:
        return
    evaluations = _EFFORT / (tasks * max(evaluator.effort, _EXACT_COST))
    count = np.prod(evaluator.choices(), dtype=float)
    if evaluator.scenarios and count > _MOST_PRUNED * evaluations:
        return
    pruning = Pruning(float(evaluator.values([individual])[0]), evaluations, evaluator.clock)
    for plans in evaluator.all_plans(pruning):
        values = evaluator.score(plans)
        if pruning.hopeful(values).any():
            pruning.least = float(values.min())
            individual = Individual(plans[values.argmin()].tolist())
            yield individual
    if pruning.is_complete:
        evaluator.settle(individual, pruning.ceiling)

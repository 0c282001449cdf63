"""A long local search for one task a worker, where times do not vary."""

import numpy as np

from prtap_deap.model.errors import check_count
from prtap_deap.operators.individual import Individual
from prtap_deap.operators.kinds import fits
from prtap_deap.operators.mutation import screened_swaps
from prtap_deap.problems.assignment.annealing import anneal
from prtap_deap.problems.assignment.problem import AssignmentProblem


@fits(AssignmentProblem)
def annealed_swaps(
    individual: Individual, evaluator: AssignmentProblem, passes: int = 30
) -> tuple[Individual]:
    """Anneal swaps on mean times, for so many `passes`, and keep the best plan met."""
    check_count("passes", passes)
    evaluator.repair(individual)
    individual[:] = anneal(
        evaluator.network, np.array(individual), passes, evaluator.clock
    ).tolist()
    return (individual,)


@fits(AssignmentProblem)
def swap_search(individual: Individual, evaluator: AssignmentProblem) -> tuple[Individual]:
    """Try screened swaps. If none helps and times are fixed, anneal: longer in a timed run."""
    before = list(individual)
    screened_swaps(individual, evaluator)
    if individual == before and evaluator.network.is_deterministic:
        annealed_swaps(individual, evaluator, passes=300 if evaluator.clock.is_limited else 30)
    return (individual,)

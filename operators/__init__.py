"""Genetic operators in DEAP's style: they change individuals in place and return a tuple.

An individual is a permutation of all workers, whose first positions are the tasks.
"""

from prtap_deap.operators.boosting import hungarian_boosting, weighted_boosting
from prtap_deap.operators.crossover import job_order_crossover, specified_crossover
from prtap_deap.operators.individual import Individual
from prtap_deap.operators.initialisation import cpha, random_population, relaxed_population
from prtap_deap.operators.legality import repair
from prtap_deap.operators.mutation import critical_path_mutation, screened_swaps, swap_mutation
from prtap_deap.operators.priority import priority_tasks
from prtap_deap.operators.proof import cutting_planes
from prtap_deap.operators.selection import roulette

__all__ = [
    "Individual",
    "cpha",
    "critical_path_mutation",
    "cutting_planes",
    "hungarian_boosting",
    "job_order_crossover",
    "priority_tasks",
    "random_population",
    "relaxed_population",
    "repair",
    "roulette",
    "screened_swaps",
    "specified_crossover",
    "swap_mutation",
    "weighted_boosting",
]

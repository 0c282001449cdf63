"""Genetic operators in DEAP's style: they change individuals in place and return a tuple.

The modules here are for one task a worker, where an individual is a permutation of all workers
whose first positions are the tasks. Those in `lists` and `queue` are for crews, and those in
`rcpsp` for teams.
"""

from prtap_deap.operators.annealing import annealed_swaps, swap_search
from prtap_deap.operators.boosting import hungarian_boosting, weighted_boosting
from prtap_deap.operators.crossover import job_order_crossover, specified_crossover
from prtap_deap.operators.exhaustive import branch_and_bound
from prtap_deap.operators.individual import Individual
from prtap_deap.operators.initialisation import cpha, random_population, relaxed_population
from prtap_deap.operators.legality import repair
from prtap_deap.operators.lists.crossover import priority_crossover, time_crossover
from prtap_deap.operators.lists.initialisation import heft_population, random_lists
from prtap_deap.operators.lists.legality import repair_lists
from prtap_deap.operators.lists.local_search import local_search, reinsertion, tabu_search
from prtap_deap.operators.lists.mutation import critical_move, move_mutation
from prtap_deap.operators.mutation import critical_path_mutation, screened_swaps, swap_mutation
from prtap_deap.operators.priority import priority_tasks
from prtap_deap.operators.proof import cutting_planes
from prtap_deap.operators.queue.crossover import queue_crossover
from prtap_deap.operators.queue.initialisation import random_queue, rule_population
from prtap_deap.operators.queue.local_search import evolution_strategy, hill_climb
from prtap_deap.operators.queue.mutation import critical_queue_mutation, queue_mutation
from prtap_deap.operators.rcpsp.initialisation import latest_finish_population, random_order
from prtap_deap.operators.rcpsp.scheduling import (
    justify,
    parallel_schedule,
    repair_order,
    serial_schedule,
)
from prtap_deap.operators.rcpsp.search import (
    evolve_holds,
    genetic_search,
    queue_search,
    shift_search,
)
from prtap_deap.operators.rcpsp.variation import (
    critical_shift,
    shift_climb,
    shift_mutation,
    two_point_crossover,
)
from prtap_deap.operators.selection import roulette

__all__ = [
    "Individual",
    "annealed_swaps",
    "branch_and_bound",
    "cpha",
    "critical_move",
    "critical_path_mutation",
    "critical_queue_mutation",
    "critical_shift",
    "cutting_planes",
    "evolution_strategy",
    "evolve_holds",
    "genetic_search",
    "heft_population",
    "hill_climb",
    "hungarian_boosting",
    "job_order_crossover",
    "justify",
    "latest_finish_population",
    "local_search",
    "move_mutation",
    "parallel_schedule",
    "priority_crossover",
    "priority_tasks",
    "queue_crossover",
    "queue_mutation",
    "queue_search",
    "random_lists",
    "random_order",
    "random_population",
    "random_queue",
    "reinsertion",
    "relaxed_population",
    "repair",
    "repair_lists",
    "repair_order",
    "roulette",
    "rule_population",
    "screened_swaps",
    "serial_schedule",
    "shift_climb",
    "shift_mutation",
    "shift_search",
    "specified_crossover",
    "swap_mutation",
    "swap_search",
    "tabu_search",
    "time_crossover",
    "two_point_crossover",
    "weighted_boosting",
]

"""The operators that fill the toolbox's slots, for each kind of plan."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from deap import tools

from prtap_deap import operators
from prtap_deap.operators.initialisation import random_individual
from prtap_deap.operators.scoring import evaluate
from prtap_deap.operators.unchanged import unchanged

Slots = dict[str, Callable[..., Any]]


class Defaults(NamedTuple):
    """The operators of one kind of plan, by slot."""

    plain: Slots  # for every slot
    guided: Slots  # what the strategy `guided` prefers
    brief: Slots  # what valuing a given plan prefers, to bound it without a long wait


# Roulette barely tells apart plans that are within a percent of each other.
_TOURNAMENT = partial(tools.selTournament, tournsize=2)

_FOR_TEAMS: Slots = {
    "individual": operators.random_order,
    "population": operators.latest_finish_population,
    "select": operators.roulette,
    "priority": operators.priority_tasks,
    "mate": operators.two_point_crossover,
    "mutate": operators.shift_mutation,
    "mutate_critical": operators.critical_shift,
    "prove": operators.branch_and_bound,
    "evaluate": evaluate,
}

DEFAULTS: dict[str, Defaults] = {
    "assignment": Defaults(
        plain={
            "individual": random_individual,
            "population": operators.cpha,
            "select": operators.roulette,
            "priority": operators.priority_tasks,
            "mate": operators.job_order_crossover,
            "mutate": operators.swap_mutation,
            "mutate_critical": operators.critical_path_mutation,
            "boost": operators.hungarian_boosting,
            "repair": operators.repair,
            "prove": operators.cutting_planes,
            "evaluate": evaluate,
        },
        guided={
            "population": operators.relaxed_population,
            "select": _TOURNAMENT,
            "boost": operators.weighted_boosting,
            "mutate_critical": operators.swap_search,
        },
        # The late rounds of a proof are slow, and move the bound little.
        brief={"prove": partial(operators.cutting_planes, rounds=12)},
    ),
    "lists": Defaults(
        plain={
            "individual": operators.random_lists,
            "population": operators.heft_population,
            "select": operators.roulette,
            "priority": operators.priority_tasks,
            "mate": operators.priority_crossover,
            "mutate": operators.move_mutation,
            "mutate_critical": operators.critical_move,
            "boost": operators.tabu_search,
            "repair": operators.repair_lists,
            "prove": operators.branch_and_bound,
            "evaluate": evaluate,
        },
        guided={
            "select": _TOURNAMENT,
            "mate": operators.time_crossover,
            "mutate": unchanged,  # a mutation adds nothing to a local search
            "boost": operators.local_search,
        },
        brief={},
    ),
    "queue": Defaults(
        plain={
            "individual": operators.random_queue,
            "population": operators.rule_population,
            "select": operators.roulette,
            "priority": operators.priority_tasks,
            "mate": operators.queue_crossover,
            "mutate": operators.queue_mutation,
            "mutate_critical": operators.critical_queue_mutation,
            "boost": operators.hill_climb,
            "repair": unchanged,
            "prove": operators.branch_and_bound,
            "evaluate": evaluate,
        },
        guided={"select": _TOURNAMENT, "mutate": unchanged, "boost": operators.evolution_strategy},
        brief={},
    ),
    "activity list": Defaults(
        plain=_FOR_TEAMS
        | {
            "boost": operators.justify,
            "repair": operators.repair_order,
            "breed_schedules": operators.genetic_search,
        },
        guided={"select": _TOURNAMENT, "boost": operators.shift_search},
        brief={},
    ),
    "held queue": Defaults(
        plain=_FOR_TEAMS
        | {
            "boost": operators.shift_climb,
            "repair": unchanged,
            "breed_schedules": operators.queue_search,
        },
        guided={"select": _TOURNAMENT, "boost": operators.evolve_holds},
        brief={},
    ),
}

"""The toolbox's slots: what each one's operator takes and must return, and the usual slips.

Each check gets `source`, the beginning of its error's sentence, which names who gave the value.
"""

from collections.abc import Callable
from difflib import SequenceMatcher
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

from deap import tools

from prtap_deap.engine.plugins import Plugin
from prtap_deap.model import InputError
from prtap_deap.operators import Individual
from prtap_deap.problems.problem import Problem


def is_usable(plan: Any) -> bool:
    """Return whether it is a list with one fitness to minimise, of our class or the user's."""
    weights = getattr(getattr(plan, "fitness", None), "weights", ())
    return isinstance(plan, list) and tuple(weights) == (-1,)


def checked_individual(plan: Any, problem: Problem, source: str) -> Individual:
    """Return a permutation as an individual that we can use."""
    size = problem.encoding.size
    try:
        # A sum of integers is an integer; 1.0 would pass for 1 otherwise.
        is_valid = sorted(plan) == list(range(size)) and hasattr(sum(plan), "__index__")
    except (TypeError, ValueError):
        is_valid = False
    if not is_valid:
        raise InputError(f"{source} {plan!r:.80}, which is not a permutation of 0 to {size - 1}")
    if is_usable(plan):
        return plan  # type: ignore[no-any-return]
    individual = Individual(map(int, plan))
    vars(individual).update(getattr(plan, "__dict__", {}), fitness=individual.fitness)
    if len(values := getattr(getattr(plan, "fitness", None), "values", ())) == 1:
        individual.fitness.values = values
    return individual


def _checked_list(value: Any, problem: Problem, source: str, least: int) -> list[Individual]:
    if not isinstance(value, list | tuple) or len(value) < least:
        raise InputError(f"{source} {value!r:.60}, not a list of individuals")
    return [checked_individual(plan, problem, source) for plan in value]


def _checked_tuple(value: Any, problem: Problem, source: str, count: int) -> Any:
    if not isinstance(value, tuple) or len(value) != count:
        wanted = "two individuals" if count == 2 else "one individual"
        raise InputError(f"{source} {value!r:.60}, not a tuple of {wanted}")
    return tuple(checked_individual(plan, problem, source) for plan in value)


def _checked_iterator(value: Any, problem: Problem, source: str) -> Any:
    return (checked_individual(plan, problem, source) for plan in value)


def _checked_fitness(value: Any, problem: Problem, source: str) -> Any:
    has_one = isinstance(value, tuple | list) and len(value) == 1
    if not (has_one and isinstance(value[0], Real) and value[0] == value[0]):
        raise InputError(f"{source} {value!r:.60}, not a tuple of one number")
    return value


def _checked_tasks(value: Any, problem: Problem, source: str) -> list[int]:
    tasks = list(value)
    if len(set(tasks) & set(range(problem.network.task_count))) < len(tasks):
        raise InputError(f"{source} {value!r:.80}, not distinct task numbers")
    return tasks


class Slot(NamedTuple):
    arguments: int  # how many a strategy passes
    checked: Callable[[Any, Problem, str], Any]  # takes what the operator returned


_VARIATION = Slot(1, partial(_checked_tuple, count=1))

SLOTS = {
    "individual": Slot(0, checked_individual),
    "population": Slot(1, partial(_checked_list, least=1)),
    "select": Slot(2, partial(_checked_list, least=0)),
    "priority": Slot(0, _checked_tasks),
    "mate": Slot(2, partial(_checked_tuple, count=2)),
    "mutate": _VARIATION,
    "mutate_critical": _VARIATION,
    "boost": _VARIATION,
    "repair": _VARIATION,
    "breed_schedules": Slot(1, _checked_iterator),
    "prove": Slot(1, _checked_iterator),
    "evaluate": Slot(1, _checked_fitness),
}
ALIASES = (*SLOTS, "clone", "map", "resample")  # all that built-in strategies call

_SYNONYMS = {"crossover": "mate", "cross": "mate", "cx": "mate", "mut": "mutate", "sel": "select"}
_SYNONYMS |= {"eval": "evaluate", "fitness": "evaluate", "pop": "population"}
_MAXIMISING = (tools.selRoulette, tools.selStochasticUniversalSampling)


def likely_mistake(alias: str, operator: Plugin) -> str | None:
    """Return a warning if a registration would run, but hardly do what was meant."""
    while isinstance(operator, partial):
        operator = operator.func
    if alias == "select" and operator in _MAXIMISING:
        return (
            f"{operator.__name__} can only maximise, so it favours the slowest plans;"
            " use prtap_deap.operators.roulette or a tournament"
        )
    if alias not in ALIASES and (slot := _meant(alias.lower())):
        return f"no built-in strategy calls {alias!r}; did you mean the slot {slot!r}?"
    return None


def _meant(alias: str) -> str | None:
    likeness, slot = max((SequenceMatcher(None, alias, slot).ratio(), slot) for slot in ALIASES)
    is_variant = alias.partition("_")[0] in ALIASES  # such as a strategy's own "mutate_twice"
    needed = 0.7 if alias[:2] == slot[:2] and not is_variant else 0.85
    return slot if likeness >= needed else _SYNONYMS.get(alias)

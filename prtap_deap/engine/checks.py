"""Check what a user's operator returns. Each error begins with `what`, which names the source."""

from numbers import Real
from typing import Any

from prtap_deap.model import InputError
from prtap_deap.operators import Individual
from prtap_deap.problems.problem import Problem


def outcome(alias: str, value: Any, problem: Problem, what: str) -> Any:
    """The value that an operator in that slot returned, with individuals that we can use."""
    size = problem.encoding.size
    if alias == "individual":
        return individual(value, size, what)
    if alias == "prove":
        return (individual(plan, size, what) for plan in value)
    if alias == "priority":
        return _tasks(value, problem.network.task_count, what)
    if alias == "evaluate":
        return fitness(value, what)
    if alias in ("population", "select"):
        if not isinstance(value, list | tuple) or (alias == "population" and not value):
            raise InputError(f"{what} {value!r:.60}, not a list of individuals")
        return [individual(plan, size, what) for plan in value]
    if not isinstance(value, tuple) or len(value) != (2 if alias == "mate" else 1):
        wanted = "two individuals" if alias == "mate" else "one individual"
        raise InputError(f"{what} {value!r:.60}, not a tuple of {wanted}")
    return tuple(individual(plan, size, what) for plan in value)


def fitness(value: Any, what: str) -> Any:
    is_one = isinstance(value, tuple | list) and len(value) == 1
    if not (is_one and isinstance(value[0], Real) and value[0] == value[0]):
        raise InputError(f"{what} {value!r:.60}, not a tuple of one number")
    return value


def individual(plan: Any, size: int, what: str) -> Individual:
    try:
        # A sum of integers is an integer; 1.0 would pass for 1 otherwise.
        is_whole = sorted(plan) == list(range(size)) and hasattr(sum(plan), "__index__")
    except (TypeError, ValueError):
        is_whole = False
    if not is_whole:
        raise InputError(f"{what} {plan!r:.80}, which is not a permutation of 0 to {size - 1}")
    return plan if is_usable(plan) else _adopted(plan)


def is_usable(plan: Any) -> bool:
    """A list with one fitness to minimise, of our class or of the user's own."""
    weights = getattr(getattr(plan, "fitness", None), "weights", ())
    return isinstance(plan, list) and tuple(weights) == (-1,)


def _adopted(plan: Any) -> Individual:
    adopted = Individual(map(int, plan))
    vars(adopted).update(getattr(plan, "__dict__", {}), fitness=adopted.fitness)
    if len(values := getattr(getattr(plan, "fitness", None), "values", ())) == 1:
        adopted.fitness.values = values
    return adopted


def _tasks(tasks: Any, count: int, what: str) -> list[int]:
    chosen = list(tasks)
    if len(set(chosen) & set(range(count))) < len(chosen):
        raise InputError(f"{what} {tasks!r:.80}, not distinct task numbers")
    return chosen

"""DEAP's `evaluate` and `map`, arranged so that a whole population costs one kernel call."""

from collections.abc import Callable, Iterable
from typing import Any

from prtap_deap.operators.individual import Individual
from prtap_deap.problems.problem import Problem


def evaluate(individual: Individual, evaluator: Problem) -> tuple[float]:
    """Return the fitness on the current scenarios. An illegal plan is first repaired in place."""
    return _evaluate_all([individual], evaluator)[0]


def map_at_once(function: Callable[..., Any], *iterables: Iterable[Any]) -> list[Any]:
    """Do as `map` does, but score in one batch if the function is our own `evaluate`."""
    if getattr(function, "func", None) is evaluate:
        return _evaluate_all(list(iterables[0]), function.keywords["evaluator"])  # type: ignore[attr-defined]
    return list(map(function, *iterables))


def _evaluate_all(individuals: list[Individual], evaluator: Problem) -> list[tuple[float]]:
    if not individuals:
        return []
    for individual in individuals:
        evaluator.repair(individual)
    return [(value,) for value in evaluator.values(individuals).tolist()]

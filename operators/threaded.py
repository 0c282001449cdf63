"""Operators that can improve several individuals at once, a thread for each."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any

from prtap_deap.evaluation.threads import parallel_map
from prtap_deap.operators.individual import Individual

Work = Callable[[], None]
Operator = Callable[..., tuple[Individual]]

WORK_SHARE = 0.85  # of the time that is left; the rest is for scoring the outcome

# By identity, since a user's decorator would copy an attribute, and then be bypassed.
_PREPARATIONS: dict[Operator, Callable[..., Work]] = {}


def threaded(prepare: Callable[..., Work]) -> Operator:
    """An ordinary operator, from a function that draws its random numbers and returns the work."""

    @wraps(prepare)
    def operator(individual: Individual, *args: Any, **kwargs: Any) -> tuple[Individual]:
        prepare(individual, *args, **kwargs)()
        return (individual,)

    _PREPARATIONS[operator] = prepare
    return operator


def is_threaded(operator: object) -> bool:
    return any(operator is known for known in _PREPARATIONS)


def apply_at_once(operator: Operator, individuals: Sequence[Individual], **settings: Any) -> None:
    """The same outcome as one after the other, unless the clock cuts the work."""
    works = [_PREPARATIONS[operator](individual, **settings) for individual in individuals]
    parallel_map(lambda work: work(), works, work=1e12)

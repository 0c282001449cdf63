"""Say that an operator fits one kind of plan only, so that the toolbox refuses it on another."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from prtap_deap.problems.problem import Problem

Operator = TypeVar("Operator", bound=Callable[..., Any])


def fits(kind: Callable[..., Problem]) -> Callable[[Operator], Operator]:
    """Return a decorator that marks an operator as one for this kind of problem."""

    def mark(operator: Operator) -> Operator:
        vars(operator)["fits"] = kind
        return operator

    return mark


def kind_of(operator: Callable[..., Any]) -> type[Problem]:
    """Return the kind of problem that an operator fits, which is any unless it is marked."""
    while isinstance(operator, partial):
        operator = operator.func
    kind = getattr(operator, "fits", None)
    return kind if isinstance(kind, type) and issubclass(kind, Problem) else Problem

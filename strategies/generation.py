"""What a strategy is."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from prtap_deap.model import InputError
from prtap_deap.operators import Individual
from prtap_deap.toolbox import Toolbox


class Generation(NamedTuple):
    """A population, and the phase that made it. A strategy may also yield a bare population."""

    population: Sequence[Individual]
    phase: str = ""


Generations = Iterator[Generation | Sequence[Individual]]
Strategy = Callable[[Toolbox], Generations]


def check_count(name: str, value: object, least: int = 1) -> None:
    if not isinstance(value, int) or isinstance(value, bool) or value < least:
        raise InputError(f"{name} must be a whole number from {least}, not {value!r}")


def check_share(name: str, value: float) -> None:
    if not 0 <= value <= 1:
        raise InputError(f"{name} must lie between 0 and 1, not {value!r}")


def as_generation(step: Generation | Sequence[Individual]) -> Generation:
    return step if isinstance(step, Generation) else Generation(step)

"""The chromosome.

These are ordinary classes, not products of `deap.creator`. So they unpickle in any process, and
cannot clash with a user's own `creator.Individual`.
"""

from collections.abc import Iterable
from copy import deepcopy
from typing import TypeVar, cast

from deap import base

Value = TypeVar("Value")


class Fitness(base.Fitness):
    """One value, to be minimised."""

    weights = (-1.0,)


class Individual(list[int]):
    """A permutation that stands for a plan, in the encoding of its instance."""

    def __init__(self, workers: Iterable[int] = ()) -> None:
        super().__init__(workers)
        self.fitness = Fitness()


def clone(value: Value) -> Value:
    """Return a deep copy. For a plain individual, `deepcopy` would take most of a run's time."""
    is_plain = type(value) is Individual and len(vars(value)) == 1
    if not (is_plain and isinstance(value, Individual) and type(value.fitness) is Fitness):
        return deepcopy(value)
    twin = list.__new__(Individual)
    twin += value
    twin.fitness = object.__new__(Fitness)
    twin.fitness.wvalues = value.fitness.wvalues
    return cast(Value, twin)


def fitness_of(individual: Individual) -> float:
    """Return a scored individual's fitness."""
    fitness = individual.fitness
    return float(fitness.wvalues[0] / fitness.weights[0])  # `values` is several times slower

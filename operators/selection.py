"""Roulette-wheel selection (Procedures 1 and 2)."""

import random
from collections.abc import Sequence

from prtap_deap.model import InputError
from prtap_deap.operators.individual import Individual, fitness_of


def roulette(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """Draw k individuals with replacement, with chances in proportion to 1 / fitness."""
    weights = [1 / (fitness or 1e-100) for fitness in map(fitness_of, individuals)]
    if min(weights) < 0:
        raise InputError("roulette selection needs fitnesses that are not negative")
    return random.choices(individuals, weights, k=k)

"""When to give up on a search that could go on for ever."""

from collections.abc import Generator, Iterator

from prtap_deap.engine.generation import Generation
from prtap_deap.operators.individual import Individual, fitness_of

Stage = Generator[Generation, None, list[Individual]]  # returns its last population


def until_stalled(
    search: Iterator[Generation], population: list[Individual], patience: int, least_gain: float
) -> Stage:
    """Pass generations on, until so many in a row have taken no such share off the best fitness."""
    best, stalled = min(map(fitness_of, population)), 0
    while stalled < patience:
        generation = next(search)
        yield generation
        population = list(generation.population)
        newest = min(map(fitness_of, population))
        stalled += 1
        if newest < best * (1 - least_gain):
            best, stalled = newest, 0
    return population

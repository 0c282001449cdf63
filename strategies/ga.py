"""The baseline: a genetic algorithm of stock DEAP parts."""

from collections.abc import Sequence
from functools import partial

from deap import algorithms, tools

from prtap_deap.engine.driver import Generations
from prtap_deap.engine.toolbox import Toolbox
from prtap_deap.model.errors import check_share
from prtap_deap.operators import random_population
from prtap_deap.strategies.saa import TABLE_1, saa


def ga(
    toolbox: Toolbox,
    layers: Sequence[Sequence[int]] = TABLE_1,
    carry: float = 0.5,
    crossover_rate: float = 0.8,
    mutation_rate: float = 0.6,
    elite: float = 0.1,
) -> Generations:
    """A stock DEAP genetic algorithm from a random start, on the same layers as saa."""
    rates = {"crossover_rate": crossover_rate, "mutation_rate": mutation_rate, "elite": elite}
    for name, rate in rates.items():
        check_share(name, rate)
    genes = toolbox.evaluator.encoding.size
    stock = toolbox.preferring(
        population=random_population,
        select=partial(tools.selTournament, tournsize=3),
        mate=tools.cxPartialyMatched,
        mutate=partial(tools.mutShuffleIndexes, indpb=1 / genes),
    )

    def generational(toolbox: Toolbox, population: int) -> Generations:
        parents = toolbox.score(toolbox.population(population))
        yield parents
        while genes > 1:  # DEAP's operators need two genes
            best = tools.selBest(parents, round(elite * population))
            chosen = toolbox.select(parents, population - len(best))
            children = algorithms.varAnd(chosen, toolbox, crossover_rate, mutation_rate)
            parents = best + toolbox.score(children)
            yield parents

    return saa(stock, layers, carry, inner=generational)

"""A user's own operator and strategy, as the records and results beside this file name them."""

import random


def shake(individual, times=1):
    for _ in range(times):
        a, b = random.sample(range(len(individual)), 2)
        individual[a], individual[b] = individual[b], individual[a]
    return (individual,)


def climb(toolbox, steps=5):
    best = toolbox.population(1)[0]
    for _ in range(steps):
        both = toolbox.score([best, *toolbox.mutate(toolbox.clone(best))])
        best = min(both, key=lambda individual: individual.fitness.values)
        yield both

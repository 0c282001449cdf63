"""Run DEAP's own eaSimple on the toolbox, then value its plan."""

import random

from deap import algorithms, tools

import prtap_deap as prtap

random.seed(1)
instance = prtap.read("paper-20-small")
toolbox = prtap.make_toolbox(instance)
toolbox.register("select", tools.selTournament, tournsize=3)

best = tools.HallOfFame(1)
population = toolbox.population(n=100)
algorithms.eaSimple(population, toolbox, 0.7, 0.5, ngen=40, halloffame=best, verbose=False)

print(prtap.evaluate(instance, instance.decode(best[0]), seed=1))

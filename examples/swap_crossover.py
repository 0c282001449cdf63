"""Swap the paper's crossover for one of DEAP's, with one registration."""

from deap import tools

import prtap_deap as prtap

instance = prtap.read("paper-20-small")
toolbox = prtap.make_toolbox(instance)
toolbox.register("mate", tools.cxPartialyMatched)

print(prtap.solve(instance, "saa", toolbox=toolbox, seed=1))

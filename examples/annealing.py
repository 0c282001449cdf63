"""A new strategy: simulated annealing.

From the command line: --strategy examples/annealing.py:anneal --param sweeps=50
"""

import math
import random
from collections.abc import Iterator

import prtap_deap as prtap


def anneal(
    toolbox: prtap.Toolbox, sweeps: int = 40, steps: int = 200, temperature: float = 0.01
) -> Iterator[prtap.Generation]:
    """Simulated annealing over the toolbox's mutation."""
    toolbox.resample(2000, exact=True)
    (current,) = toolbox.score(toolbox.population(1))
    temperature = temperature * current.fitness.values[0]
    for _ in range(sweeps):
        for _ in range(steps):
            (neighbour,) = toolbox.score(toolbox.mutate(toolbox.clone(current)))
            rise = neighbour.fitness.values[0] - current.fitness.values[0]
            if rise <= 0 or random.random() < math.exp(-rise / temperature):
                current = neighbour
        temperature *= 0.9
        # The driver keeps the best plan, the time limit and the logbook.
        yield prtap.Generation([current], phase="cooling")


if __name__ == "__main__":
    print(prtap.solve(prtap.read("paper-20-small"), anneal, seed=1))

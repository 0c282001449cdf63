"""Write a mutation, and see whether it helps.

From the command line: --operator "mutate=examples/write_operator.py:rotate(size=4)"
"""

import random

import prtap_deap as prtap
from prtap_deap.operators import Individual


def rotate(individual: Individual, instance: prtap.Instance, size: int = 3) -> tuple[Individual]:
    """Pass the workers of a few tasks round. The toolbox fills in `instance`."""
    tasks = random.sample(range(len(instance.tasks)), min(size, len(instance.tasks)))
    workers = [individual[task] for task in tasks]
    for task, worker in zip(tasks, workers[1:] + workers[:1], strict=True):
        individual[task] = worker
    return (individual,)


if __name__ == "__main__":
    configurations = {
        "swap": {"strategy": "saa"},
        "rotate": {"strategy": "saa", "operators": {"mutate": rotate}},
    }
    print(prtap.compare([prtap.read("paper-20-small")], configurations, runs=5))

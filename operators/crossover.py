"""Job-order crossover, JOC (Procedure 5), in both of the paper's forms."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np
from deap import base

from prtap_deap.model import Instance
from prtap_deap.operators.individual import Individual
from prtap_deap.operators.kinds import fits
from prtap_deap.operators.legality import repair
from prtap_deap.problems.assignment.problem import AssignmentProblem


@fits(AssignmentProblem)
def job_order_crossover(
    first: Individual, second: Individual, instance: Instance, toolbox: base.Toolbox
) -> tuple[Individual, Individual]:
    """Each child keeps one parent's workers on the priority tasks (Algorithms 1 and 2)."""
    tasks = toolbox.priority()
    first[:], second[:] = (
        joc({task: first[task] for task in tasks}, second),
        joc({task: second[task] for task in tasks}, first),
    )
    return repair(first, instance) + repair(second, instance)


@fits(AssignmentProblem)
def specified_crossover(
    first: Individual, second: Individual, instance: Instance, toolbox: base.Toolbox
) -> tuple[Individual, Individual]:
    """Cross each parent with the specified chromosome: the fastest workers on priority tasks."""
    kept = _specified_chromosome(instance, tuple(toolbox.priority()))
    first[:], second[:] = joc(kept, first), joc(kept, second)
    return repair(first, instance) + repair(second, instance)


def joc(kept: Mapping[int, int], other: Sequence[int]) -> list[int]:
    """Keep the given workers, add the other parent's where still free, then the rest in order."""
    taken = set(kept.values())
    rest = iter([other[task] for task in sorted(kept) if other[task] not in taken])
    child = list(other)
    for task, worker in enumerate(other):
        if task in kept:
            child[task] = kept[task]
        elif worker in taken:
            child[task] = next(rest)
    return child


@lru_cache(maxsize=1)
def _specified_chromosome(instance: Instance, tasks: tuple[int, ...]) -> dict[int, int]:
    """Give each of the tasks in turn its fastest worker who is still free."""
    kept = {}
    busy = np.zeros(len(instance.workers), dtype=bool)
    for task in tasks:
        times = np.where(busy, np.inf, instance.mean_times[:, task])
        if np.isfinite(times.min()):
            kept[task] = int(times.argmin())
            busy[kept[task]] = True
    return kept

"""Improve a plan by the Hungarian method: on its critical path (Procedure 8), or on all paths."""

import random
from functools import lru_cache

import numpy as np

from prtap_deap.evaluation.paths import critical_path
from prtap_deap.model import Instance
from prtap_deap.operators.individual import Individual
from prtap_deap.operators.kinds import fits
from prtap_deap.operators.moves import cycles, keep_what_helps
from prtap_deap.problems.assignment.auction import hungarian
from prtap_deap.problems.assignment.problem import AssignmentProblem


@fits(AssignmentProblem)
def hungarian_boosting(
    individual: Individual, instance: Instance, rounds: int = 10
) -> tuple[Individual]:
    """Reassign the critical path's own workers among its tasks, until a path comes up again."""
    individual[:] = _boosted(tuple(individual), instance, rounds)
    return (individual,)


@lru_cache(maxsize=256)  # the same good parents are drawn again and again
def _boosted(start: tuple[int, ...], instance: Instance, rounds: int) -> list[int]:
    plan = np.array(start)
    seen = set()
    for _ in range(rounds):
        path = critical_path(instance.network.graph.forward, instance.means(plan))
        if path.tobytes() in seen:
            break
        seen.add(path.tobytes())
        workers = plan[path]
        plan[path] = workers[hungarian(instance.mean_times[workers, path[:, None]])]
    return list(plan.tolist())


@fits(AssignmentProblem)
def weighted_boosting(individual: Individual, evaluator: AssignmentProblem) -> tuple[Individual]:
    """Reassign all workers at once, weighing each task by how often it is critical.

    Those weights hold near the plan only, so far moves pay a penalty of random strength, and each
    part of the new assignment is kept only if it helps.
    """
    means = evaluator.means(individual)
    gradient, curvature = evaluator.slopes(means)
    target = evaluator.reassign(means, gradient, curvature * 2 ** random.uniform(-2, 1.5))
    keep_what_helps(individual, cycles(individual, target.tolist(), len(means)), evaluator)
    return (individual,)

"""Improve a plan by the Hungarian method: on its critical path (Procedure 8), or on all paths."""

import random

import numpy as np
from scipy.optimize import linear_sum_assignment

from prtap_deap.evaluation.evaluator import Evaluator
from prtap_deap.evaluation.fixed import critical_path
from prtap_deap.model import Instance
from prtap_deap.operators.individual import Individual
from prtap_deap.operators.moves import cycles, keep_what_helps


def hungarian_boosting(
    individual: Individual, instance: Instance, rounds: int = 10
) -> tuple[Individual]:
    """Reassign the critical path's own workers among its tasks, until a path comes up again."""
    plan, seen = np.array(individual), []
    for _ in range(rounds):
        path = critical_path(instance.graph, instance.means(plan))
        if path in seen:
            break
        seen.append(path)
        tasks = np.array(path)
        workers = plan[tasks]
        plan[tasks] = workers[
            linear_sum_assignment(instance.mean_times[workers, tasks[:, None]])[1]
        ]
    individual[:] = plan.tolist()
    return (individual,)


def weighted_boosting(individual: Individual, evaluator: Evaluator) -> tuple[Individual]:
    """Reassign all workers at once, weighing each task by how often it is critical.

    Those weights hold near the plan only, so far moves pay a penalty of random strength, and each
    part of the new assignment is kept only if it helps.
    """
    means = evaluator.instance.means(individual)
    gradient, curvature = evaluator.slopes(means)
    target = evaluator.reassign(means, gradient, curvature * 2 ** random.uniform(-2, 1.5))
    keep_what_helps(individual, cycles(individual, target.tolist(), len(means)), evaluator)
    return (individual,)

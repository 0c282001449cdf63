"""Mutations that move one task to a random legal place."""

import random

import numpy as np

from prtap_deap.model.errors import check_share
from prtap_deap.operators.individual import Individual
from prtap_deap.operators.kinds import fits
from prtap_deap.problems.lists.problem import ListsProblem
from prtap_deap.problems.lists.schedule import Schedule


@fits(ListsProblem)
def move_mutation(
    individual: Individual, evaluator: ListsProblem, rate: float = 0.6
) -> tuple[Individual]:
    """With probability `rate`, move any task to any able worker, anywhere that its links allow."""
    check_share("rate", rate)
    if random.random() < rate:
        _move(individual, random.randrange(evaluator.network.task_count), evaluator)
    return (individual,)


@fits(ListsProblem)
def critical_move(
    individual: Individual, evaluator: ListsProblem, rate: float = 0.6
) -> tuple[Individual]:
    """Apply the move mutation to a task of the critical path, which also runs along the lists."""
    check_share("rate", rate)
    if random.random() < rate:
        _move(individual, random.choice(evaluator.critical_path(individual)), evaluator)
    return (individual,)


def _move(individual: Individual, task: int, problem: ListsProblem) -> None:
    network = problem.network
    workers, order = problem.schedule_of(individual)
    others = order[order != task]
    rank = np.argsort(order).tolist()
    first = max((rank[j] + 1 for j in network.graph.predecessors[task]), default=0)
    last = min((rank[j] - 1 for j in network.graph.successors[task]), default=len(others))
    position = random.randint(first, last)
    if network.needs_worker[task]:
        workers[task] = random.choice(np.flatnonzero(network.able[:, task]).tolist())
    problem.set_schedule(Schedule(workers, np.insert(others, position, task)), individual)

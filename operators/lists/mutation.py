"""Mutations that move one task to a random legal place."""

import random

import numpy as np

from prtap_deap.evaluation.fixed import critical_path
from prtap_deap.model.errors import check_share
from prtap_deap.operators.individual import Individual
from prtap_deap.operators.kinds import fits
from prtap_deap.operators.lists.schedules import read_schedule, write_schedule
from prtap_deap.problems.lists.problem import ListsProblem
from prtap_deap.problems.lists.schedule import Schedule, network_of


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
        evaluator.repair(individual)
        links, means = network_of(evaluator.job, individual)
        _move(individual, random.choice(critical_path(*links, means).tolist()), evaluator)
    return (individual,)


def _move(individual: Individual, task: int, problem: ListsProblem) -> None:
    (workers, order), network = read_schedule(individual, problem), problem.network
    others, rank = order[order != task], np.argsort(order).tolist()
    first = max((rank[j] + 1 for j in network.graph.predecessors[task]), default=0)
    last = min((rank[j] - 1 for j in network.graph.successors[task]), default=len(others))
    place = random.randint(first, last)
    if network.needs_worker[task]:
        workers[task] = random.choice(np.flatnonzero(network.able[:, task]).tolist())
    write_schedule(individual, Schedule(workers, np.insert(others, place, task)), problem)

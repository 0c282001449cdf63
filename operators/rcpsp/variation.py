"""Crossovers and mutations."""

import random

import numpy as np

from prtap_deap.evaluation.scenarios import mean_times
from prtap_deap.model.errors import check_count, check_share
from prtap_deap.operators.individual import Individual
from prtap_deap.operators.kinds import fits
from prtap_deap.problems.rcpsp.problem import RcpspProblem


@fits(RcpspProblem)
def two_point_crossover(first: Individual, second: Individual) -> tuple[Individual, Individual]:
    """Keep a stretch of one parent, and put the genes before and after it in the other's order.

    If both parents keep the links, so do their children.
    """
    length = round(len(first) * random.uniform(0.25, 0.75))
    begin = random.randint(0, len(first) - length)
    end = begin + length
    for child, other in (first, list(second)), (second, list(first)):
        position = {gene: k for k, gene in enumerate(other)}
        child[:begin] = sorted(child[:begin], key=position.__getitem__)
        child[end:] = sorted(child[end:], key=position.__getitem__)
    return first, second


@fits(RcpspProblem)
def shift_mutation(individual: Individual, rate: float = 0.6) -> tuple[Individual]:
    """With probability `rate`, move any gene by up to a quarter of the permutation."""
    check_share("rate", rate)
    if random.random() < rate:
        _shift(individual, random.randrange(len(individual)), random.choice((-1, 1)))
    return (individual,)


@fits(RcpspProblem)
def critical_shift(
    individual: Individual, evaluator: RcpspProblem, rate: float = 0.6
) -> tuple[Individual]:
    """With probability `rate`, move up a task that is critical on mean times."""
    check_share("rate", rate)
    if random.random() < rate:
        trace = evaluator.simulator(individual).trace(mean_times(evaluator.network))
        task = random.choice(np.flatnonzero(trace.is_critical[:, 0]).tolist())
        _shift(individual, individual.index(task), -1)
    return (individual,)


@fits(RcpspProblem)
def shift_climb(
    individual: Individual, evaluator: RcpspProblem, tries: int = 3
) -> tuple[Individual]:
    """Try a few shifts, and keep each that lowers the fitness."""
    check_count("tries", tries)
    evaluator.repair(individual)
    for _ in range(tries):
        (changed,) = shift_mutation(Individual(individual), rate=1)
        evaluator.repair(changed)
        before, after = evaluator.values([individual, changed])
        if after < before:
            individual[:] = changed
    return (individual,)


def _shift(individual: Individual, position: int, direction: int) -> None:
    distance = random.randint(1, max(3, len(individual) // 4))
    individual.insert(max(0, position + direction * distance), individual.pop(position))

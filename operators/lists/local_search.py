"""Improve a crew's plan by compiled moves. Effort is counted, so the seed decides the outcome."""

import math
import random
from functools import partial

import numpy as np

from prtap_deap.evaluation.draws import random_state
from prtap_deap.model.arrays import Ints
from prtap_deap.model.errors import check_count, check_optional_time
from prtap_deap.operators.individual import Individual
from prtap_deap.operators.kinds import fits
from prtap_deap.operators.threaded import WORK_SHARE, Work, threaded
from prtap_deap.problems.lists.annealing import Annealing
from prtap_deap.problems.lists.problem import ListsProblem
from prtap_deap.problems.lists.tabu import tabu_steps

_TASK_STEPS_AT_ONCE = 2_000_000  # some hundredths of a second between looks at the clock
_TASK_STEPS_IN_A_SECOND = 40_000_000
_PASS = 400  # a usual pass costs each task as much as so many scenarios
_WORK_IN_A_SECOND = 1e8  # task-scenarios, roughly


@fits(ListsProblem)
@threaded
def tabu_search(individual: Individual, evaluator: ListsProblem, steps: int = 30) -> Work:
    """Move critical tasks to their best places on mean times, and keep the best plan met."""
    return _tabu(individual, evaluator, steps)


@fits(ListsProblem)
@threaded
def reinsertion(individual: Individual, evaluator: ListsProblem, passes: int = 100) -> Work:
    """Anneal: give each task in turn to a worker whose price is exact, on ever new scenarios."""
    check_count("passes", passes)
    return _annealing(individual, evaluator, passes * _PASS * evaluator.network.task_count)


@fits(ListsProblem)
@threaded
def local_search(
    individual: Individual, evaluator: ListsProblem, seconds: float | None = None
) -> Work:
    """Tabu search if times are fixed, and otherwise reinsertion, for as long as suits the job.

    With `seconds`, it does about that much work, unless the job is too small to need it.
    """
    check_optional_time("seconds", seconds)
    tasks = evaluator.network.task_count
    if evaluator.network.is_deterministic:
        steps = min(25 * tasks, _TASK_STEPS_IN_A_SECOND // 2 // tasks)
        if seconds:
            steps = min(100 * tasks, math.ceil(seconds * _TASK_STEPS_IN_A_SECOND / tasks))
        return _tabu(individual, evaluator, steps)
    # Many short searches and their crossing beat one long one, but each needs enough passes.
    ample = _PASS * tasks * max(100, 0.8 * tasks)
    if seconds:
        return _annealing(individual, evaluator, min(10 * ample, seconds * _WORK_IN_A_SECOND))
    usual, passes = (evaluator.seconds / 6, 300) if evaluator.clock.is_limited else (0.3, 50)
    affordable = max(usual * _WORK_IN_A_SECOND, passes * _PASS * tasks)
    return _annealing(individual, evaluator, min(ample, affordable))


def _tabu(individual: Individual, problem: ListsProblem, steps: int) -> Work:
    check_count("steps", steps)
    problem.repair(individual)
    work_penalty = 0.15 * 10 ** random.random()  # no one value suits both busy and idle crews
    return partial(_walk, individual, problem, steps, work_penalty, random_state())


def _walk(
    individual: Individual, problem: ListsProblem, steps: int, work_penalty: float, state: Ints
) -> None:
    current, best, least = np.array(individual), np.array(individual), math.inf
    is_fixed = problem.network.is_deterministic
    floor = problem.bound.floor * (1 + 1e-9) if is_fixed else 0.0
    at_once, clock = max(1, _TASK_STEPS_AT_ONCE // len(individual)), problem.clock.share(WORK_SHARE)
    while steps > 0 and least > floor and not clock.expired:
        now = min(steps, at_once)
        least = tabu_steps(problem.job, current, best, least, floor, now, work_penalty, state)
        steps -= now
    individual[:] = best.tolist()


def _annealing(individual: Individual, problem: ListsProblem, work: float) -> Work:
    problem.repair(individual)
    annealing = Annealing(problem, work)

    def anneal() -> None:
        plan = np.array(individual)
        annealing.run(plan, problem.clock.share(WORK_SHARE))
        individual[:] = plan.tolist()

    return anneal

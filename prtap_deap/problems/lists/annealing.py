"""How hot, and on how many scenarios, each round of a reinsertion search runs."""

import math
import random

import numpy as np

from prtap_deap.evaluation.clock import Clock, now
from prtap_deap.evaluation.draws import random_state
from prtap_deap.model.arrays import Ints
from prtap_deap.problems.lists.problem import ListsProblem
from prtap_deap.problems.lists.reinsertion import Conditions, reinsert

_HOTTEST, _COLDEST = (0.08, 0.5), 0.004  # in mean task times, over the job's width
_WORK_PENALTY = (1, 8)  # temperatures for a mean task time
_NOISE = 2  # mean task times
_FEWEST, _MOST = 16, 2048  # scenarios
_WORK_AT_ONCE = 2_000_000  # task-scenarios, or some hundredths of a second
_OVERHEAD = 100  # a task costs as much as so many scenarios of it


class Annealing:
    """Draws its settings when it is made, so that it can then run on any thread."""

    def __init__(self, problem: ListsProblem, work: float) -> None:
        """`work` counts task-scenarios."""
        self._problem, self._pool, self._state = problem, problem.pool, random_state()
        self._work, tasks = work, len(problem.job.times)
        self._unit = float(problem.job.times[:, -1].mean()) or 1.0
        self._width = problem.width
        self._hottest, self._work_penalty = _log_uniform(*_HOTTEST), _log_uniform(*_WORK_PENALTY)
        # Wider spreads need more scenarios, and more work affords them.
        self._scenarios = 5 * math.sqrt(problem.spread * work / tasks)

    def run(self, plan: Ints, clock: Clock) -> None:
        """Cool by the work that is done, or by the clock if that runs out sooner."""
        problem, pool, tasks = self._problem, self._pool, len(self._problem.job.times)
        began, seconds, done = now(), clock.left, 0.0
        last = float(np.clip(self._scenarios, 2 * _FEWEST, min(_MOST, pool.shape[1] // 2)))
        # A small sample's noise acts like heat, so the sample grows as the temperature falls.
        # In a wide job each task is seldom critical, and a small sample would not see it at all.
        first = max(_FEWEST, problem.spread * max(last / 16, self._width**2 / 5))
        first = min(first, last)
        low, high, share = 0.0, math.inf, 1.0
        while not clock.expired and done < self._work:
            progress = max(done / self._work, (now() - began) / seconds)
            count = int(first * (last / first) ** progress**2) // 16 * 16
            cost = tasks * (count + _OVERHEAD)
            passes = max(1, int(min(_WORK_AT_ONCE, self._work / 20) / cost))
            temperature = (
                self._hottest * (_COLDEST / self._hottest) ** progress * share / self._width
            )
            conditions = Conditions(
                temperature * self._unit,
                temperature * self._work_penalty,
                _NOISE * self._unit,
                low,
                high,
                problem.network.distribution.is_independent,
            )
            makespans = np.empty(count, np.float32)
            reinsert(problem.job, plan, pool, makespans, passes, conditions, self._state)
            low, high = problem.objective.window(makespans)
            share = max(float(np.mean((low <= makespans) & (makespans <= high))), 0.05)
            done += passes * cost


def _log_uniform(low: float, high: float) -> float:
    return low * math.pow(high / low, random.random())

"""The cooling schedule of a reinsertion search: each round's temperature and scenarios."""

import math
import random
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from prtap_deap.evaluation.budget import Clock
from prtap_deap.evaluation.jit.draws import random_state
from prtap_deap.evaluation.jit.simd import WIDTH
from prtap_deap.model.plans import Permutation
from prtap_deap.problems.lists.linked import decode, encode
from prtap_deap.problems.lists.problem import ListsProblem
from prtap_deap.problems.lists.reinsertion import MAKESPANS, Conditions, Cut, reinsert


@dataclass(frozen=True)
class AnnealingParameters:
    """Work is counted in task-scenarios. Each search draws its own value from a range."""

    # Temperatures are in mean task times, divided by the number of tasks that run side by side.
    first_temperatures: tuple[float, float] = (0.08, 0.5)
    last_temperature: float = 0.004
    work_penalties: tuple[float, float] = (1, 8)  # temperatures for a mean task time
    noise: float = 2  # mean task times
    fewest_scenarios: int = 16
    most_scenarios: int = 2048
    overhead: int = 100  # a task costs as much work as so many scenarios of it
    work_a_round: float = 2e6  # some hundredths of a second, between two looks at the clock

    # How long a search lasts.
    work_a_second: float = 1e8
    usual_scenarios: int = 400  # a usual pass costs each task this much work
    untimed_seconds: float = 0.3
    timed_share: float = 1 / 6  # of the run's seconds; several searches beat a single one
    longest: float = 10  # times as long as is ample without a time limit

    def work(self, problem: ListsProblem, seconds: float | None) -> float:
        """Return the work for one search: so many seconds' worth, or as suits the job and run."""
        task_count = problem.network.task_count
        ample = self.usual_scenarios * task_count * max(100, 0.8 * task_count)
        if seconds:
            return min(self.longest * ample, seconds * self.work_a_second)
        usual_pass = self.usual_scenarios * task_count
        if not problem.clock.is_limited:
            return min(ample, max(50 * usual_pass, self.untimed_seconds * self.work_a_second))
        affordable = problem.seconds * self.timed_share * self.work_a_second
        return min(self.longest * ample, max(min(ample, 300 * usual_pass), affordable))


ANNEALING = AnnealingParameters()


class Annealing:
    """One search. It draws its random numbers when it is made, and can then run on any thread."""

    def __init__(
        self, problem: ListsProblem, work: float, parameters: AnnealingParameters = ANNEALING
    ) -> None:
        self._problem = problem
        self._work = work
        self._parameters = parameters
        self._pool = problem.pool
        self._state = random_state()
        self._first_temperature = _log_uniform(*parameters.first_temperatures)
        self._work_penalty = _log_uniform(*parameters.work_penalties)
        self._first_scenarios, self._last_scenarios = self._scenario_range()

    def run(self, plan: Permutation, clock: Clock) -> list[int]:
        """Return the annealed plan. It cools by the work done, or by the clock if that is ahead."""
        problem = self._problem
        parameters = self._parameters
        unit = float(problem.network.least_times.mean()) or 1.0
        decoded = decode(problem.tables, [plan])
        began = perf_counter()
        seconds = clock.left
        done = 0.0
        low, high = 0.0, math.inf
        share_that_counts = 1.0  # of the scenarios, whose makespan lies between those two
        while not clock.expired and done < self._work:
            progress = max(done / self._work, (perf_counter() - began) / seconds)
            growth = (self._last_scenarios / self._first_scenarios) ** progress**2
            scenarios = int(self._first_scenarios * growth) // WIDTH * WIDTH
            work_a_pass = problem.network.task_count * (scenarios + parameters.overhead)
            passes = max(1, int(min(parameters.work_a_round, self._work / 20) / work_a_pass))
            cooling = (parameters.last_temperature / self._first_temperature) ** progress
            temperature = (
                self._first_temperature * cooling * share_that_counts / problem.parallelism
            )
            conditions = Conditions(
                temperature=temperature * unit,
                work_penalty=temperature * self._work_penalty,
                noise=parameters.noise * unit,
                low=low,
                high=high,
                is_independent=problem.network.distribution.is_independent,
            )
            cut = Cut.of(problem.tables, scenarios)
            order = decoded.first_graph.order
            reinsert(
                problem.tables,
                decoded.nodes,
                order,
                self._pool,
                cut,
                passes,
                conditions,
                self._state,
            )
            makespans = cut.scratch[MAKESPANS]
            low, high = problem.objective.window(makespans)
            share_that_counts = max(float(np.mean((low <= makespans) & (makespans <= high))), 0.05)
            done += passes * work_a_pass
        return list(encode(problem.tables, decoded.nodes).tolist())

    def _scenario_range(self) -> tuple[float, float]:
        """Return the first and the last number of scenarios.

        A small sample's noise acts like heat, so the sample grows as the temperature falls.
        """
        problem = self._problem
        fewest = self._parameters.fewest_scenarios
        most = min(self._parameters.most_scenarios, self._pool.shape[1] // 2)
        # Wider spreads need more scenarios, and more work affords them.
        last = 5 * math.sqrt(problem.spread * self._work / problem.network.task_count)
        last = float(np.clip(last, 2 * fewest, most))
        # In a wide job each task is seldom critical, and a small sample would not see it at all.
        first = max(fewest, problem.spread * max(last / 16, problem.parallelism**2 / 5))
        return min(first, last), last


def _log_uniform(low: float, high: float) -> float:
    return low * math.pow(high / low, random.random())

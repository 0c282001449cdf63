"""The best fractional plan, found by the Frank–Wolfe method.

The objective is convex in the tasks' mean times, so its gradient anywhere gives a plane below it,
and so does any average of gradients. The cheapest assignment on such a plane is a lower bound, and
a step towards that assignment improves the point.
"""

from collections import deque
from functools import cached_property

import numpy as np

from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.estimators import Estimator
from prtap_deap.evaluation.fixed import FixedTimes
from prtap_deap.evaluation.objectives import Objective
from prtap_deap.evaluation.sample import Sample
from prtap_deap.evaluation.scenarios import Drawn, affordable
from prtap_deap.evaluation.seeds import Purpose, derive
from prtap_deap.model.arrays import Floats, Ints
from prtap_deap.model.network import Network
from prtap_deap.problems.assignment.auction import PRECISION, Assigner, linear_costs

_SCENARIOS = {0: 1024, 8: 4096, 24: 16384, 48: 32768}  # by the step at which the sample grows
_FEWEST_STEPS, _MOST_STEPS = 56, 200
_TOLERANCE = 7e-4
_NEWEST_SHARE = 0.3  # of the plane; the rest is the running average, which damps the zigzag


class Relaxation:
    """Can be refined in instalments, and is of use after any number of steps.

    Attributes:
        point: The fractional plan's mean times.
        answers, gradients: The latest assignments and gradients on the way.
        floor: The best bound from planes that owe nothing to sampling, or 0.
        tightest: The plane that gave it.
    """

    def __init__(
        self, network: Network, objective: Objective, exact: Estimator | None, seed: int
    ) -> None:
        self.network, self.objective, self._exact, self._seed = network, objective, exact, seed
        self.assigner = Assigner(network.task_count, network.worker_count)
        self.answers: deque[Ints] = deque(maxlen=16)
        self.gradients: deque[Floats] = deque(maxlen=16)
        self.floor, self.tightest = 0.0, np.zeros(network.task_count)
        self._steps, self._converged, self._average = 0, False, self.tightest
        self._sample: Sample | None = None

    @cached_property
    def point(self) -> Floats:
        return np.asarray(np.mean(self.network.mean_times, axis=0, where=self.network.able))

    def refine(self, clock: Clock) -> None:
        while not self._converged and not (self.answers and clock.expired):
            self._step(clock)

    def cheapest(
        self, plane: Floats, clock: Clock, precision: float = PRECISION
    ) -> tuple[Ints, float]:
        """The best assignment on a plane, and a value that no assignment is below."""
        costs = linear_costs(self.network.mean_times.T, plane)
        plan = self.assigner.solve(costs, clock, precision)
        return plan, self.assigner.floor(costs, plan)

    def _step(self, clock: Clock) -> None:
        gradient, stride = self._estimator().gradient(self.point), 2 / (self._steps + 4)
        self._average = _towards(self._average, gradient, stride if self._steps else 1)
        plane = _towards(self._average, gradient, _NEWEST_SHARE)
        # While the plane is still moving, a rough answer serves as well as a fine one.
        answer, floor = self.cheapest(plane, clock, PRECISION + 0.1 / (self._steps + 2) ** 1.5)
        if self._sample is None:
            self._note(plane, floor)
        height = gradient @ self.point
        if not self._steps and floor > 0:  # average workers are too slow, but in proportion
            self.point = self.point * (floor / height)
        self.point = _towards(
            self.point, self.network.durations(answer[: self.network.task_count]), stride
        )
        self.answers.append(answer)
        self.gradients.append(gradient)
        self._steps += 1
        is_close = self._steps >= _FEWEST_STEPS and floor >= height * (1 - _TOLERANCE)
        if is_close or self._steps == _MOST_STEPS:
            self._converged, self._sample = True, None
            if self._exact:  # if the best fractional plan is a whole one, this closes the gap
                plane = self._exact.gradient(
                    self.network.durations(answer[: self.network.task_count])
                )
                self._note(plane, self.cheapest(plane, clock)[1])

    def _note(self, plane: Floats, floor: float) -> None:
        if floor > self.floor:
            self.floor, self.tightest = floor, plane

    def _estimator(self) -> Estimator:
        """Where times vary little, the first steps would leap from kink to kink unless softened."""
        if (softness := (self._steps + 1) ** -0.8) > 1.3 * self._spread:
            return FixedTimes(self.network.graph, softness)
        if self._exact:
            return self._exact
        wanted = max(count for step, count in _SCENARIOS.items() if step <= self._steps)
        count = affordable(self.network, wanted)
        if self._sample is None or self._sample.count != count:
            seed = derive(self._seed, Purpose.RELAXATION, self._steps)
            scenarios = Drawn(self.network, count, seed)
            self._sample = Sample(self.network.graph, scenarios, self.objective)
        return self._sample

    @cached_property
    def _spread(self) -> float:
        shape = 1, len(self.point), 128
        return float(self.network.distribution.draw(np.random.default_rng(0), shape).std())


def _towards(origin: Floats, target: Floats, share: float) -> Floats:
    return origin + share * (target - origin)

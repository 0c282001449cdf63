"""The best fractional plan, found by the Frank–Wolfe method.

The objective is convex in the tasks' mean times, so its gradient anywhere gives a plane below it.
The cheapest assignment on that plane is a lower bound, and a step towards it improves the point.
"""

from collections import deque
from functools import cached_property

import numpy as np

from prtap_deap.evaluation.assignment import Assigner, linear_costs
from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.judges import Judge, guide
from prtap_deap.evaluation.markov import MarkovChain
from prtap_deap.evaluation.objectives import Objective
from prtap_deap.evaluation.sample import affordable
from prtap_deap.evaluation.seeds import Purpose, derive
from prtap_deap.model import Instance
from prtap_deap.model.arrays import Floats, Ints

_SCENARIOS = {0: 1024, 8: 4096, 24: 16384, 48: 32768}  # by the step at which the sample grows
_TOLERANCE = 4e-4
_MOST_STEPS = 200


class Relaxation:
    """Can be refined in instalments, and is of use after any number of steps.

    Attributes:
        point: The fractional plan's mean times.
        answers: The latest assignments on the way.
        planes: The latest gradients.
        floor: A value that no plan is below. It stays 0 without an exact judge.
        tightest: The plane that gave the best bound.
    """

    def __init__(
        self, instance: Instance, objective: Objective, exact: Judge | None, seed: int
    ) -> None:
        self.instance, self.objective, self._exact, self._seed = instance, objective, exact, seed
        self.assigner = Assigner(len(instance.tasks), len(instance.workers))
        self.point: Floats = np.mean(instance.mean_times, axis=0, where=instance.able)
        self.answers: deque[Ints] = deque(maxlen=16)
        self.planes: deque[Floats] = deque(maxlen=16)
        self.floor, self.tightest = 0.0, np.zeros(len(instance.tasks))
        self.converged = False
        self._steps, self._judge = 0, exact
        self._average = np.zeros(len(instance.tasks))

    @cached_property
    def times(self) -> Floats:
        """The table with a row per task, as the assignment solver reads it."""
        return np.array(self.instance.mean_times.T, order="C")

    def refine(self, clock: Clock) -> None:
        while not self.converged and not (self.answers and clock.expired):
            self._step(clock)

    def cheapest(self, plane: Floats, clock: Clock) -> tuple[Ints, float]:
        """The best assignment on a plane, and a value that no assignment is below."""
        costs = linear_costs(self.times, plane)
        plan = self.assigner.solve(costs, clock)
        return plan, self.assigner.floor(costs, plan)

    def _step(self, clock: Clock) -> None:
        if self._steps in _SCENARIOS and not isinstance(self._exact, MarkovChain):
            count = affordable(self.instance, _SCENARIOS[self._steps])
            seed = derive(self._seed, Purpose.RELAXATION, self._steps)
            self._judge = guide(self.instance, self.objective, count, seed)
        assert self._judge
        plane = self._judge.gradient(self.point)
        height, stride = plane @ self.point, 2 / (self._steps + 2)
        answer, floor = self._bound(plane, clock)
        self.answers.append(answer)
        self.planes.append(plane)
        self.point = self.point + stride * (self.instance.means(answer) - self.point)
        self._average += stride * (plane - self._average)
        self._steps += 1
        if self._exact and self._steps % 16 == 0:  # near a kink, no single gradient is as tight
            self._bound(self._average.copy(), clock)
        settled = self._steps > max(_SCENARIOS) + 8 and floor >= height * (1 - _TOLERANCE)
        if settled or self._steps == _MOST_STEPS:
            self.converged, self._judge = True, None  # frees the sample

    def _bound(self, plane: Floats, clock: Clock) -> tuple[Ints, float]:
        answer, floor = self.cheapest(plane, clock)
        if self._exact and floor > self.floor:
            self.floor, self.tightest = floor, plane
        return answer, floor

"""The bound from the best fractional plan."""

import numpy as np

from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.sample import Sample
from prtap_deap.evaluation.scenarios import Scenarios
from prtap_deap.model.arrays import Floats
from prtap_deap.problems.assignment.relaxation import Relaxation
from prtap_deap.problems.bound import CONFIDENCE, Bound, LowerBound, has_bound, margin


class RelaxedBound(Bound):
    """Without exact values, it rests on gradients from scenarios that did not shape the relaxation.

    On their mean plane the cheapest assignment is no higher than the optimal plan, whose height is
    a mean of independent terms with an expectation at or below the optimum. The optimal plan is
    unknown, so its margin is taken as the larger of two stand-ins': that of the fractional plan
    and that of the cheapest assignment.
    """

    def __init__(self, relaxation: Relaxation, is_exact: bool) -> None:
        super().__init__()
        self._relaxation, self._is_exact = relaxation, is_exact
        self._gradients: list[Floats] = []

    @property
    def floor(self) -> float:
        relaxation = self._relaxation
        holds = has_bound(relaxation.network, relaxation.objective)
        return max(super().floor, relaxation.floor if holds else 0)

    def prepare(self, clock: Clock) -> None:
        self._relaxation.refine(clock)

    def observe(self, fresh: Scenarios) -> None:
        if not self._is_exact:
            relaxation = self._relaxation
            sample = Sample(relaxation.network.graph, fresh, relaxation.objective)
            self._gradients.append(sample.gradient(relaxation.point))

    def _conclude(self, clock: Clock) -> LowerBound:
        if self._is_exact:
            return LowerBound(self.floor, confidence=1.0)
        planes, relaxation = np.array(self._gradients), self._relaxation
        plan, height = relaxation.cheapest(planes.mean(axis=0), clock)
        stand_ins = relaxation.point, relaxation.network.durations(plan[: len(relaxation.point)])
        doubt = max(margin((planes * means).sum(axis=1)) for means in stand_ins)
        return LowerBound(max(self.floor, height - doubt), CONFIDENCE)

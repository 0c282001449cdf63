"""A value that no plan is below."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.objectives import Lateness, Mean, Objective
from prtap_deap.evaluation.scenarios import Scenarios
from prtap_deap.model.arrays import Floats
from prtap_deap.model.network import Network

CONFIDENCE = 0.99


class LowerBound(NamedTuple):
    value: float
    confidence: float  # 1 if it owes nothing to sampling


class Bound(ABC):
    """Prepared before the search, raised by any proof, and concluded on fresh scenarios."""

    def __init__(self) -> None:
        self._proved = 0.0
        self._settled: float | None = None

    @property
    def floor(self) -> float:
        """What is known for certain so far."""
        return self._proved

    def raise_to(self, floor: float) -> None:
        self._proved = max(self._proved, float(floor))

    def settle(self, least: float, error: float) -> None:
        """Take the least value of all plans on one sample, and the best plan's standard error.

        The optimal plan's value on that sample is no lower, and is off by about that error.
        """
        self._settled = least - float(ndtri(CONFIDENCE)) * error

    def conclude(self, clock: Clock) -> LowerBound:
        """One sampled bound is chosen beforehand, since the better of two is less sure."""
        bound = self._conclude(clock)
        if self._settled is None or bound.confidence == 1:
            return bound
        return LowerBound(max(self.floor, self._settled), CONFIDENCE)

    @abstractmethod
    def prepare(self, clock: Clock) -> None: ...

    @abstractmethod
    def observe(self, fresh: Scenarios) -> None:
        """Take in one of several independent batches of scenarios."""

    @abstractmethod
    def _conclude(self, clock: Clock) -> LowerBound: ...


def has_bound(network: Network, objective: Objective) -> bool:
    """With fixed times a percentile is the makespan itself, which is convex."""
    is_fixed = network.is_deterministic
    if not (is_fixed or network.needs_worker.any()):
        return False  # a second estimate of the only plan would say nothing
    return objective.convex or (is_fixed and not isinstance(objective, Lateness))


def margin(batches: Floats) -> float:
    """How far the mean of independent values may lie above their expectation: a t-interval."""
    return float(stdtrit(len(batches) - 1, CONFIDENCE)) * Mean().estimate(np.asarray(batches))[1]

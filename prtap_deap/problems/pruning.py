"""What a branch and bound keeps track of."""

from dataclasses import dataclass

from prtap_deap.evaluation.clock import Clock
from prtap_deap.model.arrays import Flags, Floats
from prtap_deap.results.result import PROOF_TOLERANCE


@dataclass
class Pruning:
    least: float  # the best fitness so far
    evaluations: float  # that are left
    clock: Clock
    is_complete: bool = True

    @property
    def ceiling(self) -> float:
        """Only a plan below this counts as better."""
        return self.least * (1 - PROOF_TOLERANCE / 2)

    def hopeful(self, bounds: Floats) -> Flags:
        self.evaluations -= len(bounds)
        return bounds < self.ceiling

    def gives_up(self) -> bool:
        self.is_complete &= self.evaluations > 0 and not self.clock.expired
        return not self.is_complete

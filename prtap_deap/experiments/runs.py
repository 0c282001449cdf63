"""The runs of a comparison, and the statistics of them, as plain data."""

from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, mean, stdev
from typing import Any

from prtap_deap.model import InputError

NEAR = 0.05  # the paper counts the runs that end this close to the optimum


@dataclass(frozen=True)
class RunKey:
    """Names one run: its instance, its configuration and its seed."""

    instance: str
    configuration: str
    seed: int

    def failed(self, error: BaseException) -> "Failure":
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        return Failure(self.instance, self.configuration, self.seed, f"{kind}{error}")


@dataclass(frozen=True)
class Run(RunKey):
    """A finished run."""

    value: float  # of the objective: exact, or on the scenarios that the whole instance shares
    standard_error: float  # 0 if exact
    runtime: float
    evaluations: int
    stopped_by: str
    assignment: dict[str, str]
    sequences: dict[str, list[str]] | None = None  # for a crew's lists
    queue: list[dict[str, Any]] | None = None


@dataclass(frozen=True)
class Failure(RunKey):
    """A run that raised an error or lost its process."""

    error: str


@dataclass(frozen=True)
class Summary:
    """The finished runs of one configuration on one instance. There is at least one."""

    instance: str
    configuration: str
    values: tuple[float, ...]  # in the order of their seeds
    reference: float | None  # the optimum, else the best lower bound, if there is one
    reference_is_optimal: bool
    runtime: float = 0.0  # the mean of a run, in seconds
    evaluations: float = 0.0  # the mean of a run
    is_exact: bool = True  # whether the values are free of sampling error

    @cached_property
    def mean(self) -> float:
        return mean(self.values)  # unlike a float sum, it gives back a constant exactly

    @cached_property
    def sd(self) -> float | None:
        return stdev(self.values) if len(self.values) > 1 else None

    @property
    def best(self) -> float:
        return min(self.values)

    @property
    def within_5_percent(self) -> float | None:
        """The share of runs that end within 5% of the reference."""
        if self.reference is None:
            return None
        return fmean(value <= self.reference * (1 + NEAR) for value in self.values)


@dataclass(frozen=True)
class Contrast:
    """The one-sided test that `better` has a lower true mean than `worse`."""

    instance: str
    better: str  # the configuration with the lower sample mean
    worse: str
    difference: float  # between the means; 0 for a tie
    p_value: float
    adjusted_p_value: float
    effect_size: float  # the chance that a run of `better` beats one of `worse`; ties count half
    significant: bool

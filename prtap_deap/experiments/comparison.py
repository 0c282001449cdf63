"""What a comparison found, as plain data."""

import json
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from statistics import fmean, mean, stdev
from typing import Any

from prtap_deap.experiments.tables import Table, tables_of
from prtap_deap.io import write_table
from prtap_deap.io.files import StrPath, check_suffix
from prtap_deap.io.version import version_heading
from prtap_deap.model import InputError
from prtap_deap.model.formats import RECORDS_FORMAT

NEAR = 0.05  # the paper counts the runs that end this close to the optimum
CSV_SUFFIXES = (".csv", ".tsv")  # a workbook's cell is too small for a large assignment


@dataclass(frozen=True)
class Job:
    """A run that is to be done."""

    instance: str
    configuration: str
    seed: int

    def failed(self, error: BaseException) -> "Failure":
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        return Failure(self.instance, self.configuration, self.seed, f"{kind}{error}")


@dataclass(frozen=True)
class Run(Job):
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
class Failure(Job):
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


@dataclass(frozen=True, repr=False)
class Comparison:
    """The answer of `compare`. It prints as its tables."""

    summaries: list[Summary]
    tests: list[Contrast]
    failures: list[Failure]
    objective: str
    runs: list[Run] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)  # by configuration
    versions: list[dict[str, str]] = field(default_factory=list)  # all that the records have seen
    interrupted: bool = False  # whether Ctrl-C left runs undone

    def tables(self) -> list[Table]:
        """The results, then the tests and the failures if there are any, as text safe to print."""
        return tables_of(self)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        figures = ("mean", "sd", "best", "within_5_percent")
        return {
            "format_version": RECORDS_FORMAT,
            "objective": self.objective,
            "interrupted": self.interrupted,
            "summaries": [
                {**asdict(summary), **{name: getattr(summary, name) for name in figures}}
                for summary in self.summaries
            ],
            "tests": [asdict(test) for test in self.tests],
            "failures": [asdict(failure) for failure in self.failures],
            "settings": self.settings,
            "versions": self.versions,
        }

    def to_csv(self, path: StrPath) -> None:
        """Write a row for each run, finished or failed."""
        check_suffix(path, CSV_SUFFIXES)
        optional = ("sequences", "queue")
        columns = [each.name for each in fields(Run) if each.name not in optional] + ["error"]
        columns += [name for name in optional if any(vars(run)[name] for run in self.runs)]
        columns.append(version_heading(RECORDS_FORMAT))
        rows = [{key: _cell(value) for key, value in vars(run).items()} for run in self.runs]
        rows += map(vars, self.failures)
        write_table(path, [columns, *(map(row.get, columns) for row in rows)])

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.tables()))

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.runs):,} finished and {len(self.failures):,} failed runs>"


def _cell(value: object) -> object:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value

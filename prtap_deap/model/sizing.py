"""How many people a job needs."""

from dataclasses import asdict, dataclass
from typing import Any

from prtap_deap.model.formats import SIZING_FORMAT
from prtap_deap.model.instance import Instance
from prtap_deap.model.sizing_summary import summary_of
from prtap_deap.model.summary import as_lines


@dataclass(frozen=True)
class CrewOutcome:
    """What a crew can do with the best plan that was found for it."""

    size: int
    headcount: dict[str, int]  # by trade
    policy: str  # the better of the two
    expected_makespan: float
    standard_error: float
    percentiles: dict[str, float]
    on_time_probability: float | None  # None without a deadline
    added: str | None = None  # the trade that has one more than in the crew before


@dataclass(frozen=True)
class Change:
    """Today's crew with one more of a trade, and with one fewer. None is for a crew not tried."""

    worker: str
    one_more: CrewOutcome | None
    one_fewer: CrewOutcome | None
    stranded: list[str]  # the tasks that nobody could do with one fewer


@dataclass(frozen=True, repr=False)
class Sizing:
    """The answer of `size`. All its crews were valued on the same fresh scenarios."""

    instance: Instance
    crews: list[CrewOutcome]  # by size; for named people, today's crew and then each addition
    changes: list[Change]  # empty for equal people
    deadline: float | None
    chance: float
    enough: int | None  # the smallest of the crews that meets the deadline with that chance
    earliest_promise: float  # the finish that unlimited people would keep with that chance
    is_possible: bool  # false if even they would miss the deadline too often
    scenarios: int  # 0 with fixed times
    seed: int
    runtime: float
    stopped_by: str | None  # "time limit" or "interrupt", if crews were left out

    @property
    def is_exact(self) -> bool:
        """Whether the figures owe nothing to sampling."""
        return not self.scenarios or self.instance.distribution.cases is not None

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        keys = "deadline chance enough earliest_promise is_possible scenarios seed runtime"
        return {
            "format_version": SIZING_FORMAT,
            "instance": self.instance.to_heading(),
            "crews": [asdict(crew) for crew in self.crews],
            "changes": [asdict(change) for change in self.changes],
            **{key: getattr(self, key) for key in keys.split()},
            "stopped_by": self.stopped_by,
        }

    def summary(self) -> dict[str, str]:
        """The headline facts in words, by label, safe to print."""
        return summary_of(self)

    def __str__(self) -> str:
        return as_lines(self.summary())

    def __repr__(self) -> str:
        return f"<Sizing of {len(self.crews)} crews, enough: {self.enough}>"

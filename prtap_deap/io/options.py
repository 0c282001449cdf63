"""What the user says about how to read a file."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

import numpy as np

from prtap_deap.io.files import StrPath
from prtap_deap.model import InputError, Instance
from prtap_deap.model.errors import check_count, raise_if, unknown
from prtap_deap.model.project import UNITS, Note, Project, checked_unit, in_unit, least_times
from prtap_deap.model.resources import largest_needs
from prtap_deap.model.staffing import (
    EQUAL_WORKER,
    by_trade,
    with_equal_people,
    with_headcounts,
    with_unlimited_people,
)

Crew = int | Literal["unlimited"] | Mapping[str, int]  # equal people, or head counts by trade
CrewOption = int | str | Mapping[str, int] | Iterable[str]
ColumnOption = str | Mapping[str, str] | Iterable[str]

_CONVENTIONS = {"d": "a day is 8 hours", "w": "a week is 5 days", "mo": "a month is 4 weeks"}


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read`."""

    precedence: StrPath | None = None
    encoding: str | None = None
    decimal: str | None = None
    tasks_per_worker: str | None = None
    crew: Crew | None = None
    column: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    unit: str | None = None
    zero: str | None = None

    @staticmethod
    def of(crew: CrewOption | None, column: ColumnOption | None, **others: Any) -> "ReadOptions":
        """From the crew and the columns in any form that a user may give."""
        return ReadOptions(crew=_crew_of(crew), column=_roles_of(column), **others)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal is '.' or ',', not {self.decimal!r}")
        if self.zero not in (None, "cannot", "instant"):
            raise InputError(f"--zero is 'cannot' or 'instant', not {self.zero!r}")
        checked_unit(self.unit)

    @property
    def has_equal_people(self) -> bool:
        """Whether the crew replaces any people that the file names."""
        return isinstance(self.crew, int | str)

    def given(self) -> dict[str, Any]:
        """Return the options that were given, as plain values. An instance has its own choice."""
        plain = asdict(self) | {"precedence": self.precedence and str(self.precedence)}
        del plain["tasks_per_worker"]
        return {key: value for key, value in plain.items() if value}

    def instance_of(self, project: Project) -> Instance:
        """Apply the unit, the crew and the tasks per worker to what a reader has found."""
        if self.unit and self.unit != project.unit:
            notes = [conversion_note({project.unit}, self.unit)] if project.unit else []
            project = replace(in_unit(project, self.unit), notes=(*project.notes, *notes))
        if self.crew is not None:
            project = _with_crew(project, self.crew)
        choice = self.tasks_per_worker or project.tasks_per_worker
        try:
            return Instance.of(replace(project, tasks_per_worker=choice, read_options=self.given()))
        except InputError as error:
            raise InputError(*map(with_flags, error.problems)) from None


def with_flags(problem: str) -> str:
    """Reword a problem that names an argument of `Instance`, so that it names the option."""
    problem = problem.replace('tasks_per_worker="many"', "--tasks-per-worker many")
    return problem.replace("so tasks_per_worker cannot", "so --tasks-per-worker cannot")


def conversion_note(units: set[str], target: str) -> Note:
    """Say that times were converted from some units, and by which conventions."""
    sizes = [UNITS[unit].seconds for unit in (*units, target)]
    assumed = [
        text
        for unit, text in _CONVENTIONS.items()
        if min(sizes) < UNITS[unit].seconds <= max(sizes)
    ]
    text = f"converted all times to {UNITS[target].name}"
    return Note("converted-unit", f"{text} ({', '.join(assumed)})" if assumed else text)


def _with_crew(project: Project, crew: Crew) -> Project:
    if crew == "unlimited":
        return with_unlimited_people(project)
    if isinstance(crew, Mapping):
        project = by_trade(project)
        trades = [trade.name for trade in project.workers]
        trades += {**project.resources, **largest_needs(project)}
        raise_if([f"--crew: {unknown('worker', t, trades)}" for t in crew if t not in trades])
        return with_headcounts(project, crew)
    if project.resources and not project.workers and EQUAL_WORKER not in project.resources:
        raise InputError("this job's tasks need resources by name; give counts as --crew NAME=N")
    is_slower = np.isfinite(project.times) & (project.times > least_times(project))
    if is_slower.any():
        task = project.tasks[is_slower.any(axis=0).argmax()]
        raise InputError(
            "--crew N means equal people, but these workers differ, as on the task"
            f" {task.name!r}; give head counts as --crew NAME=N"
        )
    return with_equal_people(project, crew)


def _crew_of(given: CrewOption | None) -> Crew | None:
    """From a number, "unlimited", head counts by name, or the texts of `--crew`."""
    if isinstance(given, Mapping):
        return _head_counts(given)
    texts = [text.strip() for text in _texts(given)]
    if all("=" in text for text in texts):
        pairs = _pairs("--crew", texts).items()
        return _head_counts({name: int(n[:20]) if n.isdecimal() else n for name, n in pairs})
    if len(texts) == 1 and texts[0].lower() == "unlimited":
        return "unlimited"
    if len(texts) == 1 and texts[0].isdecimal() and int(texts[0][:20]):
        return int(texts[0][:20])
    wanted = "one number from 1, 'unlimited', or NAME=N for each trade"
    raise InputError(f"--crew takes {wanted}, not {' '.join(texts)!r:.80}")


def _roles_of(given: ColumnOption | None) -> dict[str, str]:
    if isinstance(given, Mapping):
        return {str(heading): str(role) for heading, role in given.items()}
    return _pairs("--column", _texts(given))


def _head_counts(counts: Mapping[str, Any]) -> dict[str, int] | None:
    for name, count in counts.items():
        check_count(f"the head count of {name!r}", count, least=0)
    return {str(name): int(count) for name, count in counts.items()} or None


def _texts(given: object) -> list[str]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(map(str, given))
    return [] if given is None else [str(given)]


def _pairs(flag: str, texts: list[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        key, sign, value = (part.strip() for part in text.rpartition("="))
        if not (key and sign):
            raise InputError(f"{flag} takes HEADING=ROLE, not {text!r}")
        if pairs.setdefault(key, value) != value:
            raise InputError(f"{flag} names {key!r} twice")
    return pairs

"""What the user says about how to read a file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from prtap_deap.io.files import StrPath
from prtap_deap.model import InputError, Instance
from prtap_deap.model.crew import Crew, with_crew
from prtap_deap.model.errors import check_count
from prtap_deap.model.staffing import usual_tasks_per_worker
from prtap_deap.model.units import checked_unit, in_unit

CrewOption = int | str | Mapping[str, int] | Iterable[str]
ColumnOption = str | Mapping[str, str] | Iterable[str]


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

    def applied_to(self, instance: Instance, tasks_per_worker: str | None) -> Instance:
        """Apply the crew and the unit. The user's `tasks_per_worker` goes before the file's."""
        instance = in_unit(instance, self.unit)
        choice = self.tasks_per_worker or tasks_per_worker
        if self.crew is not None:
            return with_crew(instance, self.crew, choice)
        return instance.with_tasks_per_worker(choice or usual_tasks_per_worker(instance))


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

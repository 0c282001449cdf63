"""A project as its user describes it: frozen records, with nothing derived."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from prtap_deap.model.arrays import Floats
from prtap_deap.model.distributions import Distribution
from prtap_deap.model.errors import InputError, unknown

MAX_TASKS = 20_000
MAX_WORKERS = 5_000
MAX_PAIRS = 25_000_000  # of a worker and a task
MAX_LINKS = 200_000
MAX_LEVELS = 100  # of summaries
MAX_TIME = 1e15


class Unit(NamedTuple):
    """A unit of working time."""

    name: str
    seconds: int


UNITS = {
    "s": Unit("seconds", 1),
    "min": Unit("minutes", 60),
    "h": Unit("hours", 3600),
    "d": Unit("days", 8 * 3600),
    "w": Unit("weeks", 40 * 3600),
    "mo": Unit("months", 160 * 3600),
}


class Task(NamedTuple):
    """A piece of work. If it needs a worker, its times are a column of `Project.times`."""

    name: str
    duration: float | None = None  # the mean time of a task that needs nobody


@dataclass(frozen=True)
class Resource:
    """One worker, or a trade of equal workers."""

    name: str
    count: int = 1


class Summary(NamedTuple):
    """A heading over some tasks or other summaries. Summaries are numbered after the tasks."""

    name: str
    members: tuple[int, ...]


class Link(NamedTuple):
    """The task or summary numbered `then` may start `lag` after that numbered `first` finishes."""

    first: int
    then: int
    lag: float = 0.0


NamedLink = tuple[str, str] | tuple[str, str, float]


class Note(NamedTuple):
    """Something that was assumed or ignored. Programs go by the code, and people by the text."""

    code: str
    text: str


REMARK = "remark"  # the code of the user's own note
ASSUMED_SPREAD = "assumed-spread"  # of a note that holds until a spread is given
UNLIMITED_PEOPLE = "unlimited-people"  # of one that holds until a crew is


@dataclass(frozen=True, eq=False)
class Project:
    """What every reader returns.

    Attributes:
        links: In ascending order, at most one for each pair.
        times: The mean times, with a row for each of the `workers` and a column for each task.
            Infinity marks a task that the worker cannot do.
        tasks_per_worker: "one", "many", or None if the user has not said.
        unit: A key of `UNITS`, if the times have one.
        has_default_spread: Whether times are exponential only because nothing else was given.
        read_options: The arguments of `read` that gave this project, as plain values.
    """

    name: str
    tasks: tuple[Task, ...]
    workers: tuple[Resource, ...]
    links: tuple[Link, ...]
    times: Floats
    distribution: Distribution
    tasks_per_worker: str | None = None
    unit: str | None = None
    notes: tuple[Note, ...] = ()
    summaries: tuple[Summary, ...] = ()
    has_default_spread: bool = False
    read_options: Mapping[str, Any] = field(default_factory=dict)


def without_note(project: Project, code: str) -> Project:
    """Return the project without the notes that have this code."""
    return replace(project, notes=tuple(note for note in project.notes if note.code != code))


def in_unit(project: Project, unit: str) -> Project:
    """Return the project with its times converted. If they have no unit, they only get this one."""
    factor = UNITS[project.unit or unit].seconds / UNITS[unit].seconds
    tasks = (
        task._replace(duration=task.duration and task.duration * factor) for task in project.tasks
    )
    links = (link._replace(lag=link.lag * factor) for link in project.links)
    times = project.times * factor
    return replace(project, tasks=tuple(tasks), links=tuple(links), times=times, unit=unit)


def row_names(project: Project) -> list[str]:
    """Return the names of the tasks, and then those of the summaries."""
    return [task.name for task in project.tasks] + [each.name for each in project.summaries]


def named_links(project: Project, links: tuple[Link, ...]) -> list[NamedLink]:
    """Return links by names, with a lag only where there is one."""
    names = row_names(project)
    return [
        (names[first], names[then], lag) if lag else (names[first], names[then])
        for first, then, lag in links
    ]


def distinct_lags(links: tuple[Link, ...]) -> list[tuple[int, float]]:
    """Return each task that a lag follows, with that lag. Links may share one."""
    return sorted({(link.first, link.lag) for link in links if link.lag})


def checked_unit(unit: object) -> str | None:
    """Refuse anything but None or a key of `UNITS`."""
    if unit is not None and not (isinstance(unit, str) and unit in UNITS):
        raise InputError(unknown("unit", str(unit), UNITS))
    return unit


def check_size(tasks: int = 0, workers: int = 0, links: int = 0, lags: int = 0) -> None:
    """Refuse a project that is larger than the limits."""
    sizes = {
        "tasks": (tasks, MAX_TASKS),
        "workers": (workers, MAX_WORKERS),
        "links": (links, MAX_LINKS),
        "lags": (lags, MAX_TASKS),
        "worker–task pairs": ((tasks + lags) * workers, MAX_PAIRS),
    }
    for kind, (size, limit) in sizes.items():
        if size > limit:
            raise InputError(f"{size:,} {kind} are too many: the limit is {limit:,}")

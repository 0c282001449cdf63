"""The runs so far, and what they were runs of. Reading them never imports or runs code."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, dataclass, fields
from typing import Any, get_args, get_origin

from prtap_deap.experiments.journal import Journal, open_journal
from prtap_deap.experiments.runs import Failure, Run, RunKey
from prtap_deap.io.files import StrPath
from prtap_deap.model import InputError
from prtap_deap.model.errors import unknown

_LARGEST = 1e100  # far above any makespan, and its square is finite


@dataclass(frozen=True)
class InstanceRecord:
    name: str
    fingerprint: str
    objective: str
    deadline: float | None
    reference: float | None
    reference_is_optimal: bool
    policy: str = "lists"  # for which the reference holds; or "queue", or "both"


@dataclass(frozen=True)
class ConfigurationRecord:
    name: str
    digest: str
    settings: dict[str, Any]


@dataclass(frozen=True)
class VersionsRecord:
    versions: dict[str, str]


Record = InstanceRecord | ConfigurationRecord | VersionsRecord | Run | Failure
_KINDS: dict[str, type[Record]] = {
    "instance": InstanceRecord,
    "configuration": ConfigurationRecord,
    "versions": VersionsRecord,
    "run": Run,
    "failure": Failure,
}
_KIND_OF = {shape: kind for kind, shape in _KINDS.items()}


class Records:
    def __init__(self) -> None:
        self.instances: dict[str, InstanceRecord] = {}
        self.configurations: dict[str, ConfigurationRecord] = {}
        self.versions: list[dict[str, str]] = []
        self.runs: dict[RunKey, Run] = {}
        self.failures: dict[RunKey, Failure] = {}
        self.journal: Journal | None = None

    def add(self, record: Record) -> None:
        if self.journal:
            self.journal.append({"kind": _KIND_OF[type(record)], **vars(record)})
        match record:
            case InstanceRecord():
                _define(self.instances, record)
            case ConfigurationRecord():
                if not self.has_runs(record.name):  # a plug-in that only failed may be mended
                    self.configurations.pop(record.name, None)
                _define(self.configurations, record)
            case VersionsRecord() if record.versions not in self.versions:
                self.versions.append(record.versions)
            case Run():
                self.runs[self._job_of(record)] = record
            case Failure():
                self.failures[self._job_of(record)] = record

    def has_runs(self, configuration: str) -> bool:
        return any(job.configuration == configuration for job in self.runs)

    def _job_of(self, run: RunKey) -> RunKey:
        if run.instance not in self.instances or run.configuration not in self.configurations:
            raise InputError("no earlier line describes this run's instance and configuration")
        return RunKey(run.instance, run.configuration, run.seed)


@contextmanager
def open_records(path: StrPath | None) -> Iterator[Records]:
    """What the file holds, and grows by. Without a path, the records stay in memory."""
    records = Records()
    if path is None:
        yield records
        return
    with open_journal(path, lambda entry: records.add(_parsed(entry))) as records.journal:
        records.failures.clear()  # they get another try
        yield records


def _define(known: dict[str, Any], record: InstanceRecord | ConfigurationRecord) -> None:
    if known.setdefault(record.name, record) != record:
        raise InputError(f"an earlier line describes {record.name!r} differently")


def _parsed(entry: Mapping[str, Any]) -> Record:
    if (kind := str(entry.get("kind"))) not in _KINDS:
        raise InputError(unknown("kind", kind[:40], _KINDS))
    shape = _KINDS[kind]
    given = [field for field in fields(shape) if field.name in entry or field.default is MISSING]
    for field in given:
        if field.name not in entry:
            raise InputError(f"the key {field.name!r} is missing")
        if not _fits(entry[field.name], field.type):
            raise InputError(f"{field.name} cannot be {entry[field.name]!r:.40}")
    return shape(**{field.name: entry[field.name] for field in given})


def _fits(value: Any, annotation: Any) -> bool:
    if get_origin(annotation) is dict:
        _, item = get_args(annotation)
        return isinstance(value, dict) and all(_fits(each, item) for each in value.values())
    if get_origin(annotation) is list:
        return isinstance(value, list) and all(_fits(each, *get_args(annotation)) for each in value)
    if options := get_args(annotation):
        return any(_fits(value, option) for option in options)
    if annotation in (int, float):
        return type(value) in (int, annotation) and 0 <= value < _LARGEST
    return annotation is Any or type(value) is annotation

"""What a comparison found, as plain data."""

import json
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from prtap_deap.experiments.runs import Contrast, Failure, Run, Summary
from prtap_deap.experiments.tables import TextTable, failures_table, results_table, tests_table
from prtap_deap.io import write_table
from prtap_deap.io.files import StrPath, check_suffix
from prtap_deap.io.version import version_heading
from prtap_deap.results.formats import RECORDS_FORMAT

CSV_SUFFIXES = (".csv", ".tsv")  # a workbook's cell is too small for a large assignment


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

    def tables(self) -> list[TextTable]:
        """The results, then the tests and the failures if there are any, as text safe to print."""
        spans_releases = len(self.versions) > 1
        results = results_table(self.summaries, self.objective, spans_releases, self.interrupted)
        others = [tests_table(self.tests), failures_table(self.failures)]
        return [results, *(table for table in others if table.rows)]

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

"""An instance as a planner's sheet."""

import math
from collections.abc import Callable
from contextlib import suppress

from prtap_deap.io.json_instance import stored_format, stored_spread
from prtap_deap.io.options import ReadOptions
from prtap_deap.io.sheets.names import quote, spell
from prtap_deap.io.sheets.references import SEPARATORS
from prtap_deap.io.sheets.sheet import read_sheets
from prtap_deap.io.tables.grid import Grid
from prtap_deap.model import InputError, Instance

Row = list[str | float | None]


def instance_rows(instance: Instance) -> list[Row]:
    """Rows that read back as the instance.

    A name can mislead the reader in many ways: a worker "Cost", a task "Total", "Ana" beside
    "ana". So the reader itself is asked, and if it is misled, names go in quotes.
    """
    for tasks, workers in [(spell, spell), (spell, quote), (quote, spell)]:
        rows = _rows(instance, tasks, workers)
        with suppress(InputError):
            again = read_sheets([_grid(rows)], [], ReadOptions(), notes=[]).instance
            if again.fingerprint() == instance.fingerprint():
                return rows
    return _rows(instance, quote, quote)


def _rows(
    instance: Instance, spell_task: Callable[[str], str], spell_worker: Callable[[str], str]
) -> list[Row]:
    tasks = list(map(spell_task, instance.tasks))
    listed = [
        quote(name) if set(name) & set(SEPARATORS) else cell
        for name, cell in zip(instance.tasks, tasks, strict=True)
    ]
    spread = {
        key: value if isinstance(value, list) else [value] * len(tasks)
        for key, value in stored_spread(instance).items()
    }
    if instance.unstaffed:
        spread["unstaffed"] = [task.duration for task in instance.project.tasks]
    workers = map(spell_worker, instance.workers)
    marker = " ".join(f"{key}={value}" for key, value in stored_format(instance).items())
    rows: list[Row] = [["task", "predecessors", *spread, *workers, marker]]
    predecessors: list[list[str]] = [[] for _ in tasks]
    for link in instance.project.links:
        predecessors[link.then].append(listed[link.first] + _lag(link.lag))
    for j, times in enumerate(instance.mean_times.T.tolist()):
        cells = [*(values[j] for values in spread.values()), *map(_time, times)]
        rows.append([tasks[j], ", ".join(predecessors[j]), *cells, None])
    return rows


def _time(time: float) -> float | None:
    return None if time == math.inf else time


def _lag(lag: float | None) -> str:
    return f" FS+{repr(lag).removesuffix('.0')}" if lag else ""


def _grid(rows: list[Row]) -> Grid:
    def text(cell: str | float | None) -> str:
        return repr(cell).removesuffix(".0") if isinstance(cell, float) else cell or ""

    return Grid("", [list(map(text, row)) for row in rows], delimiter=",")

"""A plan from a table with a row for each task."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from prtap_deap.io.files import StrPath
from prtap_deap.io.sheets.header import FIRST_HEADINGS
from prtap_deap.io.sheets.names import Finder, cells_of
from prtap_deap.io.sheets.numerals import Numerals
from prtap_deap.io.sheets.words import only_means, words
from prtap_deap.io.tables.grid import Column, Grid
from prtap_deap.io.version import check_version_columns, is_version_heading
from prtap_deap.model import InputError, Instance
from prtap_deap.model.assignment import Assignment
from prtap_deap.model.errors import raise_if
from prtap_deap.model.staffing import needs_worker
from prtap_deap.results.formats import RESULT_FORMAT

_ORDER = ("order", "sequence", "seq", "position", "priority")
_FIRST_CHOICE, _WHO_ELSE = "first choice", "who else"


class PlanColumns(NamedTuple):
    tasks: Column
    workers: Column
    order: Column | None = None  # a worker takes the row with the lower number first
    others: Column | None = None  # who else may take a task, if the plan is a queue
    is_in_order: bool = False  # whether the rows stand in the order of work already


def plan_columns(grids: Sequence[Grid], path: StrPath) -> PlanColumns:
    for grid in (grid for grid in grids if not grid.is_hidden):
        for index, row in grid.top().items():
            headings = row[:FIRST_HEADINGS]
            if any(map(_is_tasks, headings)) and any(map(_is_workers, headings)):
                return _by_heading(grid.whole().columns_below(index))
    raise InputError(f"{path}: a plan needs a header with the columns 'task' and 'worker'")


def _by_heading(columns: Sequence[Column]) -> PlanColumns:
    check_version_columns([c for c in columns if is_version_heading(c.heading)], RESULT_FORMAT)
    tasks = next(column for column in columns if _is_tasks(column.heading))
    workers, *more = (column for column in columns if _is_workers(column.heading))
    raise_if([column.fault(-1, "a plan has one column of workers") for column in more])
    others = [column for column in columns if words(column.heading) == _WHO_ELSE]
    raise_if([column.fault(-1, "a queue has one such column") for column in others[1:]])
    if words(workers.heading) == _FIRST_CHOICE and not others:
        raise InputError(workers.fault(-1, "a queue also needs the column 'who else'"))
    named = _ORDER if others else _ORDER[:-1]  # beside lists, a priority is no order of work
    orders = [column for column in columns if words(column.heading) in named and any(column.cells)]
    order = min(orders, key=lambda column: named.index(words(column.heading)), default=None)
    return PlanColumns(tasks, workers, order, others[0] if others else None)


def _is_tasks(heading: str) -> bool:
    return only_means(heading, "task", "name")


def _is_workers(heading: str) -> bool:
    if words(heading) == _WHO_ELSE:  # "who" alone would be the worker
        return False
    return words(heading) == _FIRST_CHOICE or only_means(heading, "resource", "name")


def matched_plan(
    columns: PlanColumns, instance: Instance, path: StrPath, decimal: str | None = None
) -> Assignment:
    """Match the names. `plan_of` would find the same faults, but not their places."""
    is_queue = columns.others is not None
    is_crew = is_queue or instance.tasks_per_worker == "many"
    matcher = _Matcher(columns, instance, is_crew)
    entries = {}
    for row in range(len(columns.tasks.cells)):
        if entry := matcher.entry(row):
            entries[row] = entry
    raise_if(matcher.problems + [f"{path}: task {t!r} has no worker" for t in matcher.missing()])
    rows = list(entries)
    if is_crew and columns.order is not None:
        owners = {
            row: "the queue" if is_queue else repr(names[0]) for row, (_, names) in entries.items()
        }
        rows = _by_number(columns.order, owners, decimal)
    if is_queue:
        return Assignment.of_queue(dict(entries[row] for row in rows))
    assignment = Assignment((task, workers[0]) for task, workers in entries.values())
    if is_crew and (columns.order is not None or columns.is_in_order):
        assignment.order = tuple(entries[row][0] for row in rows)
    return assignment


class _Matcher:
    """Finds each row's task and workers in the instance, and collects the faults."""

    def __init__(self, columns: PlanColumns, instance: Instance, is_crew: bool) -> None:
        self._columns, self._instance, self._is_crew = columns, instance, is_crew
        self._needs_worker = needs_worker(instance.project)
        self._tasks = Finder("task", instance.tasks)
        self._workers = Finder("worker", instance.workers)
        self._task_rows: dict[int, int] = {}
        self._worker_rows: dict[int, int] = {}
        self.problems: list[str] = []

    def entry(self, row: int) -> tuple[str, list[str]] | None:
        """A row's task and its workers, unless the row plays no part in the plan."""
        tasks, workers, others = self._columns.tasks, self._columns.workers, self._columns.others
        cells = [(workers, workers.cells[row])]
        if others:
            cells += [(others, cell) for cell in cells_of(others.cells[row])]
        is_empty = len(cells) == 1 and not workers.cells[row]
        if is_empty and not self._tasks.matches(tasks.cells[row]):
            return None  # a total or a remark; a misspelt task still shows up as missing
        task = self._find(self._tasks, tasks, row, tasks.cells[row], self._task_rows)
        is_unstaffed = task is not None and not self._needs_worker[task]
        if is_unstaffed and len(cells) == 1 and workers.cells[row] in ("", "-"):
            return None
        names = [self._worker(column, row, cell, task) for column, cell in cells]
        return None if task is None else (self._instance.tasks[task], names)

    def missing(self) -> list[str]:
        staffed = np.flatnonzero(self._needs_worker).tolist()
        return [self._instance.tasks[task] for task in staffed if task not in self._task_rows]

    def _worker(self, column: Column, row: int, cell: str, task: int | None) -> str:
        instance, seen = self._instance, {} if self._is_crew else self._worker_rows
        worker = self._find(self._workers, column, row, cell, seen)
        if worker is None or task is None:
            return ""
        if not self._needs_worker[task]:
            self.problems.append(column.fault(row, f"task {instance.tasks[task]!r} needs nobody"))
        elif not instance.network.able[worker, task]:
            cause = f"worker {instance.workers[worker]!r} cannot do task {instance.tasks[task]!r}"
            self.problems.append(column.fault(row, cause))
        return instance.workers[worker]

    def _find(
        self, finder: Finder, column: Column, row: int, cell: str, seen: dict[int, int]
    ) -> int | None:
        try:
            if not cell:
                raise InputError(f"the {finder.kind} is missing")
            position = finder.find(cell)
            if (first := seen.setdefault(position, row)) != row:
                cause = f"this {finder.kind} is already in {column.locate(first)}"
                way_out = "; --tasks-per-worker many allows that" if finder is self._workers else ""
                raise InputError(cause + way_out)
        except InputError as error:
            is_stranger = finder is self._workers and not finder.matches(cell)
            hint = " (is a --crew option missing?)" if is_stranger and " #" in cell else ""
            self.problems.append(column.fault(row, f"{error}{hint}"))
            return None
        return position


def _by_number(order: Column, owners: dict[int, str], decimal: str | None) -> list[int]:
    """The rows by their numbers, which must differ among those of one owner."""
    numerals = Numerals([order.cells], decimal, delimiter="")
    numbers: dict[int, float] = {}
    taken: dict[tuple[str, float], int] = {}
    problems = []
    for row, owner in owners.items():
        try:
            if not order.cells[row]:
                raise InputError("the number is missing; give each task one, or clear the column")
            numbers[row] = numerals.read(order.cells[row])
            if (first := taken.setdefault((owner, numbers[row]), row)) != row:
                raise InputError(f"{owner} has this number in {order.locate(first)} too")
        except InputError as error:
            problems.append(order.fault(row, error))
    raise_if(problems)
    return sorted(numbers, key=numbers.__getitem__)

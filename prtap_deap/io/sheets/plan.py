"""A plan from a table with a row for each task."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from prtap_deap.io.files import StrPath
from prtap_deap.io.sheets.header import FIRST_HEADINGS
from prtap_deap.io.sheets.names import Finder, cells_of, loose, name_faults, name_of
from prtap_deap.io.sheets.numerals import Numerals
from prtap_deap.io.sheets.start_times import start_times
from prtap_deap.io.sheets.words import is_headed, only_means, words
from prtap_deap.io.tables.grid import Column, Grid
from prtap_deap.io.version import check_version_columns, is_version_heading
from prtap_deap.model import InputError, Instance
from prtap_deap.model.adaptation import Changes, renamed, stand_ins
from prtap_deap.model.assignment import NO_HOLDS, Assignment
from prtap_deap.model.errors import raise_if
from prtap_deap.model.staffing import has_equal_workers, needs_worker
from prtap_deap.results.formats import RESULT_FORMAT
from prtap_deap.results.wording import account_of

_ORDER = ("order", "sequence", "seq", "position", "priority")
_FIRST_CHOICE = "first choice"
_WHO_ELSE = "who else"
_HOLD = "hold until"


class PlanColumns(NamedTuple):
    tasks: Column
    workers: Column
    order: Column | None = None  # a worker takes the row with the lower number first
    others: Column | None = None  # who else may take a task, if the plan is a queue
    is_in_order: bool = False  # whether the rows stand in the order of work already
    starts: Column | None = None  # times or dates, which give the order if no column does
    holds: Column | None = None  # the task until which each is held


class Entry(NamedTuple):
    """A row of a plan. Its names are the instance's, where that has them."""

    task: str
    workers: list[str]


def plan_columns(grids: Sequence[Grid], path: StrPath, needs_workers: bool = True) -> PlanColumns:
    """Find a plan's table. Unless it `needs_workers`, an order or start times are enough."""
    for grid in (grid for grid in grids if not grid.is_hidden):
        for index, row in grid.top().items():
            headings = row[:FIRST_HEADINGS]
            if any(map(_is_tasks, headings)) and any(
                map(_is_workers if needs_workers else _is_plan, headings)
            ):
                return _by_heading(grid.whole().columns_below(index))
    raise InputError(f"{path}: a plan needs a header with the columns 'task' and 'worker'")


def _by_heading(columns: Sequence[Column]) -> PlanColumns:
    check_version_columns([c for c in columns if is_version_heading(c.heading)], RESULT_FORMAT)
    tasks = next(column for column in columns if _is_tasks(column.heading))
    nobody = Column("", [""] * len(tasks.cells), tasks.locate)
    workers, *more = [column for column in columns if _is_workers(column.heading)] or [nobody]
    holds = next((column for column in columns if words(column.heading) == _HOLD), None)
    raise_if([column.fault(-1, "a plan has one column of workers") for column in more])
    others = [column for column in columns if words(column.heading) == _WHO_ELSE]
    raise_if([column.fault(-1, "a queue has one such column") for column in others[1:]])
    if words(workers.heading) == _FIRST_CHOICE and not others:
        raise InputError(workers.fault(-1, "a queue also needs the column 'who else'"))
    others = others or ([nobody] if holds else [])
    named = _ORDER if others else _ORDER[:-1]  # beside lists, a priority is no order of work
    orders = [column for column in columns if words(column.heading) in named and any(column.cells)]
    order = min(orders, key=lambda column: named.index(words(column.heading)), default=None)
    starts = (column for column in columns if is_headed(column.heading, "start"))
    first_start = next((column for column in starts if any(column.cells)), None)
    return PlanColumns(
        tasks, workers, order, others[0] if others else None, starts=first_start, holds=holds
    )


def _is_tasks(heading: str) -> bool:
    return only_means(heading, "task", "name")


def _is_plan(heading: str) -> bool:
    return _is_workers(heading) or words(heading) in (*_ORDER, _HOLD) or is_headed(heading, "start")


def _is_workers(heading: str) -> bool:
    if words(heading) == _WHO_ELSE:  # "who" alone would be the worker
        return False
    return words(heading) == _FIRST_CHOICE or only_means(heading, "resource", "name")


def matched_plan(
    columns: PlanColumns,
    instance: Instance,
    path: StrPath,
    decimal: str | None = None,
    strict: bool = True,
) -> Assignment:
    """Match the names. If `strict`, refuse what does not fit, as `plan_of` would without places."""
    if instance.network.is_rcpsp:
        return _team_plan(columns, instance, decimal)
    is_queue = columns.others is not None
    is_crew = is_queue or instance.tasks_per_worker == "many"
    entries = _entries(columns, instance)
    own_names = stand_ins(dict(entries.values()), instance) if strict else {}
    if strict and columns.holds and any(columns.holds.cells):
        raise InputError(columns.holds.fault(-1, NO_HOLDS))
    if strict:
        _Checker(columns, instance, is_crew, own_names).check(path)
    rows = list(entries)
    notes = account_of(Changes(renamed=own_names))
    if is_crew and columns.order is not None:
        owners = {row: "the queue" if is_queue else repr(entries[row].workers[0]) for row in rows}
        rows = _by_number(columns.order, owners, decimal)
    elif is_crew and columns.starts is not None:
        rows = _by_start(columns.starts, entries, instance, decimal)
        notes.append(f"the given plan's column {columns.starts.title!r} gives only its order")
    if is_queue:
        assignment = Assignment.of_queue(dict(entries[row] for row in rows))
    else:
        assignment = Assignment((task, workers[0]) for task, workers in entries.values())
    if is_crew and (columns.order or columns.starts or columns.is_in_order):
        assignment.order = tuple(entries[row].task for row in rows)
    assignment.notes = tuple(notes)
    return renamed(assignment, own_names)


def _team_plan(columns: PlanColumns, instance: Instance, decimal: str | None) -> Assignment:
    """Match the names of a plan in which a task may have no worker to choose."""
    is_queue = columns.others is not None
    tasks = Finder("task", instance.tasks)
    workers = Finder("worker", instance.workers)
    needs = instance.needs
    durations = instance.durations
    entries = {}
    for row, cell in enumerate(columns.tasks.cells):
        task = _name_in(tasks, cell)
        cells = [each for _, each in _worker_cells(columns, row)]
        if not workers.matches(cells[0]):  # the whole team, as a planner may list it
            cells[:1] = cells_of(cells[0].replace("+", ","))
        chosen = [
            name for each in cells if (name := _name_in(workers, each)) not in needs.get(task, ())
        ]
        if known := tasks.matches(cell):
            is_planned = instance.network.rcpsp.is_staffed[min(known)]
        else:  # a task that is gone, or else a title or a total
            is_planned = chosen or (columns.order and columns.order.cells[row])
        if is_planned:
            entries[row] = Entry(task, [] if task in durations else chosen)
    raise_if(name_faults("task", columns.tasks, entries, [task for task, _ in entries.values()]))
    rows = list(entries)
    if columns.order is not None:
        owners = {row: "the queue" if is_queue else str(row) for row in rows}
        rows = _by_number(columns.order, owners, decimal)
    elif columns.starts is not None:
        rows = _by_start(columns.starts, entries, instance, decimal)
    if is_queue:
        above = columns.holds.cells if columns.holds else ()
        held = (
            row
            for row in rows
            if above and above[row] and (above[row] != "-" or tasks.matches("-"))
        )
        holds = {entries[row].task: _name_in(tasks, above[row]) for row in held}
        assignment = Assignment.of_queue(dict(entries[row] for row in rows), holds)
    else:
        assignment = Assignment((task, each[0]) for task, each in entries.values() if each)
        if columns.order or columns.starts:
            assignment.order = tuple(entries[row].task for row in rows)
    return assignment


def _name_in(finder: Finder, cell: str) -> str:
    """Return the known name that a cell means, or else its own."""
    found = finder.matches(cell)
    return finder.names[min(found)] if len(found) == 1 else name_of(cell)


def _entries(columns: PlanColumns, instance: Instance) -> dict[int, Entry]:
    """Return the rows that give a task to someone."""
    tasks = Finder("task", instance.tasks)
    workers = Finder("worker", instance.workers)
    unstaffed = instance.unstaffed
    spellings: dict[str, str] = {}

    def name_in(finder: Finder, cell: str) -> str:
        name = _name_in(finder, cell)
        return name if finder.matches(cell) else spellings.setdefault(loose(name), name)

    entries = {}
    for row, task in enumerate(columns.tasks.cells):
        people = [cell for _, cell in _worker_cells(columns, row)]
        is_dash = people[0] == "-"
        if is_dash and (name_in(tasks, task) in unstaffed or not workers.matches("-")):
            continue
        if people[0]:
            entries[row] = Entry(name_in(tasks, task), [name_in(workers, each) for each in people])
    return entries


def _worker_cells(columns: PlanColumns, row: int) -> list[tuple[Column, str]]:
    """Return each name in a row with its column, the first choice first."""
    cells = [(columns.workers, columns.workers.cells[row])]
    if columns.others:
        cells += [(columns.others, cell) for cell in cells_of(columns.others.cells[row])]
    return cells


class _Checker:
    """Finds each row's task and workers in the instance, and collects the faults."""

    def __init__(
        self, columns: PlanColumns, instance: Instance, is_crew: bool, own_names: dict[str, str]
    ) -> None:
        self._columns = columns
        self._instance = instance
        self._is_crew = is_crew
        self._needs_worker = needs_worker(instance.project)
        self._tasks = Finder("task", instance.tasks)
        called = {worker: name for name, worker in own_names.items()}
        aliases = [called.get(worker, "") for worker in instance.workers]
        self._workers = Finder("worker", instance.workers, aliases)
        self._task_rows: dict[int, int] = {}
        self._worker_rows: dict[int, int] = {}
        self._problems: list[str] = []

    def check(self, path: StrPath) -> None:
        """Refuse the plan with all its faults, if it has any."""
        for row in range(len(self._columns.tasks.cells)):
            self._check_row(row)
        staffed = np.flatnonzero(self._needs_worker).tolist()
        missing = [self._instance.tasks[task] for task in staffed if task not in self._task_rows]
        raise_if(self._problems + [f"{path}: task {task!r} has no worker" for task in missing])

    def _check_row(self, row: int) -> None:
        tasks = self._columns.tasks
        cells = _worker_cells(self._columns, row)
        only_cell = cells[0][1] if len(cells) == 1 else None
        if only_cell == "" and not self._tasks.matches(tasks.cells[row]):
            return  # a total or a remark; a misspelt task still shows up as missing
        task = self._find(self._tasks, tasks, row, tasks.cells[row], self._task_rows)
        if task is None or self._needs_worker[task] or only_cell not in ("", "-"):
            for column, cell in cells:
                self._check_worker(column, row, cell, task)

    def _check_worker(self, column: Column, row: int, cell: str, task: int | None) -> None:
        instance = self._instance
        seen = {} if self._is_crew else self._worker_rows
        worker = self._find(self._workers, column, row, cell, seen)
        if worker is None or task is None:
            return
        if not self._needs_worker[task]:
            self._problems.append(column.fault(row, f"task {instance.tasks[task]!r} needs nobody"))
        elif not instance.network.able[worker, task]:
            cause = f"worker {instance.workers[worker]!r} cannot do task {instance.tasks[task]!r}"
            self._problems.append(column.fault(row, cause))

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
            is_stranger = finder is self._workers and cell and not finder.matches(cell)
            lacks_people = " #" in cell or has_equal_workers(self._instance.project)
            hint = " (is a --crew option missing?)" if is_stranger and lacks_people else ""
            self._problems.append(column.fault(row, f"{error}{hint}"))
            return None
        return position


def _by_start(
    starts: Column, entries: dict[int, Entry], instance: Instance, decimal: str | None
) -> list[int]:
    """Return the rows by their start times. The links decide between those of the same time."""
    column = {task: j for j, task in enumerate(instance.tasks)}
    known = [column[task] for task, _ in entries.values() if task in column]
    rank = {task: k for k, task in enumerate(instance.network.graph.order_like(known))}
    times = start_times(starts, list(entries), decimal)
    ranks = {row: rank[column[task]] if task in column else 0 for row, (task, _) in entries.items()}
    return sorted(entries, key=lambda row: (times[row], ranks[row]))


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

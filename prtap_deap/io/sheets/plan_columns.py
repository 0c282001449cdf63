"""The columns of a plan's table, and the order that they give its rows."""

from collections.abc import Sequence
from typing import NamedTuple

from prtap_deap.io.files import StrPath
from prtap_deap.io.sheets.header import FIRST_HEADINGS
from prtap_deap.io.sheets.names import Finder, cells_of, name_of
from prtap_deap.io.sheets.numerals import Numerals
from prtap_deap.io.sheets.start_times import start_times
from prtap_deap.io.sheets.words import is_headed, only_means, words
from prtap_deap.io.tables.grid import Column, Grid
from prtap_deap.io.version import check_version_columns, is_version_heading
from prtap_deap.model import InputError, Instance
from prtap_deap.model.errors import raise_if
from prtap_deap.results.formats import RESULT_FORMAT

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
    is_needed = _is_workers if needs_workers else _is_plan
    for grid in (grid for grid in grids if not grid.is_hidden):
        for index, row in grid.top().items():
            headings = row[:FIRST_HEADINGS]
            if any(map(_is_tasks, headings)) and any(map(is_needed, headings)):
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


def known_name(finder: Finder, cell: str) -> str:
    """Return the known name that a cell means, or else its own."""
    found = finder.matches(cell)
    return finder.names[min(found)] if len(found) == 1 else name_of(cell)


def worker_cells(columns: PlanColumns, row: int) -> list[tuple[Column, str]]:
    """Return each name in a row with its column, the first choice first."""
    cells = [(columns.workers, columns.workers.cells[row])]
    if columns.others:
        cells += [(columns.others, cell) for cell in cells_of(columns.others.cells[row])]
    return cells


def by_start(
    starts: Column, entries: dict[int, Entry], instance: Instance, decimal: str | None
) -> list[int]:
    """Return the rows by their start times. The links decide between those of the same time."""
    column = {task: j for j, task in enumerate(instance.tasks)}
    known = [column[task] for task, _ in entries.values() if task in column]
    rank = {task: k for k, task in enumerate(instance.network.graph.order_like(known))}
    times = start_times(starts, list(entries), decimal)
    ranks = {row: rank[column[task]] if task in column else 0 for row, (task, _) in entries.items()}
    return sorted(entries, key=lambda row: (times[row], ranks[row]))


def by_number(order: Column, owners: dict[int, str], decimal: str | None) -> list[int]:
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

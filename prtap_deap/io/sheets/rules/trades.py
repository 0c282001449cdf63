"""Columns that say what else a task needs: equipment, or so many of each trade."""

import re

import numpy as np

from prtap_deap.io.sheets.content import Kind, is_flags, rough
from prtap_deap.io.sheets.layout import Layout, Role, ambiguity
from prtap_deap.io.sheets.needs import WRITTEN_HEADING
from prtap_deap.io.sheets.words import (
    could_be_a_name,
    has_word,
    is_headed,
    is_marked_name,
    is_reserved,
)
from prtap_deap.io.tables.grid import Column
from prtap_deap.model.arrays import Floats
from prtap_deap.model.errors import quoted
from prtap_deap.model.project import Note

_NUMBERED = re.compile(r"(R|Res|Resource) ?\d{1,3}( ?[(×x].*)?", re.IGNORECASE)
_MOST_OF_A_TRADE = 50  # on one task; larger numbers are hardly people


def as_written(layout: Layout) -> None:
    if layout.table.marker.get("format_version", "1") >= "3":
        written = [column for column in layout.free() if WRITTEN_HEADING.fullmatch(column.heading)]
        layout.give(written, Role.TRADE, "as written")


def equipment(layout: Layout) -> None:
    """A task holds these besides its worker."""
    if layout.options.crew != "unlimited":
        columns = [c for c in layout.free(Kind.TEXT) if is_headed(c.heading, "equipment")]
        layout.give(columns, Role.NEEDS, "it names what a task needs besides its worker")


def column_for_each_trade(layout: Layout) -> None:
    """Beside a duration, small numbers under names count people, or add up to the duration."""
    duration = layout.one(Role.DURATION) or layout.one(Role.LIKELY)
    if not duration or layout.options.has_equal_people:
        return
    marked = [c for c in layout.of(Role.WORKER) if c not in layout.chosen and not is_flags(c)]
    named = [c for c in layout.free(Kind.NUMBER) if could_be_a_name(c.heading) and rough(c).any()]
    trades = [column for column in layout.free(Kind.NUMBER) if names_a_trade(column)]
    columns = list(dict.fromkeys([*marked, *named, *trades]))
    if not columns:
        return
    table = np.nan_to_num([rough(column) for column in columns])
    times = np.nan_to_num(rough(duration))
    is_staffed = (times > 0) & table.any(axis=0)
    if not is_staffed.any():
        return
    is_known = any(map(names_a_trade, columns)) or bool(layout.of(Role.TRADE))
    is_sparse = (table[:, times > 0] == 0).mean() > 0.2
    adds_up = np.isclose(table.sum(axis=0), times)[is_staffed].mean() > 0.9
    if len(columns) > 1 and is_sparse and adds_up and np.ptp(times[is_staffed]) > 0:
        if is_known:
            _give(layout, columns, Role.HOURS, "each trade's working time on a task")
    elif _are_counts(table) and not _rise_with(times, table):
        has_counts = all(is_marked_name(c.heading) or has_count(c) for c in columns)
        if is_known or (has_counts and is_sparse):
            _give(layout, columns, Role.TRADE, "how many of each trade a task needs")
        elif is_sparse and len(columns) > 1:
            cause = (
                f"{quoted(column.title for column in columns)} could count the people of each trade"
                " that a task needs, or be people's times, their skill levels or neither"
            )
            raise ambiguity(columns[0], cause, [Role.TRADE, Role.WORKER, Role.IGNORE])


def _give(layout: Layout, columns: list[Column], role: Role, meaning: str) -> None:
    layout.give(columns, role, f"these columns hold {meaning}")
    text = f"read {quoted(column.title for column in columns)} as {meaning}"
    layout.notes.append(Note("trade-columns", text))


def names_a_trade(column: Column) -> bool:
    """Return whether a heading names a known trade or machine, or a numbered resource."""
    heading = column.heading
    is_about_money = re.search("[$€£¥%]", heading) or is_reserved(heading)
    return not is_about_money and (
        has_word(heading, "trade") or _NUMBERED.fullmatch(heading) is not None
    )


def has_count(column: Column) -> bool:
    """Return whether a heading ends in a number in brackets."""
    return bool(re.search(r"\(\d+\)$", column.heading))


def _are_counts(table: Floats) -> bool:
    """Return whether all are small numbers of people, perhaps with halves and quarters."""
    return bool((4 * table % 1 == 0).all() and table.min() >= 0 and table.max() <= _MOST_OF_A_TRADE)


def _rise_with(times: Floats, table: Floats) -> bool:
    """Return whether the numbers go with the duration as closely as workers' own times would."""
    nominal = np.broadcast_to(times, table.shape)
    is_pair = (table > 0) & (nominal > 0)
    x, y = np.log(nominal[is_pair]), np.log(table[is_pair])
    if len(x) < 4 or not (np.ptp(x) and np.ptp(y)):
        return False
    return bool(np.corrcoef(x, y)[0, 1] > 0.7 and abs(np.median(y - x)) < np.log(1.6))

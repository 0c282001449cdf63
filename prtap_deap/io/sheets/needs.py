"""What each task needs: from names, a column of head counts, or a column for each trade."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from prtap_deap.io.sheets.content import is_yes
from prtap_deap.io.sheets.layout import Layout, Role
from prtap_deap.io.sheets.names import name_of, split_headcount
from prtap_deap.io.sheets.people import Need, People
from prtap_deap.io.sheets.times import Times
from prtap_deap.io.sheets.words import is_blank, is_word
from prtap_deap.io.tables.grid import Column
from prtap_deap.model import InputError
from prtap_deap.model.arrays import Floats
from prtap_deap.model.errors import raise_if
from prtap_deap.model.project import MAX_UNITS
from prtap_deap.model.staffing import EQUAL_WORKER

WRITTEN_HEADING = re.compile(r"needs (?P<name>.+?)(?: \((?P<count>[0-9.e+-]+|unlimited)\))?")

_COUNT_IN_BRACKETS = re.compile(r"(?P<name>.+?)\s*\((?P<count>\d{1,9})\)")

Units = dict[int, dict[str, float]]  # of each resource, by row


class Needs(NamedTuple):
    units: Units
    counts: dict[str, float | None]  # where the sheet says how many there are


def further_needs(layout: Layout, times: Times, means: Floats, rows: Sequence[int]) -> Needs:
    """Return what the columns of equipment and of trades ask for."""
    needs = Needs(defaultdict(dict), {})
    problems = []
    for column in layout.of(Role.NEEDS):
        people = People(column.cells[row] for row in rows)
        for row in rows:
            try:
                add_needs(needs.units[row], people.read(column.cells[row]))
            except InputError as error:
                problems.append(column.fault(row, error))
        layout.notes += people.notes.values()
    raise_if(problems)
    for column in layout.of(Role.TRADE, Role.HOURS):
        name, count = _trade_in(column.heading, layout.is_exact)
        needs.counts.update(count)
        for row, amount in amounts(column, times, rows).items():
            is_hours = column in layout.of(Role.HOURS)
            needs.units[row][name] = amount / means[row] if is_hours else amount
    return needs


def add_needs(units: dict[str, float], needs: Sequence[Need]) -> None:
    """Add some needs to a task's. None of them may be a choice."""
    for need in needs:
        if len(need.names) > 1:
            raise InputError("a task can have only one choice, and that of its worker")
        units[need.names[0]] = units.get(need.names[0], 0) + need.units


def head_counts(layout: Layout, times: Times, rows: Sequence[int]) -> dict[int, float]:
    """Return how many people each task needs, unless that is always one."""
    columns = layout.of(Role.HEADCOUNT)
    raise_if(
        [other.fault(-1, "a second column of head counts; ignore one") for other in columns[1:]]
    )
    if not columns:
        return {}
    stated = amounts(columns[0], times, rows)
    counts = {row: stated.get(row, 1 if is_blank(columns[0].cells[row]) else 0) for row in rows}
    return {} if set(counts.values()) <= {1} else counts


def equal_people(counts: dict[int, float]) -> Needs:
    """Return the needs of tasks that take several of the same people, of whom there is no limit."""
    return Needs(
        {row: {EQUAL_WORKER: count} for row, count in counts.items()}, {EQUAL_WORKER: None}
    )


def amounts(column: Column, times: Times, rows: Sequence[int]) -> dict[int, float]:
    """Return the amounts above 0. A mark is one, and 50% is a half."""
    found = {}
    problems = []
    for row in rows:
        cell = column.cells[row]
        try:
            if is_blank(cell) or is_word(cell, "no"):
                continue
            numeral = cell.removesuffix("%").strip() if "%" in cell else cell
            amount = 1 if is_yes(cell) else times.numerals.read(numeral)
            if not 0 <= amount <= MAX_UNITS:
                raise InputError(f"a task cannot need {cell!r:.40}")
            if amount:
                found[row] = amount / 100 if "%" in cell else amount
        except InputError as error:
            problems.append(column.fault(row, error))
    raise_if(problems)
    return found


def _trade_in(heading: str, is_exact: bool) -> tuple[str, dict[str, float | None]]:
    """Return the name in a heading, and its count if it has one: "Fitter ×4" or "Fitter (4)"."""
    found = (WRITTEN_HEADING if is_exact else _COUNT_IN_BRACKETS).fullmatch(heading)
    if not found:
        name, count = split_headcount(heading)
        return name, {name: count} if name != name_of(heading) else {}
    name = name_of(found["name"])
    if found["count"] is None:
        return name, {}
    try:
        return name, {name: None if found["count"] == "unlimited" else float(found["count"])}
    except ValueError:
        return name, {name: math.nan}

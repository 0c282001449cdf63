"""Dates as people type and save them."""

import re
from collections.abc import Iterable
from datetime import datetime

from dateutil import parser

from prtap_deap.io.tables.cells import Date, Unreadable

_YEAR_FIRST = re.compile(r"\d{4}[-/.]")
_IN_FIGURES = re.compile(r"(\d{1,2})[-/.](\d{1,2})(?![\d:])")
_AMOUNT = re.compile(r"\d+([.,]\d+)?\s*(h|m|s|min|hours?)?")  # the parser would find a date in it
_DEFAULT = datetime(2000, 1, 1)  # for what a cell leaves out; a leap year
_LONGEST = 60  # characters


def readings(cells: Iterable[str]) -> dict[str, list[datetime | None]]:
    """Return the cells' dates if days come first ("dmy"), and if months do ("mdy")."""
    given = list(cells)
    return {order: [date_of(cell, order) for cell in given] for order in ("dmy", "mdy")}


def date_of(cell: str, order: str) -> datetime | None:
    """Return the date in a cell, or None if it has none in that order of day and month."""
    if isinstance(cell, Date):
        return cell.moment
    if isinstance(cell, Unreadable) or len(cell) > _LONGEST or _AMOUNT.fullmatch(cell):
        return None
    is_year_first = bool(_YEAR_FIRST.search(cell))
    is_day_first = order == "dmy" and not is_year_first
    try:
        moment = parser.parse(cell, default=_DEFAULT, dayfirst=is_day_first, ignoretz=True)
    except (ValueError, OverflowError):
        return None
    # The parser swaps day and month where it must, and so would hide a column's true order.
    if not is_year_first and (figures := _IN_FIGURES.search(cell)):
        return moment if int(figures[1 if is_day_first else 2]) == moment.day else None
    return moment

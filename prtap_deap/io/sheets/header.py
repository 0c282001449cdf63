"""Which row of a sheet is the header, if any is."""

from collections.abc import Sequence
from enum import IntEnum, auto
from itertools import zip_longest
from typing import NamedTuple

from prtap_deap.io.sheets.content import Kind, kind_of_cell
from prtap_deap.io.sheets.words import (
    is_blank,
    meanings,
    names_links,
    names_workers,
    only_means,
    unit_named,
)
from prtap_deap.io.tables.grid import Grid

FIRST_HEADINGS = 60  # enough to tell a header by
_SUBJECTS = {"task", "id", "name", "duration", "time", "optimistic", "resource"}


class Evidence(IntEnum):
    """Why a row is taken for the header, the surest first."""

    NAMES_LINKS = auto()
    KNOWN_WORDS = auto()
    FIRST_WIDE_TEXT = auto()
    FIRST_WIDE_ROW = auto()
    NONE = auto()


class Header(NamedTuple):
    evidence: Evidence
    row: int
    is_present: bool = True  # or else the row is the first task


def find_header(grid: Grid) -> Header:
    """A title may use a header's words, but is narrower."""
    top = grid.top()
    widths = {index: _width(row) for index, row in top.items()}
    usual = sorted(widths.values())[3 * len(widths) // 4]
    has_a_row_of_durations = any(only_means(row[0], "duration") for row in top.values())
    headers = []
    for index, row in top.items():
        if widths[index] < 2:
            continue
        cells = row[:FIRST_HEADINGS]
        empty_corner = 0 if row[0] else 1
        is_wide = 2 * widths[index] + empty_corner > usual
        is_text = not any(map(_is_value, cells))
        known = sum(bool(_SUBJECTS & meanings(cell)) for cell in cells)
        # In a table that lies sideways, "Predecessors" labels a row and heads nothing.
        headings = cells[1:] if has_a_row_of_durations else cells
        if any(map(names_links, headings)) and (known or (is_wide and is_text)):
            headers.append(Header(Evidence.NAMES_LINKS, index))
        elif is_wide and not is_text:
            headers.append(Header(Evidence.FIRST_WIDE_ROW, index, _has_numbered_headings(cells)))
        elif is_wide and all(widths[above] < widths[index] for above in top if above < index):
            is_known = known > 1 or names_workers(row[0])
            evidence = Evidence.KNOWN_WORDS if is_known else Evidence.FIRST_WIDE_TEXT
            headers.append(Header(evidence, index))
    return min(headers, default=Header(Evidence.NONE, min(top)))


def headings_and_rows(grid: Grid, header: Header) -> tuple[Sequence[str], list[int]]:
    """The headings, which may take two rows, and the rows below them."""
    if not header.is_present:
        return [], list(grid.filled_rows(header.row))
    upper, rows = grid.rows[header.row], list(grid.filled_rows(header.row + 1))
    if len(rows) < 2 or not _goes_on(upper, grid.rows[rows[0]], grid.rows[rows[1]]):
        return upper, rows
    pairs = zip_longest(upper, grid.rows[rows[0]], fillvalue="")
    return [_joined(above, below) for above, below in pairs], rows[1:]


def is_another_header(cells: Sequence[str]) -> bool:
    headings = set(cells[:FIRST_HEADINGS]) - {""}
    subjects = ("id", "name", "task", "resource", "duration", "other")
    known = sum(any(only_means(each, word, *subjects) for word in subjects) for each in headings)
    return known > 1 and not any(map(_is_value, headings))


def _width(row: Sequence[str]) -> int:
    """A title that is merged across the row counts once."""
    cells = [cell for cell in row if cell]
    return 1 if len(set(cells)) == 1 and not _is_value(cells[0]) else len(cells)


def _is_value(cell: str) -> bool:
    return bool(cell) and kind_of_cell(cell) != Kind.TEXT


def _has_numbered_headings(cells: Sequence[str]) -> bool:
    """Tasks or workers may have numbers for names, and the periods of a calendar have dates."""
    is_corner = not cells[0] or names_workers(cells[0])
    return is_corner or any(only_means(cell, "duration", "task") for cell in cells)


def _goes_on(upper: Sequence[str], lower: Sequence[str], data: Sequence[str]) -> bool:
    """Whether the lower row has headings too: words where the next row has values."""
    pairs = zip(lower, data, strict=False)
    over_values = [cell for cell, value in pairs if _is_value(value) and not is_blank(cell)]
    if any(map(_is_value, lower)) or not over_values or len(set(lower)) == 1:
        return False
    says_so = any("duration" in meanings(cell) or names_links(cell) for cell in lower)
    return says_so or lower[0] in ("", upper[0])


def _joined(above: str, below: str) -> str:
    unit = below.strip("()[]")
    return f"{above} ({unit})" if above and len(below) > 1 and unit_named(unit) else below or above

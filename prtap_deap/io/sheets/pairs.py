"""Links in a file or sheet of their own, a pair of tasks to a row."""

import re
from collections.abc import Sequence
from itertools import permutations

from prtap_deap.io.sheets.content import Kind, filled, kind_of
from prtap_deap.io.sheets.listings import Listing
from prtap_deap.io.sheets.words import LINKS, link_type, meanings, names_links, only_means, words
from prtap_deap.io.tables.grid import Column, Grid
from prtap_deap.model import InputError
from prtap_deap.model.errors import quoted
from prtap_deap.model.project import Note

_SHEET_NAME = "preced|pred|link|dependenc|edge|pair|arc|routing"
_MOST_COLUMNS = 20


def has_link_headings(grid: Grid) -> bool:
    """Whether a sheet is headed like pairs, and has no times."""
    header = _find_header(grid)
    if header is None:
        return bool(re.search(_SHEET_NAME, grid.sheet.lower())) and len(_columns(grid)) == 2
    columns = _columns(grid)
    ends = _ends([column.heading for column in columns]) or ()
    rest = [column for k, column in enumerate(columns) if k not in ends]
    numeric = [column for column in rest if kind_of(column) in (Kind.NUMBER, Kind.TIME)]
    return all(meanings(column.heading) & {"lag", "delay", "id"} for column in numeric)


def named_tasks(grid: Grid) -> set[str]:
    """The words of the two columns that would be the ends of links, if there are such."""
    columns = _columns(grid)
    ends = _ends([column.heading for column in columns]) or ((0, 1) if len(columns) == 2 else ())
    cells = (cell for end in ends for cell in filled(columns[end]))
    return {words(part) for cell in cells for part in re.split("[,;]", cell)} - {""}


def read_pairs(grid: Grid, notes: list[Note]) -> Listing:
    columns = _columns(grid)
    ends = _ends([column.heading for column in columns])
    if ends is None and len(columns) != 2:
        raise InputError(
            f"{grid}: links need two columns, the first task and the one that waits for it;"
            " head them 'from' and 'to'"
        )
    first, then = (columns[end] for end in ends or (0, 1))
    if ends is None:
        text = "read each pair as the first task, then the one that waits for it"
        notes.append(Note("pair-direction", text))
    rest = [column for column in columns if column not in (first, then)]
    lags = next((c for c in rest if meanings(c.heading) & {"lag", "delay"}), None)
    types = next((c for c in rest if any(map(link_type, filled(c)))), None)
    rest = [column for column in rest if column not in (lags, types)]
    for column in rest:
        if not column.heading:
            row = next(row for row, cell in enumerate(column.cells) if cell)
            raise InputError(column.fault(row, "a link has two cells, and this is a third"))
    if rest:
        text = f"ignored beside the links: {quoted(column.heading for column in rest)}"
        notes.append(Note("ignored-link-columns", text))
    return Listing(first, then, lags, types)


def half_links(listing: Listing) -> list[str]:
    """Rows with one end only, unless that end lists all tasks, linked or not."""
    return [
        column.fault(row, f"the link with {partner!r:.40} lacks its other task")
        for column, other in permutations(listing.ends)
        if not _names_tasks(other.heading)
        for row, (cell, partner) in enumerate(zip(column.cells, other.cells, strict=True))
        if partner and not cell
    ]


def _columns(grid: Grid) -> list[Column]:
    header = _find_header(grid)
    if header is None:
        return grid.columns([], list(grid.filled_rows()), 0)
    rows = list(grid.filled_rows(header + 1))
    if rows and _ends(grid.rows[rows[0]]):  # Primavera puts labels under its field names
        rows = rows[1:]
    return grid.columns(grid.rows[header], rows, header)


def _find_header(grid: Grid) -> int | None:
    return next((index for index, row in grid.top().items() if _ends(row)), None)


def _names_tasks(heading: str) -> bool:
    return any(only_means(heading, word, "task", "id", "name") for word in ("task", "id"))


def _ends(headings: Sequence[str]) -> tuple[int, int] | None:
    """The positions of the first task and of the one that waits, if the headings tell."""
    headings = headings[:_MOST_COLUMNS]

    def find(meaning: str) -> int | None:
        for k, heading in enumerate(headings):
            if meaning in meanings(heading) and (meaning not in LINKS or names_links(heading)):
                return k
        return None

    first, then = find("predecessors"), find("successors")
    if (source := find("source")) is not None:  # "before, after" makes the second a successor
        target = next((k for k in (find("target"), then, first) if k is not None), None)
        if target is not None:
            return source, target
    task = next((k for k, heading in enumerate(headings) if _names_tasks(heading)), None)
    first, then = (task if end is None else end for end in (first, then))
    return None if first is None or then is None or first == then else (first, then)

"""Rows of a text file with a cell too few or too many, which may have shifted the numbers."""

from collections.abc import Iterator, Sequence

from prtap_deap.io.sheets.content import Kind, kind_of_cell
from prtap_deap.io.sheets.layout import LINK_ROLES, Layout, Role
from prtap_deap.io.tables.grid import letters
from prtap_deap.model.errors import counted


def ragged_rows(layout: Layout) -> Iterator[str]:
    table, grid = layout.table, layout.table.grid
    if not (grid.delimiter and table.header.is_present):
        return
    width = len(grid.rows[table.header.row])
    rows = {row: grid.rows[row] for row in table.rows or grid.filled_rows(table.header.row + 1)}
    ends_in_delimiter = all(len(cells) == width + 1 and not cells[-1] for cells in rows.values())
    least = _least_cells(layout, list(rows.values()), width)
    for row, cells in rows.items():
        fault = f"{grid}, row {row + 1}: {counted(len(cells), 'cell')}, but the header has {width}"
        if len(cells) > width and not (ends_in_delimiter or _is_harmless(layout, cells, width)):
            yield f"{fault}; put a cell in double quotes if it contains {grid.delimiter!r}"
        elif len(cells) < least and any(cells[1:]):
            yield f"{fault}; give every column a cell, even an empty one"


def _least_cells(layout: Layout, rows: Sequence[Sequence[str]], width: int) -> int:
    """Only among workers does a shifted cell pass for a right one."""
    workers = {column.letter for column in layout.of(Role.WORKER, Role.SKILL)}
    if not workers:
        return 0
    full = [cells for cells in rows if len(cells) >= width]
    writes_every_comma = 2 * len(full) > len(rows) and any(not cells[width - 1] for cells in full)
    if writes_every_comma or layout.table.is_turned:
        return width
    return max((k + 1 for k in range(width) if letters(k) in workers), default=0)


def _is_harmless(layout: Layout, cells: Sequence[str], width: int) -> bool:
    """Whether the last column's own text or links ran over, and nothing was pushed into it."""
    last = next((c for c in layout.table.columns if c.letter == letters(width - 1)), None)
    if last is None:
        return not any(cells[width - 1 :]) and not layout.of(Role.WORKER)
    role, cell = layout.findings[last].role, cells[width - 1]
    if role in LINK_ROLES:
        return bool(cell) or not any(cells[width:])
    is_a_task = any(
        layout.key(key).first_rows.matches(cell) for key in layout.of(Role.ID, Role.NAME)
    )
    return role == Role.IGNORE and bool(cell) and kind_of_cell(cell) == Kind.TEXT and not is_a_task

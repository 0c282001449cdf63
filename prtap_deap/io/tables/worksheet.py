"""One sheet of a workbook, as a reader fills it."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from typing import NamedTuple

from prtap_deap.io.tables.grid import check_extent
from prtap_deap.model import InputError

MAX_CELLS = 2_000_000


class Request(NamedTuple):
    """What to read of a workbook."""

    most_cells: int  # of each sheet
    name: str | None = None  # of the only sheet that is wanted

    def wants(self, name: str) -> bool:
        return self.name in (None, name)


class Worksheet:
    """Collects rows and merged cells, until there are too many or something is damaged.

    Attributes:
        fault: Why the rows are not all, if they are not.
    """

    def __init__(self, name: str, is_hidden: bool, most_cells: int) -> None:
        self.name = name
        self.is_hidden = is_hidden
        self.fault: InputError | None = None
        self._most_cells = most_cells
        self._rows: list[list[str]] = []
        self._width = 0
        self._merged: list[tuple[range, range]] = []
        self._merged_cells = 0

    @contextmanager
    def keeping_fault(self) -> Iterator[None]:
        """Keep any error as the sheet's `fault`."""
        try:
            with as_input_error("sheet"):
                yield
        except InputError as error:
            self.fault = error

    def check_reach(self, rows: int, columns: int) -> None:
        """Refuse a cell that would make the sheet too large."""
        check_extent(max(rows, len(self._rows)), max(columns, self._width), self._most_cells)

    def put(self, index: int, row: list[str], repeats: int = 1) -> None:
        """Set a row, and perhaps some below it. Its last cell must not be empty."""
        if index < 0:
            raise ValueError("rows count from 1")
        if row:
            self.check_reach(index + repeats, len(row))
            self._width = max(self._width, len(row))
            self._rows += [[]] * (index - len(self._rows))
            self._rows[index : index + repeats] = [row] * repeats

    def merge(self, rows: range, columns: range) -> None:
        """Let the first cell of a range fill all of it. Call this after all rows are in."""
        rows = range(rows.start, min(rows.stop, len(self._rows)))
        columns = range(columns.start, min(columns.stop, self._width))
        self._merged_cells += len(rows) * len(columns)
        if self._merged_cells > MAX_CELLS:
            raise InputError("its merged cells overlap")
        self._merged.append((rows, columns))

    def rows(self) -> list[list[str]]:
        """Return rows of one length."""
        rows = [row + [""] * (self._width - len(row)) for row in self._rows]
        for down, across in self._merged:
            for i, j in product(down, across):
                rows[i][j] = rows[down.start][across.start]
        return rows


@contextmanager
def as_input_error(what: str) -> Iterator[None]:
    """Report any error as damage, since a damaged file raises nearly anything in a parser."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"not a readable {what} ({error!s:.100}); if it has a password or is in another"
            " format, save it again as .xlsx or CSV"
        ) from None

"""The sheets of any kind of workbook.

Of a large or damaged sheet, only the first rows are read until someone asks for the rest. So a
sheet that nobody needs costs little time, and cannot spoil the others.
"""

import io
import warnings
import zipfile
from functools import partial
from importlib import import_module

from prtap_deap.io.tables.grid import Grid
from prtap_deap.io.tables.worksheet import MAX_CELLS, Request, Worksheet, as_input_error
from prtap_deap.model.errors import located

_ZIP_START = b"PK\x03\x04"
_XLS_START = b"\xd0\xcf\x11\xe0"
WORKBOOK_STARTS = _ZIP_START, _XLS_START
_FIRST_CELLS = 100_000


def parse_workbook(data: bytes, file: str, suffix: str) -> list[Grid]:
    """Return the sheets that are not empty. The content decides the kind, whatever the name."""
    with located(file):
        sheets = _worksheets(data, suffix, Request(_FIRST_CELLS))
    grids = []
    for sheet in sheets:
        read_whole = partial(_whole, data, file, suffix, sheet.name) if sheet.fault else None
        grids.append(Grid(file, sheet.rows(), sheet.name, "", sheet.is_hidden, read_whole))
    return [grid for grid in grids if grid.top() or grid.read_whole]


def _whole(data: bytes, file: str, suffix: str, name: str) -> Grid:
    with located(file):
        sheet, *_ = _worksheets(data, suffix, Request(MAX_CELLS, name))
    with located(f"{file}: sheet {name!r}"):
        if sheet.fault:
            raise sheet.fault
    return Grid(file, sheet.rows(), name, is_hidden=sheet.is_hidden)


def _worksheets(data: bytes, suffix: str, request: Request) -> list[Worksheet]:
    # The warnings are about features that we have no use for.
    with as_input_error(f"{suffix} workbook"), warnings.catch_warnings(action="ignore"):
        reader = import_module(f"{__package__}.{_kind(data)}")  # only the one that is needed
        return list(reader.read_sheets(data, request))


def _kind(data: bytes) -> str:
    if data.startswith(_XLS_START):
        return "xls"
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return "ods" if "content.xml" in archive.namelist() else "xlsx"

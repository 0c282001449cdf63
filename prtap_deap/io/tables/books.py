"""What all kinds of workbook share: their limits, merged cells, and how they fail."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from importlib import import_module
from itertools import product
from xml.etree.ElementTree import Element, iterparse

from prtap_deap.io.tables.grid import Grid
from prtap_deap.model import InputError

MAX_UNPACKED_BYTES = 100 * 2**20
MAX_CELLS = 2_000_000
_ZIP_START, _XLS_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
WORKBOOK_STARTS = _ZIP_START, _XLS_START
_MAX_PACKING = 100  # real sheets shrink to about a tenth

Rows = list[list[str]]
Merged = tuple[range, range]  # rows and columns


def parse_workbook(data: bytes, file: str, suffix: str) -> list[Grid]:
    """The sheets that are not empty. The content decides the kind, whatever the file's name."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of features that we have no use for
            reader = import_module(f"{__package__}.{_kind(data)}")  # only the one that is needed
            return [grid for grid in reader.read_sheets(data, file) if grid.top()]
    except InputError:
        raise
    except Exception as error:  # a damaged file raises nearly anything in these libraries
        raise InputError(
            f"not a readable {suffix} workbook ({error!s:.100}); if it has a password or is in"
            " another format, save it again as .xlsx or CSV"
        ) from None


def elements(archive: zipfile.ZipFile, member: str) -> Iterator[Element]:
    """Each element of an XML file as it ends. Entities could unfold without limit."""
    data = archive.read(member)
    if b"<!ENTITY" in data.replace(b"\0", b""):
        raise InputError("the workbook declares XML entities, which no spreadsheet does")
    return (element for _, element in iterparse(io.BytesIO(data)))


def rectangle(rows: Rows, merged: Iterable[Merged]) -> Rows:
    """Rows of one length, in which a merged cell's value fills all that it covers."""
    while rows and not any(rows[-1]):
        rows.pop()
    width, filled = max(map(len, rows), default=0), 0
    rows = [row + [""] * (width - len(row)) for row in rows]
    for down, across in merged:
        inside = range(down.start, min(down.stop, len(rows)))
        for i, j in product(inside, range(across.start, min(across.stop, width))):
            rows[i][j] = rows[down.start][across.start]
            filled += 1
            if filled > MAX_CELLS:
                raise InputError("its merged cells overlap")
    return rows


def trimmed(row: list[str]) -> list[str]:
    while row and not row[-1]:
        row.pop()
    return row


def _kind(data: bytes) -> str:
    if data.startswith(_XLS_START):
        return "xls"
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())  # never more is unpacked
        is_open_document = "content.xml" in archive.namelist()
    if size > min(MAX_UNPACKED_BYTES, 2**20 + _MAX_PACKING * len(data)):
        raise InputError(
            f"the workbook unpacks to {size >> 20:,} MB, past the limit of"
            f" {MAX_UNPACKED_BYTES >> 20} MB or {_MAX_PACKING} times its size; save it as CSV"
        )
    return "ods" if is_open_document else "xlsx"

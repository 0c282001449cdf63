"""Workbooks of Excel 97 to 2003."""

import io
from collections.abc import Iterator
from typing import Any

import xlrd

from prtap_deap.io.tables import cells
from prtap_deap.io.tables.number_formats import (
    EPOCH_1900,
    EPOCH_1904,
    built_in_code,
    formatted_cell,
)
from prtap_deap.io.tables.worksheet import Request, Worksheet

_SPACES_AN_INDENT = 2


def read_sheets(data: bytes, request: Request) -> Iterator[Worksheet]:
    """Yield the worksheets."""
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    for source in book.sheets():
        if request.wants(source.name):
            sheet = Worksheet(source.name, bool(source.visibility), request.most_cells)
            with sheet.keeping_fault():
                _fill(sheet, source, book)
            yield sheet


def _fill(sheet: Worksheet, source: Any, book: Any) -> None:
    for index, source_row in enumerate(source.get_rows()):
        row = [_text(cell, book) for cell in source_row]
        while row and not row[-1]:
            row.pop()
        sheet.put(index, row)
    for top, bottom, left, right in source.merged_cells:
        sheet.merge(range(top, bottom), range(left, right))


def _text(cell: Any, book: Any) -> str:
    if cell.ctype in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
        return ""
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return cells.Unreadable(f"the error {xlrd.error_text_from_code.get(cell.value)}")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    style = book.xf_list[cell.xf_index]
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return cells.text_cell(cell.value, _SPACES_AN_INDENT * style.alignment.indent_level)
    code = book.format_map[style.format_key].format_str or built_in_code(style.format_key)
    return formatted_cell(cell.value, code, EPOCH_1904 if book.datemode else EPOCH_1900)

"""OpenDocument spreadsheets (ODF 1.3, part 3).

The libraries for them either drop the units that a cell's format shows, or unfold the million
repeated empty rows with which such a sheet often ends.
"""

import datetime
import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

from prtap_deap.io.tables import cells
from prtap_deap.io.tables.archive import Archive
from prtap_deap.io.tables.worksheet import Request, Worksheet

_TABLE, _OFFICE, _TEXT, _STYLE, _NUMBER, _LAYOUT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style", "datastyle", "xsl-fo-compatible")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_POINTS = {"pt": 1.0, "pc": 12.0, "px": 0.75, "in": 72.0, "cm": 28.35, "mm": 2.835}
_POINTS_IN_A_SPACE = 2.5
_MOST_PARENTS = 50  # of a style; a damaged file may have a circle of them


def read_sheets(data: bytes, request: Request) -> Iterator[Worksheet]:
    """Yield the worksheets."""
    archive = Archive(data)
    styles = _Styles()
    if "styles.xml" in archive:
        for element in archive.root("styles.xml").iterfind(f"{_OFFICE}styles/*"):
            styles.add(element)
    table: _Table | None = None
    depth = 0  # a cell may hold a table of its own
    for has_ended, element in archive.events("content.xml"):
        if element.tag == f"{_TABLE}table":
            depth += -1 if has_ended else 1
            name = element.get(f"{_TABLE}name")  # which the saved data of a DDE link lacks
            if depth == 1 and not has_ended and name is not None and request.wants(name):
                is_hidden = styles.hides(element.get(f"{_TABLE}style-name", ""))
                table = _Table(Worksheet(name, is_hidden, request.most_cells), styles)
            elif depth == 0 and table:
                yield table.finished()
                table = None
        elif has_ended and depth == 0:
            styles.add(element)
        elif has_ended and depth == 1 and element.tag in _Table.PARTS:
            if table:
                table.add(element)
            element.clear()


class _CellStyle(NamedTuple):
    indent: int
    scale: float  # a number is shown in these units, such as thousands


class _Styles:
    """The styles of tables, cells and numbers, by name."""

    def __init__(self) -> None:
        self._styles: dict[tuple[str, str], Element] = {}  # by family and name
        self.of_cell = cache(self._of_cell)

    def add(self, element: Element) -> None:
        """Keep the element if it is a style."""
        name = element.get(f"{_STYLE}name", "")
        if element.tag == f"{_STYLE}style":
            self._styles[element.get(f"{_STYLE}family", ""), name] = element
        elif element.tag == f"{_NUMBER}number-style":
            self._styles["number", name] = element

    def hides(self, name: str) -> bool:
        return self._property("table", name, f"{_TABLE}display") == "false"

    def _of_cell(self, name: str) -> _CellStyle:
        margin = self._property("table-cell", name, f"{_LAYOUT}margin-left")
        length = re.fullmatch(rf"([\d.]+)({'|'.join(_POINTS)})", margin)
        points = float(length[1]) * _POINTS[length[2]] if length else 0
        number_style = self._property("table-cell", name, f"{_STYLE}data-style-name")
        scale = self._property("number", number_style, f"{_NUMBER}display-factor")
        return _CellStyle(round(points / _POINTS_IN_A_SPACE), float(scale or 1) or 1)

    def _property(self, family: str, name: str, key: str) -> str:
        """Return what a style says, or else its nearest parent that says anything."""
        for _ in range(_MOST_PARENTS):
            if (style := self._styles.get((family, name))) is None:
                break
            for element in style.iter():
                if key in element.attrib:
                    return element.attrib[key]
            name = style.get(f"{_STYLE}parent-style-name", "")
        return ""


class _Table:
    """Fills a worksheet. Empty cells and rows are only counted until something follows them."""

    PARTS = (f"{_TABLE}table-column", f"{_TABLE}table-row")

    def __init__(self, sheet: Worksheet, styles: _Styles) -> None:
        self._sheet = sheet
        self._styles = styles
        self._height = 0
        self._column_ends = [0]  # of each run of columns that share a style
        self._column_styles: list[str] = []
        self._merged: list[tuple[range, range]] = []

    def add(self, element: Element) -> None:
        """Take in a column or a row."""
        if self._sheet.fault:
            return
        with self._sheet.keeping_fault():
            if element.tag.endswith("column"):
                self._column_ends.append(
                    self._column_ends[-1] + _count(element, "columns-repeated")
                )
                self._column_styles.append(element.get(f"{_TABLE}default-cell-style-name", ""))
            else:
                repeats = _count(element, "rows-repeated")
                self._sheet.put(self._height, self._row(element), repeats)
                self._height += repeats

    def finished(self) -> Worksheet:
        with self._sheet.keeping_fault():
            for rows, columns in self._merged:
                self._sheet.merge(rows, columns)
        return self._sheet

    def _row(self, element: Element) -> list[str]:
        row: list[str] = []
        row_style = element.get(f"{_TABLE}default-cell-style-name")
        right = 0
        for cell in element:
            left = right
            right += _count(cell, "columns-repeated")
            style = cell.get(f"{_TABLE}style-name") or row_style or self._style_of_column(left)
            if text := _text(cell, self._styles.of_cell(style)):
                self._sheet.check_reach(self._height + 1, right)
                row += [""] * (left - len(row)) + [text] * (right - left)
                rows = range(self._height, self._height + _count(cell, "rows-spanned"))
                columns = range(left, left + _count(cell, "columns-spanned"))
                if len(rows) > 1 or len(columns) > 1:
                    self._merged.append((rows, columns))
        return row

    def _style_of_column(self, column: int) -> str:
        run = bisect_right(self._column_ends, column) - 1
        return self._column_styles[run] if run < len(self._column_styles) else ""


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _text(cell: Element, style: _CellStyle) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    shown = "\n".join(_shown(part) for part in cell if part.tag in (f"{_TEXT}p", f"{_TEXT}h"))
    if cell.get(f"{_TABLE}formula"):
        if cell.get(f"{_CALC}value-type") == "error" or re.match(r"#[A-Z]|Err:", shown):
            return cells.Unreadable(f"the error {shown}")
        if not (kind or len(cell)):
            return cells.UNCALCULATED
    if kind in ("float", "percentage", "currency"):
        return _number(kind, float(cell.attrib[f"{_OFFICE}value"]), shown, style)
    if kind == "date":
        moment = datetime.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
        return cells.date_cell(moment.replace(tzinfo=None))
    if kind == "boolean":
        return str(cell.get(f"{_OFFICE}boolean-value") in ("true", "1"))
    seconds = cells.period_seconds(cell.get(f"{_OFFICE}time-value", ""))
    if kind == "time" and seconds is not None:
        return cells.clock_cell(seconds)
    return cells.text_cell(cell.get(f"{_OFFICE}string-value") or shown, style.indent)


def _number(kind: str, value: float, shown: str, style: _CellStyle) -> str:
    if kind == "percentage":
        return cells.number_cell(100 * value, "%")
    if kind == "currency":
        return cells.number_cell(value, "$")
    label = re.sub(r"[\d\s.,'/()+−-]+(?:E[+-]\d+)?", "", shown)
    return cells.number_cell(value, label, style.scale)


def _shown(element: Element) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 1000)
    if element.tag in (f"{_TEXT}tab", f"{_TEXT}line-break"):
        return "\n" if element.tag.endswith("break") else "\t"
    if element.tag in (f"{_OFFICE}annotation", f"{_TEXT}ruby-text"):
        return ""
    return (element.text or "") + "".join(_shown(part) + (part.tail or "") for part in element)

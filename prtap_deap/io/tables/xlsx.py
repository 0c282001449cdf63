"""Excel's workbooks, .xlsx and .xlsm (ECMA-376). No macro is ever run.

openpyxl takes five times as long, and shows a cell's formula or its saved value but not both.
Calamine does not give number formats, which hold the units.
"""

import datetime
import posixpath
import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from openpyxl.utils import column_index_from_string, range_boundaries

from prtap_deap.io.tables import cells
from prtap_deap.io.tables.archive import Archive
from prtap_deap.io.tables.number_formats import (
    EPOCH_1900,
    EPOCH_1904,
    SECONDS_A_DAY,
    built_in_code,
    formatted_cell,
    is_elapsed,
)
from prtap_deap.io.tables.worksheet import Request, Worksheet

_TRUE = ("1", "true")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_SPACES_AN_INDENT = 2


class _Style(NamedTuple):
    number_format: str = "General"
    indent: int = 0


class _Part(NamedTuple):
    kind: str
    path: str


def read_sheets(data: bytes, request: Request) -> Iterator[Worksheet]:
    """Yield the worksheets. Charts and macro modules are sheets too, but hold no table."""
    book = _Book(Archive(data))
    for element in book.root.iterfind("{*}sheets/{*}sheet"):
        name = _unescaped(element.attrib["name"])
        link = next((value for key, value in element.items() if key.endswith("}id")), "")
        part = book.parts.get(link)
        if part and part.kind == "worksheet" and request.wants(name):
            is_hidden = element.get("state", "visible") != "visible"
            sheet = Worksheet(name, is_hidden, request.most_cells)
            with sheet.keeping_fault():
                book.fill(sheet, part.path)
            yield sheet


class _Book:
    """What all sheets share."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        path = dict(self._parts_of("").values())["officeDocument"]
        self.root = archive.root(path)
        self.parts = self._parts_of(path)
        self._strings = [_joined_text(item) for item in self._part("sharedStrings")]
        self._styles = _styles(self._part("styles"))
        self._epoch = EPOCH_1904 if self._is_set("date1904") else EPOCH_1900
        # A program that cannot calculate saves 0 for every formula, and asks Excel to do the rest.
        self._may_be_uncalculated = self._is_set("fullCalcOnLoad")

    def fill(self, sheet: Worksheet, path: str) -> None:
        formulas: list[tuple[list[str], int]] = []  # a row, and a position in it
        number = 0
        for element in self._archive.elements(path):
            if element.tag.endswith("}row"):
                number = int(element.get("r", number + 1))
                sheet.put(number - 1, self._row(element, formulas))
                element.clear()
            elif element.tag.endswith("}mergeCell"):
                left, top, right, bottom = (b or 1 for b in range_boundaries(element.attrib["ref"]))
                sheet.merge(range(top - 1, bottom), range(left - 1, right))
        if self._may_be_uncalculated and {row[k] for row, k in formulas} == {"0"}:
            for row, k in formulas:
                row[k] = cells.UNCALCULATED

    def _row(self, element: Element, formulas: list[tuple[list[str], int]]) -> list[str]:
        row: list[str] = []
        column = 0
        for cell in element:
            place = cell.get("r")
            column = column_index_from_string(place.rstrip("0123456789")) if place else column + 1
            parts = {part.tag.rpartition("}")[2]: part for part in cell}
            if parts and (text := self._text(cell, parts)):
                row += [""] * (column - len(row))
                row[column - 1] = text
                if "f" in parts and text is not cells.UNCALCULATED:
                    formulas.append((row, column - 1))
        return row

    def _text(self, cell: Element, parts: dict[str, Element]) -> str:
        kind = cell.get("t", "n")
        style = self._styles.get(cell.get("s", "0")) or _Style()
        value = (parts["v"].text or "") if "v" in parts else ""
        if "is" in parts:
            return cells.text_cell(_joined_text(parts["is"]), style.indent)
        if kind in ("str", "inlineStr") and "v" in parts:
            return cells.text_cell(_unescaped(value), style.indent)
        if not (value := value.strip()):
            return cells.UNCALCULATED if "f" in parts else ""
        if kind == "n":
            return formatted_cell(float(value), style.number_format, self._epoch)
        if kind == "s":
            return cells.text_cell(self._strings[int(value)], style.indent)
        if kind == "d":
            return _iso_cell(value, style.number_format)
        return str(value in _TRUE) if kind == "b" else cells.Unreadable(f"the error {value}")

    def _is_set(self, setting: str) -> bool:
        return any(element.get(setting) in _TRUE for element in self.root)

    def _part(self, kind: str) -> Element:
        """Return the part of this kind, or an empty one."""
        paths = (part.path for part in self.parts.values() if part.kind == kind)
        path = next(filter(self._archive.__contains__, paths), None)
        return self._archive.root(path) if path else Element(kind)

    def _parts_of(self, path: str) -> dict[str, _Part]:
        """Return the parts that this one refers to, by the reference's ID."""
        folder, name = posixpath.split(path)
        return {
            link.attrib["Id"]: _Part(
                kind=posixpath.basename(link.attrib["Type"]),
                path=posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])),
            )
            for link in self._archive.root(posixpath.join(folder, "_rels", f"{name}.rels"))
        }


def _iso_cell(text: str, number_format: str) -> str:
    """Read a date, a time of day or a duration, as Strict Open XML writes them."""
    if (seconds := cells.period_seconds(text)) is not None:
        return cells.clock_cell(seconds)
    if re.match(r"T?\d\d:", text):
        text = f"{EPOCH_1900.date()}T{text.removeprefix('T')}"
    moment = datetime.datetime.fromisoformat(text).replace(tzinfo=None)
    if moment.year > 1900:
        return cells.date_cell(moment)
    seconds = (moment - EPOCH_1900).total_seconds()
    return cells.clock_cell(seconds if is_elapsed(number_format) else seconds % SECONDS_A_DAY)


def _joined_text(element: Element) -> str:
    """Join the runs of rich text. Phonetic guides are left out."""
    runs = (part for child in element if not child.tag.endswith("}rPh") for part in child.iter())
    return _unescaped("".join(run.text or "" for run in runs if run.tag.endswith("}t")))


def _unescaped(text: str) -> str:
    """Turn each `_xHHHH_` into its character. Two may make one, as in UTF-16."""
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _styles(root: Element) -> dict[str, _Style]:
    codes = {
        int(element.attrib["numFmtId"]): element.get("formatCode", "")
        for element in root.iterfind("{*}numFmts/{*}numFmt")
    }
    styles = {}
    for index, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        number = int(style.get("numFmtId", 0))
        indent = _SPACES_AN_INDENT * sum(int(part.get("indent", 0)) for part in style)
        styles[str(index)] = _Style(codes.get(number) or built_in_code(number), indent)
    return styles

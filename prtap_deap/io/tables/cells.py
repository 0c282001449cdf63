"""Cells as text. Subclasses keep what a workbook knows beyond the text."""

import datetime
import re

AMBIGUOUS = re.compile(r"\+?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is about one, or about a thousand
FORMULA = re.compile(r"'*\s*[=+\-@]")  # with any apostrophes, so that adding one can be undone

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)|([$€£¥])')


class Number(str):
    """A workbook's numeric cell. Its point is a decimal point, whatever the locale."""

    label = ""  # what its format shows beside it, such as a unit


class Unreadable(str):
    """A workbook's cell that is neither text nor a number. The string says what it is."""


class Date(Unreadable):
    pass


class Indented(str):
    depth = 0


UNCALCULATED = Unreadable("a formula with no saved value (open the workbook and save it)")


def text_cell(text: str, depth: int = 0) -> str:
    """The stripped text. Leading spaces add to its depth."""
    stripped = text.strip()
    depth += len(text) - len(text.lstrip()) if stripped else 0
    if not depth:
        return stripped
    cell = Indented(stripped)
    cell.depth = depth
    return cell


def number_cell(value: float, label: str = "") -> Number:
    if "%" in label:
        return Number(f"{value * 100:.15g}%")
    cell = Number(repr(value).removesuffix(".0"))
    if label:
        cell.label = label
    return cell


def label_of(number_format: str) -> str:
    """The text that a format such as `0.0" h"` puts beside a positive number."""
    positive = number_format.partition(";")[0]
    literal = "".join("".join(parts) for parts in _LITERAL.findall(positive))
    return "%" if "%" in _LITERAL.sub("", positive) else literal.replace("%", "").strip()


def date_cell(day: datetime.date | str) -> Date:
    return Date(f"the date {str(day)[:10]} (format the cell as text and type it again)")


def clock_cell(seconds: float) -> str:
    minutes, rest = divmod(round(abs(seconds), 3), 60)
    sign = "-" if seconds < 0 else ""
    return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{rest:06.3f}"

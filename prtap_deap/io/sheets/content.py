"""What a column holds, judged by its cells alone. Long columns are judged by their first cells."""

import math
import re
from collections import Counter
from enum import Enum, auto
from itertools import islice, pairwise

import numpy as np

from prtap_deap.io.sheets.words import is_blank, is_word, unit_named
from prtap_deap.io.tables.cells import Date, Unreadable
from prtap_deap.io.tables.grid import Column
from prtap_deap.model.arrays import Floats

SAMPLE = 200
CANNOT = {"", "-", "--", "–", "—", "−", "x", "×", "n/a", "na", "n.a.", "inf", "infinity", "∞"}

_NUMBER = r"[+\-−]?(?:\d[\d.,' ’\xa0]*|[.,]\d+)(?:[eE][+-]?\d+)?"
_MONEY = r"(?:R\$|US\$|[$€£¥₹₽]|usd|eur|gbp|chf|zł|руб\.?|元|円)"
_POINT = r"\d{1,15}(?:\.\d+)?"
THREE_POINTS_CELL = re.compile(
    rf"[(\[{{]?\s*(?P<low>{_POINT})\s*([,;/|\-– ])\s*(?P<likely>{_POINT})\s*\2\s*"
    rf"(?P<high>{_POINT})\s*[)\]}}]?\s*(?P<unit>\D{{0,12}})"
)
# A number, a slip for one ("4..5", "~4", "O.5", "4 min"), a formula, or a spreadsheet's error.
_MEANT_AS_TIME = re.compile(
    r"(?:\W{1,3}|\w[.,])?\d[\d\W]{0,40}+\w{0,7}\W?[\d\W]{0,9}|=.+|#[A-Z].*[!?A]"
)


class Kind(Enum):
    EMPTY = auto()
    NUMBER = auto()
    TIME = auto()  # a number with a unit, or a clock's h:mm
    DATE = auto()
    PERCENT = auto()
    MONEY = auto()
    TEXT = auto()


_PATTERNS = {
    Kind.DATE: re.compile(
        r"(?:[^\W\d]{2,10}\.?,? )?(?:\d{1,4}([./-])\d\d?\1\d{2,4}|\d{4}([./-])\d\d?\2\d"
        r"|\d\d?[ -][^\W\d]{3,10}\.?[ -]'?\d{2,4}|\d{4}年\d\d?月\d\d?日|\d\d?, \d{4})"
        r"(?:[ T].*)?"
    ),
    Kind.NUMBER: re.compile(_NUMBER),
    Kind.PERCENT: re.compile(rf"{_NUMBER}\s*%"),
    Kind.MONEY: re.compile(rf"-?{_MONEY}\s*{_NUMBER}|{_NUMBER}\s*{_MONEY}", re.IGNORECASE),
    Kind.TIME: re.compile(r"\d+:\d\d(?::[\d.,]+)?|PT?\d[\d.DTHMSW]+"),
}


def kind_of_cell(cell: str) -> Kind:
    if isinstance(cell, Date):
        return Kind.DATE
    if label := getattr(cell, "label", ""):
        return kind_of_cell(f"{cell} {label}") if re.fullmatch(_MONEY, label, re.I) else Kind.NUMBER
    if cell.isdecimal():
        return Kind.NUMBER
    if len(cell) > 50:
        return Kind.TEXT
    for kind, pattern in _PATTERNS.items():
        if pattern.fullmatch(cell):
            return kind
    amount = re.match(rf"~?{_NUMBER}\s*([^\W\d]+)", cell)
    return Kind.TIME if amount and unit_named(amount[1]) else Kind.TEXT


def kind_of(column: Column) -> Kind:
    """The kind of most of its cells."""
    cells = filled(column)
    if not cells:
        return Kind.EMPTY
    if "".join(cells).replace(".", "").isdecimal() and not _may_be_more(cells[0]):
        return Kind.NUMBER
    kinds = Counter(kind_of_cell(cell) for cell in cells if cell.lower() not in CANNOT)
    return kinds.most_common(1)[0][0] if kinds else Kind.TEXT


def filled(column: Column) -> list[str]:
    cells = islice(filter(None, column.cells), SAMPLE)
    return [cell for cell in cells if cell[0].isdecimal() or not is_blank(cell)]


def is_meant_as_time(cell: str) -> bool:
    if isinstance(cell, Unreadable) or _MEANT_AS_TIME.fullmatch(cell):
        return True
    return cell[:1].isdecimal() and kind_of_cell(cell) == Kind.TIME


def rough(column: Column) -> Floats:
    """The number that each cell begins with, or NaN. Good enough to tell what a column is."""
    found = (re.match(r"\d{1,15}(?:[.,]\d+)?", cell) for cell in column.cells[:SAMPLE])
    return np.array([float(each[0].replace(",", ".")) if each else math.nan for each in found])


def is_flags(column: Column) -> bool:
    """Whether each cell is a mark, a yes or a no."""
    said = set(column.cells) - {""}
    return len(said) < 8 and all(is_yes(c) or is_word(c, "no") or is_blank(c) for c in said)


def is_yes(cell: str) -> bool:
    return is_word(cell, "yes")


def is_unique(column: Column) -> bool:
    """Whether most rows have a value, and nearly each one its own."""
    cells = [cell for cell in column.cells[:SAMPLE] if cell]
    return 2 * len(cells) > len(column.cells[:SAMPLE]) and len(set(cells)) >= 0.8 * len(cells)


def counts_rows(column: Column, least: int) -> bool:
    """Whether at least so many cells run 1, 2, 3 or 10, 20, 30."""
    sample = column.cells[:SAMPLE]
    cells = list(filter(None, sample))
    if len(cells) < max(least, 0.75 * len(sample)):
        return False
    if not all(cell.isdecimal() and len(cell) < 9 for cell in cells):
        return False
    steps = {int(after) - int(before) for before, after in pairwise(cells)}
    return (steps <= {1} and int(cells[0]) <= 2) or (steps == {10} and cells[0] == "10")


def _may_be_more(cell: str) -> bool:
    """Such as 1.2.2027, or a number that its format shows as money."""
    return cell.count(".") > 1 or bool(getattr(cell, "label", ""))

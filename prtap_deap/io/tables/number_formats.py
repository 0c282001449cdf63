"""What a number means under one of Excel's format codes (ECMA-376, part 1, 18.8.30 and 18.8.31).

A code has up to four sections, with semicolons between them. Conditions in brackets choose among
them, or else the number's sign does.
"""

import datetime
import math
import operator
import re
from collections.abc import Callable
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from prtap_deap.io.tables import cells

EPOCH_1900 = datetime.datetime(1899, 12, 30)
EPOCH_1904 = datetime.datetime(1904, 1, 1)
SECONDS_A_DAY = 86_400

# The formats that a file names only by number, as far as their kind matters. Those from 27 to 36
# and from 50 on are East Asian or Thai.
_BUILT_IN = {
    **dict.fromkeys([5, 6, 7, 8, 42, 44, 63, 64, 65, 66], "$0"),
    **dict.fromkeys([9, 10, 67, 68], "0%"),
    **dict.fromkeys([*range(14, 23), *range(27, 37), 45, 47], "y-m-d h:mm"),
    **dict.fromkeys([*range(50, 59), *range(71, 79), 80, 81], "y-m-d h:mm"),
    **dict.fromkeys([46, 79], "[h]:mm"),
}
_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"?|[\\!](?P<escaped>.)|[_*].|\[(?P<bracket>[^\]]*)\]'
    r"|general|e[+-]|am/pm|a/p|(?P<symbol>.)",
    re.IGNORECASE | re.DOTALL,
)
_CONDITION = re.compile(r"(<=|>=|<>|<|>|=)\s*(-?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)", re.IGNORECASE)
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
_ELAPSED = re.compile("h+|m+|s+|ช+", re.IGNORECASE)
_DATE_OR_TIME = re.compile("[ymdhsegbวดปชนท]")
_LAST_DAY = 2_900_000


class _Kind(Enum):
    NUMBER = auto()
    PERCENTAGE = auto()
    DATE_OR_TIME = auto()
    ELAPSED_TIME = auto()


class _Section(NamedTuple):
    kind: _Kind
    label: str  # the text beside the number
    scale: int  # the number is shown in these units, such as thousands
    condition: Callable[[float], bool] | None


def built_in_code(number: int) -> str:
    """Return a code of the same kind as the built-in format with this number."""
    return _BUILT_IN.get(number, "General")


def is_elapsed(code: str) -> bool:
    """Return whether a format shows a length of time, which may exceed a day."""
    return _sections(code)[0].kind == _Kind.ELAPSED_TIME


def formatted_cell(value: float, code: str, epoch: datetime.datetime) -> str:
    """Return the cell that a number is under a format. Dates count days from the epoch."""
    if not math.isfinite(value):
        return cells.Unreadable(f"the error {value}")
    section = _section_for(value, _sections(code))
    if section.kind == _Kind.NUMBER:
        return cells.number_cell(value, section.label, section.scale)
    if section.kind == _Kind.PERCENTAGE:
        return cells.number_cell(100 * value, "%")
    if section.kind == _Kind.ELAPSED_TIME or 0 <= value < 1:
        return cells.clock_cell(value * SECONDS_A_DAY)
    days = min(max(value, 0), _LAST_DAY)
    return cells.date_cell(epoch + datetime.timedelta(seconds=round(days * SECONDS_A_DAY)))


def _section_for(value: float, sections: tuple[_Section, ...]) -> _Section:
    if any(section.condition for section in sections):
        fitting = (each for each in sections if not each.condition or each.condition(value))
        return next(fitting, _section([]))
    # Zero has a section of its own, but that mostly shows a dash. Its unit is the first one's.
    return sections[1] if value < 0 and len(sections) > 1 else sections[0]


@lru_cache(maxsize=1024)
def _sections(code: str) -> tuple[_Section, ...]:
    """Return the sections for numbers. A fourth would be for text."""
    parts: list[list[re.Match[str]]] = [[]]
    for token in _TOKEN.finditer(code):
        if token["symbol"] == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return tuple(map(_section, parts[:3]))


def _section(tokens: list[re.Match[str]]) -> _Section:
    symbols = "".join(token["symbol"] or "" for token in tokens).lower()
    brackets = [token["bracket"] for token in tokens if token["bracket"]]
    label = "".join(map(_literal, tokens)).strip(" ()")
    # Each comma after the last digit divides by 1000.
    commas = re.search(r"[0#?](,+)[^0#?]*$", symbols)
    scale = 1000 ** min(len(commas[1]), 5) if commas else 1
    return _Section(_kind(symbols, brackets), label, scale, _condition(brackets))


def _literal(token: re.Match[str]) -> str:
    """Return the text that a token shows as it is."""
    if (token["bracket"] or "").startswith("$"):  # a currency, and then a locale
        return token["bracket"][1:].partition("-")[0]
    symbol = token["symbol"] or ""
    is_literal = symbol == "$" or not symbol.isascii()
    return token["quoted"] or token["escaped"] or (symbol if is_literal else "")


def _kind(symbols: str, brackets: list[str]) -> _Kind:
    if any(map(_ELAPSED.fullmatch, brackets)):
        return _Kind.ELAPSED_TIME
    if _DATE_OR_TIME.search(symbols):
        return _Kind.DATE_OR_TIME
    return _Kind.PERCENTAGE if "%" in symbols else _Kind.NUMBER


def _condition(brackets: list[str]) -> Callable[[float], bool] | None:
    found = next(filter(None, map(_CONDITION.fullmatch, brackets)), None)
    if not found:
        return None
    compare = _COMPARISONS[found[1]]
    limit = float(found[2])
    return lambda value: compare(value, limit)

"""The tasks that one cell lists, such as `Cut, Weld`, `A B` or `3FS+2d; 4`."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from prtap_deap.io.json_text import STRING
from prtap_deap.io.sheets.names import Finder, loose
from prtap_deap.io.sheets.words import is_blank, is_word, link_type, only_means
from prtap_deap.io.tables.cells import Number, Unreadable
from prtap_deap.model import InputError
from prtap_deap.model.project import MAX_TASKS, Note, check_size

SEPARATORS = ",;\r\n，；、"

_IN_A_LAG = r"(?<=[+=-]\d),(?=\d+ ?[^\W\d]+\??(?:;|$))"  # the comma of "3EA+1,5 Tage"
_REST = rf"(?:[^{SEPARATORS}]|{_IN_A_LAG})"
_PIECE = re.compile(
    rf"{STRING}(?=\s*(?:[{SEPARATORS}]|$)| [FS][FS]\b){_REST}*|[^{SEPARATORS}\s]{_REST}*"
)
_MOST_PIECES = 12  # in one name; a name with more needs quotes
_DETAILS = re.compile(  # "FS+2d", " (SS)", ": FS 2", "-FS=P1D"
    r"[\s(\[:-]*?(?P<type>[^\W\d_]{2})?[\s:]*"
    r"(?:(?P<sign>[+\-−=>]|(?<=[^\W\d][ :]))\s*"
    r"(?P<lag>P?-?\d(?:[\d.]|,(?=\d))*(?:[eE][+-]\d+)?"
    rf"(?:DT\d+H|[^\d()\[\]+\-{SEPARATORS}]{{0,16}})))?[)\]]?"
)
_LONGEST_DETAILS = 40
_WEAK_SEPARATORS = (r"\s*[|&]\s*", r"\s*[/+:]\s*", r"\s*[-–]\s*", r"\s+")


class Reference(NamedTuple):
    task: int
    lag: str = ""  # with a minus sign for a lead
    kind: str = ""


class References:
    def __init__(self, tasks: Finder, cells: Sequence[str] = (), decimal: str | None = None):
        """The `cells` of the whole column show how it uses hyphens."""
        self._tasks, self._decimal = tasks, decimal
        has_commas = any("," in cell or ";" in cell for cell in cells)
        self._hyphens_list = not has_commas and any(map(self._is_no_range, cells[:500]))
        self.notes: list[Note] = []

    def read(self, cell: str) -> list[Reference]:
        if isinstance(cell, Unreadable):
            raise InputError(f"tasks are needed here, not {cell}")
        if not self._tasks.matches(cell):
            if is_blank(cell) or loose(cell) in ("0", "-1"):
                return []
            could_be_a_pair = isinstance(cell, Number) or self._tasks.is_numbered
            if could_be_a_pair and re.fullmatch(r"\d+\.\d+", cell):
                return self._pair_stored_as_number(cell)
            if self._decimal == "," and (
                lag := re.search(r"(?:\+|(?<=[FS]{2})-)\d+,\d+(?!\s*[^\W\d]|\d)", cell)
            ):
                raise InputError(f"{lag[0]!r} could be one lag, or a lag and a task; add a unit")
            cell = self._unwrapped(cell)
        return [reference for piece in self._split(cell) for reference in self._piece(piece)]

    def _unwrapped(self, cell: str) -> str:
        """A list as a program prints it: `['A', 'B']`."""
        is_list = cell[0] + cell[-1] in ("[]", "{}", "()") and not re.search(r"[\])}]", cell[:-1])
        return cell[1:-1] if is_list else cell

    def _split(self, cell: str) -> list[str]:
        """Cut at the separators, except those inside a task's name."""
        spans = [piece.span() for piece in _PIECE.finditer(cell)]
        if len(spans) > MAX_TASKS:
            check_size(tasks=len(spans))
        if len(spans) < 2 and self._tasks.matches(cell):
            return [cell]
        longest = min(self._tasks.most_parts(SEPARATORS), _MOST_PIECES)
        if longest == 1:
            return [cell[start:stop].strip() for start, stop in spans]
        return self._best_cut(cell, spans, longest)

    def _best_cut(self, cell: str, spans: list[tuple[int, int]], longest: int) -> list[str]:
        """Join runs of pieces into names, so that the fewest are unknown. A tie is refused."""
        # For the first so many pieces: the fewest unknown parts, and up to two cuts with that few.
        best: list[tuple[int, list[list[str]]]] = [(0, [[]])]
        for stop in range(1, len(spans) + 1):
            options = []
            for start in range(max(0, stop - longest), stop):
                part = cell[spans[start][0] : spans[stop - 1][1]].strip()
                known = self._is_one(part)
                if known or start == stop - 1:
                    misses, cuts = best[start]
                    options += [(misses + (not known), [*cut, part]) for cut in cuts]
            least = min(misses for misses, _ in options)
            best.append((least, [cut for misses, cut in options if misses == least][:2]))
        misses, cuts = best[-1]
        if len(cuts) > 1 and not misses:
            raise InputError(f"this could mean {cuts[0]} or {cuts[1]}; put each name in quotes")
        return cuts[0]

    def _piece(self, piece: str) -> list[Reference]:
        """One task, perhaps with a type and a lag, or several with weaker signs between them."""
        if not self._is_one(piece):
            piece = piece.strip("'\"")
        if self._tasks.matches(piece):
            return [Reference(self._tasks.find(piece))]
        if is_blank(piece) or piece == "0":
            return []
        if len(ends := self._parts(piece, r"\s*(?:[-–~]|\.\.+)\s*")) == 2:
            return self._range(piece, *ends)
        if re.search(r"\+\s*\d+$", piece) and len(self._parts(piece, r"\s*\+\s*")) == 2:
            raise InputError(f"{piece!r} could be two tasks or a lag; write a comma, or FS+")
        if details := self._details(piece):
            return [self._link(*details)]
        dots = () if self._tasks.has_dots else (r"[\s.]+",)
        for separator in (*_WEAK_SEPARATORS, *dots):
            if parts := self._parts(piece, separator, self._is_one):
                return [reference for part in parts for reference in self._piece(part)]
        return [Reference(self._tasks.find(part)) for part in self._worded(piece) or [piece]]

    def _parts(
        self, piece: str, separator: str, is_task: Callable[[str], object] | None = None
    ) -> list[str]:
        """The parts between such separators, if there are several and each is a task."""
        parts = [part for part in re.split(separator, piece) if part]
        return parts if len(parts) > 1 and all(map(is_task or self._tasks.matches, parts)) else []

    def _worded(self, piece: str) -> list[str]:
        """`Cut and Weld`, `Task 3`, or one-letter tasks run together as in `AB`."""
        word, _, last = piece.replace("#", "no ").rpartition(" ")
        if self._tasks.matches(last) and _is_task_prefix(word):
            return [last]
        for joint in re.finditer(r"\s+([^\W\d]{1,3})\s+", piece[:400]):
            parts = piece.split(joint[0])
            if is_word(joint[1], "and") and all(map(self._tasks.matches, parts)):
                return parts
        is_letters = piece.isalpha() and len(set(piece)) == len(piece)
        return list(piece) if is_letters and set(piece) <= self._tasks.exact.keys() else []

    def _is_one(self, piece: str) -> bool:
        return bool(self._tasks.matches(piece) or self._details(piece))

    def _details(self, piece: str) -> tuple[str, re.Match[str]] | None:
        """The task, and the type and lag that follow it."""
        for cut in range(len(piece) - 1, max(0, len(piece) - _LONGEST_DETAILS), -1):
            found = _DETAILS.fullmatch(piece, cut)
            if not found or not self._tasks.matches(task := piece[:cut].rstrip()):
                continue
            is_meant = link_type(found["type"]) if found["type"] else found["sign"]
            if is_meant:
                return task, found
        return None

    def _link(self, task: str, details: re.Match[str]) -> Reference:
        sign = "-" if details["sign"] in ("-", "−") else ""
        lag = sign + (details["lag"] or "").strip()
        return Reference(self._tasks.find(task), lag, link_type(details["type"] or "") or "")

    def _is_no_range(self, cell: str) -> bool:
        """Nobody writes A-B or A-C-D for a range."""
        parts = self._parts(cell, r"\s*-\s*") if "-" in cell else []
        if len(parts) != 2:
            return bool(parts)
        return min(self._tasks.matches(parts[1])) - min(self._tasks.matches(parts[0])) == 1

    def _range(self, piece: str, first: str, last: str) -> list[Reference]:
        low, high = self._tasks.find(first), self._tasks.find(last)
        is_list = self._hyphens_list and "-" in piece
        if is_list or high - low == 1 or (high < low and not last.isdecimal()):
            return [Reference(low), Reference(high)]
        if high < low:
            raise InputError(f"{piece!r} could be two tasks or a lead; write '{last}, {first}'")
        between = self._tasks.names[low : high + 1]
        spelt = ", ".join(between if len(between) < 9 else [*between[:3], "…", between[-1]])
        raise InputError(f"{piece!r} could mean '{first}, {last}' or '{spelt}'; write it out")

    def _pair_stored_as_number(self, cell: str) -> list[Reference]:
        """Where the comma is the decimal mark, Excel stores both 1,2 and 1,20 as 1.2."""
        first, digits = cell.split(".")
        seconds = [digits + "0" * n for n in range(4) if self._tasks.matches(digits + "0" * n)]
        if len(seconds) != 1 or not self._tasks.matches(first):
            raise InputError(
                f"the number {cell} is no task; if it was a list, format the cell as text and"
                " type it again"
            )
        text = f"read numbers such as {cell} as two tasks ({first} and {seconds[0]})"
        self.notes.append(Note("numbers-as-lists", text))
        return [Reference(self._tasks.find(first)), Reference(self._tasks.find(seconds[0]))]


def _is_task_prefix(word: str) -> bool:
    return only_means(word, "task") or only_means(word, "id", "task")

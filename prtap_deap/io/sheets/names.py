"""Names in cells: how they are tidied, matched, and protected from both."""

import json
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

from prtap_deap.io.json_text import STRING, dump_json
from prtap_deap.io.tables.cells import Unreadable
from prtap_deap.io.tables.grid import Column
from prtap_deap.model import InputError
from prtap_deap.model.errors import MOST_SHOWN, printable, unknown

# A letter x needs a space or a bracket before it, or "Max 2" would be two of "Ma".
HEADCOUNT = re.compile(
    r"(?P<name>.{1,200}?)(?:\s*[(\[]?[×*]|(?:\s+|\s*[(\[])[xX])\s*(?P<count>\d{1,9})[)\]]?"
    r"|(?P<name2>.{1,200}?)(?:\s+|\s*[(\[])(?P<count2>\d{1,9})\s*[×xX][)\]]?"
    r"|(?P<count3>\d{1,9})\s*(?:×|[xX]\s)\s*(?P<name3>.+)",
    re.DOTALL,
)
_WORKBOOK_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # spreadsheets read _x0041_ as A
_WHOLE_NUMBER = re.compile(r"0*(\d+?)(?:\.0+)?")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\xad]")


def is_quoted(cell: str) -> bool:
    return bool(re.fullmatch(STRING, cell))


def name_of(cell: str) -> str:
    """The name that a cell stands for: exactly what is in quotes, or else the tidied text."""
    if cell.isascii() and cell.isalnum():
        return str(cell)
    if is_quoted(cell):
        return str(json.loads(cell))
    text = _INVISIBLE.sub("", cell.replace("_x000D_", " "))  # a workbook's carriage return
    text = " ".join(unicodedata.normalize("NFC", text).split())
    return text.removesuffix(".0") if re.fullmatch(r"\d+\.0", text) else text


def spell(name: str) -> str:
    """The cell that reads back as this name."""
    plain = name_of(name) == name == printable(name) and not _WORKBOOK_ESCAPE.search(name)
    return name if plain and not name.startswith("'") else quote(name)


def spell_list(names: Iterable[str]) -> str:
    """The cell that `cells_of` cuts into these names again."""
    return ", ".join(quote(name) if re.search('[,;"]|^-$', name) else spell(name) for name in names)


def cells_of(listed: str) -> list[str]:
    """The names in a list, each as if it had a cell of its own."""
    parts = re.findall(rf"\s*(?:{STRING})\s*(?=[,;\n]|$)|[^,;\n]+", listed)
    return [part.strip() for part in parts if part.strip() not in ("", "-")]


def quote(name: str) -> str:
    return _WORKBOOK_ESCAPE.sub(r"\\u005f", dump_json(name))


def loose(name: str) -> str:
    """What is left of a name without its case, spacing, letter widths and leading zeros."""
    text = name if name.isascii() else unicodedata.normalize("NFKC", _INVISIBLE.sub("", name))
    text = " ".join(text.casefold().split())
    whole = _WHOLE_NUMBER.fullmatch(text) if len(text) < 20 else None
    return whole[1] if whole else text


def split_headcount(heading: str) -> tuple[str, int]:
    if is_quoted(heading) or not (found := HEADCOUNT.fullmatch(heading)):
        return name_of(heading), 1
    parts = {key.rstrip("23"): text for key, text in found.groupdict().items() if text}
    return name_of(parts["name"]), int(parts["count"])


def name_faults(kind: str, column: Column, rows: Iterable[int], names: Sequence[str]) -> list[str]:
    """Missing and repeated names. Two that differ only in case count as one, unless quoted."""
    faults = []
    seen: dict[str, tuple[int, str]] = {}
    for row, name in zip(rows, names, strict=True):
        cell = column.cells[row]
        first, same = seen.setdefault(name if is_quoted(cell) else loose(name), (row, name))
        if isinstance(cell, Unreadable):
            faults.append(column.fault(row, f"the {kind}'s name is {cell}"))
        elif not name.strip():
            faults.append(column.fault(row, f"the {kind} has no name"))
        elif first != row:
            cause = f"the {kind} {name!r} repeats {same!r} of {column.locate(first)}"
            faults.append(column.fault(row, cause))
    return faults


class Finder:
    """Finds the position that a reference means, in lists of names that run in parallel."""

    def __init__(self, kind: str, *lists: Sequence[str], suggests: bool = True) -> None:
        self.kind, self.names = kind, lists[0]
        self.exact: dict[str, set[int]] = defaultdict(set)
        self._loose: dict[str, set[int]] = defaultdict(set)
        self._misses = 0 if suggests else MOST_SHOWN
        self._most_parts = 0
        for names in lists:
            for position, name in enumerate(names):
                if name:
                    self.exact[name].add(position)
                    self._loose[loose(name)].add(position)

    @cached_property
    def is_numbered(self) -> bool:
        return all(map(str.isdecimal, self.exact))

    @cached_property
    def has_dots(self) -> bool:
        return any("." in name for name in self.exact)

    def most_parts(self, separators: str) -> int:
        """Into how many parts the separators could cut one name."""
        if not self._most_parts:
            pattern = re.compile(f"[{separators}]")
            self._most_parts = 1 + max((len(pattern.findall(x)) for x in self.exact), default=0)
        return self._most_parts

    def matches(self, reference: str) -> set[int]:
        if reference.isalnum() and reference in self.exact:
            return self.exact[reference]
        name = name_of(reference)
        return self.exact.get(name) or self._loose.get(loose(name), set())

    def find(self, reference: str) -> int:
        found = self.matches(reference)
        if len(found) == 1:
            return min(found)
        if isinstance(reference, Unreadable):
            raise InputError(f"a {self.kind} is needed here, not {reference}")
        if found:
            raise InputError(f"{reference!r} is the name or ID of {len(found)} {self.kind}s")
        self._misses += 1  # suggestions are slow, and only so many are shown
        known = self.exact if self._misses <= MOST_SHOWN else ()
        raise InputError(unknown(self.kind, name_of(reference)[:200], known))

"""The links that columns list, under one way of naming the tasks."""

import re
from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple, Self

from prtap_deap.io.sheets.layout import Layout
from prtap_deap.io.sheets.names import Finder
from prtap_deap.io.sheets.references import Reference, References, check_lag, check_type
from prtap_deap.io.sheets.times import Times
from prtap_deap.io.sheets.words import is_blank
from prtap_deap.io.tables.grid import Column
from prtap_deap.model import InputError
from prtap_deap.model.project import MAX_LINKS, Note, check_size


class Link(NamedTuple):
    first: int
    then: int
    lag: float = 0.0


class Listing(NamedTuple):
    """The tasks in each cell of `first` come before those in `then`. None is the row's own task."""

    first: Column | None
    then: Column | None
    lags: Column | None = None
    types: Column | None = None

    @property
    def ends(self) -> list[Column]:
        return [column for column in (self.first, self.then) if column]


class Links:
    def __init__(self, layout: Layout, times: Times, tasks: Finder, owners: Sequence[int]) -> None:
        self.found: list[Link] = []
        self.faults: dict[int | None, list[str]] = defaultdict(list)  # by row, if in the table
        self.notes: list[Note] = []
        self._times, self._tasks, self._owners = times, tasks, owners
        by_delimiter = "," if layout.table.grid.delimiter == ";" else None
        self._decimal = layout.options.decimal or by_delimiter

    def read(self, listings: Sequence[Listing]) -> Self:
        for listing in listings:
            first, then = self._column(listing.first, listing), self._column(listing.then, listing)
            for row, (earlier, later) in enumerate(zip(first, then, strict=True)):
                if (count := len(self.found) + len(earlier) * len(later)) > MAX_LINKS:
                    check_size(links=count)
                self._add(listing, row, [(a, b) for a in earlier for b in later])
        return self

    def _column(self, column: Column | None, listing: Listing) -> list[list[Reference]]:
        if column is None:
            return [[Reference(owner)] for owner in self._owners]
        references = References(self._tasks, column.cells, self._decimal)
        none = {""}
        if listing.then is None:
            none.add(self._word_for_none(column))
        lists: list[list[Reference]] = []
        for row, cell in enumerate(column.cells):
            is_own_zero = cell == "0" and self._tasks.matches(cell) == {row}
            try:
                lists.append([] if cell in none or is_own_zero else references.read(cell))
            except InputError as error:
                lists.append([])
                self._fault(listing, column, row, error)
        self.notes += references.notes[:1]
        return lists

    def _word_for_none(self, column: Column) -> str:
        """Some task must come first. If no cell is blank, the first one says so in its language."""
        word, tasks = column.cells[0], self._tasks
        if not word.isalpha() or tasks.matches(word) or any(map(is_blank, column.cells)):
            return ""
        if get_close_matches(word, tasks.names) or set(word) <= tasks.exact.keys():
            return ""
        self.notes.append(Note("no-predecessor-word", f"read {word!r} as no predecessor"))
        return word

    def _add(self, listing: Listing, row: int, pairs: list[tuple[Reference, Reference]]) -> None:
        blamed = listing.first or listing.then
        assert blamed
        try:
            if any(a.task == b.task for a, b in pairs):
                raise InputError("a task cannot wait for itself")
            lags = [self._times.lag(a.lag or b.lag) for a, b in pairs]
            if listing.types and pairs:
                blamed = listing.types
                for kind in filter(None, _for_each(blamed.cells[row], len(pairs))):
                    check_type(kind, kind)
            if listing.lags and re.search("[1-9]", listing.lags.cells[row]):
                blamed = listing.lags
                lags = list(map(max, lags, self._stated_lags(blamed, row, len(pairs))))
        except InputError as error:
            self._fault(listing, blamed, row, error)
            return
        self.found += [Link(a.task, b.task, lag) for (a, b), lag in zip(pairs, lags, strict=True)]

    def _stated_lags(self, column: Column, row: int, count: int) -> list[float]:
        cell = column.cells[row]
        if not count:
            raise InputError("this lag has no link; add a milestone for the task to wait for")
        parts = _for_each(cell, count)
        for part in parts:
            check_lag(cell, part)
        return [self._times.lag(part, column.heading) for part in parts]

    def _fault(self, listing: Listing, column: Column, row: int, error: InputError) -> None:
        place = None if listing.first and listing.then else row
        self.faults[place] += [column.fault(row, cause) for cause in error.problems]


def _for_each(cell: str, count: int) -> list[str]:
    """One value for all links of a row, or one for each."""
    parts = [part.strip() for part in re.split("[,;]", cell)]
    if count == 1 or len(parts) == 1:
        parts = [cell] * count
    if len(parts) != count:
        raise InputError(f"{cell!r:.40} has {len(parts)} values for {count} links")
    return ["" if is_blank(part) else part for part in parts]

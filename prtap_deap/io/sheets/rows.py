"""Which rows are tasks."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from prtap_deap.io.sheets import words
from prtap_deap.io.sheets.content import is_yes
from prtap_deap.io.sheets.header import FIRST_HEADINGS
from prtap_deap.io.sheets.layout import Layout, Role
from prtap_deap.io.sheets.names import is_quoted, loose
from prtap_deap.io.sheets.outline import Parents, ancestors, find_summaries
from prtap_deap.io.sheets.rules.details import inactive_rows
from prtap_deap.io.sheets.times import Times
from prtap_deap.model import InputError
from prtap_deap.model.arrays import Floats
from prtap_deap.model.project import Link, check_size


class Rows(NamedTuple):
    tasks: list[int]
    skipped: dict[int, str]  # each with its reason
    parents: Parents  # of the tasks, and of the summary rows that hold any
    links: list[Link]  # between those
    problems: list[str]


def owners_of(layout: Layout) -> list[int]:
    """For each row, the first row of its task.

    A task may have a row for each worker, or, with its ID and all else repeated, for each link.
    """
    columns = layout.of(Role.ID, Role.NAME)
    if not (layout.one(Role.RESOURCE) or set(layout.of(Role.NEEDS)) & layout.chosen):
        if len(columns) < 2 or not layout.has_duration:
            return list(range(len(layout.table)))
        columns += layout.of(Role.DURATION, Role.LIKELY)
    first: dict[tuple[str, ...], int] = {}
    labels = enumerate(zip(*(map(loose, column.cells) for column in columns), strict=True))
    return [first.setdefault(label, row) if all(label) else row for row, label in labels]


def label_of(layout: Layout, row: int) -> str:
    columns = (*layout.of(Role.NAME), *layout.of(Role.ID), *layout.table.columns)
    return next((column.cells[row] for column in columns if column.cells[row]), "")


def is_merged_title(layout: Layout, row: int) -> bool:
    """Merged across the table, a title fills every cell of its row."""
    return len({column.cells[row] for column in layout.table.columns} - {""}) == 1


def sort_rows(layout: Layout, times: Times, links: Sequence[Link]) -> Rows:
    linked = {row for link in links for row in link[:2]}
    skipped = dict(_totals(layout, linked))
    parents, how = find_summaries(layout, times.typical, links, skipped)
    skipped |= dict.fromkeys(parents.values(), f"a summary: {how}")
    skipped |= dict(_inactive(layout, parents))
    rest = [row for row in range(len(layout.table)) if row not in skipped]
    timed = [row for row in rest if _has_time(layout, times, row)]
    problems = list(_links_to_own_summary(layout, times, links, parents))
    for row in sorted(set(rest) - set(timed)):
        try:
            if reason := _why_timeless(layout, row, row in linked, timed[-1] if timed else 0):
                skipped[row] = reason
        except InputError as error:
            if not times.faults.get(row):  # or else its faulty time is the cause to report
                problems.append(_fault(layout, row, error))
    if timed and timed[-1] not in linked and _ends_in_sums(layout, times.table, timed):
        if any(key.cells[timed[-1]] for key in layout.of(Role.NAME, Role.ID)):
            cause = "these times are the sums of those before; delete them, or name them 'Total'"
            problems.append(_fault(layout, timed[-1], cause))
        else:
            skipped[timed[-1]] = "a total: it has no name, and holds the sums"
    tasks = [row for row in rest if row not in skipped]
    kept = {*tasks, *(summary for row in tasks for summary in ancestors(row, parents))}
    outward = [link for link in links if not _is_inward(link, parents)]
    return Rows(
        tasks=tasks,
        skipped=dict(sorted(skipped.items())),
        parents={row: parent for row, parent in parents.items() if row in kept},
        links=_bridged(outward, sorted(linked - kept)),
        problems=problems,
    )


def _inactive(layout: Layout, parents: Parents) -> Iterator[tuple[int, str]]:
    """Yield the rows that are marked as not to be planned, and all below them."""
    for column in layout.of(Role.ACTIVE):
        is_inactive = inactive_rows(column)
        for row in range(len(is_inactive)):
            if any(is_inactive[each] for each in (row, *ancestors(row, parents))):
                yield row, f"inactive, by {column.title!r}"


def _is_inward(link: Link, parents: Parents) -> bool:
    """Return whether a link joins a summary row and something inside it."""
    above_first = ancestors(link.first, parents)
    return link.then in above_first or link.first in ancestors(link.then, parents)


def _bridged(links: list[Link], dropped: list[int]) -> list[Link]:
    """Return the links without some rows. What followed one now follows what preceded it."""
    into: dict[int, list[Link]] = defaultdict(list)
    out_of: dict[int, list[Link]] = defaultdict(list)
    gone: set[int] = set()
    links = list(links)
    for link in links if dropped else ():
        into[link.then].append(link)
        out_of[link.first].append(link)
    for row in dropped:
        gone.add(row)
        before = [link for link in into[row] if link.first not in gone]
        after = [link for link in out_of[row] if link.then not in gone]
        check_size(links=len(links) + len(before) * len(after))
        for a, b in product(before, after):
            links.append(bridge := Link(a.first, b.then, a.lag + b.lag, a.kind[0] + b.kind[1]))
            into[bridge.then].append(bridge)
            out_of[bridge.first].append(bridge)
    return [link for link in links if link.first not in gone and link.then not in gone]


def _totals(layout: Layout, linked: set[int]) -> Iterator[tuple[int, str]]:
    """Whatever has a link is a task, however it is named."""
    is_total = words.is_english_total if layout.is_exact else words.is_total
    keys, columns = layout.of(Role.NAME, Role.ID), layout.table.columns[:FIRST_HEADINGS]
    for row in set(range(len(layout.table))) - linked:
        labels = [key.cells[row] for key in keys if key.cells[row]]
        if any(map(is_total, labels or [column.cells[row] for column in columns])):
            yield row, "a total, by its name"
        elif layout.table.is_turned and any(map(words.is_reserved_for_no_task, labels)):
            yield row, "a fact about the workers, by its name"


def _has_time(layout: Layout, times: Times, row: int) -> bool:
    """A faulty time is one too, so that it gets reported."""
    if row not in times.faults:
        return bool(np.isfinite(times.typical[row]) or np.isfinite(times.table[:, row]).any())
    is_remark = layout.table.is_turned and not np.isfinite(times.table[:, row]).any()
    return not (is_remark or is_merged_title(layout, row))


def _why_timeless(layout: Layout, row: int, is_linked: bool, last: int) -> str | None:
    """Why a row without a time is no task, or None for a milestone."""
    label = label_of(layout, row)
    if _is_flagged_milestone(layout, row) or (is_linked and words.is_word(label, "milestone")):
        return None
    if not is_linked and row < last:
        return "a section's title: it has no time and no link"
    if not is_linked and _is_footnote(layout, row, last):
        return "a remark below the table"
    what = "there is no duration" if layout.has_duration else "no worker has a time"
    raise InputError(f"{what} for the task {label!r:.80}; 0 makes it a milestone")


def _is_flagged_milestone(layout: Layout, row: int) -> bool:
    for column in layout.table.columns[:FIRST_HEADINGS]:
        said, cell = words.meanings(column.heading), column.cells[row]
        if "milestone" in said and is_yes(cell):
            return True
        if "type" in said and "milestone" in words.meanings(cell):
            return True
    return False


def _is_footnote(layout: Layout, row: int, last: int) -> bool:
    rows, label = layout.table.rows, label_of(layout, row)
    is_after_a_gap = layout.table.is_turned or rows[row] - rows[last] > row - last
    is_like_a_name = ":" not in label and 0 < len(words.words(label).split()) <= 6
    return is_after_a_gap or not is_like_a_name


def _ends_in_sums(layout: Layout, table: Floats, rows: list[int]) -> bool:
    if len(rows) < 4 or layout.is_exact or is_quoted(label_of(layout, rows[-1])):
        return False
    if any(column.cells[rows[-1]] for column in layout.of(Role.RESOURCE, Role.NEEDS)):
        return False
    times = np.where(np.isfinite(table), table, 0)[:, rows]
    return bool(times.any() and np.allclose(times[:, :-1].sum(axis=1), times[:, -1]))


def _links_to_own_summary(
    layout: Layout, times: Times, links: Sequence[Link], parents: Parents
) -> Iterator[str]:
    """If the summary has a time, it may be meant as a first step. If not, the link says nothing."""
    for link in links:
        for outer, inner in (link.first, link.then), (link.then, link.first):
            if outer in ancestors(inner, parents) and 0 < times.typical[outer] < np.inf:
                summary = label_of(layout, outer)
                cause = f"this is linked to its own summary row {summary!r:.80}; remove the link"
                yield _fault(layout, inner, cause)


def _fault(layout: Layout, row: int, cause: object) -> str:
    return (layout.one(Role.NAME) or layout.of(Role.ID)[0]).fault(row, cause)

"""Who takes how long for each task, from whichever layout the table has."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from prtap_deap.io.sheets.content import is_flags, is_yes
from prtap_deap.io.sheets.layout import Layout, Role, ambiguity
from prtap_deap.io.sheets.names import is_quoted, loose, name_faults, name_of, split_headcount
from prtap_deap.io.sheets.rows import label_of
from prtap_deap.io.sheets.words import is_blank, is_word, words
from prtap_deap.io.tables.grid import Column
from prtap_deap.model import InputError
from prtap_deap.model.arrays import Floats
from prtap_deap.model.errors import quoted, raise_if
from prtap_deap.model.project import UNLIMITED_PEOPLE, Note, check_size

_SEVERAL = re.compile(r"[,;/&+\n、，；|]| and |^\d+ +\D")
_SHARE = re.compile(r"\s*\[\s*([\d.,]+)\s*%?\s*\]$")


class Staff(NamedTuple):
    """The columns of `table` and the items of `nobody` are the sheet's rows."""

    headcount: dict[str, int]
    table: Floats
    nobody: Floats  # the time of a task that needs nobody, else infinity


def by_worker(layout: Layout, times: Floats, tasks: Sequence[int]) -> Staff:
    """A column for each worker. A row of zeros is a milestone."""
    workers = layout.of(Role.WORKER)
    table = times[: len(workers)].copy()
    nobody = times[-1] if layout.one(Role.UNSTAFFED) else np.full(table.shape[1], np.inf)
    is_zero, is_longer = table == 0, np.isfinite(table) & (table > 0)
    zero = layout.options.zero or ("instant" if layout.is_exact else None)
    unclear = is_zero & is_longer.any(axis=0)
    if zero is None and unclear[:, tasks].any():
        k, i = np.argwhere(unclear[:, tasks].T)[0]
        cause = (
            "0 could mean that this worker cannot do the task, or does it in no time;"
            " give --zero cannot or --zero instant"
        )
        raise InputError(workers[i].fault(tasks[k], cause))
    if zero == "cannot":
        table[unclear] = np.inf
    if not layout.is_exact:
        nobody = np.where(is_longer.any(axis=0), nobody, 0)
        table[:, nobody == 0] = np.inf
    return Staff(_headcount(layout, workers), table, nobody)


def by_duration(
    layout: Layout, means: Floats, tasks: Sequence[int], owners: Sequence[int]
) -> Staff:
    resources, skills = layout.one(Role.RESOURCE), layout.of(Role.SKILL)
    working = [row for row in tasks if means[row] > 0]
    is_long = any(owners[row] != row for row in tasks)
    if skills:
        staff = _by_skills(layout, skills, means, working)
    elif resources and (is_long or not layout.options.has_equal_people):
        staff = _by_names(resources, means, working, owners)
        if is_long:
            _check_alternatives(layout, resources, staff.table)
    else:
        staff = Staff({}, np.empty((0, len(means))), means)
    unnamed = [row for row in working if owners[row] == row and staff.nobody[row] < np.inf]
    if staff.headcount and unnamed:
        labels = quoted((label_of(layout, row)[:60] for row in unnamed), most=3)
        text = f"nobody is named for {labels}, so nobody is needed"
        layout.notes.append(Note("nobody-named", text))
    elif not (staff.headcount or layout.options.crew):
        text = "no crew was given, so people are unlimited (--crew N limits them)"
        layout.notes.append(Note(UNLIMITED_PEOPLE, text))
    return staff


def _by_skills(layout: Layout, skills: list[Column], means: Floats, working: list[int]) -> Staff:
    for column in skills:
        if not is_flags(column):
            cause = "skills are marks such as x or 1, not levels"
            raise ambiguity(column, cause, [Role.WORKER, Role.IGNORE])
    able = np.array([list(map(is_yes, column.cells)) for column in skills])
    lacking = [row for row in working if not able[:, row].any()]
    raise_if([skills[0].fault(row, "nobody is marked for this task") for row in lacking])
    table = np.where(able & (means > 0), means, np.inf)
    return Staff(_headcount(layout, skills), table, np.where(means > 0, np.inf, 0))


def _by_names(column: Column, means: Floats, working: list[int], owners: Sequence[int]) -> Staff:
    spellings: dict[str, str] = {}
    pairs: dict[tuple[str, int], int] = {}
    problems = []
    for row in working:
        try:
            if name := _one_name(column.cells[row]):
                name = spellings.setdefault(loose(name), name)
                if (first := pairs.setdefault((name, owners[row]), row)) != row:
                    cause = f"{name!r} has this task in {column.locate(first)} too"
                    raise InputError(f"{cause}; give the tasks different names or IDs")
        except InputError as error:
            problems.append(column.fault(row, error))
    raise_if(problems)
    index = {name: i for i, name in enumerate(spellings.values())}
    check_size(tasks=len(set(owners)), workers=len(index))
    table = np.full((len(index), len(means)), np.inf)
    for (name, owner), row in pairs.items():
        table[index[name], owner] = means[row]
    nobody = np.where(np.isfinite(table).any(axis=0), np.inf, means)
    return Staff(dict.fromkeys(index, 1), table, nobody)


def _one_name(cell: str) -> str | None:
    if is_blank(cell) or is_word(cell, "unassigned"):
        return None
    share = _SHARE.search(cell)
    name, count = split_headcount(cell[: share.start()] if share else cell)
    is_whole = not share or re.fullmatch(r"1(00)?([.,]0*)?", share[1])
    if not is_quoted(cell) and (count != 1 or not is_whole or _SEVERAL.search(name)):
        raise InputError(
            f"{cell!r:.60} is not one whole person, and a task takes exactly one; name the one"
            " who sets the pace, or give --crew N or --crew unlimited in place of this column"
        )
    return name_of(name) if share else name


def _check_alternatives(layout: Layout, column: Column, table: Floats) -> None:
    """An export of assignments has such rows too, with one duration for all who share a task."""
    longest = np.where(np.isfinite(table), table, 0).max(axis=0, initial=0)
    times_differ = (table.min(axis=0, initial=np.inf) < longest).any()
    is_stated = words(column.heading) == "worker" or column in layout.chosen
    if not (times_differ or is_stated or layout.options.has_equal_people):
        cause = (
            "the rows of a task could name people who share it, which needs --crew N, or people"
            " any one of whom can do it"
        )
        raise ambiguity(column, cause, [Role.RESOURCE])


def _headcount(layout: Layout, workers: Sequence[Column]) -> dict[str, int]:
    headings = Column("", [c.heading or c.letter for c in workers], lambda i: workers[i].locate(-1))
    people = [split_headcount(heading) for heading in headings.cells]
    problems = name_faults("worker", headings, range(len(people)), [name for name, _ in people])
    problems += [
        headings.fault(i, "a headcount starts at 1") for i, (_, n) in enumerate(people) if not n
    ]
    raise_if(problems)
    if groups := [f"{name} ×{count}" for name, count in people if count > 1]:
        layout.notes.append(Note("head-counts", f"read as several people: {quoted(groups)}"))
    return dict(people)

"""Columns that qualify the tasks or their links."""

import re

from prtap_deap.io.sheets.content import Kind, filled, is_flags, is_yes
from prtap_deap.io.sheets.layout import Layout, Role, ambiguity
from prtap_deap.io.sheets.words import (
    LINKS,
    is_headed,
    is_word,
    link_type,
    meanings,
    only_means,
    unit_named,
)
from prtap_deap.io.tables.grid import Column

_ENGLISH_TYPES = {"FS", "SS", "FF", "SF"}


def link_types(layout: Layout) -> None:
    """Under a heading that does not say so, only the English types count: EE can be a person."""
    for column in layout.free(Kind.TEXT):
        types = [part.strip() for cell in filled(column) for part in re.split("[,;]", cell)]
        is_said = meanings(column.heading) & {"type", *LINKS}
        known = [each for each in types if each in _ENGLISH_TYPES or (is_said and link_type(each))]
        if 2 * len(known) > len(types):
            layout.give(column, Role.TYPE, "it holds types of links")


def outline(layout: Layout) -> None:
    for column in layout.free(Kind.NUMBER, Kind.TEXT):
        if only_means(column.heading, "outline", "level", "task"):
            layout.give(column, Role.OUTLINE, "it holds the levels of an outline")
        elif only_means(column.heading, "level", "task") and layout.kinds[column] == Kind.NUMBER:
            layout.give(column, Role.OUTLINE, "it may hold the levels of an outline")
        elif flags_summaries(column):
            layout.give(column, Role.OUTLINE, "it flags summary rows")


def flags_summaries(column: Column) -> bool:
    said = meanings(column.heading)
    if "summary" in said and is_flags(column):
        return any(map(is_yes, column.cells))
    kinds = {is_word(cell, "summary") for cell in set(column.cells)} if "type" in said else set()
    return kinds == {True, False}


def active(layout: Layout) -> None:
    """MS Project keeps the tasks that were struck out, and flags them."""
    for column in layout.free(Kind.TEXT, Kind.NUMBER):
        is_flagged = any(is_headed(column.heading, each) for each in ("active", "inactive"))
        is_status = is_headed(column.heading, "status")
        if ((is_flagged and is_flags(column)) or is_status) and any(inactive_rows(column)):
            layout.give(column, Role.ACTIVE, "it marks rows that are not planned")
            return
        if is_flagged and is_flags(column):
            layout.give(column, Role.IGNORE, "all rows are active")


def inactive_rows(column: Column) -> list[bool]:
    """Return whether each cell says that its row is not to be planned."""
    if is_headed(column.heading, "status") or not is_flags(column):
        return [is_word(cell, "inactive") for cell in column.cells]
    if is_headed(column.heading, "inactive"):
        return list(map(is_yes, column.cells))
    return [is_word(cell, "no") for cell in column.cells]


def lags(layout: Layout) -> None:
    for column in layout.free():
        said = meanings(column.heading)
        if not said & {"lag", "delay"} or not re.search("[1-9]", "".join(column.cells)):
            continue
        if "lag" in said:
            layout.give(column, Role.LAG, "by its heading")
        elif layout.kinds[column] != Kind.TEXT and only_means(column.heading, "delay", "time"):
            cause = "this could be a wait before each task, or how late it is"
            raise ambiguity(column, cause, [Role.LAG, Role.IGNORE])


def units(layout: Layout) -> None:
    """A column of other units, such as m and kg, is about quantities."""
    for column in layout.free(Kind.TEXT):
        cells = filled(column)
        named = [cell for cell in cells if unit_named(cell)]
        if 2 * len(named) <= len(cells):
            continue
        # Under a heading that says "unit", only m is in doubt. Under any other, all letters are.
        is_said = "unit" in meanings(column.heading)
        is_time = set(named) != {"m"} if is_said else max(map(len, named)) > 2
        if is_time:
            layout.give(column, Role.UNIT, "it holds units of time")

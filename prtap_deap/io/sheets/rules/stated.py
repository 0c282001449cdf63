"""Roles that need no inference: the user or our own format has stated them."""

from prtap_deap.io.sheets.content import is_meant_as_time
from prtap_deap.io.sheets.layout import Layout, Role
from prtap_deap.io.sheets.names import loose
from prtap_deap.io.sheets.words import is_marked_name, is_reserved, words
from prtap_deap.io.tables.grid import Column
from prtap_deap.model import InputError
from prtap_deap.model.errors import unknown

_WRITTEN = {"task": Role.NAME, "predecessors": Role.PREDECESSORS}
_SINCE_VERSION_2 = {"peak": Role.PEAK, "unstaffed": Role.UNSTAFFED}
_SPREADS = {
    **dict.fromkeys(["cv", "spread", "coefficient of variation"], Role.CV),
    **dict.fromkeys(["distribution", "dist"], Role.DISTRIBUTION),
}


def by_option(layout: Layout) -> None:
    for title, role in layout.options.column.items():
        if role.lower() not in list(Role):
            raise InputError(f"--column: {unknown('role', role, map(str, Role))}")
        columns = _titled(layout, title)
        layout.give(columns, Role(role.lower()), "as --column says")
        layout.chosen.update(columns)


def marked_workers(layout: Layout) -> None:
    marked = [column for column in layout.free() if is_marked_name(column.heading)]
    layout.give(marked, Role.WORKER, "its heading has a head count or is in quotes")


def spread_headings(layout: Layout) -> None:
    for column in layout.free():
        if role := _SPREADS.get(words(column.heading)):
            layout.give(column, role, "by its heading")


def written_headings(layout: Layout) -> None:
    is_version_1 = layout.table.marker.get("format_version") == "1"
    roles = _WRITTEN if is_version_1 else _WRITTEN | _SINCE_VERSION_2
    for column in layout.free():
        if column.heading in roles:
            layout.give(column, roles[column.heading], "as written")


def written_workers(layout: Layout) -> None:
    """We put a reserved name in quotes, so a column with a bare one was added later."""
    for column in layout.free():
        if not is_reserved(column.heading) and any(map(is_meant_as_time, column.cells)):
            layout.give(column, Role.WORKER, "as written")


def _titled(layout: Layout, title: str) -> list[Column]:
    """A heading goes before a letter."""
    columns = layout.table.columns
    found = (
        [column for column in columns if column.heading == title]
        or [column for column in columns if loose(column.heading) == loose(title)]
        or [column for column in columns if column.letter == title.upper()]
    )
    if not found:
        titles = [column.title for column in columns]
        raise InputError(f"{layout.table.grid}: --column: {unknown('column', title, titles)}")
    return found

"""Arrow diagrams, in which each task leads from one numbered event to another."""

import re
from collections import defaultdict

from prtap_deap.io.sheets.layout import LINK_ROLES, Layout, Role
from prtap_deap.io.sheets.names import name_of
from prtap_deap.model.project import check_size

Arrow = tuple[str, str]

_ARROW = re.compile(r"\W*(\d{1,6})\s*[-–→>,]+\s*(\d{1,6})\W*")


def arrows_of(layout: Layout) -> list[Arrow]:
    """The events of each row: from two columns, or from names such as 1-2 if nothing else links."""
    tails, heads = layout.one(Role.FROM), layout.one(Role.TO)
    if tails and heads:
        return list(zip(map(name_of, tails.cells), map(name_of, heads.cells), strict=True))
    if layout.has_pairs or layout.of(*LINK_ROLES):
        return []
    for column in layout.of(Role.NAME, Role.ID):
        arrows = [
            (found[1], found[2]) for cell in column.cells if (found := _ARROW.fullmatch(cell))
        ]
        if len(arrows) == len(column.cells) and _is_a_diagram(arrows):
            return arrows
    return []


def pairs_of(arrows: list[Arrow]) -> list[tuple[int, int]]:
    """A task waits for all that end at the event from which it starts."""
    ending = defaultdict(list)
    for row, (_, head) in enumerate(arrows):
        ending[head].append(row)
    waits = [(row, ending[tail]) for row, (tail, _) in enumerate(arrows) if tail]
    check_size(links=sum(len(earlier) for _, earlier in waits))
    return [(first, row) for row, earlier in waits for first in earlier]


def _is_a_diagram(arrows: list[Arrow]) -> bool:
    """Codes such as 1-1, 1-2, 2-1 only look like arrows."""
    tails, heads = map(set, zip(*arrows, strict=True))
    return len(tails - heads) == 1 and all(tail != head for tail, head in arrows)

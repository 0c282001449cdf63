"""Lay a small graph out in rows, in Sugiyama's manner: rows, then lanes, then few crossings."""

from collections import Counter
from functools import reduce
from itertools import pairwise
from statistics import fmean
from typing import TYPE_CHECKING, NamedTuple

import networkx as nx
import numpy as np
from scipy.optimize import isotonic_regression

if TYPE_CHECKING:
    DiGraph = nx.DiGraph[int]

_STARTS, _STRAIGHTENINGS = 16, 8
_MOST_STRETCH = 2  # a narrow graph spreads out, so that its links part
_LANE = 0.12  # the room for a passing link, in boxes


class Slot(NamedTuple):
    """A task's box in its own row, or the lane that its links share through a later row."""

    task: int
    row: int


def rows_of(graph: "DiGraph", columns: int) -> dict[int, int]:
    """Put each task in the first row below its predecessors that still has room."""
    rows: dict[int, int] = {}
    taken: Counter[int] = Counter()
    for task in nx.topological_sort(graph):
        row = max((rows[earlier] + 1 for earlier in graph.predecessors(task)), default=0)
        while taken[row] == columns:
            row += 1
        rows[task] = row
        taken[row] += 1
    return rows


def route(rows: dict[int, int], first: int, then: int) -> list[Slot]:
    return [*(Slot(first, row) for row in range(rows[first], rows[then])), Slot(then, rows[then])]


def places(graph: "DiGraph", rows: dict[int, int], span: float) -> dict[Slot, float]:
    """The middle of each slot, between 0 and the span. A box is 1 wide."""
    slots: nx.Graph[Slot] = nx.Graph()
    slots.add_nodes_from(Slot(*each) for each in rows.items())
    for first, then in graph.edges:
        nx.add_path(slots, route(rows, first, then))
    layers = [[slot for slot in slots if slot.row == row] for row in sorted(set(rows.values()))]

    def sweep(x: dict[Slot, float], *sides: int) -> dict[Slot, float]:
        """Move every slot towards its neighbours in the row above (-1), below (1), or both."""
        x = dict(x)
        for layer in layers[:: -sides[0]]:
            wish = {
                slot: fmean([x[n] for n in slots[slot] if n.row - slot.row in sides] or [x[slot]])
                for slot in layer
            }
            # Looking one way may change the order; looking both ways only straightens links.
            order = sorted(layer, key=lambda s: (wish[s] if len(sides) == 1 else 0, x[s]))
            is_box = [rows[slot.task] == slot.row for slot in order]
            x.update(zip(order, _packed([wish[s] for s in order], is_box, span), strict=True))
        return x

    rng = np.random.default_rng(0)
    starts = (
        dict(zip(slots, rng.normal(span / 2, 1, len(slots)), strict=True)) for _ in range(_STARTS)
    )
    drafts = (reduce(sweep, (-1, 1, -1, 1, -1), start) for start in starts)
    x = min(drafts, key=lambda draft: _crossings(slots, layers, draft))
    for _ in range(_STRAIGHTENINGS):
        x = sweep(sweep(x, 1, -1), -1, 1)
    low, high = min(x.values()), max(x.values())
    stretch = min(_MOST_STRETCH, max(1, (span - 1) / (high - low or 1)))
    return {slot: span / 2 + stretch * (at - (low + high) / 2) for slot, at in x.items()}


def _packed(wishes: list[float], is_box: list[bool], span: float) -> list[float]:
    """The places nearest to the wishes that keep the order and do not overlap."""
    lane = min(_LANE, (span - sum(is_box)) / max(1, is_box.count(False)))
    widths = np.where(is_box, 1.0, lane)
    tight = widths.cumsum() - widths / 2
    slack = isotonic_regression(wishes - tight).x.clip(0, span - widths.sum())
    return list(tight + slack)


def _crossings(slots: "nx.Graph[Slot]", layers: list[list[Slot]], x: dict[Slot, float]) -> int:
    count = 0
    for layer, _ in pairwise(layers):
        links = np.array([(x[a], x[b]) for a in layer for b in slots[a] if b.row > a.row])
        top, bottom = links.reshape(-1, 2).T
        count += int(((top[:, None] < top) & (bottom[:, None] > bottom)).sum())
    return count

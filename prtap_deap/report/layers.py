"""A layered (Sugiyama) layout for a small graph: put tasks in rows, then reduce crossings."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from graphlib import TopologicalSorter
from itertools import accumulate, combinations, pairwise
from math import fsum
from typing import NamedTuple

import numpy as np

Link = tuple[int, int]  # a task and its successor

_STARTS = 16  # random orders, of which the one that ends with the fewest crossings is kept
_STRAIGHTENINGS = 8
_MOST_STRETCH = 2  # a narrow graph spreads out, so that its links part
_LANE = 0.12  # the room for a passing link, in boxes


class Slot(NamedTuple):
    """A task's box in its own row, or the lane that its links share through a later row."""

    task: int
    row: int


Positions = dict[Slot, float]  # the middle of each slot, in boxes from the left edge


def rows_of(predecessors: Mapping[int, Sequence[int]], columns: int) -> dict[int, int]:
    """Return each task's row: the first below its predecessors that still has a free column."""
    rows: dict[int, int] = {}
    taken: Counter[int] = Counter()
    for task in TopologicalSorter(predecessors).static_order():
        row = max((rows[earlier] + 1 for earlier in predecessors[task]), default=0)
        while taken[row] == columns:
            row += 1
        rows[task] = row
        taken[row] += 1
    return rows


def route(rows: Mapping[int, int], first: int, then: int) -> list[Slot]:
    """Return the slots that a link passes, from one task's box to the other's."""
    return [*(Slot(first, row) for row in range(rows[first], rows[then])), Slot(then, rows[then])]


def positions(links: Iterable[Link], rows: Mapping[int, int], span: float) -> Positions:
    """Place the slots side by side between 0 and `span`, so that few links cross."""
    graph = _LayeredGraph(links, rows, span)
    rng = np.random.default_rng(0)
    starts = rng.normal(span / 2, 1, (_STARTS, len(graph.slots))).tolist()
    x = min(map(graph.untangled, starts), key=graph.crossings)
    for _ in range(_STRAIGHTENINGS):
        graph.straighten(x)
    return graph.spread(x)


class _LayeredGraph:
    """The slots, row by row, with their neighbours in the rows above and below."""

    def __init__(self, links: Iterable[Link], rows: Mapping[int, int], span: float) -> None:
        steps = dict.fromkeys(step for link in links for step in pairwise(route(rows, *link)))
        boxes = [Slot(task, row) for task, row in rows.items()]
        lanes = [lower for _, lower in steps if lower.row != rows[lower.task]]
        self.slots = boxes + lanes
        self._span = span
        self._above: dict[Slot, list[Slot]] = {slot: [] for slot in self.slots}
        self._below: dict[Slot, list[Slot]] = {slot: [] for slot in self.slots}
        for upper, lower in steps:
            self._above[lower].append(upper)
            self._below[upper].append(lower)
        self._layers: list[list[Slot]] = [[] for _ in range(max(rows.values()) + 1)]
        for slot in self.slots:
            self._layers[slot.row].append(slot)
        box_counts = Counter(box.row for box in boxes)
        lane_counts = Counter(lane.row for lane in lanes)
        self._widths = dict.fromkeys(boxes, 1.0)
        for lane in lanes:
            self._widths[lane] = min(_LANE, (span - box_counts[lane.row]) / lane_counts[lane.row])

    def untangled(self, start: Sequence[float]) -> Positions:
        """Return the positions after five sweeps of the barycentre heuristic from `start`."""
        x = dict(zip(self.slots, start, strict=True))
        for is_downward in (True, False, True, False, True):
            neighbours = self._above if is_downward else self._below
            for layer in self._layers if is_downward else reversed(self._layers):
                targets = {slot: _barycentre(neighbours[slot] or [slot], x) for slot in layer}
                self._pack(sorted(layer, key=lambda slot: (targets[slot], x[slot])), targets, x)
        return x

    def straighten(self, x: Positions) -> None:
        """Move slots towards all their neighbours, sweeping up and down. Rows keep their order."""
        for layer in [*reversed(self._layers), *self._layers]:
            targets = {
                slot: _barycentre(self._above[slot] + self._below[slot] or [slot], x)
                for slot in layer
            }
            self._pack(sorted(layer, key=x.__getitem__), targets, x)

    def crossings(self, x: Positions) -> int:
        """Count the pairs of links that cross between two rows."""
        count = 0
        for layer in self._layers:
            ends = sorted((x[upper], x[lower]) for upper in layer for lower in self._below[upper])
            count += sum(left > right for (_, left), (_, right) in combinations(ends, 2))
        return count

    def spread(self, x: Positions) -> Positions:
        """Return the positions centred in the span, and stretched as far as every slot fits."""
        left = min(x[slot] - width / 2 for slot, width in self._widths.items())
        right = max(x[slot] + width / 2 for slot, width in self._widths.items())
        offsets = {slot: at - (left + right) / 2 for slot, at in x.items()}
        limits = [
            (self._span - self._widths[slot]) / 2 / abs(offset)
            for slot, offset in offsets.items()
            if offset
        ]
        stretch = min([_MOST_STRETCH, *limits])
        return {slot: self._span / 2 + stretch * offset for slot, offset in offsets.items()}

    def _pack(self, order: list[Slot], targets: Positions, x: Positions) -> None:
        """Write into `x` the positions nearest to the targets, in this order without overlap."""
        widths = [self._widths[slot] for slot in order]
        edges = list(accumulate(widths))
        leftmost = [edge - width / 2 for edge, width in zip(edges, widths, strict=True)]
        shifts = _isotonic([targets[slot] - at for slot, at in zip(order, leftmost, strict=True)])
        room = self._span - edges[-1]
        for slot, at, shift in zip(order, leftmost, shifts, strict=True):
            x[slot] = at + min(max(shift, 0), room)


def _barycentre(slots: list[Slot], x: Positions) -> float:
    return fsum([x[slot] for slot in slots]) / len(slots)


def _isotonic(values: list[float]) -> list[float]:
    """Return the nearest non-decreasing sequence, by pooling adjacent violators."""
    pools: list[tuple[float, int]] = []  # the mean and the count of a run of values
    for mean in values:
        count = 1
        while pools and pools[-1][0] > mean:
            earlier_mean, earlier_count = pools.pop()
            mean = (earlier_mean * earlier_count + mean * count) / (earlier_count + count)
            count += earlier_count
        pools.append((mean, count))
    return [mean for mean, count in pools for _ in range(count)]

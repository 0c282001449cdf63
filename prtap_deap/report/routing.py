"""The routing graph, from top to bottom, with a box for each task."""

from itertools import pairwise
from typing import TYPE_CHECKING

import networkx as nx
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, PathPatch
from matplotlib.path import Path

from prtap_deap.model.graph import Graph
from prtap_deap.report import style, wording
from prtap_deap.report.criticality import Shading, most_critical
from prtap_deap.report.labels import ScaledLabel, shortened, width_of
from prtap_deap.report.layers import Slot, places, route, rows_of
from prtap_deap.results.result import Result

if TYPE_CHECKING:
    from prtap_deap.report.layers import DiGraph

_MOST_TASKS, _MOST_ROWS, _MOST_LINKS = 45, 25, 70
_FONT_SIZE = 7.5
# In points at the usual size. A column holds a box and the gap beside it.
_NARROWEST, _WIDEST, _GAP, _BOX_HEIGHT = 50, 118, 6, 20
_LANES = 40  # the width that is kept free for links that pass a row
_TALLEST, _MARGIN = 680, 24


class Routing:
    def __init__(self, result: Result) -> None:
        self.result, self._shading = result, Shading(result)
        shown = most_critical(result, _MOST_TASKS)
        names = [
            name for j in shown for name in (result.tasks[j].task, wording.doer(result.tasks[j]))
        ]
        widest = max(width_of(shortened(name, _WIDEST), _FONT_SIZE) for name in names)
        self._column = min(max(widest + 3 * _GAP, _NARROWEST), _WIDEST)
        waits = _waits(result.instance.network.graph, shown)
        for count in range(len(shown), 0, -1):
            self.graph: DiGraph = nx.transitive_reduction(waits.subgraph(shown[:count]))
            self.rows = rows_of(self.graph, int((style.WIDTH - _LANES) / self._column))
            depth = max(self.rows.values()) + 1
            if depth <= _MOST_ROWS and len(self.graph.edges) <= _MOST_LINKS:
                break
        gap = max(26, 4 * len(self.graph.edges) / depth)  # more links need more room to cross
        self._pitch = min(_BOX_HEIGHT + gap, _TALLEST / depth)
        self.height = depth * self._pitch + _MARGIN

    def draw(self, ax: Axes) -> None:
        span = style.WIDTH / self._column
        x = {slot: at * self._column for slot, at in places(self.graph, self.rows, span).items()}
        for first, then in self.graph.edges:
            self._draw_link(ax, first, then, x)
        for task, row in self.rows.items():
            self._draw_box(ax, task, x[Slot(task, row)], row * self._pitch)
        ax.set_xlim(0, style.WIDTH)
        ax.set_ylim(self.height - _MARGIN - self._pitch / 2, -self._pitch / 2)
        ax.set_axis_off()
        keys = self._shading.key()
        if len(self.rows) < (total := len(self.result.tasks)):
            label = f"via tasks left out ({total - len(self.rows):,} of {total:,})"
            keys[label] = Line2D([], [], color=style.GREY, linewidth=0.7, linestyle=":")
        style.legend(ax, keys)

    def _draw_link(self, ax: Axes, first: int, then: int, x: dict[Slot, float]) -> None:
        """Straight past each row, and a curve from one row to the next."""
        points = []
        for upper, lower in pairwise(route(self.rows, first, then)):
            top = upper.row * self._pitch + _BOX_HEIGHT / 2
            bottom = lower.row * self._pitch - _BOX_HEIGHT / 2
            middle = (top + bottom) / 2
            points += [(x[upper], top), (x[upper], middle), (x[lower], middle), (x[lower], bottom)]
        codes = [Path.MOVETO, *([Path.CURVE4] * 3 + [Path.LINETO]) * (len(points) // 4)][:-1]
        is_direct = first in self.result.instance.network.graph.predecessors[then]
        link = PathPatch(Path(points, codes), fill=False, edgecolor=style.GREY, linewidth=0.6)
        link.set(linestyle="-" if is_direct else ":", alpha=1 if is_direct else 0.8)
        ax.add_artist(link)

    def _draw_box(self, ax: Axes, task: int, x: float, y: float) -> None:
        outcome, width = self.result.tasks[task], self._column - _GAP
        box = FancyBboxPatch(
            (x - width / 2, y - _BOX_HEIGHT / 2),
            width,
            _BOX_HEIGHT,
            boxstyle="round,pad=0,rounding_size=3",
            facecolor=self._shading(outcome.criticality),
            edgecolor=style.BLUE,
            linewidth=0.4,
        )
        ax.add_artist(box)
        for name, baseline, share in ((outcome.task, -1.5, 1), (wording.doer(outcome), 7, 0.87)):
            label = shortened(name, width - _GAP / 2, share * _FONT_SIZE)
            ax.add_artist(ScaledLabel(x, y + baseline, label, share * _FONT_SIZE, style.INK))


def _waits(graph: Graph, shown: list[int]) -> "DiGraph":
    """A link to each shown task from every shown task that must finish before it."""
    ancestors = [0] * len(graph)
    bits = {task: 1 << k for k, task in enumerate(shown)}
    for task in graph.order:
        for earlier in graph.reduced_predecessors[task]:
            ancestors[task] |= ancestors[earlier] | bits.get(earlier, 0)
    waits: DiGraph = nx.DiGraph()
    waits.add_nodes_from(sorted(shown))
    waits.add_edges_from((a, b) for a in sorted(shown) for b in waits if ancestors[b] & bits[a])
    return waits

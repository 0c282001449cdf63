"""The precedence graph, from top to bottom, with a box for each task."""

from graphlib import TopologicalSorter
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import BoxStyle
from matplotlib.path import Path

from prtap_deap.model import Instance
from prtap_deap.model.outline import outline_of
from prtap_deap.report import style, wording
from prtap_deap.report.criticality import Shading, most_critical
from prtap_deap.report.labels import ScaledLabel, shortened, width_of
from prtap_deap.report.layers import Link, Positions, Slot, positions, route, rows_of
from prtap_deap.results.result import Result, TaskOutcome

_MOST_TASKS = 45
_MOST_ROWS = 25
_MOST_LINKS = 70
_FONT_SIZE = 7.5
_LABEL_SIZE = 6.5

# Lengths are in points at the usual size. A column holds a box and the gap beside it.
_NARROWEST_COLUMN = 50
_WIDEST_COLUMN = 118
_GAP = 6
_LEAST_ROW_GAP = 26
_BOX_HEIGHT = 20
_LANES_WIDTH = 40  # kept free for links that pass a row
_MOST_HEIGHT = 680  # of all rows together
_LEGEND_HEIGHT = 24


class Routing:
    """As many of the most critical tasks as fit the page, and the links between them."""

    def __init__(self, result: Result) -> None:
        self.result = result
        self._shading = Shading(result)
        self._predecessors = _predecessors_of(result.instance)
        ranked = most_critical(result, _MOST_TASKS)
        self._column = _column_width([result.tasks[task] for task in ranked])
        columns = int((style.WIDTH - _LANES_WIDTH) / self._column)
        ancestors = _ancestors_among(ranked, self._predecessors)
        labels = wording.marked_links(result.instance)
        for count in range(len(ranked), 0, -1):
            shown = _transitive_reduction(ancestors, set(ranked[:count]))
            # A link with a label says something that no longer route does.
            self.labels = {pair: text for pair, text in labels.items() if shown.keys() >= {*pair}}
            reduced = {(first, then) for then in shown for first in shown[then]}
            self.links = sorted(reduced | self.labels.keys())
            self.rows = rows_of(shown, columns)
            depth = max(self.rows.values()) + 1
            if depth <= _MOST_ROWS and len(self.links) <= _MOST_LINKS:
                break
        gap = max(_LEAST_ROW_GAP, 4 * len(self.links) / depth)  # more links need more room to cross
        self._row_height = min(_BOX_HEIGHT + gap, _MOST_HEIGHT / depth)
        self.height = depth * self._row_height + _LEGEND_HEIGHT

    def draw(self, ax: Axes) -> None:
        in_columns = positions(self.links, self.rows, style.WIDTH / self._column)
        x = {slot: at * self._column for slot, at in in_columns.items()}
        self._draw_links(ax, x)
        self._draw_boxes(ax, x)
        self._draw_labels(ax, x)
        top = -self._row_height / 2
        ax.set_xlim(0, style.WIDTH)
        ax.set_ylim(top + self.height - _LEGEND_HEIGHT, top)
        ax.set_axis_off()
        keys = self._shading.key()
        if len(self.rows) < (total := len(self.result.tasks)):
            label = f"via tasks left out ({total - len(self.rows):,} of {total:,})"
            keys[label] = Line2D([], [], color=style.GREY, linewidth=0.7, linestyle=":")
        style.legend(ax, keys)

    def _draw_links(self, ax: Axes, x: Positions) -> None:
        """Draw a direct link solid, and one through tasks that are left out dotted."""
        is_direct = [first in self._predecessors[then] for first, then in self.links]
        curves = PathCollection(
            [self._curve(link, x) for link in self.links],
            facecolors="none",
            edgecolors=[(style.GREY, 1 if direct else 0.8) for direct in is_direct],
            linestyles=["-" if direct else ":" for direct in is_direct] or "-",
            linewidths=0.6,
        )
        ax.add_collection(curves, autolim=False)

    def _draw_labels(self, ax: Axes, x: Positions) -> None:
        """Write each link's kind and lag on its last bend."""
        for link, text in self.labels.items():
            *_, upper, lower = route(self.rows, *link)
            y = (lower.row - 0.5) * self._row_height + 0.3 * _LABEL_SIZE
            label = ScaledLabel((x[upper] + x[lower]) / 2, y, text, _LABEL_SIZE, style.RED)
            label.set_bbox({"facecolor": "white", "edgecolor": "none", "pad": 0.6})
            ax.add_artist(label)

    def _curve(self, link: Link, x: Positions) -> Path:
        """Return a path that goes straight past each row, and bends from one row to the next."""
        points = []
        codes = []
        for upper, lower in pairwise(route(self.rows, *link)):
            top = upper.row * self._row_height + _BOX_HEIGHT / 2
            bottom = lower.row * self._row_height - _BOX_HEIGHT / 2
            middle = (top + bottom) / 2
            points += [(x[upper], top), (x[upper], middle), (x[lower], middle), (x[lower], bottom)]
            codes += [Path.LINETO, Path.CURVE4, Path.CURVE4, Path.CURVE4]
        return Path(points, [Path.MOVETO, *codes[1:]])

    def _draw_boxes(self, ax: Axes, x: Positions) -> None:
        """Draw each task's box, with its name above its worker's."""
        width = self._column - _GAP
        rounded = BoxStyle.Round(pad=0, rounding_size=3)
        outlines = []
        for task, row in self.rows.items():
            middle = x[Slot(task, row)]
            y = row * self._row_height
            outlines.append(rounded(middle - width / 2, y - _BOX_HEIGHT / 2, width, _BOX_HEIGHT, 1))
            outcome = self.result.tasks[task]
            for name, baseline, size in (
                (outcome.task, y - 1.5, _FONT_SIZE),
                (wording.doer(outcome), y + 7, 0.87 * _FONT_SIZE),
            ):
                label = shortened(name, width - _GAP / 2, size)
                ax.add_artist(ScaledLabel(middle, baseline, label, size, style.INK))
        boxes = PathCollection(
            outlines,
            facecolors=[self._shading(self.result.tasks[task].criticality) for task in self.rows],
            edgecolors=style.BLUE,
            linewidths=0.4,
        )
        ax.add_collection(boxes, autolim=False)


def _column_width(tasks: list[TaskOutcome]) -> float:
    """Return a width that fits the names of the tasks and their workers, within limits."""
    names = [name for task in tasks for name in (task.task, wording.doer(task))]
    widest = max(width_of(shortened(name, _WIDEST_COLUMN), _FONT_SIZE) for name in names)
    return min(max(widest + 3 * _GAP, _NARROWEST_COLUMN), _WIDEST_COLUMN)


def _predecessors_of(instance: Instance) -> dict[int, list[int]]:
    """Return the direct predecessors of each task, and of each event of a summary."""
    outline = outline_of(instance.project)
    nodes = range(len(instance.tasks) + len(outline.events))
    predecessors: dict[int, list[int]] = {node: [] for node in nodes}
    for link in outline.node_links:
        predecessors[link.then].append(link.first)
    return predecessors


def _ancestors_among(tasks: list[int], predecessors: dict[int, list[int]]) -> dict[int, set[int]]:
    """Return, for each of the tasks, those of them that must finish before it, by any route."""
    bits = {task: 1 << k for k, task in enumerate(tasks)}
    masks = [0] * len(predecessors)  # bit sets, since the whole graph may be large
    for task in TopologicalSorter(predecessors).static_order():
        for earlier in predecessors[task]:
            masks[task] |= masks[earlier] | bits.get(earlier, 0)
    return {task: {earlier for earlier in tasks if masks[task] & bits[earlier]} for task in tasks}


def _transitive_reduction(ancestors: dict[int, set[int]], tasks: set[int]) -> dict[int, list[int]]:
    """Return each task's predecessors among `tasks`, without those that a longer route implies."""
    predecessors = {}
    for task in sorted(tasks):
        earlier = ancestors[task] & tasks
        predecessors[task] = sorted(earlier.difference(*(ancestors[each] for each in earlier)))
    return predecessors

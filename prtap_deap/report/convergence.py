"""How the search's own fitness fell, with its phases and layers."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from prtap_deap.model.errors import counted
from prtap_deap.report import style
from prtap_deap.report.labels import FONT_SIZE, shortened, width_of
from prtap_deap.results.result import Result

Record = Mapping[str, Any]

_MOST_RECORDS = 1000
_MOST_DIVIDERS = 40  # lines between layers
_PHASES = {"start": style.GREY, "breadth": style.ORANGE, "depth": style.SKY, "proof": style.GREEN}
_SPARE_COLORS = (style.PINK, style.YELLOW, style.RED)  # for the phases of a user's strategy


class Convergence:
    height = 220

    def __init__(self, result: Result) -> None:
        log = result.logbook
        kept = np.linspace(0, len(log) - 1, min(len(log), _MOST_RECORDS)).round()
        self.records: list[Record] = [log[int(k)] for k in kept]
        self.layers = [list(layer) for _, layer in groupby(self.records, itemgetter("layer"))]
        # A record reaches halfway to its neighbours.
        gens = [record["gen"] for record in self.records]
        self._edges = np.convolve([-1, *gens, len(log)], [0.5, 0.5], "valid")

    def draw(self, ax: Axes) -> None:
        if not self.records:
            style.say(ax, "No generation of a search was recorded.")
            return
        keys = {
            "best plan": self._draw_line(ax, "best", style.INK, 1.5),
            "population mean": self._draw_line(ax, "avg", style.GREY, 0.6),
        }
        ax.margins(y=0.25)
        ax.set_xlim(self._edges[0], self._edges[-1])
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
        ax.ticklabel_format(useOffset=False)
        if len(self.layers) <= _MOST_DIVIDERS:
            self._draw_layers(ax)
        scope = "\n(compare within a layer only)" if len(self.layers) > 1 else ""
        style.frame(ax, "Generation", f"The search's own fitness{scope}", grid="y")
        style.legend(ax, keys | self._draw_phases(ax))

    def _draw_line(self, ax: Axes, key: str, color: str, width: float) -> Artist:
        """Draw a line for each layer, with a dot at its end so that a short layer shows."""
        points: list[tuple[float, float]] = []
        ends = []
        for layer in self.layers:
            points += [(record["gen"], record[key]) for record in layer]
            ends.append(len(points) - 1)
            points.append((np.nan, np.nan))  # breaks the line
        x, y = np.transpose(points)
        return ax.plot(x, y, ".-", color=color, lw=width, markevery=ends, ms=2 + 2 * width)[0]

    def _draw_layers(self, ax: Axes) -> None:
        """Draw a line between layers, and a label above each."""
        edges = self._edges[np.cumsum([0, *map(len, self.layers)])]
        rooms = np.diff(edges) / np.ptp(edges) * style.size_of(ax)[0]
        for k, layer in enumerate(self.layers):
            if k:
                ax.axvline(edges[k], color=style.GREY, linewidth=0.7, linestyle="--")
            ax.text(
                edges[k : k + 2].mean(),
                0.98,
                _layer_label(k + 1, layer[0]["scenarios"], rooms[k]),
                transform=ax.get_xaxis_transform(),
                ha="center",
                va="top",
                size=FONT_SIZE - 1,
                color=style.GREY,
            )

    def _draw_phases(self, ax: Axes) -> dict[str, Artist]:
        """Draw the phases as a strip along the bottom, and return their legend entries."""
        phases = [str(record["phase"]) for record in self.records]
        custom = [phase for phase in dict.fromkeys(phases) if phase and phase not in _PHASES]
        colors = _PHASES | dict(zip(custom, _SPARE_COLORS, strict=False))
        spans = defaultdict(list)
        for phase, left, right in zip(phases, self._edges, self._edges[1:], strict=False):
            if phase:
                spans[phase if phase in colors else "other"].append((left, right - left))
        keys: dict[str, Artist] = {}
        for phase, parts in spans.items():
            color = colors.get(phase, style.FAINT)
            ax.broken_barh(
                parts, (0, 0.05), transform=ax.get_xaxis_transform(), color=color, lw=0.5
            )
            keys[shortened(phase, 50)] = Patch(color=color)
        return keys


def _layer_label(number: int, scenarios: int, room: float) -> str:
    """Return the fullest label of a layer that fits in `room` points."""
    labels = [
        f"layer {number}\n{counted(scenarios, 'scenario') if scenarios else 'exact'}",
        f"layer {number}\n{scenarios or 'exact'}",
        str(number),
    ]
    return next((label for label in labels if max(map(width_of, label.split("\n"))) <= room), "")

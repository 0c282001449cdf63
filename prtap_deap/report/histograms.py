"""How the runs of each configuration ended on one instance (the paper's Fig. 6)."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from prtap_deap.model import InputError
from prtap_deap.model.arrays import Floats
from prtap_deap.model.errors import counted, unknown
from prtap_deap.report import style
from prtap_deap.results.wording import number, objective_label

if TYPE_CHECKING:
    from prtap_deap.experiments.comparison import Comparison
    from prtap_deap.experiments.runs import Summary

_BINS = 48
_BASE = 0.4  # a histogram's baseline, in rows below the middle of its row
_PEAK = 0.75  # the height of its tallest bar, in rows


class Histograms:
    """A row for each configuration, scaled to its own peak so that no spike flattens another."""

    def __init__(self, comparison: "Comparison", instance: str | None = None) -> None:
        names = [summary.instance for summary in comparison.summaries]
        if instance is not None and instance not in names:
            raise InputError(unknown("instance", instance, names))
        self.instance = next(iter(names), None) if instance is None else instance
        self.rows = [each for each in comparison.summaries if each.instance == self.instance]
        self.objective = comparison.objective
        self.height = 60 + 46 * len(self.rows)

    def draw(self, ax: Axes) -> None:
        if not self.rows:
            style.say(ax, "No run has finished.")
            return
        edges = self._edges()
        step = edges[1] - edges[0]
        for row, summary in enumerate(self.rows):
            counts = np.histogram(summary.values, edges)[0]
            used = counts > 0
            heights = -_PEAK * np.maximum(counts[used] / counts.max(), 0.03)  # one run still shows
            baseline = row + _BASE
            ax.bar(edges[:-1][used] + step / 2, heights, 0.9 * step, baseline, color=style.SKY)
            ax.axhline(baseline, color=style.GREY, linewidth=0.4)
        means = [each.mean for each in self.rows]
        below = np.arange(len(self.rows)) + _BASE + 0.06
        keys: dict[str, Artist] = {"mean": ax.plot(means, below, "^", color=style.RED, ms=4)[0]}
        if (reference := self.rows[0].reference) is not None:
            proved = self.rows[0].reference_is_optimal
            line = ax.axvline(reference, color=style.INK, lw=1, linestyle="-" if proved else "--")
            keys[f"{'optimum' if proved else 'lower bound'} {number(reference, 6)}"] = line
        ax.set_xlim(2 * edges[0] - edges[1], 2 * edges[-1] - edges[-2])
        ax.ticklabel_format(axis="x", useOffset=False)
        ax.locator_params(axis="x", nbins=6)
        goal = objective_label(self.objective)
        style.frame(ax, f"The {goal} of each run's plan; lower is better")
        style.name_rows(ax, [r.configuration for r in self.rows], list(map(_tally, self.rows)))
        style.legend(ax, keys)

    def _edges(self) -> Floats:
        """Return the shared bin edges, with the lowest and highest value each mid-bin."""
        values = [value for summary in self.rows for value in summary.values]
        values += [each.reference for each in self.rows if each.reference is not None]
        low = min(values)
        high = max(values)
        if high - low <= 1e-6 * high:
            low -= 0.01 * low or 1
            high += 0.01 * high or 1
        return low + (high - low) / _BINS * (np.arange(_BINS + 2, dtype=float) - 0.5)


def _tally(summary: "Summary") -> str:
    """Return the number of runs and their mean, in words."""
    runs = counted(len(summary.values), "run")
    return f"{runs}, {'mean' if summary.sd else 'always'} {number(summary.mean, 5)}"

"""Where speeding up one task would help the most."""

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from prtap_deap.evaluation.savings import IMPROVEMENT, Gain, savings
from prtap_deap.report import style
from prtap_deap.report.labels import FONT_SIZE
from prtap_deap.report.wording import estimate
from prtap_deap.results.result import Result

_LEADERS = 6  # tasks shown for each of the two ways to speed up


class Savings:
    def __init__(self, result: Result) -> None:
        found = savings(result)
        self.by_process = sorted(found, key=lambda each: -each.process.value)[:_LEADERS]
        self.by_worker = sorted(found, key=lambda each: -each.worker.value)[:_LEADERS]
        leaders = [*self.by_process, *(each for each in self.by_worker if each.worker.value)]
        self.rows = sorted(dict.fromkeys(leaders), key=lambda s: -max(s.process, s.worker).value)
        self.height = 60 + 23 * len(self.rows)

    def draw(self, ax: Axes) -> None:
        if not self.rows:
            style.say(ax, "Speeding up any one task saves no time.")
            return
        process = _bars(ax, [row.process for row in self.rows], -0.2, style.BLUE)
        keys = {f"{IMPROVEMENT:.0%} less time": process}
        if self.by_worker[0].worker.value:
            gains = [row.worker for row in self.rows]
            keys["as fast as its fastest worker"] = _bars(ax, gains, 0.2, style.ORANGE)
        ax.margins(x=0.25)
        style.frame(ax, "Time saved on the expected finish")
        style.name_rows(ax, [row.task for row in self.rows])
        style.legend(ax, keys)


def _bars(ax: Axes, gains: list[Gain], offset: float, color: str) -> Artist:
    """Draw a labelled bar in each row, and return one of them for the legend."""
    rows = [row + offset for row in range(len(gains))]
    bars = ax.barh(rows, [gain.value for gain in gains], height=0.36, color=color)
    labels = [estimate(*gain, digits=3) for gain in gains]
    ax.bar_label(bars, labels, padding=3, size=FONT_SIZE - 1, color=style.GREY)
    return bars.patches[0]

"""Rank and shade tasks by their criticality: how often they are on the critical path."""

from matplotlib.artist import Artist
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Patch

from prtap_deap.report.style import BLUE
from prtap_deap.results.result import Result

# Dark text reads well on every shade.
_SHADES = LinearSegmentedColormap.from_list("criticality", ["#f7fbfe", "#3a9bd9"])


def most_critical(result: Result, count: int) -> list[int]:
    """Return the `count` most critical tasks, in that order. Longer tasks win a tie."""
    tasks = result.tasks
    ranked = sorted(range(len(tasks)), key=lambda j: (-tasks[j].criticality, -tasks[j].mean_time))
    return ranked[:count]


class Shading:
    """Colours relative to the highest criticality, since in a large job all of them are low."""

    def __init__(self, result: Result) -> None:
        self._top = max(task.criticality for task in result.tasks)
        self._varies = bool(result.scenarios)

    def __call__(self, criticality: float) -> tuple[float, float, float, float]:
        return _SHADES(criticality / self._top)

    def key(self) -> dict[str, Artist]:
        """Return legend entries for the lightest and the darkest shade."""
        levels = {"not critical": 0.0, "critical": 1.0}
        if self._varies:
            levels = {"never critical": 0.0, f"critical in {self._top:.0%} of cases": self._top}
        return {
            label: Patch(facecolor=self(level), edgecolor=BLUE, linewidth=0.4)
            for label, level in levels.items()
        }

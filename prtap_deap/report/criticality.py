"""How often tasks are critical decides which of them a chart shows, and in what shade."""

from matplotlib.artist import Artist
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Patch

from prtap_deap.report.style import BLUE
from prtap_deap.results.result import Result

# Dark text reads well on every shade.
_SHADES = LinearSegmentedColormap.from_list("criticality", ["#f7fbfe", "#3a9bd9"])


def most_critical(result: Result, count: int) -> list[int]:
    """The tasks that are most often critical, in that order. Longer tasks win a tie."""
    tasks = result.tasks
    ranked = sorted(range(len(tasks)), key=lambda j: (-tasks[j].criticality, -tasks[j].mean_time))
    return ranked[:count]


class Shading:
    """Darkest for the most critical task, since in a large job none is critical often."""

    def __init__(self, result: Result) -> None:
        self._top = max(task.criticality for task in result.tasks)
        self._varies = bool(result.scenarios)

    def __call__(self, criticality: float) -> tuple[float, float, float, float]:
        return _SHADES(criticality / self._top)

    def key(self) -> dict[str, Artist]:
        levels = {"not critical": 0.0, "critical": 1.0}
        if self._varies:
            levels = {"never critical": 0.0, f"critical in {self._top:.0%} of cases": self._top}
        return {
            label: Patch(facecolor=self(level), edgecolor=BLUE, linewidth=0.4)
            for label, level in levels.items()
        }

"""The page's charts as functions. Each draws on the given axis, or on a new pyplot figure."""

from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from prtap_deap.report.convergence import Convergence
from prtap_deap.report.histograms import Histograms
from prtap_deap.report.kinds import PAGE_KINDS
from prtap_deap.report.makespan import Makespan
from prtap_deap.report.routing import Routing
from prtap_deap.report.savings import Savings
from prtap_deap.report.style import Chart, figure_options
from prtap_deap.results.result import Result

if TYPE_CHECKING:
    from prtap_deap.experiments.comparison import Comparison


def plot_gantt(result: Result, ax: Axes | None = None) -> Axes:
    """Each task's mean start and finish: in a row of its own, or in its worker's for a crew."""
    return _plot(PAGE_KINDS[result.kind].gantt(result), ax)


def plot_routing(result: Result, ax: Axes | None = None) -> Axes:
    """The tasks and their workers in layers, shaded by how often they are critical."""
    return _plot(Routing(result), ax)


def plot_makespan(result: Result, ax: Axes | None = None) -> Axes:
    """The distribution of the makespan, with percentiles and the deadline."""
    return _plot(Makespan(result), ax)


def plot_savings(result: Result, ax: Axes | None = None) -> Axes:
    """The tasks where a better process or a faster worker would save the most time."""
    return _plot(Savings(result), ax)


def plot_convergence(result: Result, ax: Axes | None = None) -> Axes:
    """The search's own fitness by generation, with its phases and layers."""
    return _plot(Convergence(result), ax)


def plot_comparison(
    comparison: "Comparison", ax: Axes | None = None, *, instance: str | None = None
) -> Axes:
    """A histogram of each configuration's runs on the named instance, by default the first."""
    return _plot(Histograms(comparison, instance), ax)


def _plot(chart: Chart, ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot  # only here, since it chooses a backend

        ax = pyplot.figure(**figure_options(chart)).add_subplot()
    chart.draw(ax)
    return ax

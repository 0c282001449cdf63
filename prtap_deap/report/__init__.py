"""A page for a result or a comparison, and each of its plots for a Matplotlib axis."""

from prtap_deap.report.page import write_report
from prtap_deap.report.plots import (
    plot_comparison,
    plot_convergence,
    plot_gantt,
    plot_makespan,
    plot_routing,
    plot_savings,
)

__all__ = [
    "plot_comparison",
    "plot_convergence",
    "plot_gantt",
    "plot_makespan",
    "plot_routing",
    "plot_savings",
    "write_report",
]

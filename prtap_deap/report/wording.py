"""Figures in words that claim no more than is known."""

import math

from prtap_deap.evaluation.objectives import Percentile
from prtap_deap.model.project import UNITS
from prtap_deap.results.result import Result, TaskOutcome, chance
from prtap_deap.results.sizing import CrewOutcome, Sizing
from prtap_deap.results.wording import number, with_decimals_of


def estimate(value: float, error: float, digits: int = 4) -> str:
    """An exact value to so many digits, any other as far as its standard error allows."""
    if error <= 1e-7 * value:  # no more than rounding
        return number(value, digits)
    decimals = max(0, -math.floor(math.log10(error / 2)))
    return f"{value:.{decimals}f}\N{NBSP}±\N{NBSP}{error:.{decimals}f}"


def precision(error: float) -> str:
    return f"± {number(float(f'{error:.1g}'), 1)}"


def chance_error(share: float, result: Result) -> float:
    if result.covers_all_cases:
        return 0.0
    return math.sqrt(share * (1 - share) / len(result.makespans))


def percentile_error(name: str, result: Result) -> float:
    if result.covers_all_cases:
        return 0.0
    return Percentile(float(name[1:]) / 100).estimate(result.makespans)[1]


def score(value: float, error: float, result: Result) -> str:
    """A value of the objective, which is a chance or a time."""
    return chance(value, result) if result.objective == "deadline" else estimate(value, error)


def time(value: float, result: Result | CrewOutcome) -> str:
    """With as many decimals as the expected finish has, so that a column lines up."""
    return with_decimals_of(value, result.expected_makespan)


def unit(result: Result | Sizing, before: str = " ") -> str:
    return before + UNITS[result.instance.unit].name if result.instance.unit else ""


def doer(task: TaskOutcome, most: int = 1) -> str:
    """Who does a task. Where that varies, the likeliest people, and how often."""
    likeliest = list(task.done_by.items())[:most]
    if not likeliest or likeliest[0][1] >= 0.995:
        return next(iter(task.done_by), "")
    shown = likeliest[:1] + [(worker, share) for worker, share in likeliest[1:] if share >= 0.05]
    return ", ".join(f"{worker} {share:.0%}" for worker, share in shown)

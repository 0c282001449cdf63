"""A result in words that claim no more than is known."""

from typing import TYPE_CHECKING

from prtap_deap.model.text import at_most, number, printable

if TYPE_CHECKING:
    from prtap_deap.model.result import Outcome, Result
    from prtap_deap.model.sizing import Sizing


def summary_of(result: "Result") -> dict[str, str]:
    facts = {"Instance": str(result.instance)}
    if notes := [*result.instance.notes, *result.notes]:
        facts["Notes"] = "; ".join(notes)
    facts["Expected finish"] = _time(result.expected_makespan, result.standard_error, result)
    if result.objective != "mean":
        facts["Objective"] = f"{result.objective_label}: {_score(result, result)}"
    facts["Percentiles"] = ", ".join(f"{p} {number(v)}" for p, v in result.percentiles.items())
    if result.on_time_probability is not None:
        met = chance(result.on_time_probability, result)
        facts["Deadline"] = f"{result.deadline:g}, met in {met} of cases"
    facts["Status"] = _verdict(result)
    facts |= _comparisons(result)
    if result.unassigned:
        facts["Unassigned"] = ", ".join(result.unassigned)
    facts["Run"] = f"{result.strategy or 'given plan'}, seed {result.seed}, {result.runtime:.2f} s"
    if result.stopped_by in ("time limit", "interrupt"):
        facts["Run"] += f", stopped by the {result.stopped_by}"
    return {label: printable(text) for label, text in facts.items()}


def as_lines(summary: dict[str, str]) -> str:
    return "\n".join(f"{label:<17}{text}" for label, text in summary.items())


def unit_suffix(result: "Result | Sizing") -> str:
    return f" {result.instance.unit}" if result.instance.unit else ""


def chance(share: float, result: "Result") -> str:
    if result.is_certain:
        return f"{share:.0%}"
    return f"{100 * share:.4g}%" if result.covers_all_cases else sampled_chance(share)


def sampled_chance(share: float) -> str:
    """A sample cannot show that something always or never happens."""
    if share > 0.999:
        return "over 99.9%"
    return "under 0.1%" if share < 0.001 else f"{share:.1%}"


def comparative(gain: float) -> str:
    if abs(gain) < 0.0005:
        return "as good"
    return f"{abs(gain):.1%} {'better' if gain > 0 else 'worse'}"


def objective_label(objective: str) -> str:
    if objective.startswith("cvar"):
        return f"mean finish of the worst {100 - float(objective[4:]):g}%"
    labels = {"mean": "expected finish", "deadline": "chance of missing the deadline"}
    return labels.get(objective, f"{objective.upper()} finish")


def _comparisons(result: "Result") -> dict[str, str]:
    facts, label = {}, result.objective_label
    if result.baseline:
        value = f"{label} {_score(result.baseline, result)}"
        verdict = f"this plan is {comparative(result.gain or 0)}"
        if result.queue:
            facts["Simple queue"] = f"{value}; {verdict}"
        else:
            facts["Simple plan"] = f"by HEFT, {value}; {verdict}"
    if result.start:
        changed = len(result.assignment.items() - result.start.assignment.items())
        what = "first choices" if result.queue else "tasks"
        facts["Starting plan"] = (
            f"{label} {_score(result.start, result)}; {what} changed: {changed}"
        )
    if other := result.alternative:
        rival = "a simple queue is" if other.policy == "queue" else "simple lists are"
        facts["Advice"] = f"{rival} {comparative(other.gain)}; try --policy {other.policy}"
    return facts


def _score(outcome: "Outcome", result: "Result") -> str:
    value, error = outcome.objective_value, outcome.objective_error
    if result.objective == "deadline":
        return chance(value, result)
    if error or result.objective == "mean" or result.covers_all_cases:
        return _time(value, error, result)
    return f"{number(value, 5)} (estimated)"  # a lumpy distribution's percentile shows no error


def _time(value: float, error: float, result: "Result") -> str:
    unit = unit_suffix(result)
    if not error:
        return f"{number(value, 7)}{unit} (exact)"
    return f"{number(value, 5)} ± {number(error, 2)}{unit} (standard error)"


def _verdict(result: "Result") -> str:
    plan = "queue" if result.queue else "plan"
    if not result.assignment:
        return "nothing to choose: each task starts as soon as its links allow"
    if result.status == "optimal":
        return f"optimal: proved that no {plan} is better"
    if result.lower_bound is None or result.gap is None:
        return "feasible, with no lower bound"
    if result.meets_bound and not result.is_approved:
        return "feasible: best on the objective, but your own evaluate values it otherwise"
    sure = "exact" if result.confidence == 1 else f"{result.confidence:.0%} confidence"
    return (
        f"feasible: no {plan} is more than {at_most(result.gap)} better"
        f" (lower bound {number(result.lower_bound, 6)}, {sure})"
    )

"""A sizing as words and tables, which the terminal and the page both show."""

from collections import Counter
from typing import TYPE_CHECKING

from prtap_deap.model.errors import quoted
from prtap_deap.model.summary import sampled_chance, unit_suffix
from prtap_deap.model.text import in_step_with, number, printable

if TYPE_CHECKING:
    from prtap_deap.model.sizing import CrewOutcome, Sizing

Rows = list[list[str]]  # the first is the header


def summary_of(sizing: "Sizing") -> dict[str, str]:
    instance = sizing.instance
    facts = {"Instance": instance.describe(with_people=bool(sizing.changes))}
    if instance.notes:
        facts["Notes"] = "; ".join(instance.notes)
    if sizing.deadline:
        facts["Deadline"] = f"{sizing.deadline:g}{unit_suffix(sizing)}: {verdict(sizing)}"
    facts["Earliest promise"] = (
        f"{number(sizing.earliest_promise)}{unit_suffix(sizing)}{_sureness(sizing)},"
        " however many people there are"
    )
    if not sizing.is_exact:
        error = max(crew.standard_error for crew in sizing.crews)
        facts["Estimates"] = (
            f"from the same {sizing.scenarios:,} fresh scenarios for every crew;"
            f" standard error of an expected finish up to {number(error, 2)}"
        )
    facts["Run"] = f"seed {sizing.seed}, {sizing.runtime:.2f} s"
    if sizing.stopped_by:
        facts["Run"] += f", stopped by the {sizing.stopped_by}, so some crews were not tried"
    return {label: printable(text) for label, text in facts.items()}


def verdict(sizing: "Sizing") -> str:
    """What it takes to meet the deadline."""
    meets = f"it{_sureness(sizing)}"
    if not sizing.is_possible:
        return f"no crew can meet {meets}"
    if sizing.enough is None:
        return f"none of the crews tried meets {meets}, but a larger one would"
    if not sizing.changes:
        return f"a crew of {sizing.enough} is the smallest found that meets {meets}"
    added = Counter(crew.added for crew in sizing.crews if crew.added)
    if not added:
        return f"today's crew of {sizing.enough} meets {meets}"
    people = ", ".join(f"{trade} +{count}" for trade, count in added.items())
    return f"a crew of {sizing.enough} meets {meets} ({people})"


def crew_rows(sizing: "Sizing") -> Rows:
    header = ["People", "Added", "Policy", "Expected finish", "Gain", "P90", "On time"]
    rows = [header]
    for before, crew in zip([None, *sizing.crews], sizing.crews, strict=False):
        gain = "" if before is None else f"{_share_saved(before, crew):.1%}"
        times = number(crew.expected_makespan), gain, number(crew.percentiles["P90"])
        added = crew.added or "(today)"
        rows.append([str(crew.size), added, crew.policy, *times, _on_time(crew, sizing)])
    is_shown = {"Added": bool(sizing.changes), "On time": bool(sizing.deadline)}
    is_shown["Gain"] = len(sizing.crews) > 1
    columns = [k for k, heading in enumerate(header) if is_shown.get(heading, True)]
    return [[row[k] for k in columns] for row in rows]


def change_rows(sizing: "Sizing") -> Rows:
    today = sizing.crews[0]
    rows = [["Worker", "Today", "One more saves", "One fewer costs"]]
    for change in sizing.changes:
        loss = _difference(change.one_fewer, sizing)
        if change.stranded:
            loss = f"cannot be spared: nobody else can do {quoted(change.stranded, most=1)}"
        count = str(today.headcount[change.worker])
        rows.append([change.worker, count, _difference(change.one_more, sizing), loss])
    return rows


def _difference(crew: "CrewOutcome | None", sizing: "Sizing") -> str:
    """From today's crew."""
    if crew is None:
        return "not tried"
    today = sizing.crews[0].expected_makespan
    time = abs(crew.expected_makespan - today)
    text = f"{in_step_with(time, today)} ({time / (today or 1):.1%})"
    return f"{text}; on time: {_on_time(crew, sizing)}" if sizing.deadline else text


def _share_saved(before: "CrewOutcome", crew: "CrewOutcome") -> float:
    return (before.expected_makespan - crew.expected_makespan) / (before.expected_makespan or 1)


def _on_time(crew: "CrewOutcome", sizing: "Sizing") -> str:
    share = crew.on_time_probability or 0
    if not sizing.scenarios:
        return "yes" if share else "no"
    return f"{share:.1%}" if sizing.is_exact else sampled_chance(share)


def _sureness(sizing: "Sizing") -> str:
    return f" with a chance of {100 * sizing.chance:g}%" if sizing.scenarios else ""

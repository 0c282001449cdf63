"""The same job with other people."""

import copy
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np

from prtap_deap.model.arrays import Floats
from prtap_deap.model.errors import InputError, raise_if, unknown
from prtap_deap.model.limits import check_size
from prtap_deap.model.staffing import checked_staffing
from prtap_deap.model.validation import checked_names

if TYPE_CHECKING:
    from prtap_deap.model.instance import Instance

Crew = int | Literal["unlimited"] | Mapping[str, int]  # equal people, or head counts by trade

EQUAL_WORKER = "Worker"
NO_CREW = "no crew was given, so people are unlimited (--crew N limits them)"


def with_crew(instance: "Instance", crew: Crew, tasks_per_worker: str | None) -> "Instance":
    nobody = instance.unstaffed_times
    if isinstance(crew, Mapping):
        trades = trades_of(instance)
        raise_if([f"--crew: {unknown('worker', t, trades)}" for t in crew if t not in trades])
        counts = {trade: crew.get(trade, len(rows)) for trade, rows in trades.items()}
        table = instance.mean_times[[rows[0] for rows in trades.values()]]
    elif crew == "unlimited":
        counts, table, nobody = {}, instance.mean_times[:0], instance.least_times
    else:
        counts, table = {EQUAL_WORKER: crew}, _common_times(instance)[None]
        nobody = np.where(np.isfinite(table[0]), np.inf, nobody)
    other, problems = copy.copy(instance), list[str]()
    other.workers, table = people(list(counts), list(counts.values()), table, problems)
    raise_if(problems)
    other.set_times(table, nobody)
    other.tasks_per_worker = checked_staffing(other, tasks_per_worker)
    return other


def people(
    trades: Sequence[str], counts: Sequence[int], table: Floats, problems: list[str]
) -> tuple[tuple[str, ...], Floats]:
    """Give each of a trade's equal people a name and a row."""
    check_size(tasks=table.shape[1], workers=sum(counts))
    pairs = zip(trades, counts, strict=True)
    names = [name for trade, count in pairs for name in names_of(trade, count)]
    rows = np.repeat(table, np.array(counts, dtype=int), axis=0)
    return checked_names("worker", names, problems) if names else (), rows


def names_of(trade: str, count: int) -> list[str]:
    return [trade] if count == 1 else [f"{trade} #{k + 1}" for k in range(count)]


def trades_of(instance: "Instance") -> dict[str, list[int]]:
    """The rows of each trade: "Welder #1" and "Welder #2" are one if their times are equal."""
    groups: dict[str, list[int]] = {}
    for row, worker in enumerate(instance.workers):
        groups.setdefault(re.sub(r"(?<=.) #\d+$", "", worker), []).append(row)
    trades = {}
    for trade, rows in groups.items():
        times = instance.mean_times[rows]
        if len(rows) > 1 and (times == times[0]).all():
            trades[trade] = rows
        else:
            trades |= {instance.workers[row]: [row] for row in rows}
    return trades


def _common_times(instance: "Instance") -> Floats:
    """The time of each task that needs somebody. With no workers, all but milestones do."""
    least = instance.least_times
    if not instance.workers:
        return np.where(least > 0, least, np.inf)
    differs = (instance.able & (instance.mean_times > least)).any(axis=0)
    if differs.any():
        raise InputError(
            "--crew N means equal people, but these workers differ, as on the task"
            f" {instance.tasks[differs.argmax()]!r}; give head counts as --crew NAME=N"
        )
    return np.where(instance.needs_worker, least, np.inf)

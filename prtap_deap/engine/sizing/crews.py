"""The job with other head counts, and a plan carried over from one crew to another."""

from dataclasses import replace
from itertools import compress

import numpy as np

from prtap_deap.model import InputError, Instance
from prtap_deap.model.assignment import Assignment
from prtap_deap.model.plans import MAX_QUEUE_PAIRS
from prtap_deap.model.project import (
    MAX_PAIRS,
    MAX_WORKERS,
    UNLIMITED_PEOPLE,
    Resource,
    without_note,
)
from prtap_deap.model.staffing import (
    by_trade,
    has_equal_workers,
    least_times,
    names_of,
    needs_worker,
    with_equal_people,
    with_headcounts,
    with_unlimited_people,
)

Headcount = dict[str, int]  # by trade


class Trades:
    """The kinds of people that a job has. If all are equal, there is one."""

    def __init__(self, instance: Instance, policy: str | None) -> None:
        project = replace(without_note(instance.project, UNLIMITED_PEOPLE), tasks_per_worker="many")
        self.instance = Instance.of(project)
        self.are_equal = has_equal_workers(project)
        today = with_equal_people(project, 1) if self.are_equal else by_trade(project)
        if not needs_worker(today).any():
            raise InputError("no task needs a worker, so there is no crew to size")
        self.today = {trade.name: trade.count for trade in today.workers}
        self._times = dict(zip(self.today, today.times, strict=True))
        # The trades go by number here, so that no newcomer takes another's name.
        self._project = replace(today, workers=tuple(map(Resource, _by_number(self.today))))
        most_pairs = MAX_QUEUE_PAIRS if policy == "queue" else MAX_PAIRS
        self.most_people = min(MAX_WORKERS, most_pairs // self.instance.network.task_count)

    def staffed(self, headcount: Headcount) -> Instance:
        """Return the job with this crew."""
        return Instance.of(with_headcounts(self._project, _by_number(headcount)))

    def unlimited(self) -> Instance:
        """Return the job with unlimited people."""
        return Instance.of(with_unlimited_people(self._project))

    def can_use_more(self, headcount: Headcount, trade: str) -> bool:
        """Return whether the trade has more tasks than people, and the crew may still grow."""
        has_room = sum(headcount.values()) < self.most_people
        return has_room and headcount[trade] < np.isfinite(self._times[trade]).sum()

    def work_of(self, trade: str) -> float:
        """Return the total time of the tasks at which a trade is the fastest."""
        times = self._times[trade]
        return float(times[times == least_times(self._project)].sum())

    def stranded(self, headcount: Headcount) -> list[str]:
        """Return the tasks that nobody in a crew can do."""
        is_stranded = needs_worker(self._project)
        for trade, count in headcount.items():
            is_stranded &= np.isinf(self._times[trade]) | (count == 0)
        return list(compress(self.instance.tasks, is_stranded))


def changed(headcount: Headcount, trade: str, by: int) -> Headcount:
    """Return the head counts with more or fewer of one trade."""
    return headcount | {trade: headcount[trade] + by}


def carried(plan: Assignment, was: Headcount, now: Headcount, crew: Instance) -> Assignment:
    """Adapt a plan to another crew. A task that loses all its people goes to the fastest left.

    A newcomer has an empty list, and in a queue stands behind the last of their trade.
    """
    replacements: dict[str, list[str]] = {}  # for each of the old workers
    was, now = _by_number(was), _by_number(now)
    for trade, count in was.items():
        newcomers = names_of(Resource(trade, now[trade]))
        for k, worker in enumerate(names_of(Resource(trade, count))):
            replacements[worker] = newcomers[k:] if k == count - 1 else newcomers[k : k + 1]
    fastest = dict(zip(crew.tasks, crew.mean_times.argmin(axis=0).tolist(), strict=True))
    choices = {}
    for task, before in plan.choices.items():
        after = [new for worker in before for new in replacements[worker]]
        choices[task] = after or [crew.workers[fastest[task]]]
    adapted = Assignment.of_queue(choices)
    if plan.others is None:
        adapted.others = None
    return adapted


def _by_number(headcount: Headcount) -> Headcount:
    return {str(k): count for k, count in enumerate(headcount.values())}

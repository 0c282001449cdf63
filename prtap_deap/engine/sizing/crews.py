"""The job with other head counts, and a plan carried over from one crew to another."""

import copy

import numpy as np

from prtap_deap.model import InputError, Instance
from prtap_deap.model.assignment import Assignment
from prtap_deap.model.crew import NO_CREW, names_of, trades_of, with_crew
from prtap_deap.model.limits import MAX_PAIRS, MAX_QUEUE_PAIRS, MAX_WORKERS

Headcount = dict[str, int]  # by trade


class Trades:
    """The kinds of people that a job has. If all are equal, there is one."""

    def __init__(self, instance: Instance, policy: str | None) -> None:
        self.are_equal = instance.has_equal_workers
        self.instance = copy.copy(instance.with_options("many", "lists"))
        self.instance.notes = tuple(note for note in instance.notes if note != NO_CREW)
        today = with_crew(self.instance, 1, "many") if self.are_equal else self.instance
        if not today.needs_worker.any():
            raise InputError("no task needs a worker, so there is no crew to size")
        rows = trades_of(today)
        self.today = {trade: len(its) for trade, its in rows.items()}
        self._times = {trade: today.mean_times[its[0]] for trade, its in rows.items()}
        # One worker for each trade, named by number, so that no newcomer takes another's name.
        self._base = copy.copy(today)
        self._base.workers = tuple(map(str, range(len(rows))))
        self._base.set_times(np.array(list(self._times.values())), today.unstaffed_times)
        most_pairs = MAX_QUEUE_PAIRS if policy == "queue" else MAX_PAIRS
        self.most_people = min(MAX_WORKERS, most_pairs // len(today.plain.tasks))

    def staffed(self, headcount: Headcount) -> Instance:
        return with_crew(self._base, _by_number(headcount), "many")

    def unlimited(self) -> Instance:
        return with_crew(self._base, "unlimited", "many")

    def can_use_more(self, headcount: Headcount, trade: str) -> bool:
        has_room = sum(headcount.values()) < self.most_people
        return has_room and headcount[trade] < np.isfinite(self._times[trade]).sum()

    def work_of(self, trade: str) -> float:
        """The time of the tasks at which a trade is the fastest."""
        times = self._times[trade]
        return float(times[times == self._base.least_times].sum())

    def stranded(self, headcount: Headcount) -> list[str]:
        """The tasks that nobody in a crew can do."""
        left = self._base.needs_worker.copy()
        for trade, count in headcount.items():
            left &= np.isinf(self._times[trade]) | (count == 0)
        return [self._base.tasks[task] for task in np.flatnonzero(left)]


def changed(headcount: Headcount, trade: str, by: int) -> Headcount:
    return headcount | {trade: headcount[trade] + by}


def carried(plan: Assignment, was: Headcount, now: Headcount, crew: Instance) -> Assignment:
    """The plan for another crew. A task that loses all its people goes to the fastest who is left.

    A newcomer has an empty list, and in a queue stands behind the last of their trade.
    """
    heirs: dict[str, list[str]] = {}  # for each of the old workers, who takes their place
    was, now = _by_number(was), _by_number(now)
    for trade, count in was.items():
        newcomers = names_of(trade, now[trade])
        for k, worker in enumerate(names_of(trade, count)):
            heirs[worker] = newcomers[k:] if k == count - 1 else newcomers[k : k + 1]
    fastest = dict(zip(crew.tasks, crew.mean_times.argmin(axis=0).tolist(), strict=True))
    choices = {}
    for task, first in plan.pairs:
        before = first, *(plan.others or {}).get(task, ())
        after = [heir for worker in before for heir in heirs[worker]]
        choices[task] = after or [crew.workers[fastest[task]]]
    new = Assignment.of_queue(choices)
    if plan.others is None:
        new.others = None
    return new


def _by_number(headcount: Headcount) -> Headcount:
    return {str(k): count for k, count in enumerate(headcount.values())}

"""A problem to solve."""

import copy
import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from prtap_deap.model.arrays import Floats
from prtap_deap.model.assignment import Assignment, NamedPlan
from prtap_deap.model.crew import people
from prtap_deap.model.distributions import make_distribution
from prtap_deap.model.encoding import Encoding, Lists, OneTaskEach, Permutation, Priorities
from prtap_deap.model.errors import InputError, counted, printable, raise_if
from prtap_deap.model.families import ASSUMED_SPREAD
from prtap_deap.model.graph import Graph
from prtap_deap.model.labels import is_frame, table_by_labels
from prtap_deap.model.limits import MAX_QUEUE_PAIRS, check_size
from prtap_deap.model.numbering import assignment_of, plan_of
from prtap_deap.model.plain import plain_instance, waits_of
from prtap_deap.model.queue import check_policy
from prtap_deap.model.staffing import checked_staffing
from prtap_deap.model.units import NAMES, checked_unit
from prtap_deap.model.validation import (
    checked_edges,
    checked_headcount,
    checked_links,
    checked_names,
    checked_table,
    checked_unstaffed,
)


class Instance:
    """Tasks, workers, the links between tasks, and how long each worker takes on each task.

    Args:
        mean_times: A row per worker and a column per task. `None`, infinity or a mask marks a task
            that the worker cannot do. A data frame goes by its labels.
        precedence: A directed networkx graph, or (first, then) pairs, of task names. A third
            item is a lag: a fixed wait after the first task, during which nobody is busy.
        tasks, workers: Names in the table's order. The default is "0", "1", and so on.
        name: What results and reports call the instance.
        headcount: Workers who stand for several equal people. `{"Welder": 2}` turns that row
            into "Welder #1" and "Welder #2".
        distribution: How times vary around their means: a family's name, a name per task, a
            frozen `scipy.stats` distribution, or a scenarios × tasks matrix.
        cv: Standard deviation over mean for a named family, for all tasks or per task.
        notes: Remarks to show with the summary, such as the columns that a reader ignored.
        tasks_per_worker: "one", or "many" for a list each. The default is "one" if there are as
            many workers as tasks that need one.
        unstaffed: The mean time of each task that needs nobody, by name. If that is all of them,
            the table may be empty.
        peak: Where the likeliest time of a "pert" task lies in its range, from 0 to 1.
        unit: That of all times: "s", "min", "h", "d", "w" or "mo".

    Raises:
        InputError: With every fault that was found.
    """

    policy = "lists"  # how a crew gets its work; see `with_policy`

    def __init__(
        self,
        mean_times: Any,
        precedence: Any = (),
        *,
        tasks: Iterable[object] | None = None,
        workers: Iterable[object] | None = None,
        name: str = "instance",
        headcount: Mapping[str, int] | None = None,
        distribution: Any = None,
        cv: Any = None,
        notes: Iterable[str] = (),
        tasks_per_worker: str | None = None,
        unstaffed: Mapping[str, float] | None = None,
        peak: Any = None,
        unit: str | None = None,
    ) -> None:
        problems: list[str] = []
        links, linked = checked_links(precedence, problems)
        if is_frame(mean_times):
            mean_times, tasks, workers = table_by_labels(mean_times, tasks, workers, set(linked))
        rows = _rows(mean_times, may_be_empty=unstaffed is not None)
        if tasks is None and not len(rows):
            tasks = list(dict(unstaffed or {}))
        elif tasks is None:
            tasks = range(len(rows[0]) if isinstance(rows[0], list | tuple | np.ndarray) else 0)
        self.name, self.notes, self.unit = str(name), tuple(notes), checked_unit(unit)
        self.source: Instance | None = None  # of which this is the `plain` form
        self.tasks = checked_names("task", tasks, problems)
        self.workers = checked_names(
            "worker", range(len(rows)) if workers is None else workers, problems, not len(rows)
        )
        check_size(len(self.tasks), len(self.workers))
        table = checked_table(rows, self.tasks, self.workers, problems)
        nobody = checked_unstaffed(unstaffed, self.tasks, table, problems)
        counts = checked_headcount(headcount, self.workers, problems)
        if max(counts, default=1) > 1 and not problems:
            self.workers, table = people(self.workers, counts, table, problems)
        self.set_times(table, nobody)
        edges = checked_edges(links, linked, self.tasks, problems)
        self.lags = {edge: lag for edge, lag in sorted(edges.items()) if lag}
        check_size(len(self.tasks), len(self.workers), lags=len(waits_of(self.lags)))
        try:
            self.graph = Graph(self.tasks, edges)
            self.distribution = make_distribution(distribution, cv, self.tasks, peak)
        except InputError as error:
            problems += error.problems
        raise_if(problems)
        self.tasks_per_worker = checked_staffing(self, tasks_per_worker)

    def set_times(self, table: Floats, unstaffed_times: Floats) -> None:
        """For a new instance or a fresh copy only. A task that needs a worker has infinity."""
        self.mean_times = np.asfortranarray(table)  # the solvers read it task by task
        self.mean_times.flags.writeable = False
        self.able = np.isfinite(self.mean_times)
        self.unstaffed_times, self.needs_worker = unstaffed_times, np.isinf(unstaffed_times)
        self.least_times = np.minimum(table.min(axis=0, initial=np.inf), unstaffed_times)
        self.impossible_pairs = int(len(table) * self.needs_worker.sum() - self.able.sum())

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        for derived in ("plain", "encoding", "_queued"):
            vars(twin).pop(derived, None)
        return twin

    @cached_property
    def plain(self) -> "Instance":
        """The form that plans are numbered in, and that operators get. It has no lags."""
        return self if self.source else plain_instance(self)

    @property
    def given(self) -> "Instance":
        """The form that the user gave."""
        return self.source or self

    @cached_property
    def encoding(self) -> Encoding:
        plain = self.plain
        if plain.policy == "queue":
            return Priorities(plain.able)
        if plain.tasks_per_worker == "one":
            return OneTaskEach(len(plain.tasks), len(plain.workers))
        unstaffed = frozenset(np.flatnonzero(~plain.needs_worker).tolist())
        return Lists(len(plain.tasks), len(plain.workers), unstaffed)

    @property
    def precedence(self) -> list[tuple[str, str] | tuple[str, str, float]]:
        names, lags = self.tasks, self.lags
        return [
            (names[a], names[b], lags[a, b]) if (a, b) in lags else (names[a], names[b])
            for a, b in self.graph.edges
        ]

    @property
    def has_equal_workers(self) -> bool:
        return bool((self.mean_times == self.mean_times[:1]).all())

    @property
    def unstaffed(self) -> dict[str, float]:
        tasks = np.flatnonzero(~self.needs_worker).tolist()
        return {self.tasks[task]: float(self.unstaffed_times[task]) for task in tasks}

    def with_distribution(self, distribution: Any = None, cv: Any = None) -> Self:
        """A copy whose times vary in another way. Tasks that stay "pert" keep their peaks."""
        other, peak = copy.copy(self), self.distribution.to_dict().get("peak")
        other.distribution = make_distribution(distribution, cv, self.tasks, peak)
        other.notes = tuple(note for note in self.notes if not note.startswith(ASSUMED_SPREAD))
        return other

    def with_tasks_per_worker(self, tasks_per_worker: str | None) -> Self:
        """A copy with "one" or "many", or this instance if that changes nothing."""
        if tasks_per_worker in (None, self.tasks_per_worker):
            return self
        check_policy(self.policy, tasks_per_worker)
        other = copy.copy(self)
        other.tasks_per_worker = checked_staffing(self, tasks_per_worker)
        return other

    def with_policy(self, policy: str | None) -> Self:
        """A copy that is planned as "lists" or as a "queue", or this instance if it already is."""
        check_policy(policy)
        if policy in (None, self.policy) or not self.needs_worker.any():
            return self
        if policy == "queue":
            return self._queued
        other = copy.copy(self)
        other.policy = "lists"
        return other

    def with_options(self, tasks_per_worker: str | None, policy: str | None) -> Self:
        check_policy(policy, tasks_per_worker)
        return self.with_policy(policy).with_tasks_per_worker(tasks_per_worker)

    @cached_property
    def _queued(self) -> Self:
        """Always the same copy, so that a toolbox made for it is known again."""
        if (pairs := int(self.able.sum())) > MAX_QUEUE_PAIRS:
            raise InputError(
                f"a queue takes {MAX_QUEUE_PAIRS:,} possible worker–task pairs, not {pairs:,}"
            )
        other = copy.copy(self)
        other.policy, other.tasks_per_worker = "queue", "many"
        return other

    def means(self, plans: Permutation | Sequence[Permutation]) -> Floats:
        """Each task's mean time under a plan, or a row of them for each of several plans."""
        plain, workers = self.plain, self.encoding.workers_of(np.asarray(plans))
        means = plain.mean_times[workers, np.arange(len(plain.tasks))]
        return np.where(plain.needs_worker, means, plain.unstaffed_times)[..., : len(self.tasks)]

    def decode(self, plan: Permutation) -> Assignment:
        """An individual's assignment: task name to worker name."""
        return assignment_of(self.encoding.decode(plan), self)

    def encode(self, assignment: NamedPlan) -> list[int]:
        """The individual for an assignment, which must be complete and legal."""
        return self.encoding.encode(plan_of(assignment, self))

    def fingerprint(self) -> str:
        """A digest of all the data that can change a result."""
        described: list[object] = [self.tasks, self.workers, self.graph.edges]
        described.append(self.distribution.to_dict())
        if self.lags or self.unstaffed:
            described += [list(self.lags.items()), self.unstaffed]
        digest = hashlib.sha256(json.dumps(described).encode())
        digest.update(self.mean_times.astype("<f8").tobytes())
        digest.update(self.distribution.data)
        digest.update(b"many" if self.tasks_per_worker == "many" else b"")
        return digest.hexdigest()[:16]

    def to_heading(self) -> dict[str, Any]:
        """What a result's JSON says of its instance."""
        return {
            "name": self.name,
            "fingerprint": self.fingerprint(),
            **self.distribution.to_dict(),
            "tasks_per_worker": self.tasks_per_worker,
            "unit": self.unit,
            "notes": list(self.notes),
        }

    def __str__(self) -> str:
        return self.describe()

    def describe(self, with_people: bool = True) -> str:
        facts = [counted(len(self.tasks), "task"), counted(len(self.graph.edges), "link")]
        if with_people and self.workers:
            facts.insert(1, counted(len(self.workers), "worker"))
            facts.append(counted(self.impossible_pairs, "impossible pair"))
        elif with_people:
            facts.insert(1, "unlimited people")
        unit = f", in {NAMES[self.unit]}" if self.unit else ""
        return printable(f"{self.name}: {', '.join(facts)}; times are {self.distribution}{unit}")

    def __repr__(self) -> str:
        return f"<Instance {self}>"


def _rows(mean_times: Any, may_be_empty: bool) -> Any:
    if isinstance(mean_times, np.ma.MaskedArray):
        mean_times = np.ma.filled(mean_times.astype(float), np.inf)
    rows = mean_times if isinstance(mean_times, list | tuple) else np.asarray(mean_times)
    if (isinstance(rows, np.ndarray) and rows.ndim != 2) or not (len(rows) or may_be_empty):
        raise InputError("the table of times needs a row per worker and a column per task")
    return rows

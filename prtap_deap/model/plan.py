"""Who does what."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from prtap_deap.model.arrays import Floats, Ints
from prtap_deap.model.errors import InputError
from prtap_deap.model.graph import Cycle, Graph
from prtap_deap.model.network import Network
from prtap_deap.model.queue import Queue

if TYPE_CHECKING:
    from prtap_deap.model.instance import Instance


@dataclass(frozen=True)
class Plan:
    """Each worker's tasks in order, by their numbers in the plain form of the instance."""

    policy: ClassVar[str] = "lists"
    lists: tuple[tuple[int, ...], ...]
    unstaffed: frozenset[int] = frozenset()  # the tasks that need nobody

    @staticmethod
    def of(pairs: Iterable[tuple[int, int]], crew: int) -> "Plan":
        """From (task, worker) pairs in the order of work. The worker after the last is nobody."""
        lists: list[list[int]] = [[] for _ in range(crew + 1)]
        for task, worker in pairs:
            lists[worker].append(task)
        return Plan(tuple(map(tuple, lists[:-1])), frozenset(lists[-1]))

    @property
    def workers(self) -> Ints:
        """The worker of each task."""
        workers = np.full(sum(map(len, self.lists)) + len(self.unstaffed), len(self.lists))
        for worker, tasks in enumerate(self.lists):
            workers[list(tasks)] = worker
        return workers

    def means(self, instance: "Instance") -> Floats:
        plain = instance.plain
        means, tasks = plain.unstaffed_times.copy(), np.flatnonzero(plain.needs_worker)
        means[tasks] = plain.mean_times[self.workers[tasks], tasks]
        return means

    def network(self, instance: "Instance") -> Network:
        """The instance's links, and one from each task to its worker's next. Refuses a deadlock."""
        return Network(_graph(self, instance.plain), self.means(instance))


AnyPlan = Plan | Queue


@lru_cache(maxsize=4)  # the closing steps of a run ask for the same few
def _graph(plan: Plan, instance: "Instance") -> Graph:
    turns = [pair for tasks in plan.lists for pair in pairwise(tasks)]
    if not turns:
        return instance.graph
    try:
        return Graph(instance.tasks, [*instance.graph.edges, *turns])
    except Cycle as cycle:
        names, workers = instance.tasks, plan.workers
        steps = [
            f"{names[then]!r} waits for {names[first]!r}"
            if first in instance.graph.predecessors[then]
            else f"{instance.workers[workers[first]]!r} does {names[then]!r} after {names[first]!r}"
            for first, then in pairwise(cycle.tasks)
        ]
        raise InputError(f"the plan deadlocks in a cycle: {'; '.join(reversed(steps))}") from None

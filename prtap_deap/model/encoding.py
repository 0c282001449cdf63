"""A plan as a plain permutation, which is what DEAP's operators work on."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from prtap_deap.model.arrays import Flags, Ints
from prtap_deap.model.plan import Plan
from prtap_deap.model.queue import Queue

Permutation = Sequence[int] | Ints


class Encoding(Protocol):
    @property
    def size(self) -> int:
        """A permutation holds the numbers below this."""

    def encode(self, plan: Any) -> list[int]: ...

    def decode(self, permutation: Permutation) -> Any:
        """A `Plan` or a `Queue`, whichever `encode` takes."""

    def workers_of(self, permutations: Ints) -> Ints:
        """Each task's worker, for one permutation or for each row."""


@dataclass(frozen=True)
class OneTaskEach:
    """Position j holds the worker of task j, and the spare workers follow."""

    tasks: int
    workers: int

    @property
    def size(self) -> int:
        return self.workers

    def encode(self, plan: Plan) -> list[int]:
        spare = [worker for worker, tasks in enumerate(plan.lists) if not tasks]
        return [*plan.workers.tolist(), *spare]

    def decode(self, permutation: Permutation) -> Plan:
        return Plan.of(zip(range(self.tasks), permutation, strict=False), self.workers)

    def workers_of(self, permutations: Ints) -> Ints:
        return permutations[..., : self.tasks]


@dataclass(frozen=True)
class Lists:
    """The tasks, and markers numbered after them. Any marker ends one worker's list.

    A task that needs nobody may stand anywhere.
    """

    tasks: int
    workers: int
    unstaffed: frozenset[int] = frozenset()

    @property
    def size(self) -> int:
        return self.tasks + self.workers - 1

    def encode(self, plan: Plan) -> list[int]:
        marked = ((*tasks, self.tasks + worker) for worker, tasks in enumerate(plan.lists))
        return [gene for genes in marked for gene in genes][:-1] + sorted(self.unstaffed)

    def decode(self, permutation: Permutation) -> Plan:
        lists: list[list[int]] = [[]]
        for gene in permutation:
            if gene >= self.tasks:
                lists.append([])
            elif gene not in self.unstaffed:
                lists[-1].append(int(gene))
        return Plan(tuple(map(tuple, lists)), self.unstaffed)

    def workers_of(self, permutations: Ints) -> Ints:
        workers = np.empty_like(permutations)
        markers_before = np.cumsum(permutations >= self.tasks, axis=-1)
        np.put_along_axis(workers, permutations, markers_before, axis=-1)
        return workers[..., : self.tasks]


class Priorities:
    """A queue: the tasks, and numbered after them a gene for each task with each able worker.

    The tasks' genes stand in order of priority. A task may go to the workers whose genes stand
    before its own, in that order, and always to the earliest. So every permutation is legal.
    """

    def __init__(self, able: Flags) -> None:
        self.tasks = able.shape[1]
        self._task, self._worker = np.nonzero(able.T)
        self._first = np.searchsorted(self._task, np.arange(self.tasks + 1))
        self.size = self.tasks + len(self._task)

    def encode(self, plan: Queue) -> list[int]:
        """A task's genes stay together, so a crossover that copies a stretch inherits them all."""
        unstaffed = [task for task, workers in enumerate(plan.choices) if not workers]
        genes = []
        for task in (*plan.order, *unstaffed):
            first, stop = self._first[task : task + 2].tolist()
            workers = self._worker[first:stop].tolist()
            unused = {worker: gene for gene, worker in enumerate(workers, self.tasks + first)}
            genes += [unused.pop(worker) for worker in plan.choices[task]]
            genes += [task, *unused.values()]
        return genes

    def decode(self, permutation: Permutation) -> Queue:
        places = np.argsort(permutation)
        of_tasks, of_pairs = places[: self.tasks], places[self.tasks :]
        pairs = np.lexsort((of_pairs, self._task))
        is_earliest = np.arange(len(pairs)) == self._first[self._task]
        chosen = pairs[is_earliest | (of_pairs[pairs] < of_tasks[self._task])]
        ends = np.searchsorted(self._task[chosen], np.arange(self.tasks + 1)).tolist()
        workers = self._worker[chosen].tolist()
        choices = tuple(tuple(workers[first:stop]) for first, stop in pairwise(ends))
        order = tuple(task for task in np.argsort(of_tasks).tolist() if choices[task])
        return Queue(order, choices)

    def workers_of(self, permutations: Ints) -> Ints:
        """The first choices."""
        queues = map(self.decode, permutations.reshape(-1, self.size))
        firsts = [[workers[0] if workers else 0 for workers in each.choices] for each in queues]
        return np.reshape(firsts, (*permutations.shape[:-1], self.tasks))

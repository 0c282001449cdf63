"""The kinds of plan, by the numbers of a network, and their encodings as permutations.

DEAP's operators work on permutations, so each kind of plan can be written as one.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any, ClassVar, Protocol

import numpy as np

from prtap_deap.model.arrays import Ints
from prtap_deap.model.errors import InputError, unknown
from prtap_deap.model.graph import Graph
from prtap_deap.model.network import Network
from prtap_deap.model.project import MAX_CHOICES
from prtap_deap.model.rcpsp_plans import (
    ActivityList,
    ActivityListEncoding,
    HeldQueue,
    HeldQueueEncoding,
)

POLICIES = ("lists", "queue")

Permutation = Sequence[int] | Ints


@dataclass(frozen=True)
class Lists:
    """Each worker's tasks, in the order in which they do them."""

    policy: ClassVar[str] = "lists"
    lists: tuple[tuple[int, ...], ...]
    unstaffed: frozenset[int] = frozenset()  # the tasks that need nobody

    @staticmethod
    def of(pairs: Iterable[tuple[int, int]], worker_count: int) -> "Lists":
        """Make lists from (task, worker) pairs in order. The worker after the last is nobody."""
        lists: list[list[int]] = [[] for _ in range(worker_count + 1)]
        for task, worker in pairs:
            lists[worker].append(task)
        return Lists(tuple(map(tuple, lists[:-1])), frozenset(lists[-1]))

    @property
    def workers(self) -> Ints:
        """The worker of each task. The worker after the last is nobody."""
        workers = np.full(sum(map(len, self.lists)) + len(self.unstaffed), len(self.lists))
        for worker, tasks in enumerate(self.lists):
            workers[list(tasks)] = worker
        return workers

    def graph(self, network: Network) -> Graph:
        """Return the network's graph, with an edge from each task to the next in its list.

        Raises `Cycle` if the lists deadlock.
        """
        return _with_lists(network.graph, self.lists)

    def order_by_start(self, network: Network) -> list[int]:
        """Return the tasks in the order in which they start on mean times."""
        return self.graph(network).order_by_start(network.durations(self.workers))


@lru_cache(maxsize=4)  # the last steps of a run ask for the same few
def _with_lists(graph: Graph, lists: tuple[tuple[int, ...], ...]) -> Graph:
    edges = [edge for tasks in lists for edge in pairwise(tasks)]
    return Graph(len(graph), [*graph.edges, *edges]) if edges else graph


@dataclass(frozen=True)
class Queue:
    """Whenever tasks end, each ready task in turn goes to its first free worker, or else waits."""

    policy: ClassVar[str] = "queue"
    order: tuple[int, ...]  # the tasks that need a worker, the most urgent first
    choices: tuple[tuple[int, ...], ...]  # for every task, its workers in order of preference

    @staticmethod
    def of(entries: Iterable[tuple[int, Sequence[int]]], task_count: int) -> "Queue":
        """Make a queue from tasks with their workers. A task without any needs nobody."""
        staffed = {task: tuple(workers) for task, workers in entries if len(workers)}
        return Queue(tuple(staffed), tuple(staffed.get(task, ()) for task in range(task_count)))


Plan = Lists | Queue | ActivityList | HeldQueue


def check_policy(policy: str | None, tasks_per_worker: str | None = None) -> None:
    """Refuse an unknown policy, or one that contradicts `tasks_per_worker`."""
    if policy not in (None, *POLICIES):
        raise InputError(unknown("policy", str(policy), POLICIES))
    if policy == "queue" and tasks_per_worker == "one":
        raise InputError(
            "a queue gives a worker any number of tasks, so tasks_per_worker cannot be one"
        )


class Encoding(Protocol):
    """How one kind of plan is written as a permutation of the numbers below `size`."""

    kind: ClassVar[str]  # the key of all tables that have an entry for each kind of plan
    policy: ClassVar[str]
    size: int

    def __init__(self, network: Network) -> None: ...

    def encode(self, plan: Any) -> list[int]:
        """Return a permutation that stands for the plan."""

    def decode(self, permutation: Permutation) -> Any:
        """Return the plan that the permutation stands for."""

    def workers_of(self, permutations: Ints) -> Ints:
        """Return each task's worker or first choice, for one permutation or for each row."""


class AssignmentEncoding:
    """One task a worker. Position j holds the worker of task j, and the spare workers follow."""

    kind: ClassVar[str] = "assignment"
    policy: ClassVar[str] = "lists"

    def __init__(self, network: Network) -> None:
        self.size = network.worker_count
        self._task_count = network.task_count

    def encode(self, plan: Lists) -> list[int]:
        spare = [worker for worker, tasks in enumerate(plan.lists) if not tasks]
        return [*plan.workers.tolist(), *spare]

    def decode(self, permutation: Permutation) -> Lists:
        return Lists.of(enumerate(permutation[: self._task_count]), self.size)

    def workers_of(self, permutations: Ints) -> Ints:
        return permutations[..., : self._task_count]


class ListsEncoding:
    """The genes are the tasks, and separators that are numbered after them.

    Any separator ends one worker's list. A task that needs nobody may stand anywhere.
    """

    kind: ClassVar[str] = "lists"
    policy: ClassVar[str] = "lists"

    def __init__(self, network: Network) -> None:
        self.size = network.task_count + network.worker_count - 1
        self._task_count = network.task_count
        self._unstaffed = frozenset(np.flatnonzero(~network.needs_worker).tolist())

    def encode(self, plan: Lists) -> list[int]:
        genes: list[int] = []
        for separator, tasks in enumerate(plan.lists, self._task_count):
            genes += [*tasks, separator]
        return genes[:-1] + sorted(self._unstaffed)

    def decode(self, permutation: Permutation) -> Lists:
        lists: list[list[int]] = [[]]
        for gene in permutation:
            if gene >= self._task_count:
                lists.append([])
            elif gene not in self._unstaffed:
                lists[-1].append(int(gene))
        return Lists(tuple(map(tuple, lists)), self._unstaffed)

    def workers_of(self, permutations: Ints) -> Ints:
        workers = np.empty_like(permutations)
        separators_before = np.cumsum(permutations >= self._task_count, axis=-1)
        np.put_along_axis(workers, permutations, separators_before, axis=-1)
        return workers[..., : self._task_count]


class QueueEncoding:
    """The genes are the tasks, and numbered after them, the pairs of a task and an able worker.

    The tasks stand in order of priority. A task may go to the workers whose pairs stand before
    it, in that order, and always to that of its earliest pair. So every permutation is legal.
    """

    kind: ClassVar[str] = "queue"
    policy: ClassVar[str] = "queue"

    def __init__(self, network: Network) -> None:
        if network.able_pairs > MAX_CHOICES:
            raise InputError(
                f"a queue takes {MAX_CHOICES:,} possible worker–task pairs,"
                f" not {network.able_pairs:,}"
            )
        self.size = network.task_count + network.able_pairs
        self._task_count = network.task_count
        self._task_of_pair, self._worker_of_pair = np.nonzero(network.able.T)
        self._first_pair = self._starts(self._task_of_pair)

    def encode(self, plan: Queue) -> list[int]:
        # A task's genes stay together, so a crossover that copies a stretch inherits them all.
        unstaffed = [task for task, workers in enumerate(plan.choices) if not workers]
        genes = []
        for task in (*plan.order, *unstaffed):
            first, stop = self._first_pair[task : task + 2].tolist()
            able = self._worker_of_pair[first:stop].tolist()
            unused = {worker: gene for gene, worker in enumerate(able, self._task_count + first)}
            genes += [unused.pop(worker) for worker in plan.choices[task]]
            genes += [task, *unused.values()]
        return genes

    def decode(self, permutation: Permutation) -> Queue:
        task_positions, pair_positions = np.split(np.argsort(permutation), [self._task_count])
        pairs = np.lexsort((pair_positions, self._task_of_pair))
        is_earliest = np.arange(len(pairs)) == self._first_pair[self._task_of_pair]
        is_before_task = pair_positions[pairs] < task_positions[self._task_of_pair]
        chosen = pairs[is_earliest | is_before_task]
        workers = self._worker_of_pair[chosen].tolist()
        starts = self._starts(self._task_of_pair[chosen]).tolist()
        choices = tuple(tuple(workers[first:stop]) for first, stop in pairwise(starts))
        order = tuple(task for task in np.argsort(task_positions).tolist() if choices[task])
        return Queue(order, choices)

    def workers_of(self, permutations: Ints) -> Ints:
        queues = map(self.decode, permutations.reshape(-1, self.size))
        firsts = [[workers[0] if workers else 0 for workers in each.choices] for each in queues]
        return np.reshape(firsts, (*permutations.shape[:-1], self._task_count))

    def _starts(self, sorted_tasks: Ints) -> Ints:
        """Return where each task's run of entries begins, and where the last one ends."""
        return np.searchsorted(sorted_tasks, np.arange(self._task_count + 1))


def encoding_class(network: Network, policy: str) -> type[Encoding]:
    """Return the encoding of the network's plans under a policy, which decides their kind."""
    if network.is_rcpsp:
        return HeldQueueEncoding if policy == "queue" else ActivityListEncoding
    if policy == "queue":
        return QueueEncoding
    return AssignmentEncoding if network.one_task_each else ListsEncoding

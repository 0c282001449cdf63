"""A network and a plan in the forms that the kernels for lists share.

The plan is a doubly linked list for each worker, so a task moves in constant time. The nodes below
n are the n tasks. Worker w's list is a ring through the node n + w, which stands for both its ends.
A task that is in no list has the worker after the last, nobody, and that one's node on both sides.
"""

from typing import Any, NamedTuple

import numpy as np

from prtap_deap.evaluation.jit.kernel import helper, kernel
from prtap_deap.evaluation.jit.types import (
    FloatMatrix,
    Index,
    IndexVector,
    IntMatrix,
    IntVector,
    Record,
    Records,
)
from prtap_deap.evaluation.paths import Graphs
from prtap_deap.model.arrays import Floats, Ints
from prtap_deap.model.graph import FlatGraph
from prtap_deap.model.network import Network
from prtap_deap.model.plans import Permutation


class TaskEntry(Record):
    """A task's three ranges in `Tables.items`. One more entry is for the job's end."""

    first_predecessor: Index
    stop_predecessor: Index
    first_successor: Index
    stop_successor: Index
    first_worker: Index  # those who can do it, the fastest first; none if it needs nobody
    stop_worker: Index


class Tables(NamedTuple):
    """A network as the kernels take it."""

    tasks: Records[TaskEntry]
    items: IndexVector
    times: FloatMatrix  # [task, worker]; in a last column, for nobody, each task's least time
    link_count: int

    @staticmethod
    def of(network: Network) -> "Tables":
        """Return the tables of a network."""
        times = network.mean_times.T
        counts = network.able.sum(axis=0)
        by_speed = np.argsort(times, axis=1, kind="stable")
        workers = by_speed[np.arange(network.worker_count) < counts[:, None]]
        _, first_predecessor, predecessors = network.graph.forward
        _, first_successor, successors = network.graph.backward
        firsts = {
            "predecessor": first_predecessor,
            "successor": len(predecessors) + first_successor,
            "worker": len(predecessors) + len(successors) + np.cumsum([0, *counts, 0]),
        }
        tasks = TaskEntry.zeros(network.task_count + 1)
        for name, first in firsts.items():
            tasks[f"first_{name}"] = first[:-1]
            tasks[f"stop_{name}"] = first[1:]
        return Tables(
            tasks=tasks,
            items=np.concatenate([predecessors, successors, workers]).astype(np.uint32),
            times=np.ascontiguousarray(np.column_stack([times, network.least_times])),
            link_count=network.link_count,
        )


class Node(Record):
    """A task in a list, or the ends of a list."""

    worker: Index
    previous: Index
    next: Index
    unsorted: Index  # while sorting: how many of the nodes before it are not sorted yet
    duration: float  # the mean time with that worker


class Decoded(NamedTuple):
    """Several plans, each with the graph of the links and its lists together."""

    graphs: Graphs
    means: Floats  # a row for each plan
    is_legal: Ints  # 1 unless it deadlocks or has an impossible pair
    nodes: Any  # the linked lists of the last plan

    @property
    def first_graph(self) -> FlatGraph:
        return FlatGraph(*(rows[0] for rows in self.graphs))


def decode(tables: Tables, permutations: Ints | list[Permutation]) -> Decoded:
    """Decode permutations. They may leave out tasks, which then need nobody."""
    count = len(permutations)
    task_count, columns = tables.times.shape
    graphs = Graphs(
        order=np.empty((count, task_count), np.int64),
        first=np.empty((count, task_count + 2), np.int64),
        predecessors=np.empty((count, tables.link_count + task_count), np.int64),
    )
    means = np.empty((count, task_count))
    is_legal = np.empty(count, np.int64)
    nodes = Node.zeros(task_count + columns)
    write_graphs(
        tables, np.array(permutations, np.int64, order="C"), nodes, graphs, means, is_legal
    )
    return Decoded(graphs, means, is_legal, nodes)


def encode(tables: Tables, nodes: Records[Node]) -> Ints:
    """Return the permutation of linked lists."""
    permutation = np.empty(len(nodes) - 2, np.int64)
    write_permutation(len(tables.times), nodes, permutation)
    return permutation


@helper
def needs_worker(task: TaskEntry) -> bool:
    """Return whether a task belongs in a list."""
    return task.first_worker < task.stop_worker


@helper
def insert(nodes: Records[Node], task: int, previous: int) -> None:
    """Put a task into a list, after the node `previous`."""
    node = nodes[task]
    node.worker = nodes[previous].worker
    node.previous = previous
    node.next = nodes[previous].next
    nodes[node.next].previous = task
    nodes[previous].next = task


@helper
def remove(nodes: Records[Node], task: int) -> None:
    """Take a task out of its list."""
    node = nodes[task]
    nodes[node.previous].next = node.next
    nodes[node.next].previous = node.previous
    nobody = len(nodes) - 1
    node.worker = nodes[nobody].worker
    node.previous = nobody
    node.next = nobody


@helper
def list_genes(task_count: int, nodes: Records[Node], permutation: IntVector) -> None:
    """Write each list and a separator, and last the tasks that are in no list."""
    position = 0
    nobody = len(nodes) - 1
    for end in range(task_count, nobody):
        if end > task_count:
            permutation[position] = end - 1
            position += 1
        task = nodes[end].next
        while task != end:
            permutation[position] = task
            position += 1
            task = nodes[task].next
    for task in range(task_count):
        if nodes[task].next == nobody:
            permutation[position] = task
            position += 1


@kernel
def write_permutation(task_count: int, nodes: Records[Node], permutation: IntVector) -> None:
    """Write the permutation of linked lists."""
    list_genes(task_count, nodes, permutation)


@kernel
def write_graphs(
    tables: Tables,
    permutations: IntMatrix,
    nodes: Records[Node],
    graphs: Graphs,
    means: FloatMatrix,
    is_legal: IntVector,
) -> None:
    """Write a row of each of the last three arguments for each permutation."""
    tasks, items, times, _ = tables
    order, first, predecessors = graphs
    task_count = len(times)
    for plan in range(len(permutations)):
        # Link the lists.
        for k in range(len(nodes)):
            node = nodes[k]
            node.worker = times.shape[1] - 1 if k < task_count else k - task_count
            node.previous = node.next = task_count + node.worker
        end = task_count
        for k in range(permutations.shape[1]):
            gene = permutations[plan, k]
            if gene >= task_count:
                end += 1
            elif needs_worker(tasks[gene]):
                insert(nodes, gene, nodes[end].previous)

        # List each task's predecessors, the one before it in its list among them.
        is_legal[plan] = 1
        size = 0
        sorted_count = 0
        for j in range(task_count + 1):
            task = tasks[j]
            node = nodes[j]
            previous = node.previous if j < task_count else task_count
            first[plan, j] = size
            for k in range(task.first_predecessor, task.stop_predecessor):
                predecessors[plan, size] = items[k]
                size += items[k] != previous  # that one is added below
            if previous < task_count:
                predecessors[plan, size] = previous
                size += 1
            if j < task_count:
                means[plan, j] = node.duration = times[j, node.worker]
                is_legal[plan] &= node.duration < np.inf
                links = task.stop_predecessor - task.first_predecessor
                node.unsorted = links + (previous < task_count)
                if not node.unsorted:
                    order[plan, sorted_count] = j
                    sorted_count += 1
        first[plan, task_count + 1] = size

        # Sort the tasks by Kahn's algorithm. In a deadlock, some are left over.
        position = 0
        while position < sorted_count:
            j = order[plan, position]
            position += 1
            stop = tasks[j].stop_successor
            for k in range(tasks[j].first_successor, stop + (nodes[j].next < task_count)):
                later = items[k] if k < stop else nodes[j].next
                nodes[later].unsorted -= 1
                if not nodes[later].unsorted:
                    order[plan, sorted_count] = later
                    sorted_count += 1
        is_legal[plan] &= sorted_count == task_count

"""A plan as each task's worker and one order of all tasks, which is the easiest form to vary.

Any able workers with any order that respects the links make a legal plan. That is also how an
illegal permutation is repaired.
"""

from typing import NamedTuple

import numpy as np

from prtap_deap.evaluation.jit.kernel import helper, kernel
from prtap_deap.evaluation.jit.types import FloatVector, IntVector, Records
from prtap_deap.evaluation.paths import finish_times
from prtap_deap.model.arrays import Ints
from prtap_deap.model.network import Network
from prtap_deap.model.plans import Permutation
from prtap_deap.problems.lists.linked import Node, Tables, decode, remove


class Schedule(NamedTuple):
    """Each task's worker, and the order of all tasks."""

    workers: Ints
    order: Ints

    def permutation(self, worker_count: int) -> list[int]:
        """Return the permutation in which each worker's list follows the order."""
        listed = self.order[np.argsort(self.workers[self.order], kind="stable")]
        ends = np.bincount(self.workers, minlength=worker_count).cumsum()[:-1]
        separators = len(self.order) + np.arange(worker_count - 1)
        return list(np.insert(listed, ends, separators).tolist())


def order_by_finish(tables: Tables, permutation: Permutation) -> Ints:
    """Return a legal plan's tasks in the order in which they finish on mean times."""
    decoded = decode(tables, [permutation])
    graph = decoded.first_graph
    finishes = finish_times(graph, decoded.means[0])[graph.order]
    return graph.order[np.argsort(finishes, kind="stable")]


def repaired(network: Network, tables: Tables, genes: Ints, workers: Ints) -> Schedule:
    """Return a legal schedule that is close to a permutation, whose tasks have these `workers`.

    A task that its worker cannot do goes to the fastest, as far down that list as it was.
    """
    task_count = network.task_count
    listed = genes[genes < task_count]
    lengths = np.bincount(workers, minlength=network.worker_count)
    depths = np.empty(task_count)  # from 0 at the head of a list to 1 at its end
    depths[listed] = np.arange(task_count) + 0.5 - (lengths.cumsum() - lengths)[workers[listed]]
    depths /= lengths[workers]
    is_impossible = np.isinf(network.durations(workers))
    workers = workers.copy()
    workers[is_impossible] = tables.times[is_impossible].argmin(axis=1)
    wanted = Schedule(workers, np.argsort(depths, kind="stable")).permutation(network.worker_count)
    order, ready = np.empty((2, task_count), np.int64)
    write_order_without_deadlock(tables, decode(tables, [wanted]).nodes, depths, ready, order)
    return Schedule(workers, order)


@kernel
def write_order_without_deadlock(
    tables: Tables, nodes: Records[Node], depths: FloatVector, ready: IntVector, order: IntVector
) -> None:
    """Write a topological order that follows the lists, except where they deadlock."""
    tasks, items, _, _ = tables
    ready_count = 0
    for j in range(len(order)):
        nodes[j].unsorted = tasks[j].stop_predecessor - tasks[j].first_predecessor
        if not nodes[j].unsorted:
            ready[ready_count] = j
            ready_count += 1
    for position in range(len(order)):
        chosen = _next_ready(nodes, ready[:ready_count], depths)
        order[position] = j = ready[chosen]
        ready_count -= 1
        ready[chosen] = ready[ready_count]
        remove(nodes, j)
        for k in range(tasks[j].first_successor, tasks[j].stop_successor):
            nodes[items[k]].unsorted -= 1
            if not nodes[items[k]].unsorted:
                ready[ready_count] = items[k]
                ready_count += 1


@helper
def _next_ready(nodes: Records[Node], ready: IntVector, depths: FloatVector) -> int:
    """Return the position of a ready task that heads its list, or else of the least deep one."""
    chosen = 0
    for k in range(len(ready)):
        if nodes[ready[k]].previous >= len(depths):
            return k
        if depths[ready[k]] < depths[ready[chosen]]:
            chosen = k
    return chosen

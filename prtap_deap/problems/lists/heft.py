"""Heterogeneous earliest finish time, HEFT (Topcuoglu, Hariri and Wu, 2002)."""

import numpy as np

from prtap_deap.evaluation.jit.kernel import kernel
from prtap_deap.evaluation.jit.types import IntVector, Record, Records
from prtap_deap.evaluation.paths import finish_times
from prtap_deap.model.arrays import Floats
from prtap_deap.model.network import Network
from prtap_deap.problems.lists.linked import Node, Tables, decode, encode, insert, needs_worker


class _Interval(Record):
    """When a node's task runs. A list's ends have zeros."""

    start: float
    finish: float


class Heft:
    """Takes the tasks by their longest path ahead, and puts each where it finishes first."""

    def __init__(self, network: Network, tables: Tables) -> None:
        self._graph = network.graph
        self._tables = tables
        times = np.where(network.needs_worker[:, None], tables.times[:, :-1], tables.times[:, -1:])
        self._average_times = np.mean(times, axis=1, where=np.isfinite(times))
        self._empty_lists = decode(tables, [[]]).nodes

    def plan(self, noise: Floats | float = 1.0, work_penalty: float = 0.0) -> list[int]:
        """Return a permutation. The `noise` multiplies the tasks' times in those paths.

        With `work_penalty`, a worker's time counts that much more, which keeps slow workers from
        filling up a busy crew.
        """
        tails = finish_times(self._graph.backward, noise * self._average_times)
        order = self._graph.forward.order
        order = order[np.argsort(-tails[order], kind="stable")]
        nodes = self._empty_lists.copy()
        insert_tasks(self._tables, order, work_penalty, nodes, _Interval.zeros(len(nodes)))
        return list(encode(self._tables, nodes).tolist())


@kernel
def insert_tasks(
    tables: Tables,
    order: IntVector,
    work_penalty: float,
    nodes: Records[Node],
    intervals: Records[_Interval],
) -> None:
    """Insert the tasks into empty lists, each into the first gap of its best worker."""
    tasks, items, times, _ = tables
    for j in order:
        ready = 0.0
        for k in range(tasks[j].first_predecessor, tasks[j].stop_predecessor):
            ready = max(ready, intervals[items[k]].finish)
        if not needs_worker(tasks[j]):
            intervals[j].finish = ready + nodes[j].duration
            continue
        least_cost = np.inf
        chosen = 0
        for worker in range(times.shape[1] - 1):
            time = times[j, worker]
            if ready + (1 + work_penalty) * time >= least_cost:
                continue
            # Walk back from the end of the list, to the earliest node after which the task fits.
            gap = node = nodes[len(order) + worker].previous
            while intervals[node].finish > ready:
                previous = nodes[node].previous
                if max(ready, intervals[previous].finish) + time <= intervals[node].start:
                    gap = previous
                node = previous
            cost = max(ready, intervals[gap].finish) + (1 + work_penalty) * time
            if cost < least_cost:
                least_cost = cost
                chosen = gap
        insert(nodes, j, chosen)
        intervals[j].start = max(ready, intervals[chosen].finish)
        intervals[j].finish = intervals[j].start + times[j, nodes[j].worker]

"""Put a queue in the order of the work, as far as that changes nothing.

A search leaves tasks that never compete in any order, which would puzzle whoever reads the queue.
"""

import numpy as np

from prtap_deap.evaluation.queue import QueueSimulator
from prtap_deap.evaluation.scenarios import Scenarios
from prtap_deap.model.network import Network
from prtap_deap.model.plans import Queue

_MOST_TASKS = 1000  # the work is quadratic, and nobody reads a longer table


def in_order_of_work(queue: Queue, network: Network, scenarios: Scenarios) -> Queue:
    """Sort by mean start. Tasks that ever wait for one worker at one time keep their ranking."""
    order = np.array(queue.order)
    if len(order) > _MOST_TASKS:
        return queue
    trace = QueueSimulator.of(queue, network).trace(scenarios)
    predecessors = network.graph.reduced_predecessors
    ready = np.array([trace.finish[predecessors[task]].max(axis=0, initial=0) for task in order])
    start = trace.start[order]
    may_take = np.zeros((len(order), network.worker_count), dtype=bool)
    for rank, task in enumerate(queue.order):
        may_take[rank, list(queue.choices[task])] = True
    # A task's key is no later than that of any competitor below it, and the sort is stable.
    keys = start.mean(axis=1)
    for rank in reversed(range(len(order))):
        shares_a_worker = may_take[rank:, may_take[rank]].any(axis=1)
        below = rank + np.flatnonzero(shares_a_worker)
        competes = (ready[below] <= start[rank]) & (ready[rank] <= start[below])
        keys[rank] = keys[below[competes.any(axis=1)]].min(initial=keys[rank])
    return Queue(tuple(order[np.argsort(keys, kind="stable")].tolist()), queue.choices)

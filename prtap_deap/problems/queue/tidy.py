"""Put a queue in the order of the work, as far as that changes nothing."""

import numpy as np

from prtap_deap.evaluation.queues import history_of, rules_of
from prtap_deap.evaluation.scenarios import Scenarios
from prtap_deap.model.plans import Queue
from prtap_deap.problems.queue.problem import QueueProblem

_MOST_TASKS = 1000  # the work is quadratic, and nobody reads a longer table


def in_order_of_work(queue: Queue, problem: QueueProblem, scenarios: Scenarios | None) -> Queue:
    """Only tasks that wait for one worker at one time, in some scenario, keep their ranking.

    A search leaves all the others in any order, which would puzzle whoever reads the queue.
    """
    network, order = problem.network, np.array(queue.order)
    if len(order) > _MOST_TASKS:
        return queue
    start, finish, _, _ = history_of(problem.routing, rules_of(queue, network), scenarios)
    ready = np.array(
        [finish[network.graph.reduced_predecessors[j]].max(axis=0, initial=0) for j in order]
    )
    start = start[order]
    may_take = np.zeros((len(order), network.worker_count), dtype=bool)
    for rank, task in enumerate(queue.order):
        may_take[rank, list(queue.choices[task])] = True
    # A task goes no later than any rival that it outranks, and the sort keeps the order of ties.
    when = start.mean(axis=1)
    for rank in reversed(range(len(order))):
        shares_a_worker = may_take[rank:, may_take[rank]].any(axis=1)
        lower = rank + np.flatnonzero(shares_a_worker)
        meets = (ready[lower] <= start[rank]) & (ready[rank] <= start[lower])
        when[rank] = when[lower[meets.any(axis=1)]].min(initial=when[rank])
    return Queue(tuple(order[np.argsort(when, kind="stable")].tolist()), queue.choices)

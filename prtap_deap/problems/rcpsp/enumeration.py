"""Every plan of a tiny resource-constrained project."""

from collections.abc import Iterator
from itertools import pairwise, permutations, product

import numpy as np

from prtap_deap.model.arrays import Ints
from prtap_deap.model.network import Network
from prtap_deap.model.rcpsp_plans import NOT_HELD, ActivityList, HeldQueue
from prtap_deap.problems.queue.enumeration import ranking_counts, rankings


def lists_choices(network: Network) -> Ints:
    """Return each task's number of modes, and of positions in the order."""
    staffed = int(network.rcpsp.is_staffed.sum())
    return np.array([*network.rcpsp.mode_counts, *range(1, staffed + 1)])


def queue_choices(network: Network) -> Ints:
    """Return each task's ways to rank some of its modes, and its positions and holds."""
    positions = range(1, int(network.rcpsp.is_staffed.sum()) + 1)
    return np.array([*ranking_counts(network.rcpsp.mode_counts), *positions, *positions])


def all_lists(network: Network) -> Iterator[ActivityList]:
    """Yield each order that keeps the links, with each choice of modes."""
    modes = [range(*ends) for ends in pairwise(network.rcpsp.first_mode.tolist())]
    for order in _topological_orders(network, ()):
        for chosen in product(*modes):
            yield ActivityList(order, chosen)


def all_queues(network: Network) -> Iterator[HeldQueue]:
    """Yield each order, with each choice of modes and of holds."""
    rcpsp = network.rcpsp
    ranked = [rankings(list(range(*ends))) for ends in pairwise(rcpsp.first_mode.tolist())]
    for order in permutations(np.flatnonzero(rcpsp.is_staffed).tolist()):
        above = {task: order[:position] for position, task in enumerate(order)}
        holds = [(NOT_HELD, *above.get(task, ())) for task in range(network.task_count)]
        for choices, held in product(product(*ranked), product(*holds)):
            yield HeldQueue(order, choices, held)


def _topological_orders(network: Network, head: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """Yield the ways to go on from a head. A task that holds nothing goes as early as it can."""
    graph = network.graph
    placed = dict.fromkeys(head)
    ready = []
    for task in graph.order:
        if task not in placed and all(earlier in placed for earlier in graph.predecessors[task]):
            if network.rcpsp.is_staffed[task]:
                ready.append(task)
            else:
                placed[task] = None
    if not ready:
        yield tuple(placed)
    for task in ready:
        yield from _topological_orders(network, (*placed, task))

"""Anneal swaps on a soft maximum of all path lengths, for times that do not vary.

The longest path alone is flat: most swaps leave it as it is. Z = Σ exp(length / softness) over
all paths rewards every gain on a path that is nearly longest. It takes one sweep of sums and
products, and each task's share of it prices a swap without any.
"""

import numpy as np

from prtap_deap.evaluation.compiled import inner, kernel
from prtap_deap.evaluation.draws import uniform
from prtap_deap.evaluation.fixed import finishes
from prtap_deap.model.arrays import Floats, Ints
from prtap_deap.model.graph import FlatGraph


@kernel
def anneal_swaps(
    links: FlatGraph,
    times: Floats,
    plan: Ints,
    softness: float,
    temperature: float,
    tries: int,
    state: Ints,
) -> None:
    """Accept a swap if it multiplies Z by less than a random number to the power −temperature."""
    tasks = len(times)
    means, growth = np.empty(tasks), np.ones(tasks + 1)
    for j in range(tasks):
        means[j] = times[j, plan[j]]
    weights = _link_weights(
        links, finishes(links.order, links.first, links.predecessors, means, softness), softness
    )
    reach, shares = np.empty(tasks + 1), np.empty(tasks + 1)
    total = _forward(links, weights, growth, reach)
    _backward(links, weights, growth, reach, shares)
    for _ in range(tries):
        a, b = int(uniform(state) * tasks), int(uniform(state) * len(plan))
        up_a = np.exp((times[a, plan[b]] - times[a, plan[a]]) / softness)
        up_b = np.exp((times[b, plan[a]] - times[b, plan[b]]) / softness) if b < tasks else 1.0
        other = min(b, tasks)  # a spare worker's place stands in no path
        guess = 1 + shares[a] * (up_a - 1) + shares[other] * (up_b - 1)
        if a == b or not guess < 1 + 20 * temperature or not 1e-200 < up_a * up_b < 1e200:
            continue
        limit = uniform(state) ** -temperature
        if guess < limit:
            before = growth[a], growth[other]
            growth[a], growth[other] = before[0] * up_a, before[1] * up_b
            changed = _forward(links, weights, growth, reach)
            if changed < limit * total:
                plan[a], plan[b], total = plan[b], plan[a], changed
                _backward(links, weights, growth, reach, shares)
            else:
                growth[a], growth[other] = before


@inner
def _link_weights(links: FlatGraph, finish: Floats, softness: float) -> Floats:
    """Each link's share of the paths into its task. Counting from here keeps Z within range."""
    weights = np.empty(len(links.predecessors))
    for j in range(len(finish)):
        latest, total = 0.0, 0.0
        for k in range(links.first[j], links.first[j + 1]):
            latest = max(latest, finish[links.predecessors[k]])
        for k in range(links.first[j], links.first[j + 1]):
            weights[k] = np.exp(max((finish[links.predecessors[k]] - latest) / softness, -300))
            total += weights[k]
        for k in range(links.first[j], links.first[j + 1]):
            weights[k] /= total
    return weights


@inner
def _forward(links: FlatGraph, weights: Floats, growth: Floats, reach: Floats) -> float:
    order, first, waits = links
    for place in range(len(order) + 1):
        j = order[place] if place < len(order) else place
        total = 1.0 if first[j] == first[j + 1] else 0.0
        for k in range(first[j], first[j + 1]):
            total += weights[k] * reach[waits[k]]
        reach[j] = total * growth[j]
    return float(reach[-1])


@inner
def _backward(
    links: FlatGraph, weights: Floats, growth: Floats, reach: Floats, shares: Floats
) -> None:
    order, first, waits = links
    shares[:] = 0
    shares[-1] = 1 / reach[-1]
    for place in range(len(order), -1, -1):
        j = order[place] if place < len(order) else place
        onward = shares[j] * growth[j]
        for k in range(first[j], first[j + 1]):
            shares[waits[k]] += weights[k] * onward
        shares[j] *= reach[j]

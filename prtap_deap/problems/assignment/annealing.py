"""Anneal swaps on a soft maximum of all path lengths, for times that do not vary.

The longest path alone is flat: most swaps leave it as it is. Z = Σ exp(length / softness) over
all paths rewards every gain on a path that is nearly longest. It takes one pass of sums and
products, and each task's share of it prices a swap without any.
"""

import random
from dataclasses import dataclass

import numpy as np

from prtap_deap.evaluation import paths
from prtap_deap.evaluation.budget import Clock
from prtap_deap.evaluation.jit.draws import random_state, uniform
from prtap_deap.evaluation.jit.kernel import helper, kernel
from prtap_deap.evaluation.jit.types import (
    FloatVector,
    IndexVector,
    IntVector,
    ReadOnlyMatrix,
    Record,
    Records,
)
from prtap_deap.model.arrays import Floats, Ints
from prtap_deap.model.graph import FlatGraph
from prtap_deap.model.network import Network


@dataclass(frozen=True)
class SwapAnnealingParameters:
    """Over the rounds, the softness and the temperature fall from random starts below these."""

    rounds: int = 20
    most_work: int = 2_000_000  # tries × (tasks + links), for one pass
    first_softness: float = 0.03  # in mean task times
    last_softness: float = 0.002
    first_temperature: float = 0.3
    last_temperature: float = 0.02


SWAP_ANNEALING = SwapAnnealingParameters()


def anneal(
    network: Network,
    start: Ints,
    passes: int,
    clock: Clock,
    parameters: SwapAnnealingParameters = SWAP_ANNEALING,
) -> Ints:
    """Return the best permutation at the end of any round, or the start if none is as good."""
    graph = network.graph
    times = network.mean_times.T
    state = random_state()
    tries_a_pass = min(times.size, parameters.most_work // (len(times) + network.link_count))
    tries = passes * tries_a_pass // parameters.rounds + 1
    ratio = parameters.first_softness / parameters.last_softness
    first_softness = parameters.last_softness * ratio ** random.uniform(0.2, 0.8)
    first_temperature = parameters.first_temperature * 0.3 ** random.random()
    softnesses = np.geomspace(first_softness, parameters.last_softness, parameters.rounds)
    temperatures = np.geomspace(first_temperature, parameters.last_temperature, parameters.rounds)
    order, first, predecessors = (each.astype(np.uint32) for each in graph.forward)
    plan = start.copy()
    means = network.durations(plan[: len(times)])
    best = start
    least = paths.makespan(graph, means)
    for softness, temperature in zip(softnesses * (means.mean() or 1), temperatures, strict=True):
        if clock.expired:
            break
        weights = _link_weights(graph.forward, means, softness)
        sums = _PathSums.zeros(len(times) + 1)
        sums["growth"] = 1
        try_swaps(
            order,
            first,
            predecessors,
            weights,
            times,
            plan,
            sums,
            softness,
            temperature,
            tries,
            state,
        )
        means = network.durations(plan[: len(times)])
        if (makespan := paths.makespan(graph, means)) <= least:
            best = plan.copy()
            least = makespan
    return best


def _link_weights(graph: FlatGraph, means: Floats, softness: float) -> Floats:
    """Return each link's share of the paths into its task. Counting from here keeps Z in range."""
    arrivals = paths.finish_times(graph, means, softness)[graph.predecessors]
    targets = np.repeat(np.arange(len(means) + 1), np.diff(graph.first))
    latest = np.zeros(len(means) + 1)
    np.maximum.at(latest, targets, arrivals)
    weights = np.exp(np.maximum((arrivals - latest[targets]) / softness, -300))
    return np.asarray(weights / np.bincount(targets, weights)[targets])


class _PathSums(Record):
    """A task's part in Z, relative to the plan with which the round began."""

    growth: float  # exp(the change of its time / softness)
    arriving: float  # the sum over the paths from the job's start through it
    share: float  # of Z, that goes through it


@kernel
def try_swaps(
    order: IndexVector,
    first: IndexVector,
    predecessors: IndexVector,
    weights: FloatVector,
    times: ReadOnlyMatrix,
    plan: IntVector,
    sums: Records[_PathSums],
    softness: float,
    temperature: float,
    tries: int,
    state: IntVector,
) -> None:
    """Accept a swap if it multiplies Z by less than a random number to the power −temperature."""
    task_count = len(times)
    total = _forward(order, first, predecessors, weights, sums)
    _backward(order, first, predecessors, weights, sums)
    for _ in range(tries):
        a = int(uniform(state) * task_count)
        b = int(uniform(state) * len(plan))
        factor_a = np.exp((times[a, plan[b]] - times[a, plan[a]]) / softness)
        factor_b = 1.0  # a spare worker's position is on no path
        if b < task_count:
            factor_b = np.exp((times[b, plan[a]] - times[b, plan[b]]) / softness)
        sums_a = sums[a]
        sums_b = sums[min(b, task_count)]
        guess = 1 + sums_a.share * (factor_a - 1) + sums_b.share * (factor_b - 1)
        if a == b or not guess < 1 + 20 * temperature or not 1e-200 < factor_a * factor_b < 1e200:
            continue
        limit = uniform(state) ** -temperature
        if guess >= limit:
            continue
        growths = sums_a.growth, sums_b.growth
        sums_a.growth *= factor_a
        sums_b.growth *= factor_b
        changed = _forward(order, first, predecessors, weights, sums)
        if changed < limit * total:
            plan[a], plan[b] = plan[b], plan[a]
            total = changed
            _backward(order, first, predecessors, weights, sums)
        else:
            sums_a.growth, sums_b.growth = growths


@helper
def _forward(
    order: IndexVector,
    first: IndexVector,
    predecessors: IndexVector,
    weights: FloatVector,
    sums: Records[_PathSums],
) -> float:
    """Find what arrives at each task, and return Z."""
    end = len(order)
    for position in range(end + 1):
        task = order[position] if position < end else end
        arriving = 1.0 if first[task] == first[task + 1] else 0.0
        for k in range(first[task], first[task + 1]):
            arriving += weights[k] * sums[predecessors[k]].arriving
        sums[task].arriving = arriving * sums[task].growth
    return sums[end].arriving


@helper
def _backward(
    order: IndexVector,
    first: IndexVector,
    predecessors: IndexVector,
    weights: FloatVector,
    sums: Records[_PathSums],
) -> None:
    """Find each task's share of Z, after `_forward`."""
    end = len(order)
    for task in range(end):
        sums[task].share = 0
    sums[end].share = 1 / sums[end].arriving
    for position in range(end, -1, -1):
        task = order[position] if position < end else end
        onward = sums[task].share * sums[task].growth
        for k in range(first[task], first[task + 1]):
            sums[predecessors[k]].share += weights[k] * onward
        sums[task].share *= sums[task].arriving

"""Longest paths in many scenarios at once.

A sweep is one forward pass through a graph for a block of scenarios. It fills `finish`, a matrix
with a column for each scenario. That has a row for each task, then one for the job's end, and last
one of zeros. The kernels take a chunk of factors as a matrix with a row for each block and task.
"""

import numpy as np

from prtap_deap.evaluation import paths
from prtap_deap.evaluation.jit.kernel import helper, kernel_by_precision
from prtap_deap.evaluation.jit.simd import WIDTH, broadcast, load, maximum, store
from prtap_deap.evaluation.jit.types import (
    FloatVector,
    IntVector,
    Precision,
    RealMatrix,
    RealVector,
    aligned,
)
from prtap_deap.evaluation.objectives import Mean, Objective
from prtap_deap.evaluation.paths import Graphs
from prtap_deap.evaluation.scenarios import BLOCK, Scenarios
from prtap_deap.evaluation.threads import parallel_map, slices
from prtap_deap.model.arrays import Floats, Reals
from prtap_deap.model.graph import FlatGraph, Graph

MAKESPANS_AT_ONCE = 2**22


def makespans(graphs: Graphs, means: Floats, scenarios: Scenarios) -> Reals:
    """Return a row of makespans for each row of mean times."""
    if scenarios.is_deterministic:
        return paths.makespans(graphs, means)[:, None]
    precision = scenarios.precision
    rows: Reals = means.astype(precision, order="C")

    def of_chunk(factors: Reals, _: slice) -> Reals:
        found: Reals = np.empty((len(rows), len(factors) * BLOCK), precision)

        def of_plans(plans: slice) -> None:
            own = graphs if len(graphs.order) == 1 else Graphs(*(each[plans] for each in graphs))
            finish = _finish_matrix(rows.shape[1], precision)
            write_makespans[precision](own, rows[plans], _flat(factors), finish, found[plans])

        # Several chunks go to a thread each, and a single one is shared out by plan.
        work = len(rows) * factors.size if scenarios.is_one_chunk else 0
        parallel_map(of_plans, slices(len(rows), work), work)
        return found

    return np.hstack(scenarios.over_chunks(of_chunk, len(rows)))[:, : scenarios.count]


def finish_times(graph: FlatGraph, means: Floats, scenarios: Scenarios) -> Reals:
    """Return each task's finish, with a column for each scenario."""
    if scenarios.is_deterministic:
        return paths.finish_times(graph, means)[:-1, None]
    precision = scenarios.precision
    row: Reals = means[None].astype(precision)

    def of_block(factors: Reals) -> Reals:
        finish = _finish_matrix(len(means), precision)
        unused = np.empty((1, BLOCK), precision)
        write_makespans[precision](Graphs.shared(graph), row, factors, finish, unused)
        return finish[: len(means)]

    chunks = scenarios.over_chunks(lambda factors, _: np.hstack(list(map(of_block, factors))), 4)
    return np.hstack(chunks)[:, : scenarios.count]


def critical_factors(graph: Graph, means: Floats, factors: Reals, weights: Reals) -> Floats:
    """Return each task's weighted sum of its factors, over the scenarios where it is critical.

    Each scenario of the chunk counts exactly one path, even in a tie. Lower bounds depend on that.
    """
    precision = factors.dtype.type
    sums = np.zeros(len(means))
    finish = _finish_matrix(len(means), precision)
    add_critical_factors[precision](
        *graph.forward, means.astype(precision), _flat(factors), weights, finish, sums
    )
    return sums


class SampleAverage:
    """An objective on one set of scenarios, as a function of the tasks' mean times."""

    def __init__(self, graph: Graph, scenarios: Scenarios, objective: Objective = Mean()) -> None:
        self.scenarios = scenarios
        self._graph = graph
        self._objective = objective

    def makespans(self, means: Floats) -> Reals:
        """Return a row of makespans for each row of mean times."""
        return makespans(Graphs.shared(self._graph.forward), means, self.scenarios)

    def values(self, means: Floats) -> Floats:
        """Return the fitness of each row of mean times."""
        step = max(1, MAKESPANS_AT_ONCE // self.scenarios.count)
        batches = (self.makespans(means[k : k + step]) for k in range(0, len(means), step))
        return np.concatenate([self._objective.fitness(batch) for batch in batches])

    def gradient(self, means: Floats) -> Floats:
        """Return each task's criticality, weighted by its factor and by the objective."""
        weights = self._weights(means)
        parts = self.scenarios.over_chunks(
            lambda factors, span: critical_factors(self._graph, means, factors, weights[span]), 3
        )
        return np.asarray(np.sum(parts, axis=0))

    def gradient_after_increase(self, means: Floats, increases: Floats) -> Floats:
        """Return each task's gradient if it alone were slower by its increase."""
        precision = self.scenarios.precision
        weights = self._weights(means)

        def of_chunk(factors: Reals, span: slice) -> Reals:
            sums: Reals = np.zeros((len(means), BLOCK), precision)
            add_nearly_critical_factors[precision](
                *self._graph.forward,
                *self._graph.backward,
                means=means.astype(precision),
                increases=increases.astype(precision),
                factors=_flat(factors),
                weights=weights[span],
                finish=_finish_matrix(len(means), precision),
                remaining=_finish_matrix(len(means), precision),
                sums=sums,
            )
            return np.asarray(sums.sum(axis=1))

        return np.asarray(np.sum(self.scenarios.over_chunks(of_chunk, 3), axis=0, dtype=float))

    def _weights(self, means: Floats) -> Reals:
        """Return each scenario's weight. Those that pad the last block get none."""
        count = self.scenarios.count
        weights: Reals = np.zeros(self.scenarios.blocks * BLOCK, self.scenarios.precision)
        if isinstance(self._objective, Mean):  # no need to simulate first
            weights[:count] = 1 / count
        else:
            weights[:count] = self._objective.weights(self.makespans(means[None])[0])
        return weights


def _flat(factors: Reals) -> Reals:
    return factors.reshape(-1, BLOCK)


def _finish_matrix(task_count: int, precision: Precision) -> Reals:
    finish: Reals = aligned(task_count + 2, BLOCK, precision)
    finish[-1] = 0
    return finish


@helper
def _sweep(
    order: IntVector,
    first: IntVector,
    predecessors: IntVector,
    means: RealVector,
    factors: RealMatrix,
    finish: RealMatrix,
) -> None:
    """Fill `finish` for the block that `factors` begins with."""
    end = len(order)
    zeros = end + 1
    for position in range(end + 1):
        task = order[position] if position < end else end
        k = first[task]
        stop = first[task + 1]
        a = predecessors[k] if k < stop else zeros
        # Fold predecessors into the task's own row, until three rows at most are left.
        while k + 3 < stop:
            b, c, d = predecessors[k + 1], predecessors[k + 2], predecessors[k + 3]
            for s in range(0, BLOCK, WIDTH):
                pair = maximum(load(finish, a, s), load(finish, b, s))
                store(
                    finish, task, s, maximum(pair, maximum(load(finish, c, s), load(finish, d, s)))
                )
            a = task
            k += 3
        b = predecessors[k + 1] if k + 1 < stop else a
        c = predecessors[k + 2] if k + 2 < stop else a
        mean = broadcast(means[task] if task < end else finish[zeros, 0])
        row = task if task < end else 0
        for s in range(0, BLOCK, WIDTH):
            start = maximum(load(finish, a, s), maximum(load(finish, b, s), load(finish, c, s)))
            store(finish, task, s, start + mean * load(factors, row, s))


@kernel_by_precision
def write_makespans(
    graphs: Graphs, means: RealMatrix, factors: RealMatrix, finish: RealMatrix, found: RealMatrix
) -> None:
    """Write `found[plan, scenario]`, given a row of mean times for each plan."""
    order, first, predecessors = graphs
    end = order.shape[1]
    for block in range(len(factors) // end):
        own_factors = factors[block * end :]
        for plan in range(len(means)):
            row = plan if len(order) > 1 else 0
            _sweep(order[row], first[row], predecessors[row], means[plan], own_factors, finish)
            for s in range(0, BLOCK, WIDTH):
                store(found, plan, block * BLOCK + s, load(finish, end, s))


@kernel_by_precision
def add_critical_factors(
    order: IntVector,
    first: IntVector,
    predecessors: IntVector,
    means: RealVector,
    factors: RealMatrix,
    weights: RealVector,
    finish: RealMatrix,
    sums: FloatVector,
) -> None:
    """Follow each scenario's critical path back from the end, and add up the weighted factors."""
    end = len(order)
    for block in range(len(factors) // end):
        own_factors = factors[block * end :]
        _sweep(order, first, predecessors, means, own_factors, finish)
        for s in range(BLOCK):
            task = end
            weight = weights[block * BLOCK + s]
            while weight > 0 and first[task] < first[task + 1]:
                critical = 0
                latest = np.float32(-1)
                for k in range(first[task], first[task + 1]):
                    time = finish[predecessors[k], s]
                    critical = k if time > latest else critical
                    latest = max(latest, time)
                task = predecessors[critical]
                sums[task] += weight * own_factors[task, s]


@kernel_by_precision
def add_nearly_critical_factors(
    order: IntVector,
    first: IntVector,
    predecessors: IntVector,
    backward_order: IntVector,
    first_successor: IntVector,
    successors: IntVector,
    means: RealVector,
    increases: RealVector,
    factors: RealMatrix,
    weights: RealVector,
    finish: RealMatrix,
    remaining: RealMatrix,
    sums: RealMatrix,
) -> None:
    """Add a task's weighted factor wherever it would be critical if slower by its increase."""
    end = len(order)
    for block in range(len(factors) // end):
        own_factors = factors[block * end :]
        own_weights = weights[block * BLOCK :]
        _sweep(order, first, predecessors, means, own_factors, finish)
        _sweep(backward_order, first_successor, successors, means, own_factors, remaining)
        for task in range(end):
            shift = increases[task] - means[task]  # both sweeps have counted the task itself
            for s in range(BLOCK):
                factor = own_factors[task, s]
                through = finish[task, s] + remaining[task, s] + shift * factor
                sums[task, s] += own_weights[s] * factor * np.float32(through >= finish[end, s])

"""Simulate one graph on a set of scenarios."""

import numpy as np

from prtap_deap.evaluation import kernels
from prtap_deap.evaluation.kernels import LANES
from prtap_deap.evaluation.objectives import Mean, Objective
from prtap_deap.evaluation.scenarios import Scenarios, by_task
from prtap_deap.evaluation.threads import parallel_map
from prtap_deap.model.arrays import Floats, Reals
from prtap_deap.model.graph import Graph

_MAKESPANS_AT_ONCE = 2**22


class Sample:
    def __init__(self, graph: Graph, scenarios: Scenarios, objective: Objective = Mean()) -> None:
        self.graph, self.scenarios, self.objective = graph, scenarios, objective
        self.count = scenarios.count

    def makespans(self, means: Floats) -> Reals:
        """A row of makespans for each row of mean times."""
        rows, links = means.astype(self.scenarios.dtype, order="C"), self.graph.forward

        def simulate(factors: Reals, _: slice) -> Reals:
            makespans: Reals = np.empty((len(rows), len(factors) * LANES), self.scenarios.dtype)
            # A sample of a single chunk is shared out by plan instead.
            step = 16 if self.scenarios.is_one_chunk else len(rows)
            parallel_map(
                lambda k: kernels.simulate(
                    *links, rows[k : k + step], factors, makespans[k : k + step]
                ),
                range(0, len(rows), step),
                work=len(rows) * factors.size,
            )
            return makespans

        return np.hstack(self.scenarios.over_chunks(simulate, len(rows)))[:, : self.count]

    def values(self, means: Floats) -> Floats:
        step = max(1, _MAKESPANS_AT_ONCE // self.count)
        batches = (means[k : k + step] for k in range(0, len(means), step))
        return np.concatenate([self.objective.fitness(self.makespans(batch)) for batch in batches])

    def gradient(self, means: Floats) -> Floats:
        """Each task's criticality, weighted by its factor and by the objective."""
        row, weights = means.astype(self.scenarios.dtype), self._weights(means)
        links = self.graph.forward
        parts = self.scenarios.over_chunks(
            lambda factors, lanes: kernels.critical_factors(*links, row, factors, weights[lanes]), 3
        )
        return np.asarray(np.sum(parts, axis=0))

    def gradient_ahead(self, means: Floats, rises: Floats) -> Floats:
        """Each task's gradient if it alone were slower by its rise."""
        row, weights = means.astype(self.scenarios.dtype), self._weights(means)
        graph, steps = self.graph, rises.astype(self.scenarios.dtype)
        parts = self.scenarios.over_chunks(
            lambda factors, lanes: kernels.nearly_critical_factors(
                *graph.forward, *graph.backward, row, factors, weights[lanes], steps
            ).sum(axis=1),
            3,
        )
        return np.asarray(np.sum(parts, axis=0, dtype=float))

    def timetable(self, means: Floats) -> Reals:
        """Three tasks × scenarios arrays: the start, the finish, and the longest path through."""
        row, graph = means.astype(self.scenarios.dtype), self.graph

        def sweep(factors: Reals, _: slice) -> Reals:
            finish = kernels.finish_times(*graph.forward, row, factors)
            start = finish - row[:, None] * factors
            through = start + kernels.finish_times(*graph.backward, row, factors)
            return np.stack([by_task(start), by_task(finish), by_task(through)])

        return np.concatenate(self.scenarios.over_chunks(sweep, 8), axis=2)[..., : self.count]

    def _weights(self, means: Floats) -> Reals:
        """A weight for each lane; the lanes that pad the last block get none."""
        weights: Reals = np.zeros(self.scenarios.blocks * LANES, self.scenarios.dtype)
        if isinstance(self.objective, Mean):  # no need to simulate first
            weights[: self.count] = 1 / self.count
        else:
            weights[: self.count] = self.objective.weights(self.makespans(means[None])[0])
        return weights

"""A bound on scenarios: in each, no plan ends before its longest path or any worker's load.

Give each scenario any weights over one path and the workers. The weighted sum is at most the
makespan, and is linear in who does what, so its least value gives each task its cheapest worker.
The best weights are those of the best way to split tasks among workers, which is a convex problem.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from prtap_deap.evaluation import kernels
from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.kernels import LANES
from prtap_deap.evaluation.objectives import Objective
from prtap_deap.evaluation.sample import Sample
from prtap_deap.evaluation.scenarios import Scenarios, by_task
from prtap_deap.model.arrays import Floats, Reals
from prtap_deap.model.network import Network

_STEPS = 100
_SOFTNESS = 0.02  # of the makespan


class Split(NamedTuple):
    times: Floats  # how long each worker spends on each task
    softness: float  # of the maximum over the path and the loads; 0 leaves the loads out


class _Weighed(NamedTuple):
    value: float  # of the split
    costs: Floats  # of each task for each worker
    bound: float


class Relaxation:
    def __init__(self, network: Network, objective: Objective) -> None:
        self._network, self._objective = network, objective
        self._times = np.where(network.able, network.mean_times, 0)
        self._nobody = np.where(network.needs_worker, 0, network.least_times)
        fastest = network.able & (network.mean_times == network.least_times)
        self.split = Split(self._times * fastest / np.maximum(fastest.sum(axis=0), 1), 0.0)

    def improve(self, scenarios: Scenarios, clock: Clock, shares: Floats | None) -> None:
        """Take exponentiated gradient steps, and keep the split with the highest bound."""
        able, least = self._network.able, self._network.least_times
        start = self._weigh(self.split, scenarios)
        highest, softness = start.bound, _SOFTNESS * start.value
        logits = np.where(able, -4 * self._times / np.where(least > 0, least, 1), -1e9)
        if shares is not None:
            logits = np.where(able, np.log(shares + 0.05 * softmax(logits, axis=0) + 1e-300), -1e9)
        step, trial, best, slopes = 2.0, logits, None, np.zeros(1)
        for _ in range(_STEPS if softness else 0):
            if clock.expired:
                break
            shares = softmax(trial, axis=0)
            split = Split(self._times * shares, softness)
            weighed = self._weigh(split, scenarios)
            if weighed.bound > highest:
                highest, self.split = weighed.bound, split
            if best is None or weighed.value < best.value:
                best, logits, step = weighed, trial, 1.3 * step
                usual = (shares * best.costs).sum(axis=0)
                slopes = np.clip(best.costs / (usual + 0.1 * usual.mean() + 1e-300) - 1, -2, 2)
            else:
                step *= 0.4
            trial = logits - step * slopes

    def bound(self, scenarios: Scenarios) -> float:
        """On scenarios that the split has not seen, its expectation is a lower bound."""
        return self._weigh(self.split, scenarios).bound

    def _weigh(self, split: Split, scenarios: Scenarios) -> _Weighed:
        network, count = self._network, scenarios.count
        means, times = split.times.sum(axis=0) + self._nobody, split.times.astype(scenarios.dtype)
        ends = Sample(network.graph, scenarios).makespans(means[None])
        if split.softness:
            loads = scenarios.over_chunks(lambda factors, _: times @ by_task(factors), 3)
            ends = np.vstack([ends, np.hstack(loads)[:, :count]])
        blame = softmax(ends.astype(float) / (split.softness or 1), axis=0)
        finish = (blame * ends).sum(axis=0)
        weights = np.zeros((len(ends), scenarios.blocks * LANES), scenarios.dtype)
        weights[:, :count] = blame * self._objective.weights(finish)
        row = means.astype(scenarios.dtype)

        def prices(factors: Reals, lanes: slice) -> Floats:
            on_path = kernels.critical_factors(
                *network.graph.forward, row, factors, weights[0, lanes]
            )
            return np.vstack([on_path, weights[1:, lanes] @ by_task(factors).T])

        totals = np.sum(scenarios.over_chunks(prices, 6), axis=0)
        costs = self._times * (totals[0] + (totals[1:] if split.softness else 0))
        cheapest = costs.min(axis=0, where=network.able, initial=np.inf)[network.needs_worker]
        value = self._objective.fitness(ends.max(axis=0)[None])[0]
        return _Weighed(float(value), costs, float(cheapest.sum() + self._nobody @ totals[0]))

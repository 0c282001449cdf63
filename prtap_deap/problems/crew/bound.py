"""The bounds that hold when a worker may do any number of tasks."""

import math

import numpy as np

from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.fixed import longest_paths, resolution
from prtap_deap.evaluation.objectives import Objective
from prtap_deap.evaluation.sample import Sample
from prtap_deap.evaluation.scenarios import Given, Scenarios, by_task
from prtap_deap.model.arrays import Floats
from prtap_deap.model.network import Network
from prtap_deap.problems.bound import CONFIDENCE, Bound, LowerBound, margin
from prtap_deap.problems.crew.loads import idle_times, sole_worker_bound, split_bound

_SHARE = 0.12  # of the time that a bound may take; a crew's plan gains more from the rest
_TINY_PROGRAM, _MOST_PROGRAM, _PROGRAM_A_SECOND = 2000, 25_000, 20_000  # pairs and links
_BATCHES = 8


class CrewBound(Bound):
    """Holds for lists and for a queue, so it cannot assume that a task's worker is fixed."""

    def __init__(self, network: Network, objective: Objective, seed: int, is_exact: bool) -> None:
        super().__init__()
        self._network, self._objective, self._seed = network, objective, seed
        self._is_exact = is_exact
        self._batches: list[float] = []

    def prepare(self, clock: Clock) -> None:
        network, clock = self._network, clock.share(_SHARE)
        is_fixed, fastest = network.is_deterministic, network.least_times
        self.raise_to(longest_paths(network.graph, fastest)[0][-1])
        self.raise_to(fastest[network.needs_worker].sum() / network.worker_count)
        size, shares = network.able.sum() + network.link_count, None
        if size <= min(_MOST_PROGRAM, _PROGRAM_A_SECOND * clock.left + _TINY_PROGRAM):
            idle = idle_times(network) if is_fixed else np.zeros(network.worker_count)
            floor, shares = split_bound(network, idle, clock)
            self.raise_to(floor)
        self._tighten(clock, shares)
        if network.distribution.all_scenarios is not None:
            self.raise_to(self._on(Given(network.distribution.all_scenarios)) * (1 - 1e-9))
        if is_fixed:
            self.raise_to(sole_worker_bound(network))
            if step := resolution(np.vstack([network.mean_times, fastest])):
                self.raise_to(math.ceil(self.floor / step - 1e-6) * step)  # as any makespan is

    def observe(self, fresh: Scenarios) -> None:
        if not self._is_exact and len(self._batches) < _BATCHES:
            self._batches.append(self._on(fresh))

    def _conclude(self, clock: Clock) -> LowerBound:
        if self._is_exact:
            return LowerBound(self.floor, confidence=1.0)
        batches = np.array(self._batches)
        return LowerBound(max(self.floor, float(batches.mean()) - margin(batches)), CONFIDENCE)

    def _tighten(self, clock: Clock, shares: Floats | None) -> None:
        """Add what holds for one policy only, given each worker's shares in the linear program."""

    def _on(self, scenarios: Scenarios) -> float:
        """In no scenario does a job end before its longest path or its work, at the least times."""
        network, fastest = self._network, self._network.least_times
        paths = Sample(network.graph, scenarios).makespans(fastest[None])[0]
        work = (fastest * network.needs_worker / network.worker_count)[:, None]
        loads = scenarios.over_chunks(lambda factors, _: (work * by_task(factors)).sum(axis=0), 2)
        ends = np.maximum(paths, np.concatenate(loads)[: scenarios.count])
        return float(self._objective.fitness(ends[None])[0])

"""The simulator for lists. They add edges to the graph, and the makespan is its longest path."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Protocol, Self

import numpy as np

from prtap_deap.evaluation import markov, paths, sweep
from prtap_deap.evaluation.jit.kernel import Kernel
from prtap_deap.evaluation.objectives import Mean, Objective
from prtap_deap.evaluation.scenarios import Scenarios, by_task, complete
from prtap_deap.evaluation.simulator import Simulator, Trace
from prtap_deap.model.arrays import Floats, Ints, Reals
from prtap_deap.model.graph import Graph
from prtap_deap.model.network import Network
from prtap_deap.model.plans import Lists


class Estimator(Protocol):
    """An objective on one graph, as a function of the tasks' mean times."""

    def values(self, means: Floats) -> Floats:
        """Return the fitness of each row of mean times."""

    def gradient(self, means: Floats) -> Floats:
        """Return a subgradient. If the objective is convex, `gradient @ other` bounds any value."""


def exact_estimator(graph: Graph, network: Network, objective: Objective) -> Estimator | None:
    """Return an estimator that owes nothing to sampling, if there is one."""
    if network.is_deterministic:
        return paths.SoftLongestPath(graph, softness=0.01)
    if scenarios := complete(network):
        return sweep.SampleAverage(graph, scenarios, objective)
    return markov.markov_chain(graph) if markov.is_markovian(network, objective) else None


@dataclass(frozen=True, eq=False)
class ListsSimulator(Simulator):
    """A task starts once its predecessors and the task before it in its list have finished."""

    cost: ClassVar[int] = 1

    network: Network
    graph: Graph
    workers: Ints
    means: Floats

    @classmethod
    def of(cls, plan: Lists, network: Network) -> Self:
        workers = plan.workers
        return cls(network, plan.graph(network), workers, network.durations(workers))

    @staticmethod
    def kernels(network: Network) -> list[Kernel[..., Any]]:
        kernels: list[Kernel[..., Any]] = [paths.write_finishes]
        if markov.is_markovian(network, Mean()):  # the mean is reported under any objective
            kernels += [markov.write_transitions, markov.write_values]
        if not network.is_deterministic:
            kernels += [sweep.write_makespans[np.float64], sweep.add_critical_factors[np.float64]]
        return kernels

    def makespans(self, scenarios: Scenarios) -> Reals:
        return sweep.SampleAverage(self.graph, scenarios).makespans(self.means[None]).ravel()

    def trace(self, scenarios: Scenarios) -> Trace:
        factors = np.hstack(scenarios.over_chunks(lambda chunk, _: by_task(chunk), sweeps=1))
        finish = sweep.finish_times(self.graph.forward, self.means, scenarios)
        start = finish - self.means[:, None] * factors[:, : scenarios.count]
        remaining = sweep.finish_times(self.graph.backward, self.means, scenarios)
        slack = finish.max(axis=0) - start - remaining
        return Trace(start, finish, slack, self.workers[:, None])

    def with_faster_task(self, task: int, share: float, limit: float) -> Self:
        means = self.means.copy()
        means[task] = min(share * means[task], limit)
        return replace(self, means=means)

    def exact_value(self, objective: Objective) -> float | None:
        estimator = exact_estimator(self.graph, self.network, objective)
        return None if estimator is None else float(estimator.values(self.means[None])[0])

"""One way to value a finished plan, whether it is lists or a queue."""

from typing import Protocol

from prtap_deap.evaluation.estimators import exact_estimator
from prtap_deap.evaluation.objectives import Objective
from prtap_deap.evaluation.queues import makespans_of, routing_of, rules_of
from prtap_deap.evaluation.sample import Sample
from prtap_deap.evaluation.scenarios import Given, Scenarios
from prtap_deap.model.arrays import Reals
from prtap_deap.model.network import Network
from prtap_deap.model.plans import Lists, Plan, Queue


class Simulation(Protocol):
    def makespans(self, scenarios: Scenarios) -> Reals:
        """The finish in each scenario."""

    def exact(self, objective: Objective) -> float | None:
        """The fitness, if it can be had without sampling."""


def simulation_of(plan: Plan, network: Network) -> Simulation:
    return _OfQueue(plan, network) if isinstance(plan, Queue) else _OfLists(plan, network)


class _OfLists:
    def __init__(self, plan: Lists, network: Network) -> None:
        self._graph, self._means = plan.graph(network), network.durations(plan.workers)
        self._distribution = network.distribution

    def makespans(self, scenarios: Scenarios) -> Reals:
        return Sample(self._graph, scenarios).makespans(self._means[None]).ravel()

    def exact(self, objective: Objective) -> float | None:
        estimator = exact_estimator(self._graph, self._distribution, objective)
        return None if estimator is None else float(estimator.values(self._means[None])[0])


class _OfQueue:
    def __init__(self, queue: Queue, network: Network) -> None:
        self._routing, self._rules = routing_of(network), rules_of(queue, network)
        self._distribution = network.distribution

    def makespans(self, scenarios: Scenarios | None) -> Reals:
        return makespans_of(self._routing, self._rules, scenarios)

    def exact(self, objective: Objective) -> float | None:
        if self._distribution.family == "fixed":
            return float(self.makespans(None)[0])
        if self._distribution.all_scenarios is None:
            return None
        return float(
            objective.fitness(self.makespans(Given(self._distribution.all_scenarios))[None])[0]
        )

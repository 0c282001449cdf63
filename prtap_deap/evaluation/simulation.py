"""One way to value a finished plan, whether it is lists or a queue."""

from typing import Protocol

from prtap_deap.evaluation.estimators import exact_estimator
from prtap_deap.evaluation.objectives import Objective
from prtap_deap.evaluation.queues import makespans_of, routing_of, rules_of
from prtap_deap.evaluation.sample import Sample
from prtap_deap.evaluation.scenarios import Given, Scenarios
from prtap_deap.model import Instance
from prtap_deap.model.arrays import Reals
from prtap_deap.model.plan import AnyPlan, Plan
from prtap_deap.model.queue import Queue


class Simulation(Protocol):
    def makespans(self, scenarios: Scenarios) -> Reals:
        """The finish in each scenario."""

    def exact(self, objective: Objective) -> float | None:
        """The fitness, if it can be had without sampling."""


def simulation_of(plan: AnyPlan, instance: Instance) -> Simulation:
    return _OfQueue(plan, instance) if isinstance(plan, Queue) else _OfLists(plan, instance)


class _OfLists:
    def __init__(self, plan: Plan, instance: Instance) -> None:
        self._graph, self._means = plan.network(instance)
        self._distribution = instance.distribution

    def makespans(self, scenarios: Scenarios) -> Reals:
        return Sample(self._graph, scenarios).makespans(self._means[None]).ravel()

    def exact(self, objective: Objective) -> float | None:
        estimator = exact_estimator(self._graph, self._distribution, objective)
        return None if estimator is None else float(estimator.values(self._means[None])[0])


class _OfQueue:
    def __init__(self, queue: Queue, instance: Instance) -> None:
        self._routing, self._rules = routing_of(instance), rules_of(queue, instance)
        self._distribution = instance.distribution

    def makespans(self, scenarios: Scenarios | None) -> Reals:
        return makespans_of(self._routing, self._rules, scenarios)

    def exact(self, objective: Objective) -> float | None:
        if self._distribution.family == "fixed":
            return float(self.makespans(None)[0])
        if self._distribution.cases is None:
            return None
        return float(objective.fitness(self.makespans(Given(self._distribution.cases))[None])[0])

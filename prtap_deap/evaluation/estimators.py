"""The ways to put a value on a graph's mean times: exactly where we can, else on a sample."""

from typing import Protocol

from prtap_deap.evaluation.fixed import FixedTimes
from prtap_deap.evaluation.markov import markov_chain
from prtap_deap.evaluation.objectives import Mean, Objective
from prtap_deap.evaluation.sample import Sample
from prtap_deap.evaluation.scenarios import Given
from prtap_deap.model.arrays import Floats
from prtap_deap.model.distributions import Distribution
from prtap_deap.model.graph import Graph


class Estimator(Protocol):
    def values(self, means: Floats) -> Floats:
        """The fitness of each row of mean times."""

    def gradient(self, means: Floats) -> Floats:
        """Under a convex objective, `gradient @ other` is at most the value of any other means."""


def exact_estimator(
    graph: Graph, distribution: Distribution, objective: Objective
) -> Estimator | None:
    if distribution.family == "fixed":
        # Every objective then ranks plans by their one makespan.
        return FixedTimes(graph, softness=0.01)
    if distribution.all_scenarios is not None:
        return Sample(graph, Given(distribution.all_scenarios), objective)
    if distribution.family == "exponential" and isinstance(objective, Mean):
        return markov_chain(graph)
    return None

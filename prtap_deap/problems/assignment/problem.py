"""One task for each worker. All plans share one graph, so a plan's value depends on its means."""

from collections.abc import Iterator, Sequence

import numpy as np

from prtap_deap.evaluation.estimators import exact_estimator
from prtap_deap.evaluation.fixed import FixedTimes
from prtap_deap.evaluation.sample import Sample
from prtap_deap.model.arrays import Floats, Ints, Reals
from prtap_deap.model.plans import Lists, Permutation
from prtap_deap.problems.assignment.auction import quadratic_costs
from prtap_deap.problems.assignment.bound import RelaxedBound
from prtap_deap.problems.assignment.enumeration import all_assignments
from prtap_deap.problems.assignment.relaxation import Relaxation
from prtap_deap.problems.assignment.repair import restaff
from prtap_deap.problems.problem import Problem
from prtap_deap.problems.pruning import Pruning

_LEAST_CURVATURE = 0.02
_LOOK_AHEAD = 0.2  # the share by which a task is slowed to measure its curvature


class AssignmentProblem(Problem):
    kind = "one task a worker"
    least_progress = 3e-5

    def slopes(self, means: Floats) -> tuple[Floats, Floats]:
        """The fitness's first and second derivative by each task's mean time."""
        if (key := means.tobytes()) not in self._slopes:
            self.checkpoint()
            self.evaluations += 1
            smooth = self._smooth()
            gradient = (self.exact if self.exact and self._has_formula else smooth).gradient(means)
            rises = _LOOK_AHEAD * np.maximum(means, 0.1 * means.mean() or 1)
            curvature = (smooth.gradient_ahead(means, rises) - gradient) / rises
            # A task that is far from critical must not look free to take any worker, however slow.
            least = _LEAST_CURVATURE * gradient.mean() / (means.mean() or 1)
            self._slopes[key] = gradient, curvature.clip(least)
        return self._slopes[key]

    def reassign(self, means: Floats, gradient: Floats, curvature: Floats) -> Ints:
        """The best plan under a second-order model of the fitness around `means`."""
        costs = quadratic_costs(self.network.mean_times.T, means, gradient, curvature)
        return self.relaxation.assigner.solve(costs, self.clock)

    def exact_value(self, plan: Permutation) -> float:
        return float(self._exact(np.array([plan]))[0])

    def identity(self, plan: Sequence[int]) -> tuple[int, ...]:
        return tuple(plan[: self.network.task_count])

    def repair(self, plan: list[int]) -> None:
        restaff(plan, self.network)

    def aligned(self, plan: Lists, start: Lists) -> Lists:
        workers = self.encoding.encode(plan)
        for task, before in enumerate(start.workers.tolist()):
            now = workers[task]
            if now != before and np.array_equal(*self.network.mean_times[[now, before]]):
                other = workers.index(before)
                workers[task], workers[other] = before, now
        aligned: Lists = self.encoding.decode(workers)
        return aligned

    def all_plans(self, pruning: Pruning | None = None) -> Iterator[Ints]:
        estimator = self.exact if self.exact and self._has_formula else self._smooth()
        return all_assignments(self.network, estimator.values, pruning)

    def choices(self) -> Ints:
        workers, tasks = self.network.able.shape
        able = np.sort(self.network.able.sum(axis=0))
        return np.asarray(np.minimum(able, workers - np.arange(tasks)))

    def _prepare(self) -> None:
        network = self.network
        self.exact = exact_estimator(network.graph, network.distribution, self.objective)
        self.is_exact, self.needs_repair = bool(self.exact), network.has_impossible_pairs
        self.relaxation = Relaxation(network, self.objective, self.exact, self.seed)
        self.bound = RelaxedBound(self.relaxation, self.is_exact)

    def _forget(self) -> None:
        super()._forget()
        self._slopes: dict[bytes, tuple[Floats, Floats]] = {}

    def _keys(self, plans: Ints) -> list[bytes]:
        return [means.tobytes() for means in self.means(plans)]

    def _makespans(self, plans: Ints) -> Reals:
        return Sample(self.network.graph, self.sample).makespans(self.means(plans))

    def _exact(self, plans: Ints) -> Floats:
        assert self.exact
        return self.exact.values(self.means(plans))

    def _smooth(self) -> Sample | FixedTimes:
        """An estimator that can look ahead. With fixed times, more scenarios mean less softness."""
        if self.network.is_deterministic:
            return FixedTimes(self.network.graph, softness=8 / self.sample.count**0.5)
        return Sample(self.network.graph, self.sample, self.objective)

"""A list for each worker. The lists add links, so every plan has a network of its own."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.fixed import longest_paths
from prtap_deap.evaluation.kernels import LANES
from prtap_deap.evaluation.objectives import Mean
from prtap_deap.evaluation.scenarios import Drawn, by_task
from prtap_deap.evaluation.seeds import Purpose, derive
from prtap_deap.model import InputError
from prtap_deap.model.arrays import Floats, Ints, Reals, Singles
from prtap_deap.model.plans import Lists, Queue
from prtap_deap.problems.crew.job import Job, job_of
from prtap_deap.problems.crew.simple_queue import is_queue_worth_trying, simple_queue
from prtap_deap.problems.lists import networks
from prtap_deap.problems.lists.bound import ListsBound
from prtap_deap.problems.lists.enumeration import all_lists, most_places
from prtap_deap.problems.lists.heft import heft
from prtap_deap.problems.lists.repair import is_legal, repaired
from prtap_deap.problems.problem import Problem
from prtap_deap.problems.pruning import Pruning

_POOL_SCENARIOS = 8192
_MOST_FACTORS, _FACTORS_A_SECOND = 2**23, 2**20  # a second of the time limit
_SMALL = 12  # tasks; with more, a Markov chain for every plan is slower than a sample


class ListsProblem(Problem):
    kind = "several tasks a worker"
    needs_repair = True
    least_progress = 1e-3
    is_rugged = True
    closing_share = 0.06

    @cached_property
    def job(self) -> Job:
        return job_of(self.network)

    @cached_property
    def width(self) -> float:
        """About how many tasks run side by side, and so share the blame for the makespan."""
        times = self.network.least_times
        longest = longest_paths(self.network.graph, times)[0][-1]
        return float(np.clip(times.sum() / (longest or 1), 1, self.network.worker_count))

    @cached_property
    def pool(self) -> Singles:
        """Factors for the local search to draw from, a row for each task."""
        count = self._within(_POOL_SCENARIOS, least=1024)
        drawn = Drawn(self.network, count, derive(self.seed, Purpose.MOVES))
        pool = np.hstack(drawn.over_chunks(lambda factors, _: by_task(factors), 1))
        if self.network.distribution.is_independent:  # takes out most of the pool's own error
            pool /= np.maximum(pool.mean(axis=1, keepdims=True), 1e-9)
        return np.ascontiguousarray(pool)

    @cached_property
    def spread(self) -> float:
        """The typical CV."""
        return float(self.pool[:, :256].std(axis=1).mean())

    def affordable(self, scenarios: int) -> int:
        """Here the moves do the work, and fitness only compares their outcomes."""
        return min(scenarios, self._within(scenarios, least=512))

    def _within(self, scenarios: int, least: int) -> int:
        factors = min(_MOST_FACTORS, _FACTORS_A_SECOND * self.seconds)
        return max(least, min(scenarios, int(factors / self.network.task_count) // LANES * LANES))

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in super().__getstate__().items() if key != "pool"}

    def identity(self, plan: Sequence[int]) -> tuple[int, ...]:
        return tuple(self._canonical(np.asarray(plan)).tolist())

    def repair(self, plan: list[int]) -> None:
        if not is_legal(self.job, plan):
            plan[:] = repaired(self.job, plan)

    def baseline(self) -> Lists | None:
        return self.encoding.decode(heft(self.job)) if self.job.needs_worker.any() else None

    def rival(self, clock: Clock) -> Queue:
        return simple_queue(self.network, self.objective, self.seed, clock)

    def aligned(self, plan: Lists, start: Lists) -> Lists:
        crew = len(plan.lists)
        shared = np.zeros((crew + 1, crew + 1))
        np.add.at(shared, (start.workers, plan.workers), 1)
        equals = defaultdict(list)
        for worker, times in enumerate(self.network.mean_times):
            equals[times.tobytes()].append(worker)
        lists = list(plan.lists)
        for group in equals.values():
            matched = linear_sum_assignment(shared[np.ix_(group, group)], maximize=True)[1]
            for worker, k in zip(group, matched, strict=True):
                lists[worker] = plan.lists[group[k]]
        return Lists(tuple(lists), plan.unstaffed)

    def all_plans(self, pruning: Pruning | None = None) -> Iterator[Ints]:
        return all_lists(self.job, self.score, pruning)

    def choices(self) -> Ints:
        return most_places(self.network.graph, self.network.able)

    def _prepare(self) -> None:
        for name in ("pool", "spread"):
            vars(self).pop(name, None)
        family, is_small = self.network.distribution.family, self.network.task_count <= _SMALL
        has_formula = family == "exponential" and isinstance(self.objective, Mean)
        is_whole = self.network.distribution.all_scenarios is not None
        self.is_exact = family == "fixed" or is_whole or (has_formula and is_small)
        self.has_rival = is_queue_worth_trying(self.network)
        self.bound = ListsBound(self.network, self.objective, self.seed, self.is_exact)

    def _keys(self, plans: Ints) -> list[bytes]:
        return [self._canonical(plan).tobytes() for plan in plans]

    def _canonical(self, plan: Ints) -> Ints:
        """Markers are all alike, and it does not matter where a task that needs nobody stands."""
        genes = np.minimum(plan, self.network.task_count)
        return np.asarray(genes[np.append(self.network.needs_worker, True)[genes]])

    def _exact(self, plans: Ints) -> Floats:
        is_fixed = self.network.is_deterministic
        values = networks.fixed_values if is_fixed else networks.exponential_values
        return values(self._networks(plans))

    def _makespans(self, plans: Ints) -> Reals:
        linked = self._networks(plans)
        means = linked.means.astype(self.sample.dtype)

        def simulate(factors: Reals, _: slice) -> Reals:
            makespans: Reals = np.empty((len(plans), len(factors) * LANES), self.sample.dtype)
            networks.simulate_each(linked, means, factors, makespans)
            return makespans

        return np.hstack(self.sample.over_chunks(simulate, len(plans)))[:, : self.sample.count]

    def _networks(self, plans: Ints) -> networks.Networks:
        linked = networks.networks_of(self.job, plans)
        if not linked.is_legal.all():
            raise InputError("a plan deadlocks or has an impossible pair; repair it first")
        return linked

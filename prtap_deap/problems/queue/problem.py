"""One queue for the whole crew. Who does what is settled only as the work goes on."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.handout import Routing, Rules
from prtap_deap.evaluation.queues import FEWEST_SCENARIOS, makespans_of, routing_of, rules_of
from prtap_deap.evaluation.scenarios import Scenarios
from prtap_deap.model.arrays import Floats, Ints, Reals
from prtap_deap.model.plans import Lists, ListsEncoding, Permutation, Queue
from prtap_deap.problems.crew.bound import CrewBound
from prtap_deap.problems.crew.job import job_of
from prtap_deap.problems.crew.simple_queue import simple_queue
from prtap_deap.problems.lists.heft import heft
from prtap_deap.problems.problem import Problem
from prtap_deap.problems.pruning import Pruning
from prtap_deap.problems.queue.enumeration import all_queues, queue_choices

_MOST_FACTORS, _FACTORS_A_SECOND = 2**19, 2**16  # a second of the time limit


class QueueProblem(Problem):
    kind = "a queue"
    needs_repair = False
    least_progress = 2e-3
    is_rugged = True
    has_rival = True
    closing_share = 0.1

    @cached_property
    def routing(self) -> Routing:
        return routing_of(self.network)

    def rules(self, plan: Permutation) -> Rules:
        return rules_of(self.encoding.decode(plan), self.network)

    def affordable(self, scenarios: int) -> int:
        """Here the local search does the work, and fitness only compares its outcomes."""
        factors = min(_MOST_FACTORS, _FACTORS_A_SECOND * self.seconds)
        return min(scenarios, max(2 * FEWEST_SCENARIOS, int(factors / self.network.task_count)))

    def identity(self, plan: Sequence[int]) -> tuple[int, ...]:
        return tuple(self._canonical(plan).tolist())

    def repair(self, plan: list[int]) -> None:
        """Every permutation is legal."""

    def baseline(self) -> Queue:
        return self._simple_queue

    def rival(self, clock: Clock) -> Lists:
        """The HEFT lists. They can keep a worker waiting for a task, which no queue can."""
        encoding = ListsEncoding(self.network)
        lists: Lists = encoding.decode(heft(job_of(self.network)))
        return lists

    def aligned(self, plan: Queue, start: Queue) -> Queue:
        return plan  # a queue gives nobody a task of their own

    def all_plans(self, pruning: Pruning | None = None) -> Iterator[Ints]:
        return all_queues(self.network, pruning)

    def choices(self) -> Ints:
        return queue_choices(self.network)

    @cached_property
    def _simple_queue(self) -> Queue:
        return simple_queue(self.network, self.objective, self.seed, self.clock.share(0.2))

    def _prepare(self) -> None:
        vars(self).pop("_simple_queue", None)
        distribution = self.network.distribution
        self.is_exact = distribution.family == "fixed" or distribution.all_scenarios is not None
        self.bound = CrewBound(self.network, self.objective, self.seed, self.is_exact)

    def _keys(self, plans: Ints) -> list[bytes]:
        return [self._canonical(plan).tobytes() for plan in plans]

    def _canonical(self, plan: Permutation) -> Ints:
        rules = self.rules(plan)
        return np.concatenate([rules.order, rules.stop, rules.workers])

    def _makespans(self, plans: Ints) -> Reals:
        return self._played(plans, self.sample)

    def _exact(self, plans: Ints) -> Floats:
        return self._played(plans, None)[:, 0]

    def _played(self, plans: Ints, scenarios: Scenarios | None) -> Floats:
        return np.array([makespans_of(self.routing, self.rules(plan), scenarios) for plan in plans])

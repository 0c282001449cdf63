"""One queue for the whole crew. Who does what is settled only as the work goes on."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from prtap_deap.evaluation import dispatch
from prtap_deap.evaluation.budget import BUDGET, Clock
from prtap_deap.evaluation.jit.kernel import Kernel
from prtap_deap.evaluation.objectives import Objective
from prtap_deap.evaluation.queue import QueueSimulator
from prtap_deap.model.arrays import Ints, Reals
from prtap_deap.model.network import Network
from prtap_deap.model.plans import Lists, ListsEncoding, Permutation, Queue
from prtap_deap.problems.bound import Bound, Pruning
from prtap_deap.problems.crew.bound import CrewBound
from prtap_deap.problems.crew.simple_queue import simple_queue
from prtap_deap.problems.lists import heft, linked
from prtap_deap.problems.problem import Problem, Use
from prtap_deap.problems.queue import evolution
from prtap_deap.problems.queue.enumeration import all_queues, queue_choices


class QueueProblem(Problem):
    description = "a queue"
    least_progress = 2e-3
    is_rugged = True

    @staticmethod
    def kernels(network: Network, objective: Objective, use: Use) -> list[Kernel[..., Any]]:
        if use == Use.EVALUATION:
            return []
        return [
            dispatch.simulate_queue,
            evolution.simulate_trials,
            evolution.write_choices,
            linked.write_graphs,
            linked.write_permutation,
            heft.insert_tasks,
        ]

    def simulator(self, plan: Permutation) -> QueueSimulator:
        """Return the simulator of a permutation's queue."""
        return QueueSimulator.of(self.encoding.decode(plan), self.network)

    def affordable(self, scenarios: int) -> int:
        # Here the local search does the work, and fitness only compares its outcomes.
        return min(scenarios, BUDGET.queue_fitness.scenarios(self.network.task_count, self.seconds))

    def baseline(self) -> Queue:
        return self._simple_queue

    @staticmethod
    def other_policy(network: Network) -> str | None:
        return "lists"  # they can keep a worker waiting for a task, which no queue can

    def alternative(self, clock: Clock) -> Lists:
        permutation = heft.Heft(self.network, linked.Tables.of(self.network)).plan()
        return ListsEncoding(self.network).decode(permutation)

    def all_plans(self, pruning: Pruning | None = None) -> Iterator[Ints]:
        return all_queues(self.network, pruning)

    def choices(self) -> Ints:
        return queue_choices(self.network)

    @cached_property
    def _simple_queue(self) -> Queue:
        clock = self.clock.share(BUDGET.first_queues_share)
        return simple_queue(self.network, self.objective, self.seed, clock)

    def _canonical(self, plan: Ints) -> Ints:
        queue = self.simulator(plan).queue
        return np.concatenate([queue.order, queue.stop, queue.workers])

    def _makespans(self, plans: Ints) -> Reals:
        return np.array([self.simulator(plan).makespans(self.sample) for plan in plans])

    def _make_bound(self) -> Bound:
        return CrewBound(self.network, self.objective, self.seed, self.is_exact)

"""A list for each worker. The lists add edges, so every plan has a graph of its own."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from prtap_deap.evaluation import markov, paths, sweep
from prtap_deap.evaluation.budget import BUDGET, Clock
from prtap_deap.evaluation.jit.kernel import Kernel
from prtap_deap.evaluation.jit.types import aligned
from prtap_deap.evaluation.objectives import Objective
from prtap_deap.evaluation.scenarios import Drawn, Purpose, by_task, derive
from prtap_deap.model import InputError
from prtap_deap.model.arrays import Floats, Ints, Reals, Singles
from prtap_deap.model.network import Network
from prtap_deap.model.plans import Lists, Queue
from prtap_deap.problems.assignment.auction import hungarian
from prtap_deap.problems.bound import Bound, Pruning
from prtap_deap.problems.crew.simple_queue import is_queue_worth_trying, simple_queue
from prtap_deap.problems.lists import heft, linked, reinsertion, schedule, tabu
from prtap_deap.problems.lists.bound import ListsBound
from prtap_deap.problems.lists.enumeration import all_lists, most_positions
from prtap_deap.problems.lists.linked import Decoded, Tables
from prtap_deap.problems.lists.schedule import Schedule
from prtap_deap.problems.problem import Problem, Use

_MOST_MARKOV_TASKS = 12  # with more, a Markov chain for every plan is slower than a sample


class ListsProblem(Problem):
    description = "several tasks a worker"
    least_progress = 1e-3
    is_rugged = True

    @staticmethod
    def kernels(network: Network, objective: Objective, use: Use) -> list[Kernel[..., Any]]:
        kernels: list[Kernel[..., Any]] = []
        has_choices = network.needs_worker.any()
        if has_choices and use == Use.ANY_SEARCH:
            kernels += [
                reinsertion.reinsert,
                tabu.take_steps,
                schedule.write_order_without_deadlock,
            ]
        elif has_choices and use == Use.DEFAULT_SEARCH:
            kernels += [tabu.take_steps if network.is_deterministic else reinsertion.reinsert]
        if use != Use.EVALUATION:
            kernels += [paths.write_critical_path]
        if use != Use.EVALUATION and not network.is_deterministic:
            kernels += [sweep.write_makespans[np.float32]]
        if _is_small_and_markovian(network, objective):
            kernels += [markov.write_values_by_graph]
        if network.is_deterministic:  # for the bound, where the linear program is too large
            kernels += [sweep.add_critical_factors[np.float64]]
        return [*kernels, linked.write_graphs, linked.write_permutation, heft.insert_tasks]

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in super().__getstate__().items() if key != "pool"}

    @cached_property
    def tables(self) -> Tables:
        return Tables.of(self.network)

    @cached_property
    def parallelism(self) -> float:
        """About how many tasks run side by side, and so share the blame for the makespan."""
        times = self.network.least_times
        longest = paths.makespan(self.network.graph, times)
        return float(np.clip(times.sum() / (longest or 1), 1, self.network.worker_count))

    @cached_property
    def pool(self) -> Singles:
        """Factors for the local search to draw from, with a row for each task."""
        count = BUDGET.lists_moves.scenarios(self.network.task_count, self.seconds)
        drawn = Drawn(self.network, count, derive(self.seed, Purpose.MOVES))
        pool = np.hstack(drawn.over_chunks(lambda factors, _: by_task(factors), 1))
        if self.network.distribution.is_independent:  # takes out most of the pool's own error
            pool /= np.maximum(pool.mean(axis=1, keepdims=True), 1e-9)
        copy: Singles = aligned(len(pool), count, np.float32)
        copy[:] = pool
        return copy

    @cached_property
    def spread(self) -> float:
        """The typical CV."""
        return float(self.pool[:, :256].std(axis=1).mean())

    def affordable(self, scenarios: int) -> int:
        # Here the moves do the work, and fitness only compares their outcomes.
        return min(scenarios, BUDGET.lists_fitness.scenarios(self.network.task_count, self.seconds))

    @property
    def needs_repair(self) -> bool:
        return True

    def repair(self, plan: list[int]) -> None:
        if not linked.decode(self.tables, [plan]).is_legal[0]:
            genes = np.array(plan)
            workers = self.encoding.workers_of(genes)
            self.set_schedule(schedule.repaired(self.network, self.tables, genes, workers), plan)

    def schedule_of(self, plan: list[int]) -> Schedule:
        """Repair a plan, and return it as a schedule in the order of its finishes."""
        self.repair(plan)
        workers = self.encoding.workers_of(np.array(plan))
        return Schedule(workers, schedule.order_by_finish(self.tables, plan))

    def set_schedule(self, source: Schedule, plan: list[int]) -> None:
        """Make a plan stand for a schedule."""
        plan[:] = source.permutation(self.network.worker_count)

    def critical_path(self, plan: list[int]) -> list[int]:
        """Repair a plan, and return a longest path on mean times along its links and lists."""
        self.repair(plan)
        decoded = linked.decode(self.tables, [plan])
        return list(paths.critical_path(decoded.first_graph, decoded.means[0]).tolist())

    def aligned(self, plan: Lists, start: Lists) -> Lists:
        size = self.network.worker_count + 1
        common_tasks = np.zeros((size, size))
        np.add.at(common_tasks, (start.workers, plan.workers), 1)
        equals = defaultdict(list)
        for worker, times in enumerate(self.network.mean_times):
            equals[times.tobytes()].append(worker)
        lists = list(plan.lists)
        for group in equals.values():
            matched = hungarian(-common_tasks[np.ix_(group, group)])
            for worker, k in zip(group, matched, strict=True):
                lists[worker] = plan.lists[group[k]]
        return Lists(tuple(lists), plan.unstaffed)

    def baseline(self) -> Lists | None:
        if not self.network.needs_worker.any():
            return None
        lists: Lists = self.encoding.decode(heft.Heft(self.network, self.tables).plan())
        return lists

    @staticmethod
    def other_policy(network: Network) -> str | None:
        return "queue" if is_queue_worth_trying(network) else None

    def alternative(self, clock: Clock) -> Queue:
        return simple_queue(self.network, self.objective, self.seed, clock)

    def all_plans(self, pruning: Pruning | None = None) -> Iterator[Ints]:
        return all_lists(self.network, self.tables, self.score, pruning)

    def choices(self) -> Ints:
        return most_positions(self.network)

    def _canonical(self, plan: Ints) -> Ints:
        # Separators are all alike, and it does not matter where a task that needs nobody stands.
        genes = np.minimum(plan, self.network.task_count)
        return np.asarray(genes[np.append(self.network.needs_worker, True)[genes]])

    def _makespans(self, plans: Ints) -> Reals:
        graphs, means, *_ = self._legal(plans)
        return sweep.makespans(graphs, means, self.sample)

    def _make_bound(self) -> Bound:
        return ListsBound(self.network, self.objective, self.seed, self.is_exact)

    @property
    def _has_formula(self) -> bool:
        return _is_small_and_markovian(self.network, self.objective)

    def _by_formula(self, plans: Ints) -> Floats:
        graphs, means, *_ = self._legal(plans)
        return markov.expected_makespans(graphs, means)

    def _legal(self, plans: Ints) -> Decoded:
        decoded = linked.decode(self.tables, plans)
        if not decoded.is_legal.all():
            raise InputError("a plan deadlocks or has an impossible pair; repair it first")
        return decoded


def _is_small_and_markovian(network: Network, objective: Objective) -> bool:
    return markov.is_markovian(network, objective) and network.task_count <= _MOST_MARKOV_TASKS

"""When each task runs under a plan, and how often it holds up the whole job."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from prtap_deap.evaluation.batches import SLOWNESS, batch_size
from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.fixed import longest_paths
from prtap_deap.evaluation.objectives import quantile, rounding
from prtap_deap.evaluation.queues import history_of, routing_of, rules_of
from prtap_deap.evaluation.sample import Sample
from prtap_deap.evaluation.scenarios import Scenarios, fresh
from prtap_deap.evaluation.seeds import Purpose, derive
from prtap_deap.model import Instance
from prtap_deap.model.arrays import Floats, Ints, Reals
from prtap_deap.model.graph import Graph
from prtap_deap.model.network import Network
from prtap_deap.model.plans import Lists, Plan, Queue
from prtap_deap.results.result import TaskOutcome

Times = Reals  # tasks × scenarios


class _Timetable(NamedTuple):
    times: Times  # how long each task takes
    starts: Floats  # on average
    finish: Times
    through: Times  # the longest path through each task
    worker: Ints  # like `times`; any number past the workers stands for nobody


def timetable(
    instance: Instance, plan: Plan, seed: int, clock: Clock
) -> tuple[list[TaskOutcome], dict[str, float]]:
    """What to expect of each task, and how long each worker is expected to work."""
    scenarios, network = None, instance.network
    if network.distribution.family != "fixed":
        count = batch_size(network, clock, SLOWNESS[plan.policy]) * (
            2 if network.task_count < 128 else 1
        )
        scenarios = fresh(network, count, derive(seed, Purpose.REPORT))
    first_choices = instance.names.assignment_of(plan)
    if isinstance(plan, Queue):
        table = _of_queue(network, plan, scenarios)
    else:
        table = _of_lists(network, plan, scenarios)
    # Sums taken in another order round differently, so a tie needs a tolerance.
    critical = table.through >= table.through.max(axis=0) * (1 - rounding(table.through))
    means = table.times.mean(axis=1)
    tasks = [
        TaskOutcome(
            task=task,
            worker=first_choices.get(task),
            mean_time=float(means[j]),
            mean_start=float(table.starts[j]),
            mean_finish=float(table.starts[j] + means[j]),
            finish_p10=quantile(table.finish[j], 0.1),
            finish_p90=quantile(table.finish[j], 0.9),
            criticality=float(critical[j].mean()),
            done_by=_shares(table.worker[j], instance) if task in first_choices else {},
        )
        for j, task in enumerate(instance.tasks)
    ]
    totals = np.bincount(table.worker.ravel(), table.times.ravel(), network.worker_count)
    work = totals / table.times.shape[1]
    return tasks, dict(zip(instance.workers, work.tolist(), strict=False))


def _of_lists(network: Network, plan: Lists, scenarios: Scenarios | None) -> _Timetable:
    graph, means = plan.graph(network), network.durations(plan.workers)
    if scenarios is None:
        ends, paths = longest_paths(graph, means)
        start, finish, through = np.stack([ends[:-1] - means, ends[:-1], paths])[..., None]
    else:
        start, finish, through = Sample(graph, scenarios).timetable(means)
    starts = _mean_starts(graph, means, start, finish)
    return _Timetable(means[:, None], starts, finish, through, plan.workers[:, None])


def _of_queue(network: Network, queue: Queue, scenarios: Scenarios | None) -> _Timetable:
    start, finish, through, worker = history_of(
        routing_of(network), rules_of(queue, network), scenarios
    )
    times, worker = finish - start, np.where(worker < 0, network.worker_count, worker)
    if network.distribution.is_independent:  # then a task's luck has no say in who gets it
        table = np.vstack([network.mean_times, network.least_times])
        times = np.take_along_axis(table.T, worker, axis=1)
    return _Timetable(times, start.mean(axis=1), finish, through, worker)


def _shares(workers: Ints, instance: Instance) -> dict[str, float]:
    counts = Counter(workers.tolist()).most_common()
    return {instance.workers[worker]: count / len(workers) for worker, count in counts}


def _mean_starts(graph: Graph, means: Floats, start: Times, finish: Times) -> Floats:
    """Sample only the wait beyond one predecessor, so no task seems to start before that ends."""
    starts = np.zeros(len(means))
    for task in graph.order:
        if before := graph.reduced_predecessors[task]:
            last = max(before, key=lambda j: starts[j] + means[j])
            wait = (start[task] - finish[last]).mean(dtype=float) if len(before) > 1 else 0
            starts[task] = starts[last] + means[last] + max(0, wait)
    return starts

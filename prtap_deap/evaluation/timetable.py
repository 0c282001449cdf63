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
from prtap_deap.model.numbering import assignment_of
from prtap_deap.model.plan import AnyPlan, Plan
from prtap_deap.model.queue import Queue
from prtap_deap.results.result import TaskOutcome

Times = Reals  # tasks × scenarios


class _Timetable(NamedTuple):
    times: Times  # how long each task takes
    starts: Floats  # on average
    finish: Times
    through: Times  # the longest path through each task
    worker: Ints  # like `times`; any number past the workers stands for nobody


def timetable(
    instance: Instance, plan: AnyPlan, seed: int, clock: Clock
) -> tuple[list[TaskOutcome], dict[str, float]]:
    """What to expect of each task, and how long each worker is expected to work."""
    scenarios = None
    if instance.distribution.family != "fixed":
        count = batch_size(instance, clock, SLOWNESS[plan.policy]) * (
            2 if len(instance.tasks) < 128 else 1
        )
        scenarios = fresh(instance, count, derive(seed, Purpose.REPORT))
    first_choices = assignment_of(plan, instance)
    if isinstance(plan, Queue):
        table = _of_queue(instance, plan, scenarios)
    else:
        table = _of_lists(instance, plan, scenarios)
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
        for j, task in enumerate(instance.given.tasks)
    ]
    totals = np.bincount(table.worker.ravel(), table.times.ravel(), len(instance.workers))
    work = totals / table.times.shape[1]
    return tasks, dict(zip(instance.given.workers, work.tolist(), strict=False))


def _of_lists(instance: Instance, plan: Plan, scenarios: Scenarios | None) -> _Timetable:
    graph, means = plan.network(instance)
    if scenarios is None:
        ends, paths = longest_paths(graph, means)
        start, finish, through = np.stack([ends[:-1] - means, ends[:-1], paths])[..., None]
    else:
        start, finish, through = Sample(graph, scenarios).timetable(means)
    starts = _mean_starts(graph, means, start, finish)
    return _Timetable(means[:, None], starts, finish, through, plan.workers[:, None])


def _of_queue(instance: Instance, queue: Queue, scenarios: Scenarios | None) -> _Timetable:
    start, finish, through, worker = history_of(
        routing_of(instance), rules_of(queue, instance), scenarios
    )
    times, worker = finish - start, np.where(worker < 0, len(instance.workers), worker)
    if instance.distribution.is_independent:  # then a task's luck has no say in who gets it
        table = np.vstack([instance.mean_times, instance.unstaffed_times])
        times = np.take_along_axis(table.T, worker, axis=1)
    return _Timetable(times, start.mean(axis=1), finish, through, worker)


def _shares(workers: Ints, instance: Instance) -> dict[str, float]:
    counts = Counter(workers.tolist()).most_common()
    return {instance.workers[worker]: count / len(workers) for worker, count in counts}


def _mean_starts(graph: Graph, means: Floats, start: Times, finish: Times) -> Floats:
    """Sample only the wait beyond one predecessor, so no task seems to start before that ends."""
    starts = np.zeros(len(means))
    for task in graph.order:
        if before := graph.essential[task]:
            last = max(before, key=lambda j: starts[j] + means[j])
            wait = (start[task] - finish[last]).mean(dtype=float) if len(before) > 1 else 0
            starts[task] = starts[last] + means[last] + max(0, wait)
    return starts

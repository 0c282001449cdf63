"""What speeding up a single task would take off a plan's expected makespan."""

from typing import NamedTuple

import numpy as np

from prtap_deap.evaluation.estimators import exact_estimator
from prtap_deap.evaluation.objectives import Mean
from prtap_deap.evaluation.queues import makespans_of, routing_of, rules_of
from prtap_deap.evaluation.sample import Sample
from prtap_deap.evaluation.scenarios import Scenarios, fresh
from prtap_deap.evaluation.seeds import Purpose, derive
from prtap_deap.model.arrays import Floats, Ints, Reals
from prtap_deap.model.plans import Lists, Queue
from prtap_deap.results.result import Result

IMPROVEMENT = 0.1  # the share of a task's time that a better process is taken to save
_SHORTLIST, _QUEUE_SHORTLIST = 30, 6  # tasks for each of the two ways to speed up
_EFFORT, _QUEUE_EFFORT = 2**23, 2**20  # scenarios × the work of simulating one
_ROUNDING = 1e-12  # relative; tied paths differ by less


class Gain(NamedTuple):
    value: float
    error: float  # the standard error; 0 if exact


_NO_GAIN = Gain(0.0, 0.0)
Gains = list[tuple[int, Gain, Gain]]  # a task's, by a better process and by its fastest worker


class Saving(NamedTuple):
    """The gains from changing this task alone. They do not add up over tasks."""

    task: str
    process: Gain  # if it took less time, by the share IMPROVEMENT
    worker: Gain  # if it went as fast as its fastest worker would do it
    fastest_worker: str


def savings(result: Result) -> list[Saving]:
    """The most promising tasks, each evaluated anew. Those that gain nothing are left out."""
    instance = result.instance.view(result.policy)
    network, plan = instance.network, result.plan
    gains = _of_queue(result, plan) if isinstance(plan, Queue) else _of_lists(result, plan)
    fastest = network.mean_times.argmin(axis=0)
    return [
        Saving(instance.tasks[j], process, worker, instance.workers[fastest[j]])
        for j, process, worker in gains
        if process.value or worker.value
    ]


def _of_lists(result: Result, plan: Lists) -> Gains:
    network, tasks = result.instance.network, len(result.tasks)  # a wait is no task to speed up
    graph, means = plan.graph(network), network.durations(plan.workers)
    faster = np.array([(1 - IMPROVEMENT) * means, network.least_times])
    exact = exact_estimator(graph, network.distribution, Mean())
    count = np.clip(_EFFORT // (len(means) + len(graph.forward.predecessors) // 4), 2**10, 2**16)
    sample = Sample(graph, _fresh(result, int(count)))
    if network.is_deterministic:  # cheap, and no gradient tells which paths tie
        shortlist = np.flatnonzero([task.criticality for task in result.tasks])
    else:  # the makespan is convex in the means, so a gain is at most the slope times the cut
        ceilings = (exact or sample).gradient(means) * (means - faster)
        shortlist = _leaders(ceilings[:, :tasks], _SHORTLIST)
    makespans = exact.values if exact else sample.makespans
    before = makespans(means[None]).ravel()

    def gain(task: int, time: float) -> Gain:
        if time == means[task]:
            return _NO_GAIN
        changed = means.copy()
        changed[task] = time
        return _gain(before, makespans(changed[None]).ravel())

    return [(j, gain(j, faster[0, j]), gain(j, faster[1, j])) for j in shortlist.tolist()]


def _of_queue(result: Result, queue: Queue) -> Gains:
    network = result.instance.network
    routing, rules = routing_of(network), rules_of(queue, network)
    count = np.clip(_QUEUE_EFFORT // network.task_count, 2**8, 2**14)
    scenarios = None if network.is_deterministic else _fresh(result, int(count))
    before = makespans_of(routing, rules, scenarios)

    def gain(task: int, share: float, longest: float) -> Gain:
        times, waits = rules.times.copy(), routing.waits.copy()
        own = slice(rules.first[task], rules.stop[task])
        times[own], waits[task] = np.minimum(share * times[own], longest), share * waits[task]
        after = makespans_of(routing._replace(waits=waits), rules._replace(times=times), scenarios)
        found = _gain(before, after)
        # Any change reshuffles the rest of a queue's day, so a small gain may be noise.
        return found if found.value > 2 * found.error else _NO_GAIN

    means, criticality = np.array([(t.mean_time, t.criticality) for t in result.tasks]).T
    least = network.least_times[: len(means)]
    promise = criticality * np.array([IMPROVEMENT * means, means - least])
    return [
        (j, gain(j, 1 - IMPROVEMENT, np.inf), gain(j, 1, least[j]))
        for j in _leaders(promise, _QUEUE_SHORTLIST).tolist()
    ]


def _leaders(promise: Floats, count: int) -> Ints:
    """The tasks that lead in any row, unless that row promises nothing."""
    return np.unique(np.argsort(-promise[promise.any(axis=1)])[:, :count])


def _gain(before: Reals, after: Reals) -> Gain:
    """Pair the makespans before and after a change, which cancels most of the sampling error."""
    value, error = Mean().estimate(before.astype(float) - after)
    return Gain(value, error) if value > _ROUNDING * before.mean() else _NO_GAIN


def _fresh(result: Result, count: int) -> Scenarios:
    return fresh(result.instance.network, count, derive(result.seed, Purpose.REPORT, 1))

"""What speeding up a single task would take off a plan's expected makespan."""

from typing import NamedTuple

import numpy as np

from prtap_deap.evaluation.objectives import Mean
from prtap_deap.evaluation.policies import simulator_of
from prtap_deap.evaluation.scenarios import Purpose, Scenarios, derive, fresh
from prtap_deap.evaluation.simulator import Simulator
from prtap_deap.model.arrays import Floats, Reals
from prtap_deap.results.result import Result

IMPROVEMENT = 0.1  # the share of a task's time that a better process is taken to save

# These hold for lists, and are divided by a slower simulator's cost.
_FACTORS = 2**23  # for one evaluation
_FEWEST_SCENARIOS = 2**10
_MOST_SCENARIOS = 2**15
_FEWEST_TASKS = 36  # that are tried, for each of the two ways to speed up
_ALL_FACTORS = 2**26  # more tasks are tried while their evaluations stay within this

_CLEAR = 2  # standard errors; a smaller gain may be noise
_EXACT = 1e-9  # a smaller relative error is only rounding
_ROUNDING = 1e-12  # relative; tied paths differ by less


class Gain(NamedTuple):
    value: float
    error: float  # the standard error; 0 if exact


_NO_GAIN = Gain(0.0, 0.0)


class Saving(NamedTuple):
    """The gains from changing this task alone. They do not add up over tasks."""

    task: str
    process: Gain  # if it took less time, by the share IMPROVEMENT
    worker: Gain  # if it went as fast as its fastest worker would do it
    fastest_worker: str


def savings(result: Result) -> list[Saving]:
    """Evaluate the plan anew for each promising task. Leave out those that gain nothing."""
    instance = result.instance
    network = instance.network
    simulator = simulator_of(result.plan, network)
    size = network.task_count + network.link_count // 4
    count = np.clip(_FACTORS // size, _FEWEST_SCENARIOS, _MOST_SCENARIOS) // simulator.cost
    scenarios = fresh(network, int(count), derive(result.seed, Purpose.REPORT, 1))
    before = _outcomes(simulator, scenarios)
    task_count = max(_FEWEST_TASKS, _ALL_FACTORS // (size * scenarios.count)) // simulator.cost
    tasks = _most_promising(result, task_count)
    factors = np.vstack(scenarios.over_rows(lambda rows: rows[:, tasks], sweeps=1))
    factors_of = dict(zip(tasks, factors.T, strict=True))

    def gain(task: int, share: float, limit: float) -> Gain:
        after = _outcomes(simulator.with_faster_task(task, share, limit), scenarios)
        # The same scenarios before and after cancel most of the sampling error.
        value, error = _controlled_mean(before.astype(float) - after, factors_of[task])
        is_clear = value > max(_CLEAR * error, _ROUNDING * before.mean())
        return Gain(value, error) if is_clear else _NO_GAIN

    found = []
    for task in tasks:
        least = network.least_times[task]
        process = gain(task, 1 - IMPROVEMENT, np.inf)
        worker = gain(task, 1, least) if result.tasks[task].mean_time > least else _NO_GAIN
        if process.value or worker.value:
            fastest = ""
            if result.tasks[task].worker:
                fastest = instance.workers[instance.mean_times[:, task].argmin()]
            found.append(Saving(instance.tasks[task], process, worker, fastest))
    return found


def _outcomes(simulator: Simulator, scenarios: Scenarios) -> Reals:
    """Return the exact expected makespan as the only outcome, or else each scenario's makespan."""
    exact = simulator.exact_value(Mean())
    return simulator.makespans(scenarios) if exact is None else np.array([exact])


def _controlled_mean(gains: Floats, factors: Floats) -> tuple[float, float]:
    """Estimate the mean gain, with the task's own factor as a control variate.

    The factor's true mean is 1. If the task is always critical, the estimate is therefore exact.
    """
    if len(gains) == len(factors) and (variance := factors.var()):
        slope = np.mean(gains * (factors - factors.mean())) / variance
        gains = gains - slope * (factors - 1)
    value, error = Mean().estimate(gains)
    return value, error if error > _EXACT * abs(value) else 0.0


def _most_promising(result: Result, count: int) -> list[int]:
    """Return the leading tasks for either way to speed up, by criticality times the time cut."""
    means = np.array([task.mean_time for task in result.tasks])
    criticality = np.array([task.criticality for task in result.tasks])
    least = result.instance.network.least_times[: len(means)]
    leaders: set[int] = set()
    for promise in criticality * means, criticality * (means - least):
        ranked = np.argsort(-promise)[:count]
        leaders.update(ranked[promise[ranked] > 0].tolist())
    return sorted(leaders)

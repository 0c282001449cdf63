"""Value finished plans: exactly where possible, else on scenarios that no search has seen."""

from collections.abc import Sequence
from time import perf_counter

import numpy as np

from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.fixed import longest_paths
from prtap_deap.evaluation.judges import exact_judge
from prtap_deap.evaluation.kernels import LANES
from prtap_deap.evaluation.objectives import Mean, Objective, is_late, quantile
from prtap_deap.evaluation.sample import Sample
from prtap_deap.evaluation.seeds import Purpose, derive
from prtap_deap.model import Instance
from prtap_deap.model.arrays import Floats, Singles
from prtap_deap.model.graph import Graph
from prtap_deap.model.instance import Plan
from prtap_deap.model.result import Outcome, TaskOutcome

Times = Floats | Singles

_BATCHES, _FEWEST_BATCHES = 32, 4
_BATCH_SCENARIOS, _BATCH_FACTORS = 8192, 2**22
_PERCENTILES = (50, 80, 90, 95)


class Appraisal:
    """Simulates plans side by side, in independent batches, until done or out of time.

    Attributes:
        makespans: A row for each plan.
        gradients: A row for each batch: the gradient at `anchor`, if one was given.
    """

    def __init__(
        self,
        instance: Instance,
        objective: Objective,
        plans: Sequence[Plan],
        seed: int,
        clock: Clock,
        anchor: Floats | None = None,
        purpose: Purpose = Purpose.APPRAISAL,
    ) -> None:
        self.instance, self.objective, self.plans = instance, objective, plans
        self._means, self._seed = instance.means(plans), seed
        self._exact = exact_judge(instance, Mean())
        self._is_fixed = instance.distribution.family == "fixed"
        self.gradients: list[Floats] = []
        if self._exact and self._is_fixed:
            self.makespans = self._exact.values(self._means)[:, None]
            return
        batches = []
        for batch in range(_BATCHES):
            if batch >= _FEWEST_BATCHES and clock.expired:
                break
            size = _batch_size(instance)
            sample = Sample(instance, objective, size, derive(seed, purpose, batch))
            batches.append(sample.makespans(self._means))
            if anchor is not None:
                self.gradients.append(sample.gradient(anchor))
        self.makespans = np.hstack(batches, dtype=float)

    def outcome(self, k: int, deadline: float | None) -> Outcome:
        """What plan number k is worth."""
        makespans = self.makespans[k]
        mean = Mean().estimate(makespans)
        if self._exact:
            mean = float(self._exact.values(self._means[k : k + 1])[0]), 0.0
        value = mean if isinstance(self.objective, Mean) else self.objective.estimate(makespans)
        return Outcome(
            assignment=self.instance.decode(self.plans[k]),
            expected_makespan=mean[0],
            standard_error=mean[1],
            objective_value=value[0],
            objective_error=value[1],
            percentiles={f"P{level}": quantile(makespans, level / 100) for level in _PERCENTILES},
            on_time_probability=deadline and 1 - float(is_late(makespans, deadline).mean()),
            scenarios=0 if self._is_fixed else len(makespans),
        )

    def tasks(self, k: int) -> list[TaskOutcome]:
        """What to expect of each task under plan number k."""
        means, instance = self._means[k], self.instance
        if self._is_fixed:
            ends, longest = longest_paths(instance.graph, means)
            start, finish, through = (
                part[:, None] for part in (ends[:-1] - means, ends[:-1], longest)
            )
        else:
            size = 2 * _batch_size(instance)
            sample = Sample(instance, Mean(), size, derive(self._seed, Purpose.REPORT))
            start, finish, through = sample.timetable(means)
        # Sums taken in another order round differently, so a tie needs a tolerance.
        critical = through >= through.max(axis=0) * (1 - 16 * np.finfo(through.dtype).eps)
        starts = _mean_starts(instance.graph, means, start, finish)
        ordered = np.sort(finish)
        early, late = (ordered[:, int(level * ordered.shape[1])] for level in (0.1, 0.9))
        figures = np.column_stack(
            [means, starts, starts + means, early, late, critical.mean(axis=1)]
        )
        pairs = instance.decode(self.plans[k]).items()
        return [TaskOutcome(*pair, *row) for pair, row in zip(pairs, figures.tolist(), strict=True)]


def appraisal_seconds(instance: Instance) -> float:
    """Roughly how long a full appraisal with gradients takes on this machine."""
    began = perf_counter()
    Sample(instance, Mean(), 2 * LANES, seed=0).gradient(np.ones(len(instance.tasks)))
    return (perf_counter() - began) * _BATCHES * _batch_size(instance) / (2 * LANES)


def is_clearly_better(
    instance: Instance, objective: Objective, plan: Plan, other: Plan, seed: int, clock: Clock
) -> bool:
    """Whether a plan beats another beyond sampling doubt, on scenarios used for nothing else."""
    if exact := exact_judge(instance, objective):
        ours, theirs = exact.values(instance.means([plan, other]))
        return bool(ours < theirs)
    both = Appraisal(instance, objective, [plan, other], seed, clock, purpose=Purpose.CHOICE)
    parts = np.array_split(both.makespans, _BATCHES, axis=1)
    gains = [objective.estimate(part[1])[0] - objective.estimate(part[0])[0] for part in parts]
    gain, error = Mean().estimate(np.array(gains))
    return gain > 3 * error


def _mean_starts(graph: Graph, means: Floats, start: Times, finish: Times) -> Floats:
    """Sample only the wait beyond one predecessor, so no task seems to start before that ends."""
    starts = np.zeros(len(means))
    for task in graph.order:
        if before := graph.essential[task]:
            last = max(before, key=lambda j: starts[j] + means[j])
            wait = (start[task] - finish[last]).mean(dtype=float) if len(before) > 1 else 0
            starts[task] = starts[last] + means[last] + max(0, wait)
    return starts


def _batch_size(instance: Instance) -> int:
    effort = len(instance.tasks) + len(instance.graph.forward.waits) // 16
    return min(_BATCH_SCENARIOS, max(1, _BATCH_FACTORS // (effort * LANES)) * LANES)

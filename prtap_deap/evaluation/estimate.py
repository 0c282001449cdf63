"""Value finished plans: exactly where possible, else on scenarios that no search has seen."""

from collections.abc import Callable, Sequence

import numpy as np

from prtap_deap.evaluation.batches import BATCHES, FEWEST_BATCHES, SLOWNESS, batch_size
from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.objectives import Mean, Objective, is_late, quantile
from prtap_deap.evaluation.scenarios import Scenarios, fresh
from prtap_deap.evaluation.seeds import Purpose, derive
from prtap_deap.evaluation.simulation import simulation_of
from prtap_deap.model import Instance
from prtap_deap.model.arrays import Floats
from prtap_deap.model.network import Network
from prtap_deap.model.plans import Plan
from prtap_deap.results.result import Outcome

_PERCENTILES = (50, 80, 90, 95)


class Estimate:
    """Simulates plans side by side, in independent batches, until done or out of time.

    The `observer` sees each batch too. `makespans` has a row for each plan. Batches are smaller
    for a queue, unless a `slowness` is given.
    """

    def __init__(
        self,
        network: Network,
        objective: Objective,
        plans: Sequence[Plan],
        seed: int,
        clock: Clock,
        observer: Callable[[Scenarios], None] | None = None,
        purpose: Purpose = Purpose.ESTIMATE,
        is_brief: bool = False,
        slowness: float | None = None,
    ) -> None:
        self.network, self.objective, self.plans = network, objective, plans
        simulations = [simulation_of(plan, network) for plan in plans]
        self._exact_means = [simulation.exact(Mean()) for simulation in simulations]
        self._is_fixed = network.is_deterministic
        self._is_whole = network.distribution.all_scenarios is not None
        if self._is_fixed:
            self.makespans = np.array(self._exact_means, dtype=float)[:, None]
            return
        # If the values are known, only percentiles are wanted.
        is_known = isinstance(objective, Mean) and None not in self._exact_means
        is_brief = is_brief or is_known or not network.needs_worker.any()
        most = FEWEST_BATCHES if is_brief else BATCHES
        slowness = slowness or max(SLOWNESS[plan.policy] for plan in plans)
        batches, size = [], batch_size(network, clock.share(1 / 16), slowness)
        for batch in range(1 if self._is_whole else most):
            if batch >= FEWEST_BATCHES and clock.expired:
                break
            scenarios = fresh(network, size, derive(seed, purpose, batch))
            batches.append(np.vstack([each.makespans(scenarios) for each in simulations]))
            if observer:
                observer(scenarios)
        self.makespans = np.hstack(batches, dtype=float)

    def value(self, k: int) -> tuple[float, float]:
        """The objective of plan number k, and its standard error."""
        if isinstance(self.objective, Mean):
            return self._mean(k)
        value, error = self.objective.estimate(self.makespans[k])
        return value, 0.0 if self._is_whole else error

    def _mean(self, k: int) -> tuple[float, float]:
        exact = self._exact_means[k]
        return Mean().estimate(self.makespans[k]) if exact is None else (exact, 0.0)

    def outcome(self, k: int, instance: Instance, deadline: float | None) -> Outcome:
        """What plan number k is worth."""
        makespans, mean, value = self.makespans[k], self._mean(k), self.value(k)
        assignment = instance.names.assignment_of(self.plans[k])
        sequences = assignment.sequences
        return Outcome(
            assignment=assignment,
            sequences={name: sequences[name] for name in instance.workers if name in sequences},
            queue=assignment.queue,
            expected_makespan=mean[0],
            standard_error=mean[1],
            objective_value=value[0],
            objective_error=value[1],
            percentiles=percentiles(makespans),
            on_time_probability=share_on_time(makespans, deadline),
            scenarios=0 if self._is_fixed else len(makespans),
        )

    def is_clearly_better(self, k: int, other: int) -> bool:
        """Whether plan number k beats another beyond sampling doubt."""
        rows, value = self.makespans[[k, other]], self.objective.fitness
        if self._is_fixed or self._is_whole:
            ours, theirs = value(rows)
            return bool(ours < theirs)
        parts = np.array_split(rows, BATCHES, axis=1)
        estimate = self.objective.estimate
        gains = [estimate(theirs)[0] - estimate(ours)[0] for ours, theirs in parts]
        gain, error = Mean().estimate(np.array(gains))
        return gain > 3 * error


def is_clearly_better(
    network: Network, objective: Objective, plan: Plan, other: Plan, seed: int, clock: Clock
) -> bool:
    """Exactly, or else on scenarios that are used for nothing else."""
    ours, theirs = (simulation_of(each, network).exact(objective) for each in (plan, other))
    if ours is not None and theirs is not None:
        return ours < theirs
    both = Estimate(network, objective, [plan, other], seed, clock, purpose=Purpose.CHOICE)
    return both.is_clearly_better(0, 1)


def percentiles(makespans: Floats) -> dict[str, float]:
    return {f"P{level}": quantile(makespans, level / 100) for level in _PERCENTILES}


def share_on_time(makespans: Floats, deadline: float | None) -> float | None:
    return deadline and float((~is_late(makespans, deadline)).mean())

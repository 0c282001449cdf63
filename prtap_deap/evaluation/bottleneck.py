"""Which resource holds a job back most."""

import numpy as np

from prtap_deap.evaluation.batches import FEWEST_SCENARIOS
from prtap_deap.evaluation.budget import Clock
from prtap_deap.evaluation.objectives import Mean
from prtap_deap.evaluation.policies import simulator_of
from prtap_deap.evaluation.rcpsp.simulators import RcpspSimulator
from prtap_deap.evaluation.scenarios import Purpose, derive, fresh
from prtap_deap.model import Instance
from prtap_deap.model.plans import Plan
from prtap_deap.model.resources import capacities
from prtap_deap.results.result import Bottleneck
from prtap_deap.results.wording import CLEAR

_MOST_TRIED = 12  # of the busiest resources
_FEWEST_TRIED = 4  # if time is short
_FACTORS = 2**17  # for all trials together
_MOST_SCENARIOS = 1024


def bottleneck(
    instance: Instance, plan: Plan, work: dict[str, float], seed: int, clock: Clock
) -> Bottleneck | None:
    """Return the resource without whose limit the plan would end soonest, or None if none binds.

    If only several together hold the job back, that is the busiest, with a gain of 0.
    """
    network = instance.network
    if not network.is_rcpsp:
        return None
    simulator = simulator_of(plan, network)
    assert isinstance(simulator, RcpspSimulator)
    names = list(capacities(instance.project))
    busiest = sorted(range(len(names)), key=lambda r: -work[names[r]])[:_MOST_TRIED]
    count = _FACTORS // (network.task_count * (len(busiest) + 2))
    count = int(np.clip(count, FEWEST_SCENARIOS // 2, _MOST_SCENARIOS))
    scenarios = fresh(network, count, derive(seed, Purpose.REPORT, 2))
    before = simulator.makespans(scenarios)

    def gain(*resources: int) -> tuple[float, float]:
        gains = before - simulator.with_unlimited(*resources).makespans(scenarios)
        value, error = Mean().estimate(gains)
        error = 0.0 if scenarios.is_complete else error
        return (value, error) if value > max(CLEAR * error, 1e-9 * before.mean()) else (0.0, 0.0)

    if not (busiest and gain(*range(len(names)))[0]):
        return None
    gains = {}
    for resource in busiest:
        gains[resource] = gain(resource)
        if clock.expired and len(gains) >= _FEWEST_TRIED:
            break
    worst = max(gains, key=lambda resource: gains[resource][0])
    return Bottleneck(names[worst], *gains[worst])

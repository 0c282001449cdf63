"""The simulation of an activity list.

A task starts when its links allow, the tasks before it on each of its resources have started, and
what it needs is free. So the tasks can simply be taken in order. Each resource keeps its running
tasks sorted by their ends, and lets the earliest go until enough units are free.
"""

import math
from typing import NamedTuple

import numpy as np

from prtap_deap.evaluation.jit.kernel import helper, kernel
from prtap_deap.evaluation.jit.types import FloatMatrix, Index, IntMatrix, Record, Records
from prtap_deap.evaluation.rcpsp.tables import Run, Tables, earliest_finish, earliest_start


class Pool(Record):
    """A resource. Its running tasks are a stack in `holders`, with the earliest end on top."""

    bottom: Index
    top: Index
    free: int
    last_start: float


class Holder(Record):
    """A running task's share of a resource."""

    end: float
    units: int


class ListsState(NamedTuple):
    """All that one thread needs to simulate activity lists."""

    runs: Records[Run]
    pools: Records[Pool]
    holders: Records[Holder]

    @staticmethod
    def of(tables: Tables) -> "ListsState":
        sizes = np.minimum(tables.capacities, len(tables.nodes))
        pools = Pool.zeros(len(sizes))
        pools["bottom"] = sizes.cumsum() - sizes
        return ListsState(Run.zeros(len(tables.nodes)), pools, Holder.zeros(sizes.sum()))


@kernel
def simulate_lists(
    tables: Tables,
    orders: IntMatrix,
    modes: IntMatrix,
    factors: FloatMatrix,
    state: ListsState,
    makespans: FloatMatrix,
    log: Records[Run],
) -> None:
    """Write `makespans[plan, scenario]`. A `log` that is not empty gets one plan's runs."""
    runs, pools, holders = state
    for plan in range(len(orders)):
        for scenario in range(len(factors)):
            for r in range(len(pools)):
                pools[r].top = pools[r].bottom
                pools[r].free = tables.capacities[r]
                pools[r].last_start = 0.0
            makespan = 0.0
            for position in range(len(runs)):
                j = orders[plan, position]
                run = runs[j]
                run.mode = modes[plan, j]
                mode = tables.modes[run.mode]
                start = 0.0
                finish = 0.0
                for k in range(tables.nodes[j].first_in, tables.nodes[j].stop_in):
                    arc = tables.arcs[k]
                    first = runs[arc.first]
                    mean = tables.modes[first.mode].time
                    start = max(start, earliest_start(arc, first, mean, mode.time, -math.inf))
                    if arc.to_finish:
                        finish = max(finish, earliest_finish(arc, first, mean))
                for k in range(mode.first_use, mode.stop_use):
                    use = tables.uses[k]
                    start = max(start, _acquire(pools[use.resource], holders, use.units))
                run.start = start
                run.end = start + mode.time * factors[scenario, j]
                run.finish = max(finish, run.end)
                for k in range(mode.first_use, mode.stop_use):
                    use = tables.uses[k]
                    _hold(pools[use.resource], holders, use.units, run)
                runs[position].sequence = j
                makespan = max(makespan, run.finish)
            makespans[plan, scenario] = makespan
            for j in range(len(runs) if len(log) else 0):
                log[scenario * len(runs) + j] = runs[j]


@helper
def _acquire(pool: Pool, holders: Records[Holder], units: int) -> float:
    """Take units from a resource, and return when it can give them."""
    start = pool.last_start
    pool.free -= units
    while pool.free < 0:
        pool.top -= 1
        pool.free += holders[pool.top].units
        start = max(start, holders[pool.top].end)
    return start


@helper
def _hold(pool: Pool, holders: Records[Holder], units: int, run: Run) -> None:
    """Put a task among a resource's running ones."""
    pool.last_start = run.start
    pool.top += 1
    position = pool.top - 1
    while position > pool.bottom and holders[position - 1].end < run.end:
        holders[position].end = holders[position - 1].end
        holders[position].units = holders[position - 1].units
        position -= 1
    holders[position].end = run.end
    holders[position].units = units

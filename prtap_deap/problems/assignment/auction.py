"""Linear assignment problems, solved many times over for costs that change little.

Small ones go to SciPy's Hungarian method. Large ones go to Bertsekas's auction, which SciPy lacks:
it resumes from the last solve's prices, and any prices at all give a valid lower bound.
"""

from itertools import count
from typing import NamedTuple

import numpy as np

from prtap_deap.evaluation.budget import Clock
from prtap_deap.evaluation.jit.kernel import helper, kernel
from prtap_deap.evaluation.jit.types import (
    FloatMatrix,
    FloatVector,
    IntMatrix,
    IntVector,
    ReadOnlyMatrix,
)
from prtap_deap.model.arrays import Floats, Ints

PRECISION = 5e-5  # how far above the least total an auction may end

_HUNGARIAN_WORK = 100**3  # tasks² × workers
_MOST_ROUNDS = 40
_SHORTLIST = 16


def hungarian(costs: Floats) -> Ints:
    """Return a column for each row, all different, with the least total cost."""
    from scipy.optimize import linear_sum_assignment  # slow to import, and crews seldom need it

    return linear_sum_assignment(costs)[1]


def total(costs: Floats, plan: Ints) -> float:
    """Return the cost of a permutation of all workers."""
    return float(costs[np.arange(len(costs)), plan[: len(costs)]].sum())


def with_spare_workers(chosen: Ints, worker_count: int) -> Ints:
    """Append the workers who were not chosen, to make a permutation of all."""
    is_spare = np.ones(worker_count, dtype=bool)
    is_spare[chosen] = False
    return np.concatenate([chosen, np.flatnonzero(is_spare)])


def linear_costs(times: Floats, gradient: Floats) -> Floats:
    """Return each pair's cost on a plane."""
    zeros = np.zeros(len(gradient))
    return quadratic_costs(times, zeros, gradient, zeros)


def quadratic_costs(times: Floats, means: Floats, gradient: Floats, curvature: Floats) -> Floats:
    """Return each pair's cost to second order around `means`. Faster never costs more."""
    costs = np.empty(times.shape)
    write_costs(np.ascontiguousarray(times), means, gradient, curvature, costs)
    return costs


class _Shortlists(NamedTuple):
    """Each task's cheapest workers. Prices only rise, so the others stay above a limit."""

    workers: IntMatrix
    costs: FloatMatrix
    limits: FloatVector
    offers: FloatVector  # while one list is made: its costs with their prices


class Assigner:
    """Solves task × worker cost matrices, none negative, with infinity for impossible pairs."""

    def __init__(self, task_count: int, worker_count: int) -> None:
        self._is_small = task_count**2 * worker_count <= _HUNGARIAN_WORK
        self._prices = np.zeros(worker_count)
        self._plan = np.empty(0, np.int64)

    def solve(self, costs: Floats, clock: Clock, precision: float = PRECISION) -> Ints:
        """Return a permutation of all workers. A clock that runs out leaves it rough, but legal."""
        if self._is_small:
            return with_spare_workers(hungarian(costs), costs.shape[1])
        return self._auction(costs, clock, precision)

    def floor(self, costs: Floats, plan: Ints) -> float:
        """Return a total that no plan is below, given the plan that `solve` has just returned."""
        return total(costs, plan) if self._is_small else dual_value(costs, self._prices)

    def reduced_costs(self, costs: Floats, clock: Clock) -> tuple[float, Floats]:
        """Return a floor, and for each pair how far above it every plan with that pair must be."""
        self._auction(costs, clock, PRECISION)
        offers = costs + self._prices
        return dual_value(costs, self._prices), offers - offers.min(axis=1, keepdims=True)

    def _auction(self, costs: Floats, clock: Clock, precision: float) -> Ints:
        """Hold rounds of bidding with ever smaller steps, and return the last full round's plan."""
        size = costs.shape[1]
        self._prices -= self._prices.min()
        shortlists = _Shortlists(
            workers=np.zeros((size, _SHORTLIST + 1), np.int64),
            costs=np.zeros((size, _SHORTLIST)),
            limits=np.full(size, -np.inf),
            offers=np.zeros(_SHORTLIST + 1),
        )
        no_costs = np.zeros(size)
        step = (0.02 if self._prices.any() else 0.5) * (costs.min(axis=1).mean() or 1)
        for rounds in count():
            plan = np.zeros(size, np.int64)
            owners = np.full(size, -1)
            bidders = np.arange(size)
            for _ in range(100 + 10 * rounds):
                if len(self._plan) and (clock.expired or rounds > _MOST_ROUNDS):
                    return self._plan
                left = bid(costs, no_costs, self._prices, shortlists, plan, owners, bidders, step)
                if not len(bidders := bidders[:left]):
                    break
            else:
                step *= 8  # a price war, which larger steps end sooner
                continue
            self._plan = plan
            last_step = precision * total(costs, plan) / size
            if step <= 1.5 * last_step or not last_step:
                break
            step = max(last_step, step / 8)
        return self._plan


@kernel
def write_costs(
    times: ReadOnlyMatrix,
    means: FloatVector,
    gradient: FloatVector,
    curvature: FloatVector,
    costs: FloatMatrix,
) -> None:
    """Write what `quadratic_costs` returns."""
    for task in range(len(times)):
        mean = means[task]
        slope = gradient[task]
        bend = curvature[task]
        vertex = mean - slope / bend if bend > 0 else 0.0
        for worker in range(times.shape[1]):
            time = max(times[task, worker], vertex)
            cost = slope * time + 0.5 * bend * (time - mean) ** 2
            costs[task, worker] = cost if time < np.inf else np.inf


@kernel
def dual_value(costs: FloatMatrix, prices: FloatVector) -> float:
    """Let every task take its cheapest worker, price included, and refund the dearest prices."""
    value = 0.0
    lowest_price = np.inf
    for worker in range(len(prices)):
        value -= prices[worker]
        lowest_price = min(lowest_price, prices[worker])
    for task in range(len(costs)):
        least = np.inf
        for worker in range(len(prices)):
            least = min(least, costs[task, worker] + prices[worker])
        value += least
    return value + (len(prices) - len(costs)) * lowest_price


@kernel
def bid(
    costs: FloatMatrix,
    no_costs: FloatVector,
    prices: FloatVector,
    shortlists: _Shortlists,
    plan: IntVector,
    owners: IntVector,
    bidders: IntVector,
    step: float,
) -> int:
    """Let a stack of tasks outbid each other for a while. Return how many still have no worker.

    Spare workers go to imaginary tasks, which have `no_costs`.
    """
    workers, own_costs, limits, offers = shortlists
    left = len(bidders)
    for _ in range(2 * len(prices)):
        task = bidders[left - 1]
        best = second = np.inf
        worker = 0
        for k in range(_SHORTLIST):
            offer = own_costs[task, k] + prices[workers[task, k]]
            second = min(second, max(best, offer))
            worker = workers[task, k] if offer < best else worker
            best = min(best, offer)
        if best > limits[task]:
            row = costs[task] if task < len(costs) else no_costs
            limits[task] = _shortlist(row, prices, workers[task], own_costs[task], offers)
            continue
        second = min(second, limits[task])
        prices[worker] += step + (second - best if second < np.inf else 0)
        bidders[left - 1] = owners[worker]
        owners[worker] = task
        plan[task] = worker
        left -= bidders[left - 1] < 0
        if not left:
            break
    return left


@helper
def _shortlist(
    costs: FloatVector,
    prices: FloatVector,
    workers: IntVector,
    own_costs: FloatVector,
    offers: FloatVector,
) -> float:
    """Write a task's cheapest workers, and return an offer that no other worker is below."""
    for k in range(_SHORTLIST + 1):
        offers[k] = np.inf
    limit = np.inf
    for worker in range(len(prices)):
        offer = costs[worker] + prices[worker]
        if offer < limit:
            k = _SHORTLIST
            while k > 0 and offers[k - 1] > offer:
                offers[k] = offers[k - 1]
                workers[k] = workers[k - 1]
                k -= 1
            offers[k] = offer
            workers[k] = worker
            limit = offers[_SHORTLIST]
    for k in range(_SHORTLIST):
        own_costs[k] = costs[workers[k]] if offers[k] < np.inf else np.inf
    return limit

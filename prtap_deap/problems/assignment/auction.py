"""Linear assignment problems, solved many times over for costs that change little.

Small ones go to SciPy's Hungarian method. Large ones go to Bertsekas's auction, which SciPy lacks:
it resumes from the last solve's prices, and any prices at all give a valid lower bound.
"""

from itertools import count

import numpy as np
from scipy.optimize import linear_sum_assignment

from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.compiled import inner, kernel
from prtap_deap.model.arrays import Floats, Ints

_HUNGARIAN_WORK = 100**3  # tasks² × workers
PRECISION = 5e-5  # how far above the least total an auction may end
_MOST_ROUNDS = 40
_SHORTLIST = 16


class Assigner:
    """Solves tasks × workers cost matrices, none negative, with infinity for impossible pairs."""

    def __init__(self, tasks: int, workers: int) -> None:
        self._is_small = tasks**2 * workers <= _HUNGARIAN_WORK
        self._prices, self._plan = np.zeros(workers), np.empty(0, np.int64)

    def solve(self, costs: Floats, clock: Clock, precision: float = PRECISION) -> Ints:
        """A permutation of all workers. A clock that runs out leaves it rough, but legal."""
        if self._is_small:
            return complete(linear_sum_assignment(costs)[1], costs.shape[1])
        return self._auction(costs, clock, precision)

    def floor(self, costs: Floats, plan: Ints) -> float:
        """A total that no plan is below, given the plan that `solve` has just returned."""
        if self._is_small:
            return total(costs, plan)
        return _dual_value(costs, self._prices)

    def reduced_costs(self, costs: Floats, clock: Clock) -> tuple[float, Floats]:
        """A floor, and for each pair how far above it every plan with that pair must be."""
        self._auction(costs, clock, PRECISION)
        offers = costs + self._prices
        return _dual_value(costs, self._prices), offers - offers.min(axis=1, keepdims=True)

    def _auction(self, costs: Floats, clock: Clock, precision: float) -> Ints:
        """Hold rounds of bidding with ever smaller steps, and return the last full round's plan."""
        size = costs.shape[1]
        self._prices -= self._prices.min()
        lists = np.zeros((size, _SHORTLIST + 1), np.int64), np.zeros((size, _SHORTLIST))
        limits = np.full(size, -np.inf)
        step = (0.02 if self._prices.any() else 0.5) * (costs.min(axis=1).mean() or 1)
        for rounds in count():
            plan, owner, waiting = np.zeros(size, np.int64), np.full(size, -1), np.arange(size)
            for _ in range(100 + 10 * rounds):
                if len(self._plan) and (clock.expired or rounds > _MOST_ROUNDS):
                    return self._plan
                left = _bid(costs, self._prices, *lists, limits, plan, owner, waiting, step)
                if not len(waiting := waiting[:left]):
                    break
            else:
                step *= 8  # a price war, which larger steps end sooner
                continue
            self._plan, enough = plan, precision * total(costs, plan) / size
            if step <= 1.5 * enough or not enough:
                break
            step = max(enough, step / 8)
        return self._plan


def total(costs: Floats, plan: Ints) -> float:
    return float(costs[np.arange(len(costs)), plan[: len(costs)]].sum())


def complete(chosen: Ints, workers: int) -> Ints:
    """Append the spare workers, to make a permutation of all."""
    spare = np.ones(workers, dtype=bool)
    spare[chosen] = False
    return np.concatenate([chosen, np.flatnonzero(spare)])


def linear_costs(times: Floats, gradient: Floats) -> Floats:
    flat = np.zeros(len(gradient))
    return quadratic_costs(times, flat, gradient, flat)


@kernel
def quadratic_costs(times: Floats, means: Floats, gradient: Floats, curvature: Floats) -> Floats:
    """Each pair's cost under a second-order model around `means`. Faster never costs more."""
    costs = np.empty(times.shape)
    for j in range(len(times)):
        slope, bend = gradient[j], curvature[j]
        flat = means[j] - slope / bend if bend > 0 else 0.0
        for i in range(times.shape[1]):
            time = max(times[j, i], flat)
            cost = slope * time + 0.5 * bend * (time - means[j]) ** 2
            costs[j, i] = cost if time < np.inf else np.inf
    return costs


@kernel
def _dual_value(costs: Floats, prices: Floats) -> float:
    """Let every task take its cheapest worker, price included, and refund the dearest prices."""
    value, cheapest = 0.0, np.inf
    for i in range(len(prices)):
        value -= prices[i]
        cheapest = min(cheapest, prices[i])
    for j in range(len(costs)):
        least = np.inf
        for i in range(len(prices)):
            least = min(least, costs[j, i] + prices[i])
        value += least
    return value + (len(prices) - len(costs)) * cheapest


@inner
def _shortlist(costs: Floats, prices: Floats, chosen: Ints, own: Floats, totals: Floats) -> float:
    """Note a task's cheapest workers, and return a total that no other worker is below."""
    for k in range(_SHORTLIST + 1):
        totals[k] = np.inf
    limit = np.inf
    for i in range(len(prices)):
        offer = costs[i] + prices[i]
        if offer < limit:
            k = _SHORTLIST
            while k > 0 and totals[k - 1] > offer:
                totals[k], chosen[k] = totals[k - 1], chosen[k - 1]
                k -= 1
            totals[k], chosen[k] = offer, i
            limit = totals[_SHORTLIST]
    for k in range(_SHORTLIST):
        own[k] = costs[chosen[k]] if totals[k] < np.inf else np.inf
    return limit


@kernel
def _bid(
    costs: Floats,
    prices: Floats,
    chosen: Ints,
    own: Floats,
    limits: Floats,
    plan: Ints,
    owner: Ints,
    waiting: Ints,
    step: float,
) -> int:
    """Let the waiting tasks outbid each other for a while. Returns how many still wait.

    Prices only rise, so a task's shortlist holds until its best offer passes the list's limit.
    Spare workers go to imaginary tasks that cost nothing.
    """
    idle, totals, left = np.zeros(len(prices)), np.zeros(_SHORTLIST + 1), len(waiting)
    for _ in range(2 * len(prices)):
        j = waiting[left - 1]
        best, second, worker = np.inf, np.inf, 0
        for k in range(_SHORTLIST):
            offer = own[j, k] + prices[chosen[j, k]]
            second = min(second, max(best, offer))
            worker = chosen[j, k] if offer < best else worker
            best = min(best, offer)
        if best > limits[j]:
            row = costs[j] if j < len(costs) else idle
            limits[j] = _shortlist(row, prices, chosen[j], own[j], totals)
            continue
        second = min(second, limits[j])
        prices[worker] += step + (second - best if second < np.inf else 0)
        waiting[left - 1], plan[j], owner[worker] = owner[worker], worker, j
        left -= waiting[left - 1] < 0
        if not left:
            break
    return left

"""An evolution strategy that improves a whole queue at once.

One change to a queue gains far less than the noise of any sample that we could afford for it. So
the queue becomes a vector: a key for each task, the lowest first, and a score for each task with
each able worker, who may take it if that is positive. A step tries the vector plus and minus some
random noise on the same few scenarios, and moves towards the noise that did better. Every trial
then tells a little about every task.
"""

import random
from copy import deepcopy

import numpy as np

from prtap_deap.evaluation.clock import Clock, now
from prtap_deap.evaluation.compiled import kernel
from prtap_deap.evaluation.handout import Routing, Rules, empty_shop, play, post
from prtap_deap.evaluation.kernels import LANES
from prtap_deap.evaluation.queues import by_scenario, queue_of, rules_of
from prtap_deap.evaluation.scenarios import Drawn
from prtap_deap.model.arrays import Floats, Ints, Singles
from prtap_deap.model.plans import Queue
from prtap_deap.problems.queue.problem import QueueProblem
from prtap_deap.problems.queue.tidy import in_order_of_work

_PAIRS = 16  # of opposite trials in a step
_SCENARIOS = 6  # for each pair
_RATE = 0.07  # of a step, in units of the noise
_COOLING = 0.2  # the share of the rate and the noise that is left at the end
_PULL = 0.001  # back to the start, lest what hardly matters drift until it does
_SLOPES = 2.5, 5.0  # of a score, by the logarithm of the worker's time; no one suits all crews
_MARGIN = 0.3  # by which the first scores keep clear of zero
_EQUAL_LEAD = 0.25  # below the limit, where nobody is slower than another
_MOST_EQUAL_PAIRS = 2000

STEP_COST = 2 * _PAIRS * _SCENARIOS  # scenarios


class Evolution:
    """Draws its seed when it is made, so that it can then run on any thread."""

    def __init__(self, problem: QueueProblem, queue: Queue, steps: int) -> None:
        self._problem, self._queue, self._steps = problem, queue, steps
        self._rng = np.random.Generator(np.random.SFC64(random.getrandbits(64)))
        self._is_fixed = problem.network.is_deterministic

    def run(self, clock: Clock) -> Queue:
        """Cool by the steps that are done, or by the clock if that runs out sooner."""
        pairs, first = self._first_vector()
        rules = deepcopy(pairs)  # which every trial overwrites
        began, seconds = now(), clock.left
        vector, best, least = first.copy(), first, np.inf
        for step in range(self._steps):
            if clock.expired:
                break
            temperature = 1 - (1 - _COOLING) * max(step / self._steps, (now() - began) / seconds)
            noise = self._rng.standard_normal((_PAIRS, len(vector)), np.float32)
            trials = vector + np.float32(temperature) * np.concatenate([noise, -noise])
            makespans = self._play(pairs, rules, trials)
            if self._is_fixed and makespans.min() < least:  # a lucky trial is then simply good
                best, least = trials[makespans.argmin()], makespans.min()
            low, high = self._problem.objective.window(makespans.ravel())
            values = (makespans if self._is_fixed else makespans.clip(low, high)).mean(axis=1)
            gains = values[_PAIRS:] - values[:_PAIRS]
            if length := np.linalg.norm(gains):
                weights = (_RATE * temperature / length * gains).astype(np.float32)
                vector += np.einsum("t,tv->v", weights, noise) - _PULL * (vector - first)
        vector = best if self._is_fixed else vector
        rules = rules._replace(order=self._orders(vector[None])[0])
        _choose(pairs, vector[len(rules.order) :], rules)
        seed = int(self._rng.integers(2**63))
        scenarios = None if self._is_fixed else Drawn(self._problem.network, LANES, seed)
        return in_order_of_work(queue_of(rules), self._problem, scenarios)

    def _first_vector(self) -> tuple[Rules, Singles]:
        """The pairs that have scores, and a vector that stands for the queue."""
        network, queue = self._problem.network, self._queue
        keys = np.arange(len(queue.order)) / network.worker_count
        if self._keeps_workers():
            return rules_of(queue, network), keys.astype(np.float32)
        able = [np.flatnonzero(column).tolist() for column in network.able.T]
        rankings = [
            dict.fromkeys([*own, *each]) for own, each in zip(queue.choices, able, strict=True)
        ]
        pairs = rules_of(Queue(queue.order, tuple(map(tuple, rankings))), network)
        task = np.repeat(np.arange(len(able)), pairs.stop - pairs.first)
        slowness = np.log((pairs.times + 1e-9) / (network.least_times[task] + 1e-9))
        place = np.arange(len(task)) - pairs.first[task]
        is_chosen = place < np.array([len(workers) for workers in queue.choices])[task]
        # Scores fall with the time, and are zero where that best parts the chosen from the rest.
        limit = np.quantile(slowness, is_chosen.mean()) if slowness.any() else _EQUAL_LEAD
        scores = self._rng.uniform(*_SLOPES) * (limit - slowness).clip(-2, 2)
        scores = np.where(is_chosen, scores.clip(min=_MARGIN), scores.clip(max=-_MARGIN))
        ranked = np.lexsort((-scores * is_chosen, task))  # the queue's own preferences stay
        return pairs, np.concatenate([keys, scores[ranked]], dtype=np.float32)

    def _keeps_workers(self) -> bool:
        """Among equal people it is mostly the order that matters, and scores only add noise."""
        network = self._problem.network
        is_large = network.able.sum() > _MOST_EQUAL_PAIRS
        return network.has_equal_workers and bool(is_large or self._rng.random() < 0.5)

    def _orders(self, vectors: Singles) -> Ints:
        order = np.array(self._queue.order)
        return order[np.argsort(vectors[:, : len(order)], axis=1)]

    def _play(self, pairs: Rules, rules: Rules, trials: Singles) -> Floats:
        """The makespans, with a row for each trial. Opposite trials share their scenarios."""
        network, orders = self._problem.network, self._orders(trials)
        shape = 1, network.task_count, _PAIRS * (1 if self._is_fixed else _SCENARIOS)
        factors = by_scenario(network.distribution.draw(self._rng, shape))
        factors = factors.reshape(_PAIRS, -1, network.task_count)
        scores = np.ascontiguousarray(trials[:, orders.shape[1] :])
        return _play_trials(self._problem.routing, pairs, rules, orders, scores, factors)


@kernel
def _play_trials(
    routing: Routing, pairs: Rules, rules: Rules, orders: Ints, scores: Singles, factors: Floats
) -> Floats:
    shop, makespans = empty_shop(routing), np.zeros((len(orders), factors.shape[1]))
    for trial in range(len(orders)):
        for rank in range(orders.shape[1]):
            rules.order[rank] = orders[trial, rank]
        _choose(pairs, scores[trial], rules)
        post(rules, shop)
        for s in range(factors.shape[1]):
            makespans[trial, s] = play(routing, rules, shop, factors[trial % len(factors), s])
    return makespans


@kernel
def _choose(pairs: Rules, scores: Singles, rules: Rules) -> None:
    """Give each task its workers of positive score, the highest first, or else the best alone."""
    if not len(scores):
        return
    ranked = np.zeros(len(scores), np.int64)
    for task in pairs.order:
        first = stop = best = pairs.first[task]
        for k in range(first, pairs.stop[task]):
            best = k if scores[k] > scores[best] else best
            if scores[k] > 0:
                place, stop = stop, stop + 1
                while place > first and scores[ranked[place - 1]] < scores[k]:
                    ranked[place] = ranked[place - 1]
                    place -= 1
                ranked[place] = k
        ranked[first], rules.stop[task] = best, max(stop, first + 1)
        for k in range(first, rules.stop[task]):
            rules.workers[k], rules.times[k] = pairs.workers[ranked[k]], pairs.times[ranked[k]]

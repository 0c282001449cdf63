"""An evolution strategy that improves a whole queue at once.

One change to a queue gains far less than the noise of any sample that we could afford for it. So
the queue becomes a vector: a key for each task, the lowest first, and a score for each task with
each able worker, who may take it if that is positive. A step tries the vector plus and minus some
random noise on the same few scenarios, and moves towards the noise that did better. Every trial
then tells a little about every task.
"""

import random
from copy import deepcopy
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from prtap_deap.evaluation.budget import Clock
from prtap_deap.evaluation.dispatch import (
    Activity,
    FlatQueue,
    SimulationState,
    simulate_queue,
)
from prtap_deap.evaluation.jit.kernel import helper, kernel
from prtap_deap.evaluation.jit.types import FloatMatrix, IntMatrix, IntVector, Records, SingleMatrix
from prtap_deap.evaluation.objectives import Objective
from prtap_deap.evaluation.queue import flatten, unflatten
from prtap_deap.evaluation.scenarios import BLOCK, Drawn, by_scenario, mean_times
from prtap_deap.model.arrays import Floats, Ints, Singles
from prtap_deap.model.network import Network
from prtap_deap.model.plans import Queue
from prtap_deap.problems.queue.tidy import in_order_of_work


@dataclass(frozen=True)
class EvolutionParameters:
    """Keys and scores are in units of the noise. Work is counted in task-scenarios."""

    pairs: int = 16  # of opposite trials in a step
    scenarios: int = 6  # for each pair
    rate: float = 0.07  # the length of a step
    cooling: float = 0.2  # the share of the rate and the noise that is left at the end
    pull: float = 0.001  # back to the start, lest what hardly matters drift until it does

    # The first scores fall with the logarithm of a worker's time, at a slope drawn from a range.
    slopes: tuple[float, float] = (2.5, 5.0)
    margin: float = 0.3  # by which they keep clear of zero
    tightening: tuple[float, float] = (0.45, 0.72)  # of a rule's tolerance, in that logarithm
    equal_lead: float = 0.25  # in that logarithm, where nobody is slower than another
    most_equal_pairs: int = 2000  # with more, equal people get no scores

    # How long a search lasts.
    work_a_second: float = 8e6
    untimed_seconds: float = 0.4
    timed_share: float = 1 / 5  # of the run's seconds
    fewest_steps: int = 20
    most_steps: int = 1200

    def steps(self, task_count: int, seconds: float) -> int:
        """Return the steps for so many seconds' work, unless the job is too small to need them."""
        work_a_step = 2 * self.pairs * self.scenarios * task_count
        affordable = max(seconds * self.work_a_second / work_a_step, self.fewest_steps)
        return int(min(20 * task_count, self.most_steps, affordable))


EVOLUTION = EvolutionParameters()


class Evolution:
    """One search. It draws its seed when it is made, and can then run on any thread."""

    def __init__(
        self,
        network: Network,
        objective: Objective,
        queue: Queue,
        steps: int,
        parameters: EvolutionParameters = EVOLUTION,
    ) -> None:
        self._network = network
        self._objective = objective
        self._queue = queue
        self._steps = steps
        self._parameters = parameters
        self._rng = np.random.Generator(np.random.SFC64(random.getrandbits(64)))

    def run(self, clock: Clock) -> Queue:
        """Return the evolved queue. It cools by its steps, or by the clock if that is ahead."""
        network = self._network
        parameters = self._parameters
        candidates, start = self._first_vector()
        trials = _Trials(network, candidates)
        began = perf_counter()
        seconds = clock.left
        vector = start.copy()
        best = start
        least = np.inf
        for step in range(self._steps):
            if clock.expired:
                break
            progress = max(step / self._steps, (perf_counter() - began) / seconds)
            temperature = 1 - (1 - parameters.cooling) * progress
            noise = self._rng.standard_normal((parameters.pairs, len(vector)), np.float32)
            vectors = vector + np.float32(temperature) * np.concatenate([noise, -noise])
            makespans = trials.makespans(vectors, self._draw_factors())
            if not network.is_deterministic:
                makespans = makespans.clip(*self._objective.window(makespans.ravel()))
            elif makespans.min() < least:  # a lucky trial is then simply good
                best = vectors[makespans.argmin()]
                least = makespans.min()
            with_noise, against_noise = makespans.mean(axis=1).reshape(2, -1)
            gains = against_noise - with_noise
            if length := np.linalg.norm(gains):
                weights = (parameters.rate * temperature / length * gains).astype(np.float32)
                vector += np.einsum("t,tv->v", weights, noise) - parameters.pull * (vector - start)
        if network.is_deterministic:
            return in_order_of_work(trials.queue_of(best), network, mean_times(network))
        scenarios = Drawn(network, BLOCK, seed=int(self._rng.integers(2**63)))
        return in_order_of_work(trials.queue_of(vector), network, scenarios)

    def _draw_factors(self) -> Floats:
        """Return a row for each scenario of each pair of trials."""
        network = self._network
        count = self._parameters.pairs * (
            1 if network.is_deterministic else self._parameters.scenarios
        )
        return by_scenario(network.distribution.draw(self._rng, (1, network.task_count, count)))

    def _first_vector(self) -> tuple[FlatQueue, Singles]:
        """Return the queue with all workers who get scores, and the vector that stands for it."""
        network = self._network
        queue = self._queue
        parameters = self._parameters
        keys = np.arange(len(queue.order)) / network.worker_count
        if self._keeps_workers():
            return flatten(queue, network), keys.astype(np.float32)
        rankings = tuple(
            tuple(dict.fromkeys([*chosen, *np.flatnonzero(able).tolist()]))
            for chosen, able in zip(queue.choices, network.able.T, strict=True)
        )
        candidates = flatten(Queue(queue.order, rankings), network)
        task = np.repeat(np.arange(network.task_count), candidates.stop - candidates.first)
        slowness = np.log((candidates.times + 1e-9) / (network.least_times[task] + 1e-9))
        position = np.arange(len(task)) - candidates.first[task]
        is_chosen = position < np.array([len(workers) for workers in queue.choices])[task]
        # Scores are zero at the slowness that best parts the chosen from the rest.
        limit = np.quantile(slowness, is_chosen.mean()) if slowness.any() else parameters.equal_lead
        if slowness.any() and (is_chosen == (slowness <= slowness[is_chosen].max())).all():
            # A rule chose these. The search soon adds a worker who is missed, but seldom drops one
            # who does a little harm, so it ends better if it starts with fewer.
            limit = slowness[is_chosen].max() * self._rng.uniform(*parameters.tightening)
            is_chosen &= slowness <= limit
        scores = self._rng.uniform(*parameters.slopes) * (limit - slowness).clip(-2, 2)
        margin = parameters.margin
        scores = np.where(is_chosen, scores.clip(min=margin), scores.clip(max=-margin))
        ranked = np.lexsort((-scores * is_chosen, task))  # the queue's own preferences stay
        return candidates, np.concatenate([keys, scores[ranked]], dtype=np.float32)

    def _keeps_workers(self) -> bool:
        # Among equal people it is mostly the order that matters, and scores only add noise.
        is_large = self._network.able_pairs > self._parameters.most_equal_pairs
        return self._network.has_equal_workers and (is_large or self._rng.random() < 0.5)


class _Trials:
    """Turns vectors into queues, and simulates them."""

    def __init__(self, network: Network, candidates: FlatQueue) -> None:
        self._candidates = candidates
        self._queue = deepcopy(candidates)  # which every trial overwrites
        self._ranked = np.zeros(len(candidates.workers), np.int64)
        self._state = SimulationState.of(network, network.least_times)

    def makespans(self, vectors: Singles, factors: Floats) -> Floats:
        """Return a row for each vector. The second half of them gets the first half's scenarios."""
        orders, scores = self._split(vectors)
        makespans = np.empty((len(vectors), 2 * len(factors) // len(vectors)))
        simulate_trials(
            self._candidates,
            orders,
            scores,
            factors,
            queue=self._queue,
            ranked=self._ranked,
            state=self._state,
            no_log=Activity.zeros(0),
            makespans=makespans,
        )
        return makespans

    def queue_of(self, vector: Singles) -> Queue:
        """Return the queue that a vector stands for."""
        orders, scores = self._split(vector[None])
        write_choices(self._candidates, scores, self._ranked, self._queue)
        return unflatten(self._queue._replace(order=orders[0]))

    def _split(self, vectors: Singles) -> tuple[Ints, Singles]:
        order = self._candidates.order
        keys, scores = np.split(vectors, [len(order)], axis=1)
        return order[np.argsort(keys, axis=1)], np.ascontiguousarray(scores)


@kernel
def simulate_trials(
    candidates: FlatQueue,
    orders: IntMatrix,
    scores: SingleMatrix,
    factors: FloatMatrix,
    queue: FlatQueue,
    ranked: IntVector,
    state: SimulationState,
    no_log: Records[Activity],
    makespans: FloatMatrix,
) -> None:
    """Write each trial's queue over `queue`, and simulate it on its own rows of the factors."""
    count = makespans.shape[1]
    for trial in range(len(orders)):
        for rank in range(orders.shape[1]):
            queue.order[rank] = orders[trial, rank]
        _choose(candidates, scores, trial, ranked, queue)
        first = trial * count % len(factors)
        simulate_queue(queue, state, factors[first : first + count], makespans[trial], no_log)


@kernel
def write_choices(
    candidates: FlatQueue, scores: SingleMatrix, ranked: IntVector, queue: FlatQueue
) -> None:
    """Write the workers that the first row of scores chooses."""
    _choose(candidates, scores, 0, ranked, queue)


@helper
def _choose(
    candidates: FlatQueue, scores: SingleMatrix, trial: int, ranked: IntVector, queue: FlatQueue
) -> None:
    """Give each task its workers of positive score, the highest first, or else the best alone."""
    if not scores.shape[1]:
        return
    for task in candidates.order:
        first = stop = best = candidates.first[task]
        for k in range(first, candidates.stop[task]):
            score = scores[trial, k]
            best = k if score > scores[trial, best] else best
            if score > 0:  # an insertion sort
                position = stop
                stop += 1
                while position > first and scores[trial, ranked[position - 1]] < score:
                    ranked[position] = ranked[position - 1]
                    position -= 1
                ranked[position] = k
        ranked[first] = best
        queue.stop[task] = max(stop, first + 1)
        for k in range(first, queue.stop[task]):
            queue.workers[k] = candidates.workers[ranked[k]]
            queue.times[k] = candidates.times[ranked[k]]

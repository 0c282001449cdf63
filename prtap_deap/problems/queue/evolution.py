"""The evolution strategy on a crew's queue: a key for each task, and then the workers' scores."""

import random
from copy import deepcopy

import numpy as np

from prtap_deap.evaluation.budget import Clock
from prtap_deap.evaluation.dispatch import (
    Activity,
    FlatQueue,
    SimulationState,
    simulate_queue,
)
from prtap_deap.evaluation.jit.kernel import kernel
from prtap_deap.evaluation.jit.types import FloatMatrix, IntMatrix, IntVector, Records, SingleMatrix
from prtap_deap.evaluation.objectives import Objective
from prtap_deap.evaluation.queue import flatten, unflatten
from prtap_deap.evaluation.scenarios import BLOCK, Drawn, mean_times
from prtap_deap.model.arrays import Floats, Ints, Singles
from prtap_deap.model.network import Network
from prtap_deap.model.plans import Queue
from prtap_deap.problems.crew.evolution import (
    EVOLUTION,
    EvolutionParameters,
    choose_workers,
    evolve,
    first_scores,
)
from prtap_deap.problems.queue.tidy import in_order_of_work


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
        """Return the evolved queue."""
        network = self._network
        rng = self._rng
        candidates, start = self._first_vector()
        trials = _Trials(network, candidates)
        vector = evolve(
            start,
            trials.makespans,
            network,
            self._objective,
            self._steps,
            clock,
            rng,
            self._parameters,
        )
        scenarios = mean_times(network)
        if not network.is_deterministic:
            scenarios = Drawn(network, BLOCK, seed=int(rng.integers(2**63)))
        return in_order_of_work(trials.queue_of(vector), network, scenarios)

    def _first_vector(self) -> tuple[FlatQueue, Singles]:
        """Return the queue with all workers who get scores, and the vector that stands for it."""
        network = self._network
        queue = self._queue
        keys = np.arange(len(queue.order)) / network.worker_count
        if self._keeps_workers():
            return flatten(queue, network), keys.astype(np.float32)
        rankings = tuple(
            tuple(dict.fromkeys([*chosen, *np.flatnonzero(able).tolist()]))
            for chosen, able in zip(queue.choices, network.able.T, strict=True)
        )
        candidates = flatten(Queue(queue.order, rankings), network)
        counts = np.array([len(workers) for workers in queue.choices])
        scores = first_scores(candidates, counts, network, self._rng, self._parameters)
        return candidates, np.concatenate([keys, scores], dtype=np.float32)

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
        choose_workers(candidates, scores[trial], ranked, queue)
        first = trial * count % len(factors)
        simulate_queue(queue, state, factors[first : first + count], makespans[trial], no_log)


@kernel
def write_choices(
    candidates: FlatQueue, scores: SingleMatrix, ranked: IntVector, queue: FlatQueue
) -> None:
    """Write the workers that the first row of scores chooses."""
    choose_workers(candidates, scores[0], ranked, queue)

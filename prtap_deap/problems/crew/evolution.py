"""An evolution strategy that improves a whole queue at once.

One change to a queue gains far less than the noise of any sample that we could afford for it. So
the queue becomes a vector: a key for each task, the lowest first, and a score for each task with
each able worker, who may take it if that is positive. A step tries the vector plus and minus some
random noise on the same few scenarios, and moves towards the noise that did better. Every trial
then tells a little about every task.
"""

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from prtap_deap.evaluation.budget import Clock
from prtap_deap.evaluation.dispatch import (
    FlatQueue,
)
from prtap_deap.evaluation.jit.kernel import helper
from prtap_deap.evaluation.jit.types import IntVector, SingleVector
from prtap_deap.evaluation.objectives import Objective
from prtap_deap.evaluation.scenarios import by_scenario
from prtap_deap.model.arrays import Floats, Ints, Singles
from prtap_deap.model.network import Network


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


Trials = Callable[[Singles, Floats], Floats]  # from vectors and rows of factors to makespans


def evolve(
    start: Singles,
    simulate: Trials,
    network: Network,
    objective: Objective,
    steps: int,
    clock: Clock,
    rng: np.random.Generator,
    parameters: EvolutionParameters,
) -> Singles:
    """Return the evolved vector. It cools by its steps, or by the clock if that is ahead.

    `simulate` returns a row for each vector. It gives the second half the first half's scenarios.
    """
    began = perf_counter()
    seconds = clock.left
    scenarios = parameters.pairs * (1 if network.is_deterministic else parameters.scenarios)
    vector = start.copy()
    best = start
    least = np.inf
    for step in range(steps):
        if clock.expired:
            break
        progress = max(step / steps, (perf_counter() - began) / seconds)
        temperature = 1 - (1 - parameters.cooling) * progress
        noise = rng.standard_normal((parameters.pairs, len(vector)), np.float32)
        vectors = vector + np.float32(temperature) * np.concatenate([noise, -noise])
        factors = by_scenario(network.distribution.draw(rng, (1, network.task_count, scenarios)))
        makespans = simulate(vectors, factors)
        if not network.is_deterministic:
            makespans = makespans.clip(*objective.window(makespans.ravel()))
        elif makespans.min() < least:  # a lucky trial is then simply good
            best = vectors[makespans.argmin()]
            least = makespans.min()
        with_noise, against_noise = makespans.mean(axis=1).reshape(2, -1)
        gains = against_noise - with_noise
        if length := np.linalg.norm(gains):
            weights = (parameters.rate * temperature / length * gains).astype(np.float32)
            vector += np.einsum("t,tv->v", weights, noise) - parameters.pull * (vector - start)
    return best if network.is_deterministic else vector


def first_scores(
    candidates: FlatQueue,
    chosen_counts: Ints,
    network: Network,
    rng: np.random.Generator,
    parameters: EvolutionParameters,
) -> Floats:
    """Return a score for each candidate. Those whom a queue has chosen come first for each task."""
    task = np.repeat(np.arange(network.task_count), candidates.stop - candidates.first)
    slowness = np.log((candidates.times + 1e-9) / (network.least_times[task] + 1e-9))
    is_chosen = np.arange(len(task)) - candidates.first[task] < chosen_counts[task]
    # Scores are zero at the slowness that best parts the chosen from the rest.
    limit = np.quantile(slowness, is_chosen.mean()) if slowness.any() else parameters.equal_lead
    if slowness.any() and (is_chosen == (slowness <= slowness[is_chosen].max())).all():
        # A rule chose these. The search soon adds a worker who is missed, but seldom drops one who
        # does a little harm, so it ends better if it starts with fewer.
        limit = slowness[is_chosen].max() * rng.uniform(*parameters.tightening)
        is_chosen &= slowness <= limit
    scores = rng.uniform(*parameters.slopes) * (limit - slowness).clip(-2, 2)
    margin = parameters.margin
    scores = np.where(is_chosen, scores.clip(min=margin), scores.clip(max=-margin))
    ranked = np.lexsort((-scores * is_chosen, task))  # the queue's own preferences stay
    return np.asarray(scores[ranked])


@helper
def choose_workers(
    candidates: FlatQueue, scores: SingleVector, ranked: IntVector, queue: FlatQueue
) -> None:
    """Give each task its workers of positive score, the highest first, or else the best alone."""
    if not len(scores):
        return
    for task in candidates.order:
        first = stop = best = candidates.first[task]
        for k in range(first, candidates.stop[task]):
            score = scores[k]
            best = k if score > scores[best] else best
            if score > 0:  # an insertion sort
                position = stop
                stop += 1
                while position > first and scores[ranked[position - 1]] < score:
                    ranked[position] = ranked[position - 1]
                    position -= 1
                ranked[position] = k
        ranked[first] = best
        queue.stop[task] = max(stop, first + 1)
        for k in range(first, queue.stop[task]):
            queue.workers[k] = candidates.workers[ranked[k]]
            queue.times[k] = candidates.times[ranked[k]]

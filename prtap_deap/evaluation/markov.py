"""The exact expected makespan under exponential times.

The set of finished tasks is then a Markov chain (Kulkarni and Adlakha's construction): from each
state, one of the running tasks finishes next, with a chance in proportion to its rate.
"""

from functools import lru_cache

import numpy as np

from prtap_deap.evaluation.compiled import inner, kernel
from prtap_deap.evaluation.states import States, states_of
from prtap_deap.evaluation.threads import parallel_map
from prtap_deap.model.arrays import Floats, Ints
from prtap_deap.model.graph import Graph

MAX_STATES = 50_000


class MarkovChain:
    def __init__(self, states: States) -> None:
        self._states, self.moves = states, len(states.task)

    def values(self, means: Floats) -> Floats:
        step = max(1, 200_000 // self.moves)
        parts = parallel_map(
            lambda k: chain_values(*self._states, np.ascontiguousarray(means[k : k + step])),
            range(0, len(means), step),
            work=8 * len(means) * self.moves,
        )
        return np.concatenate(parts)

    def gradient(self, means: Floats) -> Floats:
        # The formula cancels badly for times near zero. A gradient from close by bounds as well.
        scaled = np.maximum(means / (means.max() or 1), 1e-7)
        return _gradient(*self._states, 1 / scaled)


@lru_cache(maxsize=8)
def markov_chain(graph: Graph) -> MarkovChain | None:
    """The graph's chain, or None if it has too many states."""
    states = states_of(graph.forward.first, graph.forward.predecessors, MAX_STATES)
    return MarkovChain(states) if len(states.task) else None


@inner
def _solve(first: Ints, task: Ints, target: Ints, rates: Floats, left: Floats) -> None:
    """The expected time left in each state, from the last state backwards."""
    for state in range(len(left) - 2, -1, -1):
        onward, total = 1.0, 0.0
        for k in range(first[state], first[state + 1]):
            onward += rates[task[k]] * left[target[k]]
            total += rates[task[k]]
        left[state] = onward * (1 / total)


@kernel
def chain_values(first: Ints, task: Ints, target: Ints, means: Floats) -> Floats:
    values, rates, left = np.zeros(len(means)), np.zeros(means.shape[1]), np.zeros(len(first) - 1)
    for plan in range(len(means)):
        for j in range(len(rates)):
            rates[j] = 1 / max(means[plan, j], 1e-200)
        _solve(first, task, target, rates, left)
        values[plan] = left[0] if left[0] > 1e-190 else 0
    return values


@kernel
def _gradient(first: Ints, task: Ints, target: Ints, rates: Floats) -> Floats:
    gradient, left, visits = np.zeros(len(rates)), np.zeros(len(first) - 1), np.zeros(len(first))
    _solve(first, task, target, rates, left)
    visits[0] = 1
    for state in range(len(left) - 1):
        total = 0.0
        for k in range(first[state], first[state + 1]):
            total += rates[task[k]]
        stay = visits[state] / total
        for k in range(first[state], first[state + 1]):
            rate = rates[task[k]]
            visits[target[k]] += stay * rate
            gradient[task[k]] += stay * rate * rate * max(0.0, left[state] - left[target[k]])
    return gradient

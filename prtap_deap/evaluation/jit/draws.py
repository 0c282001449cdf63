"""Random numbers inside kernels. Numba's own belong to a thread, and to the user's code as well."""

import random

import numpy as np

from prtap_deap.evaluation.jit.kernel import helper
from prtap_deap.evaluation.jit.types import IntVector


def random_state() -> IntVector:
    """Return the state of a new stream, which the global generator decides."""
    return np.array([random.getrandbits(63)])


@helper
def uniform(state: IntVector) -> float:
    """Return a number in (0, 1), from Knuth's 64-bit linear congruential generator."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return float(((state[0] >> 24) & (2**40 - 1)) + 0.5) / 2**40

"""Separate random streams from one seed, so that what selects a plan never also values it."""

from enum import IntEnum

import numpy as np


class Purpose(IntEnum):
    SEARCH = 1
    RELAXATION = 2
    CHOICE = 3
    ESTIMATE = 4
    REPORT = 5
    COMPARISON = 6
    MOVES = 7
    SIMPLE_QUEUE = 8
    ALTERNATIVE = 9


def derive(seed: int, purpose: Purpose, index: int = 0) -> int:
    sequence = np.random.SeedSequence(seed, spawn_key=(int(purpose), index))
    return int(sequence.generate_state(1, np.uint64)[0])

"""The sets of tasks that can be finished at some moment, and the moves between them."""

from typing import NamedTuple

import numpy as np

from prtap_deap.evaluation.compiled import inner, kernel
from prtap_deap.model.arrays import Ints


class States(NamedTuple):
    """State s has the moves `first[s]:first[s + 1]`: `task[k]` finishes, leading to `target[k]`."""

    first: Ints
    task: Ints
    target: Ints


@kernel
def states_of(first_wait: Ints, waits: Ints, most: int) -> States:
    """Explore breadth first from the start. If there are more than `most`, there is no move."""
    tasks, widest = len(first_wait) - 2, int(np.log2(most))
    first_later, later = _reversed(first_wait, waits)
    first = np.zeros(most + 2, np.int64)
    task = np.empty((most + 1) * widest + tasks, np.int64)
    target = np.empty_like(task)
    done = np.zeros((most + 1, tasks // 64 + 1), np.int64)  # a bit set for each state
    table = np.zeros(4 * most + 1, np.int64)
    for j in range(tasks):
        if first_wait[j] == first_wait[j + 1]:
            task[first[1]] = j
            first[1] += 1
    state, count = 0, 1
    while state < count:
        for move in range(first[state], first[state + 1]):
            if count > most or first[count] - first[count - 1] > widest:
                return States(first[:0], task[:0], target[:0])
            j = task[move]
            for word in range(done.shape[1]):
                done[count, word] = done[state, word]
            done[count, j // 64] |= 1 << j % 64
            target[move] = _look_up(table, done, count)
            if target[move] < count:
                continue
            end = first[count]
            for other in task[first[state] : first[state + 1]]:
                task[end] = other
                end += other != j  # kept only then, and without a branch
            for other in later[first_later[j] : first_later[j + 1]]:
                task[end] = other
                end += _all_in(waits[first_wait[other] : first_wait[other + 1]], done[count])
            count += 1
            first[count] = end
        state += 1
    return States(first[: count + 1], task[: first[count]], target[: first[count]])


@inner
def _reversed(first: Ints, waits: Ints) -> tuple[Ints, Ints]:
    tasks = len(first) - 2
    ends, later = np.zeros(tasks + 2, np.int64), np.empty(first[tasks], np.int64)
    for earlier in waits[: first[tasks]]:
        ends[earlier + 2] += 1
    for j in range(tasks):
        ends[j + 2] += ends[j + 1]
    for j in range(tasks):
        for earlier in waits[first[j] : first[j + 1]]:
            later[ends[earlier + 1]] = j
            ends[earlier + 1] += 1
    return ends, later


@inner
def _all_in(tasks: Ints, bits: Ints) -> bool:
    for task in tasks:  # noqa: SIM110 (Numba has no generators)
        if not bits[task // 64] >> task % 64 & 1:
            return False
    return True


@inner
def _look_up(table: Ints, done: Ints, new: int) -> int:
    """The state with the same tasks as the new one, which is itself unless it is in the table."""
    code = 0
    for word in done[new]:
        code = (code ^ word ^ word >> 32) * 6364136223846793005
    slot = (code >> 16) % len(table)
    while table[slot]:
        differences = 0
        for k in range(done.shape[1]):
            differences |= done[table[slot], k] ^ done[new, k]
        if not differences:
            return int(table[slot])
        slot = (slot + 1) % len(table)
    table[slot] = new
    return new

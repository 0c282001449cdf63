"""Seeded random instances."""

from numbers import Integral

import numpy as np
from numpy.random import Generator

from prtap_deap.io.files import StrPath, blaming
from prtap_deap.io.networks import layered_network, read_network
from prtap_deap.model import InputError, Instance
from prtap_deap.model.arrays import Flags, Floats
from prtap_deap.model.errors import raise_if, unknown
from prtap_deap.model.limits import check_size


def _uniform_times(durations: Floats, workers: int, rng: Generator) -> Floats:
    return rng.integers(200, 1000, (workers, len(durations))) / 100


def _skill_times(durations: Floats, workers: int, rng: Generator) -> Floats:
    worker_factors = rng.lognormal(0, 0.35, (workers, 1))
    pair_factors = rng.lognormal(0, 0.15, (workers, len(durations)))
    return np.round(durations * worker_factors * pair_factors, 2)


_TIMES = {"uniform": _uniform_times, "skill": _skill_times}


def generate(
    tasks: int | None = None,
    *,
    workers: int | None = None,
    times: str = "uniform",
    impossible: float = 0.0,
    network: StrPath | None = None,
    seed: int = 0,
) -> Instance:
    """A random instance that always has a legal plan. The same arguments give the same one.

    Args:
        tasks: The size of a sparse, layered graph. Give either this or `network`.
        workers: The default is one per task.
        times: "uniform" draws each time from [2, 10). "skill" multiplies the task's nominal
            duration by a factor for the worker and one for the pair, so some workers are better
            at everything.
        impossible: The share of worker–task pairs that cannot be used.
        network: A PSPLIB (.sm) or Patterson (.rcp) file with the graph and nominal durations.
    """
    problems = [
        f"{label} must be a whole number from {least}, not {value!r}"
        for label, value, least in [("tasks", tasks, 1), ("workers", workers, 1), ("seed", seed, 0)]
        if value is not None and not (isinstance(value, Integral) and int(value) >= least)
    ]
    if (tasks is None) == (network is None):
        problems.append("give either a number of tasks or a network file")
    if times not in _TIMES:
        problems.append(unknown("kind of times", times, _TIMES))
    if not 0 <= impossible < 1:
        problems.append(f"the share of impossible pairs must be from 0 to below 1: {impossible}")
    raise_if(problems)
    check_size(tasks or 0, workers or 0)

    rng = np.random.default_rng(seed)
    name, durations, edges = layered_network(tasks, rng) if tasks else read_network(network or "")
    tasks, workers = len(durations), workers or len(durations)
    if workers < tasks:
        raise InputError(f"{tasks:,} tasks need as many workers, one each, not {workers:,}")
    table = _TIMES[times](durations, workers, rng)
    table[_impossible_pairs(workers, tasks, impossible, rng)] = np.inf
    with blaming(network or name):
        return Instance(
            table,
            [(f"T{first + 1}", f"T{then + 1}") for first, then in edges],
            tasks=[f"T{j + 1}" for j in range(tasks)],
            workers=[f"W{i + 1}" for i in range(workers)],
            name=f"{name}-{times}",
        )


def _impossible_pairs(workers: int, tasks: int, share: float, rng: Generator) -> Flags:
    """Mark that share of the pairs, or as many as can be while one random plan stays legal."""
    free = np.ones((workers, tasks), dtype=bool)
    free[rng.permutation(workers)[:tasks], np.arange(tasks)] = False
    marks = np.zeros(free.size - tasks, dtype=bool)
    marks[: round(share * free.size)] = True
    impossible = np.zeros_like(free)
    impossible[free] = rng.permutation(marks)
    return impossible

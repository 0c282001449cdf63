"""Seeded random instances."""

import math
from numbers import Integral

import numpy as np
from numpy.random import Generator

from prtap_deap.model import Instance
from prtap_deap.model.arrays import Flags, Floats
from prtap_deap.model.errors import raise_if, unknown
from prtap_deap.model.graph import Edge
from prtap_deap.model.project import Project, check_size


def _uniform_times(durations: Floats, workers: int, rng: Generator) -> Floats:
    return rng.integers(200, 1000, (workers, len(durations))) / 100


def _skill_times(durations: Floats, workers: int, rng: Generator) -> Floats:
    worker_factors = rng.lognormal(0, 0.35, (workers, 1))
    pair_factors = rng.lognormal(0, 0.15, (workers, len(durations)))
    return np.round(durations * worker_factors * pair_factors, 2)


_TIMES = {"uniform": _uniform_times, "skill": _skill_times}


def random_instance(
    name: str,
    tasks: int | None,
    network: Project | None,
    workers: int | None,
    times: str,
    impossible: float,
    seed: int,
    tasks_per_worker: str | None,
) -> Instance:
    """Draw workers' times for a network, or for a random one of so many tasks."""
    problems = [
        f"{label} must be a whole number from {least}, not {value!r}"
        for label, value, least in [("tasks", tasks, 1), ("workers", workers, 1), ("seed", seed, 0)]
        if value is not None and not (isinstance(value, Integral) and int(value) >= least)
    ]
    if times not in _TIMES:
        problems.append(unknown("kind of times", times, _TIMES))
    if not 0 <= impossible < 1:
        problems.append(f"the share of impossible pairs must be from 0 to below 1: {impossible}")
    raise_if(problems)
    check_size(tasks or 0, workers or 0)

    rng = np.random.default_rng(seed)
    if network:
        edges = [(link.first, link.then) for link in network.links]
        durations = np.array([task.duration for task in network.tasks])
    else:
        edges, durations = _layered_network(tasks or 0, rng)
    tasks, workers = len(durations), workers or len(durations)
    table = _TIMES[times](durations, workers, rng)
    table[_impossible_pairs(workers, tasks, impossible, rng)] = np.inf
    return Instance(
        table,
        [(f"T{first + 1}", f"T{then + 1}") for first, then in edges],
        tasks=[f"T{j + 1}" for j in range(tasks)],
        workers=[f"W{i + 1}" for i in range(workers)],
        name=f"{name}-{times}",
        tasks_per_worker=tasks_per_worker,
    )


def _layered_network(tasks: int, rng: Generator) -> tuple[list[Edge], Floats]:
    """Layers of about √tasks. Each later task waits for one to three of the two layers before."""
    width = math.isqrt(tasks)
    edges = []
    for task in range(width, tasks):
        layer_start = task - task % width
        earlier = np.arange(max(0, layer_start - 2 * width), layer_start)
        chosen = rng.choice(earlier, min(len(earlier), int(rng.integers(1, 4))), replace=False)
        edges += [(int(first), task) for first in chosen]
    return edges, rng.integers(1, 11, tasks).astype(float)


def _impossible_pairs(workers: int, tasks: int, share: float, rng: Generator) -> Flags:
    """Mark that share of the pairs, or as many as can be while one random plan stays legal."""
    free = np.ones((workers, tasks), dtype=bool)
    free[np.resize(rng.permutation(workers), tasks), np.arange(tasks)] = False
    marks = np.zeros(free.size - tasks, dtype=bool)
    marks[: round(share * free.size)] = True
    impossible = np.zeros_like(free)
    impossible[free] = rng.permutation(marks)
    return impossible

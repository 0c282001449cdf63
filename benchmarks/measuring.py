"""What the benchmarks share."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

import prtap_deap as prtap
from prtap_deap.evaluation.budget import Clock
from prtap_deap.evaluation.estimate import Estimate
from prtap_deap.evaluation.objectives import Mean
from prtap_deap.evaluation.scenarios import Purpose

SPREADS = ("fixed", "U1", "U2", "exponential")


def generated(tasks: int, times: str, spread: str = "exponential", seed: int = 1) -> prtap.Instance:
    return with_spread(prtap.generate(tasks, times=times, seed=seed), spread)


def with_spread(instance: prtap.Instance, spread: str) -> prtap.Instance:
    """`spread` is "exponential", "fixed", or "CV 0.1" for log-normal times."""
    if spread.startswith("CV"):
        return instance.with_distribution("lognormal", float(spread.removeprefix("CV")))
    return instance.with_distribution(spread)


def seconds(action: Callable[[], object]) -> float:
    began = perf_counter()
    action()
    return perf_counter() - began


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row at a time, so that a long benchmark shows its progress."""
    _print_row(header)
    _print_row(["---"] * len(header))
    for row in rows:
        _print_row(row)


def _print_row(cells: Sequence[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def crew(tasks: int, workers: int, spread: str) -> prtap.Instance:
    instance = prtap.generate(tasks, workers=workers, times="skill", impossible=0.3, seed=1)
    instance.name = f"{tasks} × {workers}, {spread}"
    return with_spread(instance, spread)


def job_shop(jobs: int, machines: int, choices: float, seed: int = 1) -> prtap.Instance:
    """Each job visits every machine. On average, so many machines can do an operation."""
    rng, tasks = np.random.default_rng(seed), jobs * machines
    able = rng.random((machines, tasks)) < (choices - 1) / (machines - 1)
    able[np.concatenate([rng.permutation(machines) for _ in range(jobs)]), range(tasks)] = True
    times = np.rint(rng.integers(10, 100, tasks) * rng.uniform(0.8, 1.2, able.shape))
    return prtap.Instance(
        np.where(able, times, np.inf),
        [(task - 1, task) for task in range(tasks) if task % machines],
        distribution="fixed",
        name=f"shop {jobs} × {machines}, {choices:g} choices",
    )


def expected_finishes(instance: prtap.Instance, plans: list[Any]) -> list[float]:
    """Value plans by names, exactly or on the same fresh scenarios."""
    numbered = [instance.names.plan_of(plan, "lists") for plan in plans]
    scores = Estimate(instance.network, Mean(), numbered, 0, Clock(), purpose=Purpose.COMPARISON)
    return [scores.value(k)[0] for k in range(len(plans))]


def projects(folder: Path, spread: str) -> list[prtap.Instance]:
    """Read a folder's projects. U1 is uniform on d ± √d, and U2 on 0 to 2d."""
    paths = sorted(path for path in folder.iterdir() if path.suffix in (".sm", ".rcp"))
    instances = []
    for instance in map(prtap.read, paths):
        if spread in ("U1", "U2"):
            reaches = [
                max(d, 1) ** -0.5 if spread == "U1" else 1 for d in instance.durations.values()
            ]
            instances.append(instance.with_distribution("uniform", [0.577 * x for x in reaches]))
        else:
            instances.append(instance.with_distribution(spread))
    return instances


def critical_path(instance: prtap.Instance) -> float:
    """Return the finish on mean times with no limit on resources, if all links are plain."""
    return max(instance.network.graph.tails(instance.network.least_times))

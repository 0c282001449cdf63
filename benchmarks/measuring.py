"""What the benchmarks share."""

from collections.abc import Callable, Iterable, Sequence
from time import perf_counter

import prtap_deap as prtap


def generated(tasks: int, times: str, spread: str = "exponential", seed: int = 1) -> prtap.Instance:
    """`spread` is "exponential", "fixed", or "CV 0.1" for log-normal times."""
    instance = prtap.generate(tasks, times=times, seed=seed)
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

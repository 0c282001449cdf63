"""The kernel against NumPy, and how long the everyday operations take."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

import prtap_deap as prtap
from prtap_deap.evaluation.scenarios import Drawn
from prtap_deap.evaluation.sweep import SampleAverage
from prtap_deap.evaluation.threads import set_threads
from prtap_deap.report import write_report

from measuring import crew, generated, print_table, seconds


def kernel_speed(plans: int = 50, scenarios: int = 2048) -> str:
    """The two take turns, so that a noisy machine slows both alike."""
    instance, rng = generated(120, "skill"), np.random.default_rng(0)
    graph = instance.network.graph
    sample = SampleAverage(graph, Drawn(instance.network, scenarios, seed=0))
    means = instance.means([rng.permutation(120) for _ in range(plans)])
    factors = rng.standard_exponential((120, scenarios))

    def numpy_loop() -> None:
        for row in means:
            finish = row[:, None] * factors
            for task in graph.order:
                if before := graph.reduced_predecessors[task]:
                    finish[task] += finish[before].max(axis=0)
            finish.max(axis=0).mean()

    threads = set_threads(1)
    times = [(seconds(numpy_loop), seconds(partial(sample.values, means))) for _ in range(15)]
    set_threads(threads)
    rate = means.size * scenarios / median(ours for _, ours in times) / 1e9
    ratio = median(theirs / ours for theirs, ours in times)
    return f"{ratio:.0f} times NumPy; {rate:.1f} billion task-scenarios a second"


def typical(action: Callable[[], object], repeats: int = 7) -> str:
    return f"{median(seconds(action) for _ in range(repeats)):.2f} s"


def command(text: str, **environment: str) -> Callable[[], object]:
    arguments = [sys.executable, "-m", "prtap_deap", *text.split()]
    options = {"env": os.environ | environment, "check": True, "capture_output": True}
    return partial(subprocess.run, arguments, **options)


def rows(folder: Path) -> Iterator[tuple[str, str]]:
    yield "Kernel, one thread, 120 tasks", kernel_speed()
    twenty, saa = prtap.read("paper-20-small"), "solve paper-20-small --strategy saa"
    yield "`saa` on 20 tasks, warm", typical(partial(prtap.solve, twenty, "saa"), 21)
    yield f"`prtap {saa}`", typical(command(saa))
    imports = [sys.executable, "-c", "import deap.tools, numba, scipy.optimize"]
    yield "For scale: importing DEAP, Numba and SciPy", typical(partial(subprocess.run, imports))
    cold = command(saa, NUMBA_CACHE_DIR=str(folder))
    yield "The first run of that command, compiling", typical(cold, 1)
    yield "`prtap --help`", typical(command("--help"))
    for name in ("paper-10-small", "paper-10-large"):
        search = partial(prtap.solve, prtap.read(name), "brute-force")
        yield f"`brute-force` on {name}", typical(search, 3)
    for people, workers in ("equal people", 1), ("6 named people", 6):
        sizing = partial(prtap.size, crew(60, workers, "exponential"), seed=1)
        yield f"`size` on 60 tasks, {people}", typical(sizing, 3)
    large, sheet = generated(1000, "skill"), folder / "large.csv"
    prtap.write(large, sheet)
    yield "Reading a 1,000 × 1,000 CSV", typical(partial(prtap.read, sheet), 3)
    report = partial(write_report, prtap.solve(large, seed=1, time_limit=3), folder / "plan.html")
    yield "Writing the report for 1,000 tasks", typical(report, 1)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        print_table(["What", "Measured"], rows(Path(scratch)))

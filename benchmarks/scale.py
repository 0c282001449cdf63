"""Time, memory and gap of the whole `prtap solve` command on generated `skill` instances."""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from measuring import print_table

PRTAP = [sys.executable, "-m", "prtap_deap"]
CASES = [(100, None), (300, None), (1000, 30), (3000, 30)]  # tasks, time limit


def row(tasks: int, limit: float | None, folder: Path) -> list[object]:
    source = folder / f"{tasks}.json"
    shape = ["--tasks", str(tasks), "--times", "skill", "--seed", "1"]
    subprocess.run([*PRTAP, "generate", *shape, "-o", source], check=True, capture_output=True)
    command = [*PRTAP, "solve", source, "--seed", "1", "--json"]
    command += ["--time-limit", str(limit)] if limit else []
    began = perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        result = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    return [
        tasks,
        f"{limit} s" if limit else "none",
        f"{result['runtime']:.1f} s",
        f"{perf_counter() - began:.1f} s",
        f"{usage.ru_maxrss / (2**20 if sys.platform == 'darwin' else 2**10):.0f} MB",
        f"{result['gap']:.2%}",
        result["stopped_by"],
    ]


if __name__ == "__main__":
    header = ["Tasks", "Time limit", "Solving", "Command", "Peak memory", "Gap", "Stopped by"]
    with TemporaryDirectory() as scratch:
        print_table(header, (row(*case, Path(scratch)) for case in CASES))

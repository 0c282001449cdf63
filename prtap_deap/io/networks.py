"""Precedence graphs with nominal durations: random ones, and those of public benchmarks."""

import math
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from prtap_deap.io.decoding import read_text
from prtap_deap.io.files import StrPath, blaming, check_suffix
from prtap_deap.model import InputError
from prtap_deap.model.arrays import Floats
from prtap_deap.model.errors import raise_if
from prtap_deap.model.limits import MAX_TIME, check_size

_FORMATS = {".sm": "PSPLIB", ".rcp": "Patterson"}


class Network(NamedTuple):
    name: str
    durations: Floats
    edges: list[tuple[int, int]]


def layered_network(tasks: int, rng: Generator) -> Network:
    """Layers of about √tasks. Each later task waits for one to three of the two layers before."""
    width = math.isqrt(tasks)
    edges = []
    for task in range(width, tasks):
        layer_start = task - task % width
        earlier = np.arange(max(0, layer_start - 2 * width), layer_start)
        chosen = rng.choice(earlier, min(len(earlier), int(rng.integers(1, 4))), replace=False)
        edges += [(int(first), task) for first in chosen]
    return Network(f"layered{tasks}", rng.integers(1, 11, tasks).astype(float), sorted(edges))


def read_network(path: StrPath) -> Network:
    """A PSPLIB or Patterson file's graph, less its dummy first and last jobs."""
    kind = _FORMATS[check_suffix(path, _FORMATS)]
    text = read_text(path)
    with blaming(path):
        jobs = _parse(text, kind)
        raise_if(_faults(jobs))
        durations = [job.modes[0].duration for job in jobs]
        edges = [(first, then) for first, job in enumerate(jobs) for then in job.successors]
        last = len(jobs) - 1
        start = int(durations[0] == 0 and all(then != 0 for _, then in edges))
        stop = last if durations[last] == 0 and not jobs[last].successors else last + 1
        if stop <= start:
            raise InputError("the network has only dummy jobs")
        check_size(tasks=stop - start, links=len(edges))
    edges = [
        (first - start, then - start) for first, then in edges if first >= start and then < stop
    ]
    return Network(Path(path).stem, np.array(durations[start:stop], dtype=float), edges)


def _parse(text: str, kind: str) -> list[Any]:
    import psplib

    with TemporaryDirectory() as folder:  # psplib takes only paths, and only plain encodings
        copy = Path(folder, "network")
        copy.write_bytes(text.replace("\xa0", " ").encode("ascii", "replace"))
        try:
            jobs = list(psplib.parse(copy, kind.lower()).activities)
        except (ValueError, IndexError, StopIteration, RuntimeError) as error:
            cause = str(error) or "it ends too early"
            raise InputError(f"not a valid {kind} file: {cause:.100}") from None
    if not jobs:
        raise InputError("the network has no jobs")
    return jobs


def _faults(jobs: list[Any]) -> list[str]:
    faults = []
    for number, job in enumerate(jobs, 1):
        if len(job.modes) != 1 or not 0 <= job.modes[0].duration <= MAX_TIME:
            faults.append(f"job {number} needs one duration, from 0 to {MAX_TIME:g}")
        faults += [
            f"job {number} has the unknown successor {then + 1}"
            for then in job.successors
            if not 0 <= then < len(jobs)
        ]
    return faults

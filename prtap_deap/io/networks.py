"""The networks of public project benchmarks, with their nominal durations."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from prtap_deap.io.decoding import read_text
from prtap_deap.io.files import StrPath, check_suffix
from prtap_deap.model import InputError
from prtap_deap.model.errors import located, raise_if
from prtap_deap.model.project import MAX_TIME, Project, check_size
from prtap_deap.model.validation import checked_project

_FORMATS = {".sm": "PSPLIB", ".rcp": "Patterson"}


def read_network(path: StrPath) -> Project:
    """Read a PSPLIB or Patterson file's tasks and links, less its dummy first and last jobs."""
    kind = _FORMATS[check_suffix(path, _FORMATS)]
    text = read_text(path)
    with located(path):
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
        names = {job: f"T{job - start + 1}" for job in range(start, stop)}
        return checked_project(
            [],
            [(names[first], names[then]) for first, then in edges if {first, then} <= names.keys()],
            tasks=names.values(),
            workers=[],
            name=Path(path).stem,
            unstaffed={name: durations[job] for job, name in names.items()},
        )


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

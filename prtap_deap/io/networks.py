"""The projects of the field's benchmarks, in the PSPLIB and Patterson formats."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from prtap_deap.io.decoding import read_text
from prtap_deap.io.files import StrPath, check_suffix
from prtap_deap.model import InputError
from prtap_deap.model.errors import located, raise_if
from prtap_deap.model.project import MAX_TIME, Project, check_size
from prtap_deap.model.validation import checked_project

NETWORK_FORMATS = {".sm": "PSPLIB", ".rcp": "Patterson"}


def read_network(path: StrPath, encoding: str | None = None) -> Project:
    """Read a project with its resources and fixed times, less its dummy first and last jobs."""
    kind = NETWORK_FORMATS[check_suffix(path, NETWORK_FORMATS)]
    text = read_text(path, encoding)
    with located(path):
        jobs, resources = _parse(text, kind)
        raise_if(_faults(jobs, resources))
        counts = {f"R{k}": resource.capacity for k, resource in enumerate(resources, 1)}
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
            durations={name: durations[job] for job, name in names.items()},
            needs={
                name: dict(zip(counts, jobs[job].modes[0].demands, strict=True))
                for job, name in names.items()
            },
            resources=counts,
            distribution="fixed",
        )


def _parse(text: str, kind: str) -> tuple[list[Any], list[Any]]:
    import psplib

    with TemporaryDirectory() as folder:  # psplib takes only paths, and only plain encodings
        copy = Path(folder, "network")
        copy.write_bytes(text.replace("\xa0", " ").encode("ascii", "replace"))
        try:
            parsed = psplib.parse(copy, kind.lower())
        except (ValueError, IndexError, StopIteration, RuntimeError) as error:
            cause = str(error) or "it ends too early"
            raise InputError(f"not a valid {kind} file: {cause:.100}") from None
    if not parsed.activities:
        raise InputError("the network has no jobs")
    return list(parsed.activities), list(parsed.resources)


def _faults(jobs: list[Any], resources: list[Any]) -> list[str]:
    faults = [
        f"resource {number} is not renewable, and such a budget cannot be planned"
        for number, resource in enumerate(resources, 1)
        if not resource.renewable
    ]
    for number, job in enumerate(jobs, 1):
        if len(job.modes) != 1 or not 0 <= job.modes[0].duration <= MAX_TIME:
            faults.append(f"job {number} needs one duration, from 0 to {MAX_TIME:g}")
        elif len(job.modes[0].demands) != len(resources):
            faults.append(f"job {number} needs a demand for each of {len(resources)} resources")
        faults += [
            f"job {number} has the unknown successor {then + 1}"
            for then in job.successors
            if not 0 <= then < len(jobs)
        ]
    return faults

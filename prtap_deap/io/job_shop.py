"""Flexible job shops in the .fjs format.

The first line counts the jobs and the machines. Each further line is a job: its number of
operations, then for each the number of able machines, and that many pairs of machine and time.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from prtap_deap.model import InputError
from prtap_deap.model.errors import counted, located
from prtap_deap.model.project import MAX_TIME, Project, check_size
from prtap_deap.model.validation import checked_project

Operation = dict[int, float]  # machine to time


def project_from_fjs(text: str, name: str) -> Project:
    """Read a flexible job shop, whose machines become the workers."""
    lines = [(k, line.split()) for k, line in enumerate(text.splitlines(), 1) if line.strip()]
    if not lines:
        raise InputError("the file is empty")
    with located(f"line {lines[0][0]}"):
        stated, machines = _header(lines[0][1])
    jobs, size = [], 0
    for number, words in lines[1:]:
        with located(f"line {number}"):
            jobs.append(_job(iter(words), machines))
        size += len(jobs[-1])
        check_size(tasks=size)
    if len(jobs) != stated:
        raise InputError(f"the first line announces {counted(stated, 'job')}, not {len(jobs):,}")
    times = np.full((machines, size), np.inf)
    for task, operation in enumerate(operation for job in jobs for operation in job):
        times[list(operation), task] = list(operation.values())
    names = [[f"J{j}-O{k + 1}" for k in range(len(job))] for j, job in enumerate(jobs, 1)]
    return checked_project(
        times,
        [link for job in names for link in pairwise(job)],
        tasks=[task for job in names for task in job],
        workers=[f"M{k + 1}" for k in range(machines)],
        name=name,
        distribution="fixed",
        tasks_per_worker="many",
    )


def _header(words: list[str]) -> tuple[int, int]:
    if len(words) > 3:  # a third figure is the mean number of machines for an operation
        raise InputError("the first line holds the numbers of jobs and machines, and one more")
    figures = iter(words)
    jobs, machines = _count(figures, "the number of jobs"), _count(figures, "the machine count")
    check_size(workers=machines)
    return jobs, machines


def _job(words: Iterator[str], machines: int) -> list[Operation]:
    operations = []
    for k in range(_count(words, "the number of operations")):
        with located(f"operation {k + 1}"):
            operations.append(_operation(words, machines))
    if extra := next(words, None):
        raise InputError(f"{extra!r:.40} follows the job's last operation")
    return operations


def _operation(words: Iterator[str], machines: int) -> Operation:
    times: Operation = {}
    for _ in range(_count(words, "the number of able machines")):
        machine = _count(words, "a machine's number")
        if machine > machines:
            raise InputError(f"there is no machine {machine}: the first line announces {machines}")
        if machine - 1 in times:
            raise InputError(f"machine {machine} is listed twice")
        time = _next(words, "a time")
        if not re.fullmatch(r"[0-9]{1,20}(\.[0-9]*)?", time) or float(time) > MAX_TIME:
            raise InputError(f"a time is a number from 0 to {MAX_TIME:g}, not {time!r:.40}")
        times[machine - 1] = float(time)
    return times


def _count(words: Iterator[str], what: str) -> int:
    word = _next(words, what)
    if not re.fullmatch("[0-9]{1,9}", word) or not int(word):
        raise InputError(f"{what} must be a whole number from 1, not {word!r:.40}")
    return int(word)


def _next(words: Iterator[str], what: str) -> str:
    if (word := next(words, None)) is None:
        raise InputError(f"the line ends before {what}")
    return word

"""Job shops in the field's benchmark formats, which are told apart by their content.

In each, a first line counts the jobs and the machines.

- OR-Library: a line for each job, with a machine and a time for each operation.
- Taillard: a line of times for each job, and then a line of machines for each.
- Flexible: a line for each job, with its number of operations. Each operation is the number of
  able machines, and that many pairs of a machine and a time.
"""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from prtap_deap.model import InputError
from prtap_deap.model.errors import counted, located, quoted, unknown
from prtap_deap.model.project import MAX_TIME, Project, check_size
from prtap_deap.model.validation import checked_project

_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]*)?")
_TITLE = re.compile(r"[#\s]*instance\s+(\S+)\s*", re.IGNORECASE)
_TAILLARD_CAPTIONS = ("times", "machines")
_TAILLARD_HEADER = 6  # figures: the counts, two seeds and two bounds
_END_OF_JOB = ["-1", "-1"]


class Line(NamedTuple):
    number: int
    words: list[str]


class Block(NamedTuple):
    """The lines of one shop."""

    title: str | None
    header: Line
    rows: list[Line]


class Choice(NamedTuple):
    """A machine that can do an operation."""

    machine: int
    time: float
    place: str


Job = list[list[Choice]]  # the choices of each operation


def is_job_shop(text: str) -> bool:
    """Return whether a text has a job shop's shape, even if it is damaged."""
    return any(map(_has_shape_of_shop, _blocks(text)))


def project_from_job_shop(text: str, name: str, wanted: str | None, is_fjs: bool) -> Project:
    """Read a job shop, whose machines become the workers.

    Args:
        wanted: The title or the number of the shop, in a file that holds several.
        is_fjs: Whether the file's name says that the shop is flexible.
    """
    blocks = _blocks(text)
    shops = list(filter(_has_shape_of_shop, blocks)) or blocks[:1]
    if not shops:
        raise InputError("the file holds no job shop" if text.strip() else "the file is empty")
    by_title = {shop.title or str(k): shop for k, shop in enumerate(shops, 1)}
    if wanted is None and len(shops) > 1:
        raise InputError(
            f"the file holds {len(shops)} job shops; choose one of {quoted(by_title)} with --sheet"
        )
    if wanted is None:
        return _project(shops[0], name, is_fjs)
    if wanted not in by_title:
        raise InputError(unknown("job shop", wanted, by_title))
    return _project(by_title[wanted], by_title[wanted].title or f"{name}-{wanted}", is_fjs)


def _blocks(text: str) -> list[Block]:
    """Return the runs of lines that hold numbers. Prose ends a run, but a comment does not."""
    blocks: list[Block] = []
    title = None
    is_in_block = False
    for number, line in enumerate(text.splitlines(), 1):
        if found := _TITLE.fullmatch(line):
            title = found[1]
            is_in_block = False
        words = line.partition("#")[0].split()
        if not words or line.strip(" \t:").lower() in _TAILLARD_CAPTIONS:
            continue
        if not _holds_numbers(words):
            is_in_block = False
        elif is_in_block:
            blocks[-1].rows.append(Line(number, words))
        else:
            blocks.append(Block(title, Line(number, words), []))
            title = None
            is_in_block = True
    return blocks


def _holds_numbers(words: list[str]) -> bool:
    first = words[:8]
    return 2 * sum(bool(_NUMBER.fullmatch(word)) for word in first) > len(first)


def _has_shape_of_shop(block: Block) -> bool:
    """Return whether a short line of counts stands over longer lines, as in no table of tasks."""
    header = block.header.words
    if len(header) < 2 or not block.rows or not re.fullmatch("[2-9]|[1-9][0-9]+", header[0]):
        return False
    if len(header) in (2, _TAILLARD_HEADER) and _is_taillard(block):
        return True
    return len(header) <= 3 and all(len(row.words) > len(header) for row in block.rows)


def _is_taillard(block: Block) -> bool:
    jobs, machines = block.header.words[:2]
    has_two_tables = len(block.rows) % 2 == 0 and str(len(block.rows) // 2) == jobs
    return has_two_tables and str(len(block.rows[0].words)) == machines


def _project(block: Block, name: str, is_fjs: bool) -> Project:
    with located(f"line {block.header.number}"):
        figures = iter(block.header.words)
        job_count = _count(figures, "the number of jobs")
        machine_count = _count(figures, "the machine count")
        check_size(workers=machine_count)
        if len(block.header.words) > 3 and not _is_taillard(block):
            raise InputError("the first line holds the numbers of jobs and machines, and one more")
    jobs = _taillard_jobs(block.rows) if _is_taillard(block) else _jobs(block, is_fjs)
    if len(jobs) != job_count:
        raise InputError(f"the first line announces {counted(job_count, 'job')}, not {len(jobs):,}")
    operations = [operation for job in jobs for operation in job]
    check_size(tasks=len(operations), workers=machine_count)
    machines = _machine_numbers(operations, machine_count)
    times = np.full((machine_count, len(operations)), np.inf)
    for task, operation in enumerate(operations):
        for machine, time, place in operation:
            if times[machine - machines.start, task] < np.inf:
                raise InputError(f"{place}: machine {machine} is listed twice")
            times[machine - machines.start, task] = time
    names = [[f"J{j}-O{k + 1}" for k in range(len(job))] for j, job in enumerate(jobs, 1)]
    return checked_project(
        times,
        [link for job in names for link in pairwise(job)],
        tasks=[task for job in names for task in job],
        workers=[f"M{machine}" for machine in machines],
        name=name,
        distribution="fixed",
        tasks_per_worker="many",
    )


def _machine_numbers(operations: list[list[Choice]], count: int) -> range:
    """Return the machines' numbers, which run from 0 or from 1."""
    choices = [choice for operation in operations for choice in operation]
    used = {choice.machine for choice in choices}
    machines = range(count) if 0 in used and count not in used else range(1, count + 1)
    for machine, _, place in choices:
        if machine < machines.start:
            cause = f"a machine's number must be a whole number from 1, as machine {count} is used"
            raise InputError(f"{place}: {cause}")
        if machine not in machines:
            cause = f"there is no machine {machine}: the first line announces {count}"
            raise InputError(f"{place}: {cause}")
    return machines


def _jobs(block: Block, is_fjs: bool) -> list[Job]:
    """Read a line for each job in the likelier format, or else in the other."""
    has_two_counts = len(block.header.words) == 2
    # In a classic shop, each job visits each machine once.
    classic = sum(str(len(set(_pairs_of(row)[::2]))) == block.header.words[1] for row in block.rows)
    formats: list[Callable[[Line], Job]] = [_flexible_job, _classic_job]
    if has_two_counts and not is_fjs and 2 * classic >= len(block.rows):
        formats.reverse()
    likelier, other = formats
    try:
        return list(map(likelier, block.rows))
    except InputError as error:
        if not has_two_counts:
            raise
        try:
            jobs = list(map(other, block.rows))
            _machine_numbers([each for job in jobs for each in job], int(block.header.words[1]))
        except InputError:
            raise error from None
        return jobs


def _pairs_of(line: Line) -> list[str]:
    return line.words[:-2] if line.words[-2:] == _END_OF_JOB else line.words


def _classic_job(line: Line) -> Job:
    words = _pairs_of(line)
    return [
        [_choice(iter(words[k : k + 2]), f"line {line.number}: operation {k // 2 + 1}")]
        for k in range(0, len(words), 2)
    ]


def _taillard_jobs(rows: list[Line]) -> list[Job]:
    jobs = []
    for times, machines in zip(rows[: len(rows) // 2], rows[len(rows) // 2 :], strict=True):
        place = f"lines {times.number} and {machines.number}"
        if len(times.words) != len(machines.words):
            raise InputError(f"{place}: a job needs as many times as machines")
        pairs = enumerate(zip(machines.words, times.words, strict=True), 1)
        jobs.append([[_choice(iter(pair), f"{place}: operation {k}")] for k, pair in pairs])
    return jobs


def _flexible_job(line: Line) -> Job:
    words = iter(line.words)
    with located(f"line {line.number}"):
        count = _count(words, "the number of operations")
    job = []
    for k in range(1, count + 1):
        place = f"line {line.number}: operation {k}"
        with located(place):
            able = _count(words, "the number of able machines")
        job.append([_choice(words, place) for _ in range(able)])
    if extra := next(words, None):
        raise InputError(f"line {line.number}: {extra!r:.40} follows the job's last operation")
    return job


def _choice(words: Iterator[str], place: str) -> Choice:
    with located(place):
        machine = _count(words, "a machine's number", least=0)
        time = _next(words, "a time")
        if not re.fullmatch(r"[0-9]{1,20}(\.[0-9]*)?", time) or float(time) > MAX_TIME:
            raise InputError(f"a time is a number from 0 to {MAX_TIME:g}, not {time!r:.40}")
    return Choice(machine, float(time), place)


def _count(words: Iterator[str], what: str, least: int = 1) -> int:
    word = _next(words, what)
    if not re.fullmatch("[0-9]{1,9}", word) or int(word) < least:
        raise InputError(f"{what} must be a whole number from {least}, not {word!r:.40}")
    return int(word)


def _next(words: Iterator[str], what: str) -> str:
    if (word := next(words, None)) is None:
        raise InputError(f"the line ends before {what}")
    return word

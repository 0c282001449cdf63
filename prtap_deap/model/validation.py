"""Checks on the parts of an instance. Each adds to `problems`, so that all are reported."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from prtap_deap.model.arrays import Floats
from prtap_deap.model.errors import MOST_SHOWN, InputError, counted, unknown
from prtap_deap.model.labels import is_frame
from prtap_deap.model.limits import MAX_TIME, check_size

Link = tuple[str, str, float]  # the first task, the one that waits, and the lag


def checked_names(
    kind: str, given: Iterable[object], problems: list[str], may_be_empty: bool = False
) -> tuple[str, ...]:
    if isinstance(given, str | set | frozenset):
        problems.append(f"give the {kind}s as a list, in the table's order")
    names = tuple(str(name) for name in given)
    if not (names or may_be_empty):
        problems.append(f"there are no {kind}s")
    problems += [f"{kind} {i} has no name" for i, name in enumerate(names, 1) if not name.strip()]
    problems += [
        f"the {kind} {name!r} is listed {count} times"
        for name, count in Counter(names).items()
        if count > 1
    ]
    return names


def checked_table(
    rows: Any, tasks: Sequence[str], workers: Sequence[str], problems: list[str]
) -> Floats:
    """The worker × task table, with infinity for an impossible pair."""
    table = np.zeros((len(workers), len(tasks)))
    if len(rows) != len(workers):
        problems.append(
            f"the table has {counted(len(rows), 'row')} for {counted(len(workers), 'worker')}"
        )
        return table
    for i, (worker, row) in enumerate(zip(workers, rows, strict=True)):
        size = len(row) if isinstance(row, list | tuple | np.ndarray) else 0
        if size != len(tasks) or not size:
            problems.append(
                f"worker {worker!r} has {counted(size, 'time')} for {counted(len(tasks), 'task')}"
            )
            continue
        plain = row.dtype.kind in "iuf" if isinstance(row, np.ndarray) else _all_floats(row)
        table[i] = row if plain else [_as_time(cell) for cell in row]
        for j in np.flatnonzero(~((table[i] >= 0) & (table[i] <= MAX_TIME))).tolist():
            if table[i, j] != math.inf and len(problems) < 20 * MOST_SHOWN:
                cell = row[j].item() if isinstance(row[j], np.generic) else row[j]
                problems.append(
                    f"worker {worker!r}, task {tasks[j]!r}: the time {cell!r:.40}"
                    f" {time_fault(table[i, j])}"
                    f"{'; None or infinity marks an impossible pair' if cell != cell else ''}"
                )
    return table


def checked_unstaffed(
    unstaffed: Mapping[str, float] | None, tasks: Sequence[str], table: Floats, problems: list[str]
) -> Floats:
    """The time of each task that needs nobody, and infinity for the others."""
    times, index = np.full(len(tasks), np.inf), {task: j for j, task in enumerate(tasks)}
    for key, cell in () if unstaffed is None else unstaffed.items():
        if (task := str(key)) not in index:
            known = tasks if len(problems) < MOST_SHOWN else ()
            problems.append(f"unstaffed: {unknown('task', task, known)}")
        elif fault := _finite_time_fault(cell):
            problems.append(f"unstaffed task {task!r}: the time {cell!r:.40} {fault}")
        elif np.isfinite(table[:, index[task]]).any():
            problems.append(f"task {task!r} needs nobody, so no worker may have a time for it")
        else:
            times[index[task]] = cell
    return times


def checked_headcount(
    headcount: Mapping[str, int] | None, workers: Sequence[str], problems: list[str]
) -> list[int]:
    counts = dict.fromkeys(workers, 1)
    for key, count in () if headcount is None else headcount.items():
        if (worker := str(key)) not in counts:
            problems.append(f"headcount: {unknown('worker', worker, workers)}")
        elif not isinstance(count, int | np.integer) or count < 1:
            problems.append(
                f"the headcount of {worker!r} must be a whole number from 1, not {count!r}"
            )
        else:
            counts[worker] = int(count)
    return list(counts.values())


def time_fault(time: float) -> str | None:
    """Why a time cannot be used, as the end of a sentence."""
    if math.isnan(time):
        return "is not a number"
    if time < 0:
        return "is negative"
    return f"is above the limit of {MAX_TIME:g}" if MAX_TIME < time < math.inf else None


def _finite_time_fault(cell: Any) -> str | None:
    time = _as_time(cell)
    return time_fault(math.nan if time == math.inf else time)


def _all_floats(row: Sequence[object]) -> bool:
    return set(map(type, row)) == {float}


def _as_time(cell: Any) -> float:
    if cell is None:
        return math.inf
    if isinstance(cell, str | bytes | bool | np.bool_):
        return math.nan
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def checked_links(precedence: Any, problems: list[str]) -> tuple[list[Link], list[str]]:
    """The links of a networkx graph, a list or a frame, and all names that it mentions."""
    if is_frame(precedence):
        precedence = precedence.to_numpy()
    mentioned: list[str] = []
    if hasattr(precedence, "is_directed"):
        if not precedence.is_directed():
            raise InputError("the precedence graph must be directed")
        mentioned, precedence = [str(node) for node in precedence], precedence.edges()
    links = []
    for link in precedence:
        if not (isinstance(link, list | tuple | np.ndarray) and len(link) in (2, 3)):
            problems.append(f"a link is a pair of tasks, not {link!r:.80}; a lag may follow")
        elif len(link) == 3 and (fault := _finite_time_fault(link[2])):
            problems.append(f"the lag of the link {link!r:.80} {fault}")
        else:
            links.append((str(link[0]), str(link[1]), float(link[2]) if len(link) == 3 else 0.0))
            mentioned += links[-1][:2]
    check_size(links=len(links))
    return links, mentioned


def checked_edges(
    links: list[Link], mentioned: list[str], tasks: Sequence[str], problems: list[str]
) -> dict[tuple[int, int], float]:
    """The lag of each link by its tasks' numbers. Of a repeated link, the longest counts."""
    index = {task: j for j, task in enumerate(tasks)}
    strangers = [name for name in dict.fromkeys(mentioned) if name not in index]
    for count, name in enumerate(strangers):
        problems.append(f"precedence: {unknown('task', name, tasks if count < MOST_SHOWN else ())}")
    known = (link for link in links if link[0] in index and link[1] in index)
    return {(index[a], index[b]): lag for a, b, lag in sorted(known, key=lambda link: link[2])}

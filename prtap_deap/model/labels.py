"""Go by the labels of a pandas table or series, or of anything that looks like one."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from prtap_deap.model.errors import InputError, quoted

Names = Sequence[str] | None


def is_frame(value: Any) -> bool:
    return hasattr(value, "columns") and hasattr(value, "to_numpy")


def table_by_labels(
    frame: Any, tasks: Iterable[object] | None, workers: Iterable[object] | None, linked: set[str]
) -> tuple[Any, Names, Names]:
    """A worker × task array, with its tasks and workers. The frame may be either way round."""
    table = np.asarray(frame.to_numpy())
    across, down = _labels(frame.columns), _labels(getattr(frame, "index", ()))
    task_names, worker_names = _names(tasks), _names(workers)

    def fit(of_tasks: Names, of_workers: Names) -> int:
        return _overlap(task_names or linked, of_tasks) + _overlap(worker_names, of_workers)

    if fit(down, across) > fit(across, down):
        table, across, down = table.T, down, across
    if task_names is None and linked and not _overlap(linked, across):
        across = None  # the links count the columns
    table = table[_places(down, worker_names, "worker")][:, _places(across, task_names, "task")]
    return table, task_names or across, worker_names or down


def in_task_order(values: Any, tasks: Sequence[str]) -> Any:
    """A series or a mapping as a list, or a frame's columns, in the order of the tasks."""
    if is_frame(values):
        return np.asarray(values.to_numpy())[:, _places(_labels(values.columns), tasks, "task")]
    if not hasattr(values, "items"):
        return values
    items = np.array([value for _, value in values.items()], dtype=object)
    return items[_places(_labels(values.keys()), tasks, "task")].tolist()


def _names(given: Iterable[object] | None) -> Names:
    return None if given is None else [str(name) for name in given]


def _labels(axis: Iterable[object]) -> Names:
    """None for an axis that only counts."""
    labels = [str(label) for label in axis]
    return None if labels == [str(k) for k in range(len(labels))] else labels


def _overlap(names: Iterable[str] | None, labels: Names) -> int:
    return len(set(names or ()) & set(labels or ()))


def _places(labels: Names, names: Names, kind: str) -> list[int] | slice:
    """Where each name is among the labels. Names that share nothing with them rename in order."""
    if labels is None or names is None or not _overlap(names, labels):
        return slice(None)
    if sorted(labels) != sorted(names):
        odd = sorted(set(labels) ^ set(names)) or [x for x in labels if labels.count(x) > 1]
        raise InputError(f"the labels and the {kind}s do not match: {quoted(odd)}")
    place = {label: k for k, label in enumerate(labels)}
    return [place[name] for name in names]

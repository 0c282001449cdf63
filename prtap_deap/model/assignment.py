"""A plan by names, as users give and get it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from prtap_deap.model.errors import InputError, raise_if

Entries = list[dict[str, Any]]  # a queue: {"task": name, "workers": names}, the most urgent first
NamedPlan = Mapping[str, str] | Mapping[str, Sequence[str]] | Entries


class Assignment(dict[str, str]):
    """Task name to worker name. For a crew it also knows the `order` in which the tasks start.

    That order does not depend on the workers, so a task can get another without a deadlock. A
    task that needs nobody is in the order only.

    For a queue, the workers are the first choices, the order is that of priority, and `others`
    says who else may take each task.
    """

    order: tuple[str, ...] = ()
    others: dict[str, tuple[str, ...]] | None = None

    @staticmethod
    def of_queue(workers_by_task: Mapping[str, Sequence[str]]) -> "Assignment":
        staffed = {task: workers for task, workers in workers_by_task.items() if workers}
        assignment = Assignment((task, workers[0]) for task, workers in staffed.items())
        assignment.order = tuple(staffed)
        assignment.others = {task: tuple(workers[1:]) for task, workers in staffed.items()}
        return assignment

    @property
    def policy(self) -> str:
        return "lists" if self.others is None else "queue"

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """Each task with its worker, in the order of work if there is one."""
        place = {task: k for k, task in enumerate(self.order)}
        pairs = [(str(task), str(worker)) for task, worker in self.items()]
        return sorted(pairs, key=lambda pair: place.get(pair[0], 0))

    @property
    def sequences(self) -> dict[str, list[str]]:
        """Each worker's tasks in order. A queue has none."""
        sequences: dict[str, list[str]] = {}
        if self.others is None:
            for task, worker in self.pairs:
                sequences.setdefault(worker, []).append(task)
        return sequences

    @property
    def queue(self) -> Entries | None:
        if self.others is None:
            return None
        return [
            {"task": task, "workers": list(dict.fromkeys([first, *self.others.get(task, ())]))}
            for task, first in self.pairs
        ]

    @property
    def lacks_order(self) -> bool:
        """Whether a worker has several tasks, and nothing says which comes first."""
        return not self.order and len(set(self.values())) < len(self)

    def copy(self) -> "Assignment":
        twin = Assignment(self)
        twin.order = self.order
        twin.others = None if self.others is None else dict(self.others)
        return twin


def as_assignment(named: Any) -> Assignment:
    """From task to worker, from worker to tasks in order, or from the entries of a queue."""
    if isinstance(named, Assignment):
        return named
    if isinstance(named, list | tuple) and named and all(map(is_entry, named)):
        _check_once([str(entry["task"]) for entry in named])
        return Assignment.of_queue({str(e["task"]): list(map(str, e["workers"])) for e in named})
    if not hasattr(named, "items"):
        raise InputError(
            "an assignment maps task names to workers, and a queue is a list of"
            f" {{'task': name, 'workers': [names]}}, unlike {named!r:.60}"
        )
    is_by_worker = all(isinstance(value, list | tuple) for _, value in named.items())
    if is_by_worker:
        pairs = [(str(task), str(worker)) for worker, tasks in named.items() for task in tasks]
    else:
        pairs = [(str(task), str(worker)) for task, worker in named.items()]
    _check_once([task for task, _ in pairs])
    assignment = Assignment(pairs)
    assignment.order = tuple(assignment) if is_by_worker else ()
    return assignment


def as_json(named: NamedPlan) -> dict[str, Any] | Entries:
    """Plain values that stand for the same plan."""
    assignment = as_assignment(named)
    if queue := assignment.queue:
        return queue
    return assignment.sequences if assignment.order else dict(assignment.pairs)


def policy_of(named: NamedPlan | None) -> str | None:
    """A given queue is planned as a queue, unless an option says otherwise."""
    return "queue" if named is not None and as_assignment(named).queue else None


def is_entry(entry: object) -> bool:
    if not isinstance(entry, Mapping):
        return False
    return "task" in entry and isinstance(entry.get("workers"), list | tuple)


def _check_once(tasks: list[str]) -> None:
    repeated = [task for task, count in Counter(tasks).items() if count > 1]
    raise_if([f"task {task!r} is in the plan more than once" for task in repeated])

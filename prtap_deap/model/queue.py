"""A plan that hands out work as people come free."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar

from prtap_deap.model.errors import InputError, unknown

POLICIES = ("lists", "queue")


@dataclass(frozen=True)
class Queue:
    """Tasks and workers go by their numbers in the plain form of the instance.

    Whenever tasks end, each ready task in turn goes to its first free worker, or else waits.
    """

    policy: ClassVar[str] = "queue"
    order: tuple[int, ...]  # the tasks that need a worker, the most urgent first
    choices: tuple[tuple[int, ...], ...]  # for every task, its workers in order of preference

    @staticmethod
    def of(entries: Iterable[tuple[int, Sequence[int]]], tasks: int) -> "Queue":
        """From tasks with their workers, in order of priority. One without any needs nobody."""
        given = {task: tuple(workers) for task, workers in entries if len(workers)}
        return Queue(tuple(given), tuple(given.get(task, ()) for task in range(tasks)))


def check_policy(policy: str | None, tasks_per_worker: str | None = None) -> None:
    if policy not in (None, *POLICIES):
        raise InputError(unknown("policy", str(policy), POLICIES))
    if policy == "queue" and tasks_per_worker == "one":
        raise InputError(
            "a queue gives a worker any number of tasks, so --tasks-per-worker cannot be one"
        )

"""Links to and from summaries, as links that solvers can follow.

A link to a summary binds its first tasks, and a link from it its last. So one link can stand for
very many pairs of tasks. Where it does, the summary's start and finish become events, and the links
go through those.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from prtap_deap.model.graph import check_acyclic
from prtap_deap.model.project import MAX_LEVELS, Link, Project, Summary

# With no more pairs than this, events would save little.
_PAIRS_A_TASK = 4
_FEW_PAIRS = 1000


class Event(NamedTuple):
    """The start or the finish of a summary."""

    summary: int
    is_finish: bool


class Outline:
    """A project's summaries with its links. A row is a task, or a summary after all tasks."""

    def __init__(self, task_count: int, summaries: tuple[Summary, ...], links: tuple[Link, ...]):
        self._task_count = task_count
        self._summaries = summaries
        self._links = links
        self._task_links = [link for link in links if max(link.first, link.then) < task_count]
        self._summary_links = [link for link in links if max(link.first, link.then) >= task_count]
        predecessors = defaultdict(set)
        successors = defaultdict(set)
        for link in self._task_links if self._summary_links else ():
            predecessors[link.then].add(link.first)
            successors[link.first].add(link.then)
        firsts = {link.first for link in self._summary_links}
        thens = {link.then for link in self._summary_links}
        self._last_tasks = {row: self._tasks_without(successors, row) for row in firsts}
        self._first_tasks = {row: self._tasks_without(predecessors, row) for row in thens}
        self._pairs_of_summaries = sum(
            len(self._last_tasks[link.first]) * len(self._first_tasks[link.then])
            for link in self._summary_links
        )

    @property
    def pair_count(self) -> int:
        """How many links `task_links` would make, before it drops repeated ones."""
        return len(self._task_links) + self._pairs_of_summaries

    @property
    def needs_events(self) -> bool:
        """Whether the links of summaries stand for too many pairs of tasks."""
        return self._pairs_of_summaries > _FEW_PAIRS + _PAIRS_A_TASK * self._task_count

    def task_links(self) -> tuple[Link, ...]:
        """Return a link for every pair of tasks that a link binds."""
        if not self._summary_links:
            return self._links
        pairs = [
            link._replace(first=first, then=then)
            for link in self._summary_links
            for first in self._last_tasks[link.first]
            for then in self._first_tasks[link.then]
        ]
        return without_repeats(self._task_links + pairs)

    @cached_property
    def compact_links(self) -> tuple[Link, ...]:
        """The `task_links`, or if those are too many, the links as they were given."""
        return self._links if self.needs_events else self.task_links()

    @cached_property
    def events(self) -> list[Event]:
        """The events that `node_links` goes through. They are numbered after the tasks."""
        if not self.needs_events:
            return []
        ends = [(row, False) for row in self._first_tasks] + [
            (row, True) for row in self._last_tasks
        ]
        return sorted(
            Event(row - self._task_count, is_finish)
            for row, is_finish in ends
            if row >= self._task_count
        )

    @cached_property
    def node_links(self) -> tuple[Link, ...]:
        """The links between tasks and events."""
        if not self.needs_events:
            return self.compact_links
        links = list(self._task_links)
        finishes = {}
        starts = {}
        for node, event in enumerate(self.events, self._task_count):
            row = self._task_count + event.summary
            if event.is_finish:
                finishes[row] = node
                links += [Link(task, node) for task in self._last_tasks[row]]
            else:
                starts[row] = node
                links += [Link(node, task) for task in self._first_tasks[row]]
        for link in self._summary_links:
            first = finishes.get(link.first, link.first)
            links.append(link._replace(first=first, then=starts.get(link.then, link.then)))
        return without_repeats(links)

    def node_names(self, row_names: Sequence[str]) -> list[str]:
        """Return a name for each task and each event."""
        summaries = row_names[self._task_count :]
        events = [
            f"{'finish' if is_finish else 'start'} of {summaries[summary]}"
            for summary, is_finish in self.events
        ]
        return [*row_names[: self._task_count], *events]

    def check_acyclic(self, row_names: Sequence[str]) -> None:
        """Refuse links that form a cycle."""
        edges = ((link.first, link.then) for link in self.node_links)
        check_acyclic(self.node_names(row_names), edges)

    def tasks_in(self, row: int) -> set[int]:
        """Return the tasks at any depth below a summary, or a task itself."""
        tasks = set()
        pending = [row]
        while pending:
            if (row := pending.pop()) < self._task_count:
                tasks.add(row)
            else:
                pending += self._summaries[row - self._task_count].members
        return tasks

    def _tasks_without(self, neighbours: dict[int, set[int]], row: int) -> list[int]:
        """Return the row's tasks that have no such neighbour among them."""
        inside = self.tasks_in(row)
        return [task for task in inside if inside.isdisjoint(neighbours[task])]


def outline_of(project: Project) -> Outline:
    """Return a project's outline."""
    return _outline(len(project.tasks), project.summaries, project.links)


_outline = lru_cache(maxsize=4)(Outline)  # `size` asks for the same one for crew after crew


def level_of(row: int, parents: Mapping[int, int]) -> int:
    """Return how many summaries lie above a row. Counting stops just past the limit."""
    level = 0
    while row in parents and level <= MAX_LEVELS:
        row = parents[row]
        level += 1
    return level


def without_repeats(links: list[Link]) -> tuple[Link, ...]:
    """Sort the links. Of a repeated link, the longest lag counts."""
    return tuple({(link.first, link.then): link for link in sorted(links)}.values())

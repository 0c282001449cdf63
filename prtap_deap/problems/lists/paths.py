"""Longest paths through a plan on mean times."""

from typing import NamedTuple

from prtap_deap.evaluation.compiled import lean
from prtap_deap.evaluation.draws import uniform
from prtap_deap.model.arrays import Floats, Ints
from prtap_deap.problems.crew.job import Job
from prtap_deap.problems.lists.chains import Chains


class Side(NamedTuple):
    """The plan seen from its start, which gives heads, or from its end, which gives tails."""

    first: Ints
    linked: Ints  # a task's links towards that end
    neighbour: Ints  # and its neighbour in its list
    by_links: Floats  # the longest path that reaches a node through a link
    within: Floats  # the longest of all, with the node's own time


@lean
def sweep(side: Side, means: Floats, order: Ints, start: int, stop: int, step: int) -> None:
    first, linked, neighbour, by_links, within = side
    for place in range(start, stop, step):
        task, reach = order[place], 0.0
        for k in range(first[task], first[task + 1]):
            reach = max(reach, within[linked[k]])
        by_links[task] = reach
        within[task] = max(reach, within[neighbour[task]]) + means[task]


@lean
def makespan_of(job: Job, heads: Side) -> float:
    longest = 0.0
    for k in range(job.first_earlier[-2], job.first_earlier[-1]):
        longest = max(longest, heads.within[job.earlier[k]])
    return longest


@lean
def critical_path(
    job: Job, chains: Chains, heads: Side, makespan: float, path: Ints, state: Ints
) -> int:
    """Fill in one longest path, from its end, breaking ties at random. Returns its length."""
    tasks, length = len(path), 0
    task, start, neighbour = tasks, makespan, tasks  # the job's end waits for the last tasks
    while True:
        chosen, ties = -1, 0
        if neighbour < tasks and heads.within[neighbour] == start:
            chosen, ties = neighbour, 1
        for k in range(job.first_earlier[task], job.first_earlier[task + 1]):
            if heads.within[job.earlier[k]] == start:
                ties += 1
                if ties == 1 or uniform(state) * ties < 1:
                    chosen = job.earlier[k]
        if chosen < 0:
            return length
        path[length] = task = chosen
        neighbour = chains.before[task]
        start = max(heads.by_links[task], heads.within[neighbour])
        length += 1

"""A plan as linked lists, in which a kernel can move a task in constant time."""

from typing import NamedTuple

import numpy as np

from prtap_deap.evaluation.compiled import inner, lean
from prtap_deap.model.arrays import Floats, Ints
from prtap_deap.problems.crew.job import Job


class Chains(NamedTuple):
    """Worker w's list is a ring through the node `tasks + w`, which stands for both its ends.

    A task that is in no list has the worker after the last, and that one's node on both sides.
    """

    worker: Ints
    before: Ints
    after: Ints


@inner
def no_chains(job: Job) -> Chains:
    tasks, nobody = job.times.shape[0], job.times.shape[1] - 1
    worker = np.empty(tasks + nobody + 1, np.int64)
    before, after = np.empty_like(worker), np.empty_like(worker)
    for node in range(len(worker)):
        worker[node] = nobody if node < tasks else node - tasks
        before[node] = after[node] = tasks + worker[node]
    return Chains(worker, before, after)


@inner
def chains_of(job: Job, permutation: Ints) -> Chains:
    chains, tasks, worker = no_chains(job), len(job.times), 0
    for gene in permutation:
        if gene >= tasks:
            worker += 1
        elif job.needs_worker[gene]:
            insert(chains, gene, chains.before[tasks + worker])
    return chains


@lean
def write_back(job: Job, chains: Chains, permutation: Ints) -> None:
    tasks, place = len(job.times), 0
    for end in range(tasks, len(chains.worker) - 1):
        if end > tasks:
            permutation[place] = end - 1
            place += 1
        task = chains.after[end]
        while task != end:
            permutation[place] = task
            place += 1
            task = chains.after[task]
    for task in range(tasks):
        if not job.needs_worker[task]:
            permutation[place] = task
            place += 1


@lean
def insert(chains: Chains, task: int, behind: int) -> None:
    worker, before, after = chains
    worker[task], before[task], after[task] = worker[behind], behind, after[behind]
    before[after[behind]] = task
    after[behind] = task


@lean
def remove(chains: Chains, task: int) -> None:
    worker, before, after = chains
    after[before[task]], before[after[task]] = after[task], before[task]
    worker[task] = worker[-1]
    before[task] = after[task] = len(worker) - 1


@inner
def sort_tasks(job: Job, chains: Chains, order: Ints) -> bool:
    """Fill in a topological order of the links and the lists together, unless they deadlock."""
    tasks, count = len(order), 0
    waiting = np.empty(tasks, np.int64)
    for task in range(tasks):
        links = job.first_earlier[task + 1] - job.first_earlier[task]
        waiting[task] = links + (chains.before[task] < tasks)
        if not waiting[task]:
            order[count] = task
            count += 1
    for place in range(tasks):
        if place == count:
            return False
        task = order[place]
        stop = job.first_later[task + 1]
        for k in range(job.first_later[task], stop + (chains.after[task] < tasks)):
            later = job.later[k] if k < stop else chains.after[task]
            waiting[later] -= 1
            if not waiting[later]:
                order[count] = later
                count += 1
    return True


@inner
def means_of(job: Job, chains: Chains) -> Floats:
    means = np.empty(len(job.times))
    for task in range(len(means)):
        means[task] = job.times[task, chains.worker[task]]
    return means

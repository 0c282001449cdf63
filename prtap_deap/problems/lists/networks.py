"""Turn many permutations into networks at once, and value those."""

from typing import NamedTuple

import numpy as np

from prtap_deap.evaluation.compiled import kernel
from prtap_deap.evaluation.fixed import finishes
from prtap_deap.evaluation.kernels import simulate
from prtap_deap.evaluation.markov import chain_values
from prtap_deap.evaluation.states import states_of
from prtap_deap.model.arrays import Flags, Floats, Ints, Reals
from prtap_deap.problems.crew.job import Job
from prtap_deap.problems.lists.chains import chains_of, sort_tasks


class Networks(NamedTuple):
    """A row for each plan: its `Links`, its mean times, and whether it is legal."""

    order: Ints
    first: Ints
    waits: Ints
    means: Floats
    is_legal: Flags


@kernel
def networks_of(job: Job, permutations: Ints) -> Networks:
    """A permutation may leave out tasks, which then need nobody."""
    count, tasks = len(permutations), len(job.times)
    order, first = np.empty((count, tasks), np.int64), np.empty((count, tasks + 2), np.int64)
    waits = np.empty((count, len(job.earlier) + tasks), np.int64)
    means, is_legal = np.empty((count, tasks)), np.empty(count, np.bool_)
    for plan in range(count):
        chains = chains_of(job, permutations[plan])
        is_legal[plan] = sort_tasks(job, chains, order[plan])
        size = 0
        for task in range(tasks + 1):  # the last row is the job's end
            first[plan, task] = size
            previous = chains.before[task] if task < tasks else tasks
            for k in range(job.first_earlier[task], job.first_earlier[task + 1]):
                waits[plan, size] = job.earlier[k]
                size += job.earlier[k] != previous  # that one is added below
            if task < tasks:
                means[plan, task] = job.times[task, chains.worker[task]]
                is_legal[plan] &= means[plan, task] < np.inf
            if previous < tasks:
                waits[plan, size] = previous
                size += 1
        first[plan, tasks + 1] = size
    return Networks(order, first, waits, means, is_legal)


@kernel
def fixed_values(networks: Networks) -> Floats:
    order, first, waits, means, _ = networks
    values = np.empty(len(means))
    for k in range(len(means)):
        values[k] = finishes(order[k], first[k], waits[k], means[k], 0.0)[-1]
    return values


@kernel
def exponential_values(networks: Networks) -> Floats:
    _, first, waits, means, _ = networks
    values = np.empty(len(means))
    for k in range(len(means)):
        starts, task, target = states_of(first[k], waits[k], 2 ** means.shape[1])
        values[k] = chain_values(starts, task, target, means[k : k + 1])[0]
    return values


@kernel
def simulate_each(networks: Networks, means: Reals, factors: Reals, makespans: Reals) -> None:
    order, first, waits, _, _ = networks
    for k in range(len(means)):
        simulate(order[k], first[k], waits[k], means[k : k + 1], factors, makespans[k : k + 1])

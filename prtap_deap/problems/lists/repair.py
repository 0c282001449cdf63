"""Make any permutation a legal plan."""

import numpy as np

from prtap_deap.evaluation.compiled import inner, kernel
from prtap_deap.model.arrays import Floats, Ints
from prtap_deap.model.plans import Permutation
from prtap_deap.problems.crew.job import Job
from prtap_deap.problems.lists.chains import Chains, chains_of, remove
from prtap_deap.problems.lists.networks import networks_of
from prtap_deap.problems.lists.schedule import Schedule, workers_of


def is_legal(job: Job, permutation: Permutation) -> bool:
    return bool(networks_of(job, np.array([permutation], dtype=np.int64)).is_legal[0])


def repaired(job: Job, permutation: Permutation) -> list[int]:
    """Give a task that its worker cannot do to the fastest, as far down the list as it was."""
    genes, (tasks, columns) = np.array(permutation, dtype=np.int64), job.times.shape
    workers, listed = workers_of(job, genes), genes[genes < tasks]
    lengths = np.bincount(workers, minlength=columns)
    depth = np.empty(tasks)
    depth[listed] = np.arange(tasks) + 0.5 - (lengths.cumsum() - lengths)[workers[listed]]
    depth /= lengths[workers]
    unable = np.isinf(job.times[np.arange(tasks), workers]) & job.needs_worker
    workers[unable] = job.times[unable].argmin(axis=1)
    wanted = Schedule(workers, np.argsort(depth, kind="stable")).permutation(columns - 1)
    return Schedule(workers, _unlocked(job, np.array(wanted), depth)).permutation(columns - 1)


@kernel
def _unlocked(job: Job, permutation: Ints, depth: Floats) -> Ints:
    """A topological order that follows the lists, and lets a task jump ahead only in a deadlock."""
    chains, tasks = chains_of(job, permutation), len(depth)
    order = np.empty(tasks, np.int64)
    ready, waiting = np.empty_like(order), np.empty_like(order)
    count = 0
    for task in range(tasks):
        waiting[task] = job.first_earlier[task + 1] - job.first_earlier[task]
        if not waiting[task]:
            ready[count] = task
            count += 1
    for place in range(tasks):
        chosen = _next_ready(chains, ready[:count], depth)
        order[place] = task = ready[chosen]
        count -= 1
        ready[chosen] = ready[count]
        remove(chains, task)
        for later in job.later[job.first_later[task] : job.first_later[task + 1]]:
            waiting[later] -= 1
            if not waiting[later]:
                ready[count] = later
                count += 1
    return order


@inner
def _next_ready(chains: Chains, ready: Ints, depth: Floats) -> int:
    """A ready task that heads its list, or else the one that is least far down its own."""
    chosen = 0
    for k in range(len(ready)):
        if chains.before[ready[k]] >= len(depth):
            return k
        if depth[ready[k]] < depth[ready[chosen]]:
            chosen = k
    return chosen

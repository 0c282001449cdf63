"""Heterogeneous earliest finish time, HEFT (Topcuoglu, Hariri and Wu, 2002)."""

import numpy as np

from prtap_deap.evaluation.compiled import inner, kernel
from prtap_deap.evaluation.fixed import finishes
from prtap_deap.model.arrays import Floats, Ints
from prtap_deap.problems.crew.job import Job
from prtap_deap.problems.lists.chains import Chains, insert, no_chains, write_back


def heft(job: Job, noise: Floats | float = 1.0, work_penalty: float = 0.0) -> list[int]:
    """Take the tasks by their longest path ahead, and put each where it finishes first.

    The `noise` multiplies the tasks' weights in those paths. With `work_penalty`, a worker's time
    counts that much more, which keeps slow workers from filling up a busy crew.
    """
    times = np.where(job.needs_worker[:, None], job.times[:, :-1], job.times[:, -1:])
    weights = noise * np.mean(times, axis=1, where=np.isfinite(times))
    ahead = finishes(job.order[::-1].copy(), job.first_later, job.later, weights, 0.0)
    order = job.order[np.argsort(-ahead[job.order], kind="stable")]
    return list(_place(job, order, work_penalty).tolist())


@kernel
def _place(job: Job, order: Ints, work_penalty: float) -> Ints:
    chains, tasks, crew = no_chains(job), len(order), job.times.shape[1] - 1
    start, finish = np.zeros(len(chains.worker)), np.zeros(len(chains.worker))
    for task in order:
        ready = 0.0
        for earlier in job.earlier[job.first_earlier[task] : job.first_earlier[task + 1]]:
            ready = max(ready, finish[earlier])
        if not job.needs_worker[task]:
            finish[task] = ready + job.times[task, crew]
            continue
        least, chosen = np.inf, 0
        for worker in range(crew):
            time = job.times[task, worker]
            if ready + (1 + work_penalty) * time < least:
                behind = _first_gap(chains, tasks + worker, start, finish, ready, time)
                cost = max(ready, finish[behind]) + (1 + work_penalty) * time
                if cost < least:
                    least, chosen = cost, behind
        insert(chains, task, chosen)
        start[task] = max(ready, finish[chosen])
        finish[task] = start[task] + job.times[task, chains.worker[task]]
    permutation = np.empty(tasks + crew - 1, np.int64)
    write_back(job, chains, permutation)
    return permutation


@inner
def _first_gap(
    chains: Chains, end: int, start: Floats, finish: Floats, ready: float, time: float
) -> int:
    """The earliest node of a worker's list behind which the task fits."""
    behind = node = chains.before[end]
    while finish[node] > ready:
        if max(ready, finish[chains.before[node]]) + time <= start[node]:
            behind = chains.before[node]
        node = chains.before[node]
    return int(behind)

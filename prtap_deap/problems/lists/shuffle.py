"""A random topological order of a plan that roughly follows the clock."""

import numpy as np

from prtap_deap.evaluation.compiled import inner
from prtap_deap.evaluation.draws import uniform
from prtap_deap.model.arrays import Floats, Ints
from prtap_deap.problems.crew.job import Job
from prtap_deap.problems.lists.chains import Chains


@inner
def shuffled(
    job: Job, chains: Chains, means: Floats, order: Ints, noise: float, state: Ints
) -> Ints:
    """Sort a topological `order` by each task's middle plus noise, in linear time."""
    tasks, span = len(order), 1e-30
    ends, keys = np.zeros(len(chains.worker)), np.zeros(len(chains.worker))
    for task in order:
        start, key = ends[chains.before[task]], keys[chains.before[task]]
        for k in range(job.first_earlier[task], job.first_earlier[task + 1]):
            start, key = max(start, ends[job.earlier[k]]), max(key, keys[job.earlier[k]])
        ends[task] = start + means[task]
        keys[task] = max(key, start + means[task] / 2 + noise * (uniform(state) - 0.5))
        span = max(span, keys[task])
    # No key is below that of an earlier task, and a counting sort is stable.
    places, scale = np.zeros(tasks + 1, np.int64), (tasks - 1) / span
    for task in range(tasks):
        places[int(keys[task] * scale) + 1] += 1
    for bucket in range(tasks):
        places[bucket + 1] += places[bucket]
    result = np.zeros(tasks, np.int64)
    for task in order:
        bucket = int(keys[task] * scale)
        result[places[bucket]] = task
        places[bucket] += 1
    return result

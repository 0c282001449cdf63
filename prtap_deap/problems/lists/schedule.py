"""A plan as each task's worker and one order of all tasks, which is the easiest form to vary.

Any able workers with any order that respects the links make a legal plan.
"""

from typing import NamedTuple

import numpy as np

from prtap_deap.evaluation.fixed import finishes
from prtap_deap.model.arrays import Floats, Ints
from prtap_deap.model.graph import FlatGraph
from prtap_deap.model.plans import Permutation
from prtap_deap.problems.crew.job import Job
from prtap_deap.problems.lists.networks import networks_of


class Schedule(NamedTuple):
    workers: Ints
    order: Ints

    def permutation(self, crew: int) -> list[int]:
        tasks = len(self.order)
        listed = self.order[np.argsort(self.workers[self.order], kind="stable")]
        ends = np.bincount(self.workers, minlength=crew).cumsum()[:-1]
        return list(np.insert(listed, ends, tasks + np.arange(crew - 1)).tolist())


def schedule_of(job: Job, permutation: Permutation) -> Schedule:
    """The order is that of the finishes on mean times. The plan must be legal."""
    links, means = network_of(job, permutation)
    finish = finishes(*links, means, 0.0)[links.order]
    order = links.order[np.argsort(finish, kind="stable")]
    return Schedule(workers_of(job, permutation), order)


def network_of(job: Job, permutation: Permutation) -> tuple[FlatGraph, Floats]:
    order, first, waits, means, _ = networks_of(job, np.array([permutation], dtype=np.int64))
    return FlatGraph(order[0], first[0], waits[0]), means[0]


def workers_of(job: Job, permutation: Permutation) -> Ints:
    genes = np.asarray(permutation)
    return np.cumsum(genes >= len(job.times), dtype=np.int64)[np.argsort(genes)[: len(job.times)]]

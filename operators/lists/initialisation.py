"""First plans for a crew."""

import random

import numpy as np

from prtap_deap.operators.individual import Individual
from prtap_deap.operators.initialisation import repeat
from prtap_deap.operators.kinds import fits
from prtap_deap.problems.lists.heft import heft
from prtap_deap.problems.lists.problem import ListsProblem
from prtap_deap.problems.lists.schedule import Schedule


@fits(ListsProblem)
def random_lists(evaluator: ListsProblem) -> Individual:
    """A random legal plan."""
    able, rng = evaluator.network.able, np.random.default_rng(random.getrandbits(64))
    workers = np.where(able, rng.random(able.shape), -1).argmax(axis=0)
    plan = Individual(Schedule(workers, rng.permutation(len(workers))).permutation(len(able)))
    evaluator.repair(plan)
    return plan


@fits(ListsProblem)
def heft_population(n: int, evaluator: ListsProblem) -> list[Individual]:
    """The HEFT plan, then others like it: from noisy priorities, and sparing slow workers."""
    job, rng = evaluator.job, np.random.default_rng(random.getrandbits(64))

    def varied() -> Individual:
        noise = rng.lognormal(0, rng.uniform(0, 0.5), len(job.times))
        return Individual(heft(job, noise, work_penalty=2 ** rng.uniform(-2, 3)))

    return [Individual(heft(job)), *repeat(varied, n - 1, evaluator.clock.share(0.3))][:n]

"""A long local search for one task a worker, where times do not vary."""

import random

import numpy as np

from prtap_deap.evaluation.draws import random_state
from prtap_deap.evaluation.fixed import longest_paths
from prtap_deap.model.errors import check_count
from prtap_deap.operators.individual import Individual
from prtap_deap.operators.kinds import fits
from prtap_deap.operators.mutation import screened_swaps
from prtap_deap.problems.assignment.annealing import anneal_swaps
from prtap_deap.problems.assignment.problem import AssignmentProblem

_ROUNDS = 20
_MOST_WORK = 2 * 10**6  # tries × (tasks + links), for one pass
_SOFTEST, _HARDEST = 0.03, 0.002  # in mean task times
_HOTTEST, _COLDEST = 0.3, 0.02


@fits(AssignmentProblem)
def annealed_swaps(
    individual: Individual, evaluator: AssignmentProblem, passes: int = 30
) -> tuple[Individual]:
    """Anneal swaps on mean times, for so many `passes`, and keep the best plan met."""
    check_count("passes", passes)
    evaluator.repair(individual)
    network, plan, state = evaluator.network, np.array(individual), random_state()
    graph, times = network.graph, network.mean_times.T
    size = len(times) + len(graph.forward.predecessors)
    tries = passes * min(times.size, _MOST_WORK // size) // _ROUNDS + 1
    unit = evaluator.means(plan).mean() or 1.0
    softest = _HARDEST * (_SOFTEST / _HARDEST) ** random.uniform(0.2, 0.8)
    temperatures = np.geomspace(_HOTTEST * 0.3 ** random.random(), _COLDEST, _ROUNDS)
    least = longest_paths(graph, evaluator.means(plan))[0][-1]
    for softness, temperature in zip(
        np.geomspace(softest, _HARDEST, _ROUNDS), temperatures, strict=True
    ):
        if evaluator.clock.expired:
            break
        anneal_swaps(graph.forward, times, plan, softness * unit, temperature, tries, state)
        if (makespan := longest_paths(graph, evaluator.means(plan))[0][-1]) <= least:
            individual[:], least = plan.tolist(), makespan
    return (individual,)


@fits(AssignmentProblem)
def swap_search(individual: Individual, evaluator: AssignmentProblem) -> tuple[Individual]:
    """Screened swaps. If none helps and times are fixed, annealed ones: longer in a timed run."""
    before = list(individual)
    screened_swaps(individual, evaluator)
    if individual == before and evaluator.network.is_deterministic:
        annealed_swaps(individual, evaluator, passes=300 if evaluator.clock.is_limited else 30)
    return (individual,)

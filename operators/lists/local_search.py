"""Improve a crew's plan by compiled moves. Effort is counted, so the seed decides the outcome."""

from prtap_deap.evaluation.budget import BUDGET
from prtap_deap.model.errors import check_count, check_optional_time
from prtap_deap.operators.individual import Individual
from prtap_deap.operators.kinds import fits
from prtap_deap.operators.threaded import Work, threaded
from prtap_deap.problems.lists.annealing import ANNEALING, Annealing
from prtap_deap.problems.lists.problem import ListsProblem
from prtap_deap.problems.lists.tabu import TABU, TabuSearch


@fits(ListsProblem)
@threaded
def tabu_search(individual: Individual, evaluator: ListsProblem, steps: int = 30) -> Work:
    """Move critical tasks to their best places on mean times, and keep the best plan met."""
    check_count("steps", steps)
    return _tabu(individual, evaluator, steps)


@fits(ListsProblem)
@threaded
def reinsertion(individual: Individual, evaluator: ListsProblem, passes: int = 100) -> Work:
    """Anneal: give each task in turn to a worker whose price is exact, on ever new scenarios."""
    check_count("passes", passes)
    work = passes * ANNEALING.usual_scenarios * evaluator.network.task_count
    return _annealing(individual, evaluator, work)


@fits(ListsProblem)
@threaded
def local_search(
    individual: Individual, evaluator: ListsProblem, seconds: float | None = None
) -> Work:
    """Run tabu search if times are fixed, and otherwise reinsertion, for as long as suits the job.

    With `seconds`, it does about that much work, unless the job is too small to need it.
    """
    check_optional_time("seconds", seconds)
    if evaluator.network.is_deterministic:
        return _tabu(individual, evaluator, TABU.steps(evaluator.network.task_count, seconds))
    return _annealing(individual, evaluator, ANNEALING.work(evaluator, seconds))


def _tabu(individual: Individual, problem: ListsProblem, steps: int) -> Work:
    problem.repair(individual)
    search = TabuSearch(problem.tables, steps)
    # The search goes by mean times, which the bound is about only if times are fixed.
    floor = problem.bound.floor * (1 + 1e-9) if problem.network.is_deterministic else 0.0

    def run() -> None:
        individual[:] = search.run(
            individual, floor, problem.clock.share(BUDGET.local_search_share)
        )

    return run


def _annealing(individual: Individual, problem: ListsProblem, work: float) -> Work:
    problem.repair(individual)
    search = Annealing(problem, work)

    def run() -> None:
        individual[:] = search.run(individual, problem.clock.share(BUDGET.local_search_share))

    return run

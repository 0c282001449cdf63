"""Improve a queue. Effort is counted, so the seed decides the outcome."""

from prtap_deap.model.errors import check_count, check_optional_time
from prtap_deap.operators.individual import Individual
from prtap_deap.operators.kinds import fits
from prtap_deap.operators.queue.mutation import critical_queue_mutation
from prtap_deap.operators.threaded import WORK_SHARE, Work, threaded
from prtap_deap.problems.queue.evolution import STEP_COST, Evolution
from prtap_deap.problems.queue.problem import QueueProblem

_WORK_IN_A_SECOND = 8e6  # task-scenarios, roughly
_UNTIMED_SECONDS = 0.4
_FEWEST_STEPS, _MOST_STEPS = 20, 1200


@fits(QueueProblem)
def hill_climb(
    individual: Individual, evaluator: QueueProblem, tries: int = 3
) -> tuple[Individual]:
    """Try a few changes to critical tasks, and keep each that lowers the fitness."""
    check_count("tries", tries)
    for _ in range(tries):
        (changed,) = critical_queue_mutation(Individual(individual), evaluator, rate=1)
        before, after = evaluator.values([individual, changed])
        if after < before:
            individual[:] = changed
    return (individual,)


@fits(QueueProblem)
@threaded
def evolution_strategy(
    individual: Individual, evaluator: QueueProblem, seconds: float | None = None
) -> Work:
    """Shift all priorities and workers at once, towards the random changes that did better.

    With `seconds`, it does about that much work, unless the job is too small to need it.
    """
    check_optional_time("seconds", seconds)
    tasks, clock = evaluator.network.task_count, evaluator.clock
    usual = evaluator.seconds / 5 if clock.is_limited else _UNTIMED_SECONDS
    affordable = (seconds or usual) * _WORK_IN_A_SECOND / (STEP_COST * tasks)
    steps = int(min(20 * tasks, _MOST_STEPS, max(affordable, _FEWEST_STEPS)))
    evolution = Evolution(evaluator, evaluator.encoding.decode(individual), steps)

    def evolve() -> None:
        individual[:] = evaluator.encoding.encode(evolution.run(clock.share(WORK_SHARE)))

    return evolve

"""Between individuals and schedules."""

from prtap_deap.operators.individual import Individual
from prtap_deap.problems.lists.problem import ListsProblem
from prtap_deap.problems.lists.schedule import Schedule, schedule_of


def read_schedule(individual: Individual, problem: ListsProblem) -> Schedule:
    """An earlier operator may have left the individual illegal, so it is repaired first."""
    problem.repair(individual)
    return schedule_of(problem.job, individual)


def write_schedule(individual: Individual, schedule: Schedule, problem: ListsProblem) -> None:
    individual[:] = schedule.permutation(problem.network.worker_count)

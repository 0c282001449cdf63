"""Keep workers off the tasks that they cannot do."""

from prtap_deap.model import Instance
from prtap_deap.operators.individual import Individual
from prtap_deap.operators.kinds import fits
from prtap_deap.problems.assignment.problem import AssignmentProblem
from prtap_deap.problems.assignment.repair import restaff


@fits(AssignmentProblem)
def repair(individual: Individual, instance: Instance) -> tuple[Individual]:
    """Make a plan legal, moving as few workers for each impossible pair as will do."""
    restaff(individual, instance.network)
    return (individual,)

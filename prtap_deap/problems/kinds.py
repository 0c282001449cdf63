"""Which problem an instance poses."""

from prtap_deap.model import Instance
from prtap_deap.problems.assignment.problem import AssignmentProblem
from prtap_deap.problems.lists.problem import ListsProblem
from prtap_deap.problems.problem import Problem
from prtap_deap.problems.queue.problem import QueueProblem


def make_problem(instance: Instance) -> Problem:
    if instance.policy == "queue":
        return QueueProblem(instance.plain)
    kind = AssignmentProblem if instance.tasks_per_worker == "one" else ListsProblem
    return kind(instance.plain)

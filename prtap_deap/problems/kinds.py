"""Which problem an instance poses."""

from prtap_deap.model.network import Network
from prtap_deap.model.plans import Encoding
from prtap_deap.problems.assignment.problem import AssignmentProblem
from prtap_deap.problems.lists.problem import ListsProblem
from prtap_deap.problems.problem import Problem
from prtap_deap.problems.queue.problem import QueueProblem

PROBLEMS: dict[str, type[Problem]] = {
    "assignment": AssignmentProblem,
    "lists": ListsProblem,
    "queue": QueueProblem,
}


def make_problem(network: Network, encoding: Encoding) -> Problem:
    return PROBLEMS[encoding.kind](network, encoding)

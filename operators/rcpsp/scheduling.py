"""Schedule generators and justification. Each rewrites a plan in the order in which it starts."""

from prtap_deap.model.errors import check_count
from prtap_deap.model.rcpsp_plans import ActivityList, HeldQueue
from prtap_deap.operators.individual import Individual
from prtap_deap.operators.kinds import fits
from prtap_deap.problems.rcpsp.problem import ActivityListProblem, RcpspProblem


@fits(RcpspProblem)
def serial_schedule(individual: Individual, evaluator: RcpspProblem) -> tuple[Individual]:
    """Give each task in turn its earliest start on mean times, in any gap where it fits."""
    return justify(individual, evaluator, rounds=0)


@fits(RcpspProblem)
def parallel_schedule(individual: Individual, evaluator: RcpspProblem) -> tuple[Individual]:
    """Go through time, and whenever tasks end, start all that fit in the plan's order."""
    network = evaluator.network
    order, modes = evaluator.lists_of(individual)
    lists = ActivityList(tuple(order.tolist()), tuple(modes.tolist()))
    queue = HeldQueue.of(lists, network, overtakes=network.task_count)
    individual[:] = evaluator.permutation_of_queue(queue)
    return (individual,)


@fits(RcpspProblem)
def justify(individual: Individual, evaluator: RcpspProblem, rounds: int = 1) -> tuple[Individual]:
    """Schedule the plan on mean times, then push all tasks right and left again, so many times."""
    check_count("rounds", rounds, least=0)
    lists = evaluator.generator.reordered(*evaluator.lists_of(individual), passes=1 + 2 * rounds)
    individual[:] = evaluator.permutation_of(*lists)
    return (individual,)


@fits(ActivityListProblem)
def repair_order(individual: Individual, evaluator: ActivityListProblem) -> tuple[Individual]:
    """Apply the serial generator if times are fixed, and else only move predecessors up.

    The generator never lengthens a schedule, but with random times it could undo a better order.
    """
    if evaluator.network.is_deterministic and evaluator.network.has_choices:
        return serial_schedule(individual, evaluator)
    evaluator.repair(individual)
    return (individual,)

"""The simulator of each policy."""

from prtap_deap.evaluation.lists import ListsSimulator
from prtap_deap.evaluation.queue import QueueSimulator
from prtap_deap.evaluation.simulator import Simulator
from prtap_deap.model.network import Network
from prtap_deap.model.plans import Plan

SIMULATORS: dict[str, type[Simulator]] = {"lists": ListsSimulator, "queue": QueueSimulator}


def simulator_of(plan: Plan, network: Network) -> Simulator:
    """Return the simulator of any plan."""
    return SIMULATORS[plan.policy].of(plan, network)

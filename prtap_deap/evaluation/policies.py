"""The simulator of each policy."""

from prtap_deap.evaluation.lists import ListsSimulator
from prtap_deap.evaluation.queue import QueueSimulator
from prtap_deap.evaluation.rcpsp.simulators import ActivityListSimulator, HeldQueueSimulator
from prtap_deap.evaluation.simulator import Simulator
from prtap_deap.model.network import Network
from prtap_deap.model.plans import Plan

SIMULATORS: dict[str, type[Simulator]] = {"lists": ListsSimulator, "queue": QueueSimulator}
RCPSP_SIMULATORS: dict[str, type[Simulator]] = {
    "lists": ActivityListSimulator,
    "queue": HeldQueueSimulator,
}


def simulator_class(network: Network, policy: str) -> type[Simulator]:
    """Return the simulator of the network's plans under a policy."""
    return (RCPSP_SIMULATORS if network.is_rcpsp else SIMULATORS)[policy]


def simulator_of(plan: Plan, network: Network) -> Simulator:
    """Return the simulator of any plan."""
    return simulator_class(network, plan.policy).of(plan, network)

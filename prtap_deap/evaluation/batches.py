"""How many scenarios an estimate takes, and how long that is on this machine."""

import numpy as np

from prtap_deap.evaluation.clock import Clock, now
from prtap_deap.evaluation.kernels import LANES
from prtap_deap.evaluation.queues import FEWEST_SCENARIOS
from prtap_deap.evaluation.sample import Sample
from prtap_deap.evaluation.scenarios import Drawn
from prtap_deap.model.network import Network

BATCHES, FEWEST_BATCHES = 32, 8
SLOWNESS = {"lists": 1, "queue": 6}  # of drawing a scenario and simulating it
_BATCH_SCENARIOS, _BATCH_FACTORS = 8192, 2**22


def estimate_seconds(network: Network) -> float:
    """Roughly how long a full estimate with gradients takes on this machine."""
    return BATCHES * batch_size(network, Clock()) * _scenario_seconds(network)


def least_seconds(network: Network) -> float:
    """Roughly how long the briefest estimate of a queue takes, with the drawing of whole blocks."""
    played = FEWEST_SCENARIOS * SLOWNESS["queue"]
    return FEWEST_BATCHES * (LANES + played) * _scenario_seconds(network)


def batch_size(network: Network, clock: Clock, slowness: float = 1) -> int:
    """As many scenarios as take a moment, or fewer if the clock does not allow it."""
    effort = network.task_count + network.link_count // 16
    size = min(_BATCH_SCENARIOS, _BATCH_FACTORS / effort) / slowness
    if clock.is_limited:
        size = min(size, clock.left / _scenario_seconds(network) / slowness)
    if slowness > 1 and size < LANES:
        return max(FEWEST_SCENARIOS, int(size))
    return max(1, int(size / LANES)) * LANES


def _scenario_seconds(network: Network) -> float:
    count, began = LANES * max(1, 256 // network.task_count), now()
    sample = Sample(network.graph, Drawn(network, count, 0, np.float64))
    means = np.ones(network.task_count)
    sample.values(means[None])
    sample.gradient(means)
    return (now() - began) / count

"""The priority decision rule (Procedures 3 and 4)."""

import math
from functools import lru_cache

import numpy as np

from prtap_deap.model import Instance
from prtap_deap.model.errors import check_share


@lru_cache(maxsize=1)
def priority_tasks(instance: Instance, share: float = 0.4) -> tuple[int, ...]:
    """Take the top share of tasks by paths² × standard deviation across workers, highest first."""
    check_share("share", share)
    times = np.where(instance.network.needs_worker, instance.mean_times, 0)
    spreads = np.std(times, axis=0, where=np.isfinite(times))
    # In logarithms, because the number of paths can overflow a float.
    ranks = [
        2 * math.log(paths) + math.log(spread) if spread else -math.inf
        for paths, spread in zip(instance.network.graph.paths_through, spreads, strict=True)
    ]
    ranked = sorted(range(len(ranks)), key=ranks.__getitem__, reverse=True)
    return tuple(ranked[: round(share * len(ranks))])

"""An instance as the flat arrays that the kernels take."""

from typing import NamedTuple

import numpy as np

from prtap_deap.model.arrays import Flags, Floats, Ints
from prtap_deap.model.network import Network


class Job(NamedTuple):
    """Task j waits for `earlier[first_earlier[j]:first_earlier[j + 1]]`, and `later` is alike.

    `times` has a row for each task and a column for each worker. A last column is for nobody: a
    task that is in no list waits for no worker, and takes its least time.
    """

    times: Floats
    needs_worker: Flags
    order: Ints  # topological
    first_earlier: Ints
    earlier: Ints
    first_later: Ints
    later: Ints
    first_able: Ints
    able: Ints  # each task's workers, the fastest first


def job_of(network: Network) -> Job:
    times = network.mean_times.T
    graph = network.graph
    table = np.ascontiguousarray(np.column_stack([times, network.least_times]))
    by_speed = np.argsort(times, axis=1, kind="stable")
    counts = np.isfinite(times).sum(axis=1)
    able = by_speed[np.arange(times.shape[1]) < counts[:, None]]
    links = *graph.forward, graph.backward.first, graph.backward.predecessors
    return Job(table, network.needs_worker, *links, np.append(0, counts.cumsum()), able)

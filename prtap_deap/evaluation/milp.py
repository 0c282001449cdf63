"""The mixed-integer program that a proof solves in each round."""

import math
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager
from functools import partial
from threading import Thread
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from prtap_deap.evaluation.assignment import complete
from prtap_deap.evaluation.clock import Clock
from prtap_deap.model.arrays import Flags, Floats, Ints
from prtap_deap.model.graph import Graph

_INFEASIBLE = 2  # a status of scipy.optimize.milp
_GRACE_SECONDS = 0.25
_SCALE = 1000  # the ceiling in the solver's units, far above its absolute tolerances


class Answer(NamedTuple):
    plan: Ints | None  # the best that was found under the ceiling
    floor: float  # no plan of the given pairs is below this
    finished: bool


def lowest_plan(
    graph: Graph,
    times: Floats,
    pairs: Flags,
    planes: Sequence[Floats],
    ceiling: float,
    nodes: int,
    clock: Clock,
) -> Answer:
    """Minimise the highest of the planes and of the path lengths, over assignments of the pairs.

    Paths count on mean times: exactly the makespan if times are fixed, else a bound by Jensen's
    inequality. The variables are a 0/1 per pair, each task's time, each task's finish, and the top.
    """
    (tasks, workers), (size, crew), unit = np.nonzero(pairs), times.shape, ceiling / _SCALE
    each, ones, eye = np.arange(len(tasks)), np.ones(len(tasks)), sparse.eye_array(size).tocsr()
    links = [(before, j) for j in range(size) for before in graph.essential[j]]
    earlier, later = (eye[[link[side] for link in links]] for side in (0, 1))

    def by(rows: Ints, count: int, values: Floats) -> Any:
        return sparse.coo_array((values, (rows, each)), shape=(count, len(tasks)))

    rules: list[tuple[list[Any], float, float]] = [
        ([by(tasks, size, ones), None, None, None], 1, 1),
        ([by(workers, crew, ones), None, None, None], crew == size, 1),
        ([by(tasks, size, times[pairs] / unit), -eye, None, None], 0, 0),
        ([None, -eye, eye, None], 0, np.inf),
        ([None, -later, later - earlier, None], 0, np.inf),
        ([None, None, -eye, np.ones((size, 1))], 0, np.inf),
        ([None, -np.reshape(planes, (-1, size)), None, np.ones((len(planes), 1))], 0, np.inf),
    ]
    heights = [next(block for block in row if block is not None).shape[0] for row, _, _ in rules]
    matrix = sparse.block_array([row for row, _, _ in rules], format="csr")
    low, high = np.repeat([limits for _, *limits in rules], heights, axis=0).T
    is_pair = np.arange(matrix.shape[1]) < len(tasks)
    options: Any = {
        "mip_rel_gap": 1e-7,
        "node_limit": min(nodes, 10**9),
        "time_limit": min(clock.left, 1e9),
    }
    program = partial(
        milp,
        np.arange(len(is_pair)) == len(is_pair) - 1,
        integrality=is_pair.astype(int),
        bounds=Bounds(0, np.where(is_pair, 1, _SCALE)),
        constraints=LinearConstraint(matrix, low, high),
        options=options,
    )
    with silenced():
        found = _unless_abandoned(program, clock)
    if found is None:
        return Answer(None, 0, finished=False)
    # SciPy gives a faulty model the same status as an infeasible one.
    if found.status == _INFEASIBLE and "infeasible" in found.message.lower():
        return Answer(None, ceiling, finished=True)
    plan = None if found.x is None else complete(workers[found.x[is_pair] > 0.5], crew)
    floor = (found.mip_dual_bound or 0) * unit
    return Answer(plan, floor if math.isfinite(floor) else 0, finished=found.status == 0)


def _unless_abandoned(program: Callable[[], Any], clock: Clock) -> Any:
    """HiGHS hears no Ctrl-C and can overrun its time limit, so we wait for it from outside."""
    outcome: Future[Any] = Future()

    def run() -> None:
        try:
            outcome.set_result(program())
        except Exception as error:
            outcome.set_exception(error)

    Thread(target=run, daemon=True).start()
    while not clock.expired and not outcome.done():
        wait([outcome], timeout=0.05)
    return outcome.result() if wait([outcome], timeout=_GRACE_SECONDS).done else None


@contextmanager
def silenced() -> Iterator[None]:
    """HiGHS prints stray lines even when told not to, which would corrupt `--json`."""
    if sys.__stdout__ is None:
        yield
        return
    sys.__stdout__.flush()
    saved = os.dup(1)
    with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)

"""Linear and mixed-integer programs, solved by HiGHS within a clock."""

import math
from threading import Thread
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from prtap_deap.evaluation.budget import Clock
from prtap_deap.model.arrays import Flags, Floats

_Status = highspy.HighsModelStatus
_GRACE_SECONDS = 0.25
_SMALL = 500  # variables


class Program(NamedTuple):
    """Minimise `costs @ x`, where `low <= matrix @ x <= high` and `0 <= x <= upper`."""

    costs: Floats
    matrix: Any
    low: Floats
    high: Floats
    upper: Floats
    is_integer: Flags


class Solution(NamedTuple):
    """What the solver knew when it stopped."""

    x: Floats | None  # the best that was found
    floor: float  # no solution costs less; infinite if there is none
    finished: bool


def minimise(program: Program, clock: Clock, nodes: int = 10**9) -> Solution:
    """Solve until done, out of time, interrupted, or past so many branch-and-bound nodes."""
    highs = _loaded(program)
    highs.setOptionValue("mip_rel_gap", 1e-7)
    highs.setOptionValue("mip_max_nodes", min(nodes, 10**9))
    highs.setOptionValue("time_limit", clock.left)
    for heuristic in ("rins", "rens", "root_reduced_cost"):  # they only slow a small program down
        highs.setOptionValue(f"mip_heuristic_run_{heuristic}", len(program.costs) > _SMALL)
    if not _run(highs, clock):
        return Solution(None, -math.inf, finished=False)
    status = highs.getModelStatus()
    solution = highs.getSolution()
    if status == _Status.kInfeasible:
        return Solution(None, math.inf, finished=True)
    floor = highs.getInfo().mip_dual_bound
    if not program.is_integer.any():
        floor = highs.getObjectiveValue() if status == _Status.kOptimal else -math.inf
    return Solution(
        x=np.array(solution.col_value) if solution.value_valid else None,
        floor=floor if math.isfinite(floor) else -math.inf,
        finished=status == _Status.kOptimal,
    )


def _run(highs: highspy.Highs, clock: Clock) -> bool:
    """Run HiGHS in a thread, as it is slow to hear a cancel. Return whether it has ended."""
    highs.HandleUserInterrupt = True
    solving = Thread(target=highs.run)
    solving.start()
    try:
        while solving.is_alive() and not clock.expired:
            solving.join(0.05)
    finally:
        highs.cancelSolve()
    solving.join(_GRACE_SECONDS)
    return not solving.is_alive()


def _loaded(program: Program) -> highspy.Highs:
    matrix = sparse.csc_array(program.matrix)
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_ = program.costs
    model.col_lower_ = np.zeros(len(program.upper))
    model.col_upper_ = program.upper
    model.row_lower_ = program.low
    model.row_upper_ = program.high
    model.a_matrix_.start_ = matrix.indptr.tolist()
    model.a_matrix_.index_ = matrix.indices.tolist()
    model.a_matrix_.value_ = matrix.data.tolist()
    model.integrality_ = [highspy.HighsVarType(int(flag)) for flag in program.is_integer]
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.passModel(model)
    return highs

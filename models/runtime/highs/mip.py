"""Solving a mixed-integer program, with only the claims that HiGHS has proved."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from ...jit.arrays import Floats
from ..run import Run
from .engine import Highs, run_highs, set_options

# In the objective's units: what HiGHS may leave open, on top of its tolerance of 1e-6.
_ABSOLUTE_GAP = 1e-5

_STATUS = highspy.HighsModelStatus
_STOPPED_EARLY = (_STATUS.kTimeLimit, _STATUS.kInterrupt, _STATUS.kSolutionLimit)


@dataclass(frozen=True)
class MipOutcome:
    """`bound` limits profit: infinite if nothing is proved, minus infinity if infeasible."""

    values: Floats | None
    bound: float
    finished: bool


def solve_mip(
    highs: Highs,
    run: Run,
    *,
    start: Floats | None,
    threads: int,
    on_solution: Callable[[Floats], object],
    on_bound: Callable[[float], object],
    should_stop: Callable[[], bool],
) -> MipOutcome:
    """Minimise a model whose objective is minus the profit, within the run's limit.

    `start` has a value for each column; HiGHS keeps the integers and works out the rest. The
    callbacks hear of each better solution and of the bound as it falls.
    """
    set_options(highs, mip_rel_gap=0.0, mip_abs_gap=_ABSOLUTE_GAP)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)

    errors: list[Exception] = []

    def improved(event: Any) -> None:
        try:
            on_solution(np.array(event.data_out.mip_solution))
        except Exception as error:
            # HiGHS would swallow it, and it may come from a user's code.
            errors.append(error)

    def polled(event: Any) -> None:
        if math.isfinite(event.data_out.mip_dual_bound):
            on_bound(2 * _ABSOLUTE_GAP - event.data_out.mip_dual_bound)
        # Said each time, as HiGHS remembers the answer from an earlier solve.
        event.interrupt(bool(errors) or run.is_over or should_stop())

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(polled)
    try:
        run_highs(highs, run.remaining, threads)
    finally:
        highs.clearCallbacks()
    if errors:
        raise errors[0]
    return _outcome(highs)


def solve_relaxation(
    highs: Highs, seconds: float, threads: int, should_stop: Callable[[], bool]
) -> Floats | None:
    """An optimum without integrality, by interior points; None if there is none in time.

    It is not exact enough for a bound.
    """

    def polled(event: Any) -> None:
        event.interrupt(should_stop())

    set_options(highs, solve_relaxation=True, solver="ipx", run_crossover="off")
    highs.cbIpmInterrupt.subscribe(polled)
    try:
        run_highs(highs, highs.getRunTime() + seconds, threads)
        is_solved = highs.getModelStatus() == _STATUS.kOptimal
        return np.array(highs.getSolution().col_value) if is_solved else None
    finally:
        highs.clearCallbacks()
        # Or the next search would take this solution for a partial start.
        highs.clearSolver()
        set_options(highs, solve_relaxation=False, solver="choose", run_crossover="on")


def _outcome(highs: Highs) -> MipOutcome:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _STATUS.kInfeasible:
        return MipOutcome(None, -math.inf, finished=True)
    has_solution = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = np.array(highs.getSolution().col_value) if has_solution else None
    finished = status == _STATUS.kOptimal
    # After a failure, or before branch and bound has begun, the bound reads a meaningless 0.
    has_bound = (finished or status in _STOPPED_EARLY) and info.mip_node_count >= 0
    has_bound = has_bound and math.isfinite(info.mip_dual_bound)
    bound = 2 * _ABSOLUTE_GAP - info.mip_dual_bound if has_bound else math.inf
    return MipOutcome(values, bound, finished)

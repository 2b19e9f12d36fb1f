"""A linear program that grows by rows and columns, and keeps its basis between solves."""

import math
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from ...jit.arrays import Floats, Ints
from ..run import Run
from .engine import new_highs, run_highs, set_options

_PRIMAL_SIMPLEX, _DUAL_SIMPLEX = 4, 1
_FEW_PIVOTS = 60


def money_unit(run: Run) -> float:
    """What to divide profits by, so that HiGHS's absolute tolerances suit any currency."""
    return run.cost_scale / 10


class Sparse(NamedTuple):
    """Vectors end to end: vector v holds `values` at `indices`, from starts[v] to starts[v + 1]."""

    starts: Ints
    indices: Ints
    values: Floats


class LpSolution(NamedTuple):
    """In terms of profit: `duals` are the rows' dual values, what one more unit would earn."""

    profit: float
    values: Floats
    duals: Floats
    reduced_profits: Floats


class LinearProgram:
    """Maximises profit over columns that are not negative."""

    def __init__(self) -> None:
        self._highs = new_highs()
        self._basis_is_primal_feasible = False

    def add_rows(self, lower: ArrayLike, upper: ArrayLike, entries: Sparse | None = None) -> None:
        lower, upper = np.asarray(lower, float), np.asarray(upper, float)
        if entries is None:
            entries = Sparse(np.zeros(len(lower) + 1, np.int32), np.zeros(0, np.int32), np.zeros(0))
        self._expect_ok(self._highs.addRows(len(lower), lower, upper, *_unpacked(entries)))
        self._basis_is_primal_feasible = False

    def add_columns(self, profits: Floats, entries: Sparse) -> None:
        # No upper bounds, which would take over the dual values of the rows that imply them.
        count = len(profits)
        bounds = np.zeros(count), np.full(count, math.inf)
        self._expect_ok(self._highs.addCols(count, -profits, *bounds, *_unpacked(entries)))

    def delete_columns(self, columns: ArrayLike) -> None:
        columns = np.asarray(columns, np.int32)
        self._expect_ok(self._highs.deleteCols(len(columns), columns))

    def delete_rows(self, rows: ArrayLike) -> None:
        rows = np.asarray(rows, np.int32)
        self._expect_ok(self._highs.deleteRows(len(rows), rows))

    def set_profits(self, columns: ArrayLike, profits: Floats) -> None:
        columns = np.asarray(columns, np.int32)
        self._expect_ok(self._highs.changeColsCost(len(columns), columns, -profits))

    def solve(self, run: Run, seconds: float = math.inf) -> LpSolution | None:
        """None if it is infeasible, or not solved in time."""
        if not self._highs.getNumCol():
            return self._solution_without_columns()
        method = _PRIMAL_SIMPLEX if self._basis_is_primal_feasible else _DUAL_SIMPLEX
        set_options(self._highs, simplex_strategy=method, presolve="off")
        run_highs(self._highs, self._highs.getRunTime() + min(seconds, run.remaining))
        self._basis_is_primal_feasible = (
            self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        )
        if not self._basis_is_primal_feasible:
            return None
        solution = self._highs.getSolution()
        return LpSolution(
            -self._highs.getObjectiveValue(),
            np.array(solution.col_value),
            -np.array(solution.row_dual),
            -np.array(solution.col_dual),
        )

    def estimate(self, run: Run, barred: ArrayLike, filled_row: int | None) -> float:
        """The profit after a few pivots, with some columns at 0 and a row `<= 1` held at 1."""
        barred, highs = np.asarray(barred, np.int32), self._highs
        zeros, basis = np.zeros(len(barred)), highs.getBasis()
        self._expect_ok(highs.changeColsBounds(len(barred), barred, zeros, zeros))
        if filled_row is not None:
            highs.changeRowBounds(filled_row, 1.0, 1.0)
        set_options(highs, simplex_strategy=_DUAL_SIMPLEX, simplex_iteration_limit=_FEW_PIVOTS)
        run_highs(highs, highs.getRunTime() + run.remaining)
        is_infeasible = highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
        profit = -math.inf if is_infeasible else -highs.getObjectiveValue()
        set_options(highs, simplex_iteration_limit=highspy.kHighsIInf)
        highs.changeColsBounds(len(barred), barred, zeros, zeros + math.inf)
        if filled_row is not None:
            highs.changeRowBounds(filled_row, -math.inf, 1.0)
        highs.setBasis(basis)
        return profit

    def _solution_without_columns(self) -> LpSolution | None:
        """HiGHS calls such a model empty and gives no answer."""
        lower = np.array(self._highs.getLp().row_lower_)
        return (
            None
            if np.any(lower > 0)
            else LpSolution(0.0, np.zeros(0), np.zeros(len(lower)), np.zeros(0))
        )

    def require_columns(self, columns: ArrayLike) -> None:
        """Raise their lower bounds to 1."""
        columns = np.asarray(columns, np.int32)
        bounds = np.ones(len(columns)), np.full(len(columns), math.inf)
        self._expect_ok(self._highs.changeColsBounds(len(columns), columns, *bounds))
        self._basis_is_primal_feasible = False

    @staticmethod
    def _expect_ok(status: object) -> None:
        if status == highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS refuses a change to the linear program")


def _unpacked(entries: Sparse) -> tuple[int, Ints, Ints, Floats]:
    starts, indices = (np.asarray(part, np.int32) for part in (entries.starts, entries.indices))
    return len(indices), starts[:-1], indices, entries.values

"""The master problem: the linear relaxation over the routes generated so far, and its cuts."""

import math
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..jit.arrays import Floats
from ..routing.route_table import RouteTable
from ..runtime.highs.linear import LinearProgram, Sparse, money_unit
from .limits import LimitError, Limits
from .rows import Duals, Rows, SubsetRow

# The routes that it keeps when it has twice as many.
_COLUMNS_PER_ROW, _FEWEST_COLUMNS, _MOST_COLUMNS = 6, 500, 3000
_LARGEST_PENALTY = 1e15
_LEAST_VIOLATION = 0.05
_MOST_CUTS_PER_RIDER = 3


class Relaxation(NamedTuple):
    profit: float
    # The routes in use and how much of each.
    routes: RouteTable
    shares: Floats
    duals: Duals
    # Whether it pays a penalty instead of meeting some row's lower limit.
    falls_short: bool


class Master:
    """A lower limit may be missed at a penalty, so the program always has a solution and duals."""

    def __init__(self, rows: Rows, routes: RouteTable, penalties: Floats, limits: Limits) -> None:
        self.rows = rows
        self._limits = limits
        self._unit = money_unit(limits.run)
        self._program = LinearProgram()
        self._program.add_rows(rows.lower, rows.upper)
        self._soft_rows = np.flatnonzero(rows.lower > 0).astype(np.int32)
        count = len(self._soft_rows)
        self._penalties = penalties[self._soft_rows]
        self._missed = np.zeros(count, bool)
        units = Sparse(np.arange(count + 1, dtype=np.int32), self._soft_rows, np.ones(count))
        self._program.add_columns(self._penalty_profits(), units)
        self.routes = routes.take(np.zeros(0, np.intp))
        self._known: set[tuple[int, tuple[int, ...]]] = set()
        self.has_changed = True
        self.add_routes(routes)

    def _penalty_profits(self) -> Floats:
        # Missing a vehicle must cost more than paying for it.
        is_fleet = self._soft_rows == self.rows.fleet_row
        fixed_cost = self.rows.problem.vehicle_types["fixed_cost"].max()
        return -(self._penalties + is_fleet * fixed_cost) / self._unit

    def raise_penalties(self) -> None:
        """Most of all on the rows that the last solution missed."""
        self._penalties *= np.where(self._missed, 2.5, 1.2)
        if self._penalties.max() > _LARGEST_PENALTY * self._unit:
            raise LimitError("required riders could be neither served nor ruled out")
        self._program.set_profits(np.arange(len(self._soft_rows)), self._penalty_profits())
        self.has_changed = True

    def add_routes(self, routes: RouteTable) -> int:
        """Returns how many were new."""
        is_new = np.zeros(len(routes), bool)
        for index, (vehicle_type, stops) in enumerate(routes):
            is_new[index] = (key := (vehicle_type, tuple(stops))) not in self._known
            self._known.add(key)
        routes = routes.take(is_new & np.isfinite(routes.profits))
        self._program.add_columns(
            routes.profits / self._unit, _entries(self.rows.coefficients(routes))
        )
        self.routes += routes
        self.has_changed |= len(routes) > 0
        return len(routes)

    def replace_cuts(self, duals: Duals, cuts: list[SubsetRow]) -> None:
        """Add cuts, and drop those whose dual value is 0."""
        rows, first = self.rows, self.rows.fleet_row + 1
        idle = [
            len(row.riders) == 3 and dual == 0
            for row, dual in zip(rows.subsets, duals.subsets, strict=True)
        ]
        self._program.delete_rows(first + np.flatnonzero(idle))
        kept = tuple(row for row, is_idle in zip(rows.subsets, idle, strict=True) if not is_idle)
        self.rows = replace(rows, subsets=(*kept, *cuts))
        added = slice(first + len(kept), None)
        padding = sparse.csr_array((len(cuts), len(self._soft_rows)))
        entries = sparse.hstack(
            [padding, self.rows.coefficients(self.routes)[:, added].T], format="csr"
        )
        self._program.add_rows(self.rows.lower[added], self.rows.upper[added], _entries(entries))

    def solve(self) -> Relaxation:
        solution = self._program.solve(self._limits.run)
        if solution is None:
            self._limits.check_time()
            raise LimitError("HiGHS could not solve the linear relaxation")
        first = len(self._soft_rows)
        self._missed = solution.values[:first] > 1e-7
        self.has_changed = False
        shares = solution.values[first:]
        used = np.flatnonzero(shares > 1e-7)
        duals = np.where(abs(solution.duals) > 1e-9, solution.duals, 0) * self._unit
        relaxation = Relaxation(
            solution.profit * self._unit,
            self.routes.take(used),
            shares[used],
            Duals.valid(self.rows, duals),
            bool(self._missed.any()),
        )
        kept = min(max(_COLUMNS_PER_ROW * len(self.rows.lower), _FEWEST_COLUMNS), _MOST_COLUMNS)
        if len(self.routes) > 2 * kept:
            self._drop_routes(solution.reduced_profits[first:], kept)
        return relaxation

    def profit_without(self, is_barred: NDArray[np.bool_], served: int | None = None) -> float:
        """A guess at the relaxation's profit without some routes, and with a rider served."""
        self._limits.check_time()
        columns = len(self._soft_rows) + np.flatnonzero(is_barred)
        row = None if served is None or self.rows.lower[served] > 0 else served
        return self._unit * self._program.estimate(self._limits.run, columns, row)

    def _drop_routes(self, reduced_profits: Floats, kept: int) -> None:
        is_poor = reduced_profits < min(np.sort(reduced_profits)[-kept], -1e-3)
        self._program.delete_columns(len(self._soft_rows) + np.flatnonzero(is_poor))
        self._known -= {(each, tuple(stops)) for each, stops in self.routes.take(is_poor)}
        self.routes = self.routes.take(~is_poor)


def _entries(matrix: sparse.csr_array) -> Sparse:
    return Sparse(matrix.indptr, matrix.indices, matrix.data)


def rider_incidence(relaxation: Relaxation) -> Floats:
    """[route in use, rider]"""
    rows = relaxation.duals.rows
    return rows.coefficients(relaxation.routes)[:, : len(rows.problem.riders)].toarray()


def violated_cuts(relaxation: Relaxation, most: int) -> list[SubsetRow]:
    """The most violated subset-row cuts, spread over the riders."""
    serves = rider_incidence(relaxation)
    weighted = serves * relaxation.shares[:, None]
    together = serves.T @ weighted
    found: dict[tuple[int, ...], float] = {}
    for first in range(len(together)):
        # In a violated triple, some rider shares routes with both of the others.
        others = np.flatnonzero(together[first] > 1e-6)
        others = others[others != first]
        all_three = (serves[:, others] * serves[:, [first]]).T @ weighted[:, others]
        with_first = together[first, others]
        use = with_first[:, None] + with_first + together[np.ix_(others, others)] - 2 * all_three
        for one, other in np.argwhere(np.triu(use > 1 + _LEAST_VIOLATION, 1)):
            found[tuple(sorted((first, int(others[one]), int(others[other]))))] = use[one, other]

    cuts: list[SubsetRow] = []
    appearances: Counter[int] = Counter()
    for riders in sorted(found, key=found.__getitem__, reverse=True):
        if len(cuts) < most and all(appearances[rider] < _MOST_CUTS_PER_RIDER for rider in riders):
            cuts.append(SubsetRow(riders, -math.inf, 1.0))
            appearances.update(riders)
    return cuts

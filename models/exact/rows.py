"""The rows of the route formulation at one node of the search, and the bound from their duals."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..jit.arrays import Floats
from ..routing.problem import Problem
from ..routing.route_table import RouteTable
from ..runtime.packing import route_columns, row_limits

# What rounding may take from reduced profits, as a share of the dual values in them.
_ROUNDING = 1e-14
# In cost scales. A larger amount may stand for "never", and so is no guide to dual values.
LARGEST_GUESS = 1e3


class SubsetRow(NamedTuple):
    """Limits the number of routes that serve two or more of two or three riders.

    On three riders with an upper limit of 1 it is the subset-row cut of Jepsen et al. (2008).
    On two it is a branching decision: apart, or together.
    """

    riders: tuple[int, ...]
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Rows:
    """Riders, vehicle types and the fleet, as in `runtime.packing`, and then the subset rows."""

    problem: Problem
    base_lower: Floats
    base_upper: Floats
    subsets: tuple[SubsetRow, ...] = ()

    @staticmethod
    def of(problem: Problem, fewest_vehicles: int = 0) -> "Rows":
        most = min(problem.vehicle_types["vehicles"].sum(), len(problem.riders))
        return Rows(problem, *row_limits(problem, fewest_vehicles or -math.inf, most))

    @property
    def fleet_row(self) -> int:
        return len(self.base_lower) - 1

    @property
    def fleet_range(self) -> tuple[int, int]:
        return int(max(self.base_lower[-1], 0)), int(self.base_upper[-1])

    @cached_property
    def lower(self) -> Floats:
        return np.concatenate([self.base_lower, [row.lower for row in self.subsets]])

    @cached_property
    def upper(self) -> Floats:
        return np.concatenate([self.base_upper, [row.upper for row in self.subsets]])

    @cached_property
    def members(self) -> NDArray[np.bool_]:
        """[rider, subset row]"""
        members = np.zeros((len(self.problem.riders), len(self.subsets)), bool)
        for index, row in enumerate(self.subsets):
            members[list(row.riders), index] = True
        return members

    def narrowed(self, row: int, lower: float = -math.inf, upper: float = math.inf) -> "Rows":
        lowers, uppers = self.base_lower.copy(), self.base_upper.copy()
        lowers[row], uppers[row] = max(lowers[row], lower), min(uppers[row], upper)
        return replace(self, base_lower=lowers, base_upper=uppers)

    def with_subsets(self, *added: SubsetRow) -> "Rows":
        return replace(self, subsets=(*self.subsets, *added))

    def coefficients(self, routes: RouteTable) -> sparse.csr_array:
        """[route, row]"""
        starts, indices, ones = route_columns(self.problem, routes)
        base = sparse.csr_array((ones, indices, starts), shape=(len(routes), len(self.base_lower)))
        if not self.subsets:
            return base
        pairs = base[:, : len(self.members)] @ sparse.csr_array(self.members, dtype=float)
        pairs.data //= 2
        pairs.eliminate_zeros()
        return sparse.hstack([base, pairs], format="csr")


@dataclass(frozen=True, eq=False)
class Duals:
    """Dual values. A route's reduced profit is its profit less those of its riders and subsets.

    Any values give a bound, however they were found and whatever the LP solver's tolerances: no
    plan earns more than what the rows' limits fetch, plus its vehicles' best reduced profits.
    """

    rows: Rows
    values: Floats

    @staticmethod
    def valid(rows: Rows, values: Floats) -> "Duals":
        """A row without a lower limit cannot have a negative dual value."""
        return Duals(rows, np.where(np.isfinite(rows.lower), values, np.maximum(values, 0.0)))

    def on(self, rows: Rows) -> "Duals":
        """The same values on other rows. A new row has none."""
        known = dict(zip(self.rows.subsets, self.subsets, strict=True))
        subsets = [known.get(row, 0.0) for row in rows.subsets]
        return Duals.valid(rows, np.concatenate([self.values[: rows.fleet_row + 1], subsets]))

    @property
    def riders(self) -> Floats:
        return self.values[: len(self.rows.problem.riders)]

    @property
    def subsets(self) -> Floats:
        return self.values[self.rows.fleet_row + 1 :]

    @property
    def vehicles(self) -> Floats:
        """By vehicle type, the reduced profit above which a route improves the linear program."""
        fleet_row = self.rows.fleet_row
        return self.values[len(self.riders) : fleet_row] + self.values[fleet_row]

    @cached_property
    def charged(self) -> Floats:
        """`values`, without the rows on vehicles."""
        charged = self.values.copy()
        charged[len(self.riders) : self.rows.fleet_row + 1] = 0.0
        return charged

    def bound(self, best_reduced: Floats, spare_type: int | None = None) -> float:
        """From each type's best reduced profit. `spare_type` leaves one such vehicle out."""
        charged = np.flatnonzero(self.charged)
        duals = self.charged[charged]
        fetched = math.fsum(
            duals * np.where(duals > 0, self.rows.upper[charged], self.rows.lower[charged])
        )
        fetched += _ROUNDING * float(abs(duals).sum())
        vehicles = self.rows.problem.vehicle_types["vehicles"].copy()
        fewest, most = self.rows.fleet_range
        if spare_type is not None:
            vehicles[spare_type] -= 1
            fewest, most = max(fewest - 1, 0), most - 1
        if fewest > most:
            return -math.inf
        reduced = np.sort(np.repeat(best_reduced, vehicles))[::-1]
        return fetched + float(reduced[:fewest].sum() + np.maximum(reduced[fewest:most], 0.0).sum())

    def least_useful(self, best_reduced: Floats, cutoff: float) -> Floats:
        """By vehicle type, the reduced profit that a route needs to be in a plan above `cutoff`."""
        return cutoff - np.array(
            [self.bound(best_reduced, each) for each in range(len(best_reduced))]
        )

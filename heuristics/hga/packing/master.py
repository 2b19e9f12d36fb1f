"""The linear program of set packing: shares of routes, with no rider or vehicle used twice.

A bonus for each required rider stands in for the rule that all of them ride, so it is always
feasible.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....models.jit.arrays import Floats
from ....models.routing.route_table import RouteTable
from ....models.runtime.highs.linear import LinearProgram
from ....models.runtime.packing import route_columns, row_limits
from ..budget import Budget
from ..context import SearchContext

# In cost scales.
_REQUIRED_BONUS = 100
# A larger fare or loss counts as this much, so that the rest does not drown in rounding.
_LARGEST_AMOUNT = 1e5
# The least share of the routes that is worth deleting.
_DROPPED_AT_ONCE = 0.2
_ITERATIONS_PER_SOLVE, _ENTRIES_PER_ITERATION = 30, 500


class Duals(NamedTuple):
    """Dual values: what a route must earn for each of its riders, and for its type of vehicle."""

    riders: Floats
    vehicle_types: Floats

    def reduced_profits(self, routes: RouteTable) -> Floats:
        paid = np.append(self.riders, np.zeros_like(self.riders))[routes.stops]
        return (
            routes.profits
            - np.add.reduceat(paid, routes.starts[:-1])
            - self.vehicle_types[routes.vehicle_types]
        )


class Master:
    """
    Attributes
    ----------
    routes, shares, is_fixed
        Its columns, how much the last solution takes of each, and which it must take.
    value
        The last solution's profit, with bonuses.
    duals
        Those of the last solution; infinite for what the fixed routes have used up.
    """

    def __init__(self, context: SearchContext, budget: Budget, most_vehicles: int) -> None:
        self.context, self._budget, self._problem = context, budget, context.problem
        self.most_vehicles = most_vehicles
        self._unit = 0.1 * context.cost_scale
        self._bonuses = _bonuses(context)
        upper = row_limits(self._problem, 0, most_vehicles)[1]
        self._program = LinearProgram()
        self._program.add_rows(np.full(len(upper), -math.inf), upper)
        self.routes = RouteTable.from_routes(self._problem, [])
        self.shares, self.is_fixed = np.zeros(0), np.zeros(0, bool)
        self.duals, self.value = self._bonuses, 0.0

    @property
    def rider_values(self) -> Floats:
        """What the last solution would lose without each rider."""
        return self.duals.riders - self._bonuses.riders

    def values(self, routes: RouteTable) -> Floats:
        """Profits with bonuses."""
        return self._bonuses.reduced_profits(routes)

    def add(self, routes: RouteTable) -> None:
        values = self.values(routes).clip(-_LARGEST_AMOUNT * self.context.cost_scale) / self._unit
        self._program.add_columns(values, route_columns(self._problem, routes))
        self.routes += routes
        self.is_fixed = np.append(self.is_fixed, np.zeros(len(routes), bool))

    def fix(self, route: int) -> None:
        self.is_fixed[route] = True
        self._program.require_columns([route])

    def solve(self) -> bool:
        """False if the run's time is up."""
        relaxed = self._program.solve(self._budget.run)
        entries = len(self.routes) * self.context.n
        self._budget.charge(_ITERATIONS_PER_SOLVE + entries / _ENTRIES_PER_ITERATION)
        if relaxed is None:
            return False
        self.shares, self.value = relaxed.values, relaxed.profit * self._unit
        self.duals = self._duals(relaxed.duals * self._unit)
        self._drop(self._poor_routes(relaxed.reduced_profits))
        return True

    def _duals(self, duals: Floats) -> Duals:
        n, vehicles = self.context.n, self._problem.vehicle_types["vehicles"]
        riders = self._bonuses.riders + duals[:n]
        vehicle_types = self._bonuses.vehicle_types + duals[n:-1] + duals[-1]
        fixed = self.routes.take(self.is_fixed)
        riders[fixed.stops % n] = math.inf
        in_use = np.bincount(fixed.vehicle_types, minlength=len(vehicle_types))
        vehicle_types[in_use == vehicles] = math.inf
        return Duals(riders, vehicle_types)

    def _poor_routes(self, in_the_program: Floats) -> NDArray[np.bool_]:
        """Solves are quicker without the routes of the lowest reduced profit."""
        reduced = self.duals.reduced_profits(self.routes)
        ranks = np.argsort(np.argsort(-reduced, kind="stable"))
        is_surplus = ranks >= self.context.parameters.kept_routes * self.context.n
        return (is_surplus | (reduced == -math.inf)) & (in_the_program < -1e-6) & ~self.is_fixed

    def _drop(self, is_poor: NDArray[np.bool_]) -> None:
        if is_poor.sum() > _DROPPED_AT_ONCE * len(is_poor):
            self._program.delete_columns(np.flatnonzero(is_poor))
            self.routes = self.routes.take(~is_poor)
            self.shares, self.is_fixed = self.shares[~is_poor], self.is_fixed[~is_poor]


def _bonuses(context: SearchContext) -> Duals:
    """As dual values, so a bonus is negative."""
    revenues = context.problem.riders["revenue"]
    fixed_costs = context.problem.vehicle_types["fixed_cost"]
    # Or the program would give up required riders to save an expensive vehicle.
    waived = fixed_costs.min() * context.vehicles_first
    bonus = _REQUIRED_BONUS * context.cost_scale + np.median(fixed_costs) - waived
    excess = np.maximum(revenues - _LARGEST_AMOUNT * context.cost_scale, 0)
    return Duals(excess - bonus * context.required, np.full(len(fixed_costs), -waived))

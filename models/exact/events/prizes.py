"""First guesses at each rider's prize: the fare less the dual value."""

import numpy as np
from numpy.typing import NDArray

from ...jit.arrays import Floats
from ...routing.problem import Problem
from ...routing.route_table import RouteTable
from ..rows import LARGEST_GUESS

# The part of a prize that does not grow with the trip, and the weight of the declined riders.
_FLAT, _SCARCITY = 0.4, 0.7
_SPLIT_DETOUR = 0.3


def guess_prizes(
    problem: Problem,
    trip_costs: Floats,
    plan: RouteTable,
    is_reached: NDArray[np.bool_],
    cost_scale: float,
) -> Floats:
    """At the best dual values a rider's prize is what it costs to serve the rider.

    That is at least the plan's mean cost. Where riders are declined, it is as much as they pay.
    """
    n, revenues = len(trip_costs), problem.riders["revenue"]
    sizes = np.clip(trip_costs, 1e-3 * cost_scale, LARGEST_GUESS * cost_scale) * np.sqrt(
        _parties(problem)
    )
    weights = _FLAT + (1 - _FLAT) * sizes / sizes.mean()
    served = plan.stops[plan.stops < n]
    if not len(served):
        return weights * max(float(np.median(sizes)), cost_scale)
    fixed_costs = problem.vehicle_types["fixed_cost"][plan.vehicle_types].sum()
    cost = revenues[served].sum() - plan.profits.sum() - fixed_costs
    # Far more expensive vehicles are counted and not priced.
    level = (cost + min(fixed_costs, 2 * cost)) / len(served)
    is_choice = is_reached & ~problem.riders["required"]
    if is_choice.any() and (declined := 1 - is_choice[served].sum() / is_choice.sum()) > 0:
        marginal_fare = np.quantile((revenues / weights)[is_choice], declined, method="lower")
        level += _SCARCITY * max(0.0, min(marginal_fare, 20 * level) - level)
    return weights * max(level, cost_scale / 10)


def guess_split_prizes(problem: Problem, trip_costs: Floats, cost_scale: float) -> Floats:
    """In a split vehicle a party pays for its own seats, over a somewhat longer way."""
    seats = _parties(problem) / problem.vehicle_types["capacity"].max()
    costs = np.clip(trip_costs, cost_scale / 10, LARGEST_GUESS * cost_scale)
    return seats * (costs + _SPLIT_DETOUR * costs.mean())


def _parties(problem: Problem) -> NDArray[np.int64]:
    """Someone who takes no seat still takes room."""
    return np.maximum(problem.nodes["load"][: len(problem.riders)], 1)

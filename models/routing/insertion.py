"""Whether riders could join a finished route, and at what gain."""

import numpy as np

from ..jit.arrays import Floats, Ints, Records
from ..jit.decorators import allocating_kernel, inline_kernel, kernel
from .loading import can_carry, has_room
from .problem import Problem, leg
from .route import INFEASIBLE, route_profit


@allocating_kernel
def raise_gains(
    problem: Problem, vehicle_type: int, stops: Ints, riders: Ints, gains: Floats, scratch: Records
) -> None:
    """Raise each rider's gain to what this route offers.

    A gain is exact only as far as it matters: infeasible, a loss, or a profit.
    """
    profit = route_profit(problem, vehicle_type, stops, scratch)
    if profit == INFEASIBLE:
        return
    path = np.empty(len(stops) + 2, np.int32)
    path[0], path[-1] = (
        problem.vehicle_types[vehicle_type].start,
        problem.vehicle_types[vehicle_type].end,
    )
    for position in range(len(stops)):
        path[position + 1] = stops[position]
    # What the route would earn if the newcomer filled all its waiting for free.
    optimistic, price = (
        -problem.vehicle_types[vehicle_type].fixed_cost,
        problem.vehicle_types[vehicle_type].distance_cost,
    )
    for position in range(1, len(path)):
        optimistic -= price * leg(problem, path[position - 1], path[position])[0]
        if path[position] < len(problem.riders):
            optimistic += problem.riders[path[position]].revenue
    trial = np.empty(len(path), np.int32)
    for index in range(len(riders)):
        rider = riders[index]
        if not can_carry(problem, vehicle_type, rider):
            continue
        headroom = optimistic + problem.riders[rider].revenue - profit
        gains[index] = _try_positions(
            problem, vehicle_type, path, rider, (profit, headroom, gains[index]), trial, scratch
        )


@kernel
def _try_positions(
    problem: Problem,
    vehicle_type: int,
    path: Ints,
    rider: int,
    money: tuple[float, float, float],
    trial: Ints,
    scratch: Records,
) -> float:
    (profit, headroom, gain), price = money, problem.vehicle_types[vehicle_type].distance_cost
    nodes, dropoff = problem.nodes, rider + len(problem.riders)
    load_on_boarding = nodes[rider].load
    leaving = nodes[path[0]].earliest
    for before in range(len(path) - 1):
        if before:
            leaving = _leave(problem, path[before - 1], path[before], leaving)
            load_on_boarding += nodes[path[before]].load
        last, time, load = rider, _leave(problem, path[before], rider, leaving), load_on_boarding
        detour = leg(problem, path[before], rider)[0]
        for after in range(before + 1, len(path)):
            if gain > 0:
                return gain
            if time == np.inf or not has_room(problem, vehicle_type, load):
                break
            node = path[after]
            detour -= leg(problem, path[after - 1], node)[0]
            added = detour + leg(problem, last, dropoff)[0] + leg(problem, dropoff, node)[0]
            could_matter = gain == INFEASIBLE or headroom > price * added
            resumed = _leave(problem, dropoff, node, _leave(problem, last, dropoff, time))
            if could_matter and resumed < np.inf:
                _splice(path, rider, dropoff, before, after, trial)
                gain = max(gain, route_profit(problem, vehicle_type, trial, scratch) - profit)
            detour += leg(problem, last, node)[0]
            time = _leave(problem, last, node, time)
            load += nodes[node].load
            last = node
    return gain


@inline_kernel
def _leave(problem: Problem, origin: int, node: int, departure: float) -> float:
    """When service at `node` ends at the earliest; infinite if the vehicle is too late."""
    stop = problem.nodes[node]
    start = max(stop.earliest, departure + leg(problem, origin, node)[1])
    return start + stop.service if start <= stop.latest else np.inf


@inline_kernel
def _splice(path: Ints, pickup: int, dropoff: int, before: int, after: int, stops: Ints) -> None:
    """The stops of `path`, with the pickup behind `before` and the drop-off ahead of `after`."""
    for position in range(1, len(path) - 1):
        stops[position - 1 + (position > before) + (position >= after)] = path[position]
    stops[before], stops[after] = pickup, dropoff

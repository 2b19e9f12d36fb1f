"""A plan under edit, with the running totals that make an insertion test take constant time.

The totals are in terms of lags, as explained in `solving.kernels.routes`.
"""

import math
from typing import NamedTuple

import numpy as np

from ....models.jit.arrays import Ints, Records, record_type
from ....models.jit.decorators import inline_kernel, kernel, view_kernel
from ....models.routing.loading import ALL_FIT, first_misfit, has_room
from ....models.routing.problem import Problem, leg
from .sets import Indices

UNSERVED = -1
FEASIBLE = -1
WORD_BITS = 64

VISIT = record_type(
    # Driving and service before this stop's service starts, and when it has ended.
    busy=np.float64,
    done=np.float64,
    # The limits that windows put on lags: up to this stop, and from it on.
    floor=np.float64,
    ceiling=np.float64,
    floor_ahead=np.float64,
    ceiling_ahead=np.float64,
    distance_on=np.float64,
    load=np.int64,
)
ROUTE = record_type(
    vehicle_type=np.int64,
    # Counts the start and the end, so an idle vehicle has length 2.
    length=np.int64,
    profit=np.float64,
    waiting=np.float64,
)


class Plan(NamedTuple):
    # A row for each vehicle: its start, its stops and its end.
    paths: Ints
    visits: Records
    routes: Records
    # For each vehicle a bit for each rider whom it serves.
    riders: Indices
    vehicle_of: Indices


def new_plan(problem: Problem, longest_path: int) -> Plan:
    """Room for a plan. Vehicles are numbered kind by kind."""
    vehicle_types = np.repeat(
        np.arange(len(problem.vehicle_types)), problem.vehicle_types["vehicles"]
    )
    routes = np.zeros(len(vehicle_types), ROUTE)
    routes["vehicle_type"] = vehicle_types
    shape = len(vehicle_types), longest_path
    vehicle_of = np.full(len(problem.riders), UNSERVED, np.int64)
    riders = np.zeros((len(vehicle_types), words_for(len(problem.riders))), np.int64)
    return Plan(np.zeros(shape, np.int32), np.zeros(shape, VISIT), routes, riders, vehicle_of)


def words_for(riders: int) -> int:
    return math.ceil(riders / WORD_BITS)


@inline_kernel
def bit_of(rider: int) -> np.int64:
    """Within its word. A Python integer would not wrap around when the JIT is off."""
    return np.int64(1) << (rider % WORD_BITS)


@inline_kernel
def rider_at(problem: Problem, node: int) -> int:
    return node if node < len(problem.riders) else node - len(problem.riders)


@inline_kernel
def is_idle(plan: Plan, vehicle: int) -> bool:
    return plan.routes[vehicle].length == 2


@view_kernel
def stops_of(plan: Plan, vehicle: int) -> Ints:
    return plan.paths[vehicle, 1 : plan.routes[vehicle].length - 1]


@inline_kernel
def lies_between(path: Ints, node: int, after: int, last: int) -> bool:
    """Whether `node` is on the path behind position `after`, and no later than `last`."""
    position = after + 1
    while position <= last and path[position] != node:
        position += 1
    return position <= last


@kernel
def refresh(problem: Problem, plan: Plan, vehicle: int) -> int:
    """Recompute a route's totals from its path.

    Returns a position that breaks a window, the seats, a cabin rule or the duration limit,
    or FEASIBLE. Ride limits are left to `route_profit`.
    """
    route, path, visits = plan.routes[vehicle], plan.paths[vehicle], plan.visits[vehicle]
    vehicle_type, last = problem.vehicle_types[route.vehicle_type], route.length - 1
    busy = distance = revenue = 0.0
    floor, ceiling = -math.inf, math.inf
    load, fault = 0, FEASIBLE
    plan.riders[vehicle, :] = 0
    for position in range(last + 1):
        node, visit = path[position], visits[position]
        stop = problem.nodes[node]
        floor = max(floor, stop.earliest - busy)
        ceiling = min(ceiling, stop.latest - busy)
        load += stop.load
        fits = floor <= stop.latest - busy and has_room(problem, route.vehicle_type, load)
        if not fits and fault == FEASIBLE:
            fault = position
        if node < len(problem.riders):
            revenue += problem.riders[node].revenue
            plan.riders[vehicle, node // WORD_BITS] |= bit_of(node)
        visit.busy, visit.done, visit.load = busy, busy + stop.service, load
        visit.floor, visit.ceiling = floor, ceiling
        visit.floor_ahead, visit.ceiling_ahead = stop.earliest - busy, stop.latest - busy
        if position < last:
            visit.distance_on, drive = leg(problem, node, path[position + 1])
            distance += visit.distance_on
            busy += stop.service + drive
    for position in range(last - 1, -1, -1):
        visit, following = visits[position], visits[position + 1]
        visit.floor_ahead = max(visit.floor_ahead, following.floor_ahead)
        visit.ceiling_ahead = min(visit.ceiling_ahead, following.ceiling_ahead)

    if is_idle(plan, vehicle):
        # It does not drive, not even to its end.
        route.profit = route.waiting = visits[0].distance_on = 0.0
        return FEASIBLE
    if problem.has_loading_constraints and fault == FEASIBLE:
        misfit = first_misfit(problem, route.vehicle_type, path[1:last])
        fault = FEASIBLE if misfit == ALL_FIT else misfit + 1
    route.waiting = max(0.0, floor - ceiling)
    costs = vehicle_type.distance_cost * distance + problem.waiting_cost * route.waiting
    route.profit = revenue - costs - vehicle_type.fixed_cost
    return last if fault == FEASIBLE and busy + route.waiting > vehicle_type.max_duration else fault


@inline_kernel
def splice(
    source: Ints, size: int, target: Ints, nodes: tuple[int, int], gaps: tuple[int, int]
) -> None:
    """Copy a path with two nodes added, each behind its given position. It may be done in place."""
    first, second = gaps
    for position in range(size - 1, -1, -1):
        target[position + (position > first) + (position > second)] = source[position]
    target[first + 1], target[second + 2] = nodes


@inline_kernel
def drop_unserved(problem: Problem, plan: Plan, vehicle: int) -> None:
    """Close the path over the stops of riders who have been taken out."""
    path, route = plan.paths[vehicle], plan.routes[vehicle]
    size = 1
    for node in stops_of(plan, vehicle):
        if plan.vehicle_of[rider_at(problem, node)] != UNSERVED:
            path[size] = node
            size += 1
    path[size] = problem.vehicle_types[route.vehicle_type].end
    route.length = size + 1


@inline_kernel
def claim_riders(problem: Problem, plan: Plan, vehicle: int) -> None:
    for node in stops_of(plan, vehicle):
        plan.vehicle_of[rider_at(problem, node)] = vehicle


@inline_kernel
def copy_route(source: Plan, target: Plan, vehicle: int) -> None:
    target.routes[vehicle] = source.routes[vehicle]
    for word in range(source.riders.shape[1]):
        target.riders[vehicle, word] = source.riders[vehicle, word]
    for position in range(source.routes[vehicle].length):
        target.paths[vehicle, position] = source.paths[vehicle, position]
        target.visits[vehicle, position] = source.visits[vehicle, position]

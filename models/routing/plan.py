"""A plan under edit. At each stop it keeps the segments before and after, for quick insertions."""

import math
from typing import NamedTuple

import numpy as np

from ..jit.arrays import Indices, Ints, Records, record_type
from ..jit.decorators import inline_kernel, kernel, view_kernel
from .loading import ALL_FIT, first_misfit
from .problem import Problem, is_pickup, leg, rider_at
from .route import INFEASIBLE, route_profit
from .segments import Segment, at_stop, cost_of, idling, is_feasible, join
from .timetable import CLEAR_MARGIN, new_timetable

UNSERVED = -1
FEASIBLE = -1
WORD_BITS = 64
# Bounds the memory of a large fleet, whose routes are short.
_MOST_VISITS, _LEAST_ROOM = 300_000, 50

# The segment from the route's start through this stop, and the times of that from it to the end.
VISIT = record_type(
    busy=np.float64,
    earliest=np.float64,
    latest=np.float64,
    distance=np.float64,
    load=np.int64,
    earliest_ahead=np.float64,
    latest_ahead=np.float64,
    # The time of the leg that leads here.
    drive=np.float64,
    # With ride limits: if that leg grows by more than this, some ride is too long.
    ride_slack=np.float64,
)
ROUTE = record_type(
    vehicle_type=np.int64,
    # Counts the start and the end, so an unused vehicle has length 2.
    length=np.int64,
    revenue=np.float64,
    profit=np.float64,
    idling=np.float64,
    # By its totals alone, and what its best schedule adds to that for riders' time.
    cost=np.float64,
    surcharge=np.float64,
)


class Plan(NamedTuple):
    # A row for each vehicle: its start, its stops and its end.
    paths: Ints
    visits: Records
    routes: Records
    # For each vehicle a bit for each rider whom it serves.
    riders: Indices
    vehicle_of: Indices
    # Working space.
    timetable: Records


def new_plan(problem: Problem, vehicle_types: Indices | Ints, longest_route: int) -> Plan:
    """Room for a vehicle of each given type, and for routes of at least so many stops."""
    n, vehicles = len(problem.riders), len(vehicle_types)
    shape = vehicles, 2 + min(2 * n, max(_MOST_VISITS // vehicles, longest_route, _LEAST_ROOM))
    routes = np.zeros(vehicles, ROUTE)
    routes["vehicle_type"] = vehicle_types
    return Plan(
        paths=np.zeros(shape, np.int32),
        visits=np.zeros(shape, VISIT),
        routes=routes,
        riders=np.zeros((vehicles, words_for(n)), np.int64),
        vehicle_of=np.full(n, UNSERVED, np.int64),
        timetable=new_timetable(problem),
    )


def words_for(riders: int) -> int:
    return math.ceil(riders / WORD_BITS)


@inline_kernel
def bit_of(rider: int) -> np.int64:
    """Within its word. A Python integer would not wrap around when the JIT is off."""
    return np.int64(1) << (rider % WORD_BITS)


@inline_kernel
def is_unused(plan: Plan, vehicle: int) -> bool:
    return plan.routes[vehicle].length == 2


@view_kernel
def stops_of(plan: Plan, vehicle: int) -> Ints:
    return plan.paths[vehicle, 1 : plan.routes[vehicle].length - 1]


@inline_kernel
def head(visit: Records) -> Segment:
    """The route up to a stop and with it, as `store` has left it."""
    return Segment(visit.busy, visit.earliest, visit.latest, visit.distance, visit.load, True)


@inline_kernel
def store(visit: Records, route: Segment) -> None:
    visit.busy, visit.earliest, visit.latest = route.busy, route.earliest, route.latest
    visit.distance, visit.load = route.distance, route.load


@inline_kernel
def tail(visits: Records, position: int, last: int) -> Segment:
    """The route from the stop at `position` on to its end, which is at `last`."""
    visit, before, end = visits[position], visits[position - 1], visits[last]
    busy, distance = end.busy - (before.busy + visit.drive), end.distance - visit.distance
    return Segment(busy, visit.earliest_ahead, visit.latest_ahead, distance, -before.load, True)


@inline_kernel
def way_to(visits: Records, position: int) -> tuple[float, float]:
    """What `leg` gives for the way to this stop from the one before."""
    return visits[position].distance - visits[position - 1].distance, visits[position].drive


@kernel
def refresh(problem: Problem, plan: Plan, vehicle: int) -> int:
    """Recompute all that is kept of a route from its path. Returns what `retime` does."""
    route, revenue = plan.routes[vehicle], 0.0
    plan.riders[vehicle, :] = 0
    for node in stops_of(plan, vehicle):
        if is_pickup(problem, node):
            revenue += problem.riders[node].revenue
            plan.riders[vehicle, node // WORD_BITS] |= bit_of(node)
    route.revenue = revenue
    store(plan.visits[vehicle, 0], at_stop(problem, plan.paths[vehicle, 0]))
    return retime(problem, plan, vehicle, 0)


@kernel
def retime(problem: Problem, plan: Plan, vehicle: int, unchanged: int) -> int:
    """Recompute the segments and costs of a route that is as it was up to a position.

    Returns a position at which it breaks a rule, or FEASIBLE. Ride limits take longer to test, and
    may be left to `keeps_ride_limits`.
    """
    route, path, visits = plan.routes[vehicle], plan.paths[vehicle], plan.visits[vehicle]
    last, fault, so_far = route.length - 1, FEASIBLE, head(visits[unchanged])
    for position in range(unchanged + 1, last + 1):
        node, visit = path[position], visits[position]
        way = leg(problem, path[position - 1], node)
        so_far, visit.drive = join(so_far, way, at_stop(problem, node)), way[1]
        if not is_feasible(problem, route.vehicle_type, so_far) and fault == FEASIBLE:
            fault = position
        store(visit, so_far)
    ahead = at_stop(problem, path[last])
    for position in range(last, 0, -1):
        visit = visits[position]
        visit.earliest_ahead, visit.latest_ahead = ahead.earliest, ahead.latest
        ahead = join(at_stop(problem, path[position - 1]), way_to(visits, position), ahead)

    if problem.has_ride_limits:
        _note_ride_slack(problem, path[: last + 1], visits, plan.timetable)
    if is_unused(plan, vehicle):
        # It does not drive, not even to its end.
        route.profit = route.cost = route.surcharge = route.idling = 0.0
        return FEASIBLE
    if problem.has_loading_constraints and fault == FEASIBLE:
        misfit = first_misfit(problem, route.vehicle_type, path[1:last])
        fault = FEASIBLE if misfit == ALL_FIT else misfit + 1
    route.cost, route.idling = cost_of(problem, route.vehicle_type, so_far), idling(so_far)
    route.profit, route.surcharge = route.revenue - route.cost, 0.0
    if problem.prices_time and fault == FEASIBLE:
        profit = route_profit(problem, route.vehicle_type, path[1:last], plan.timetable)
        if profit == INFEASIBLE:
            return last
        route.profit, route.surcharge = profit, route.profit - profit
    return fault


@inline_kernel
def _note_ride_slack(problem: Problem, path: Ints, visits: Records, timetable: Records) -> None:
    """Each ride marks its legs from the last, until it meets a tighter one. Idling is left out."""
    for position in range(1, len(path)):
        node, visits[position].ride_slack = path[position], math.inf
        if is_pickup(problem, node):
            timetable[node].pickup_position = position
        elif position < len(path) - 1:
            rider = rider_at(problem, node)
            boarded_at = timetable[rider].pickup_position
            began = visits[boarded_at].busy - problem.nodes[rider].service
            ended = (1 - CLEAR_MARGIN) * visits[position].busy - problem.nodes[node].service
            slack, marked = problem.riders[rider].max_ride - (ended - began), position
            while marked > boarded_at and visits[marked].ride_slack > slack:
                visits[marked].ride_slack = slack
                marked -= 1


@inline_kernel
def keeps_ride_limits(problem: Problem, plan: Plan, vehicle: int) -> bool:
    """Insertions respect them, but a removal or a swap of tails may not."""
    vehicle_type, stops = plan.routes[vehicle].vehicle_type, stops_of(plan, vehicle)
    return (
        not problem.has_ride_limits
        or route_profit(problem, vehicle_type, stops, plan.timetable) > INFEASIBLE
    )


@kernel
def set_route(problem: Problem, plan: Plan, vehicle: int, stops: Ints) -> int:
    """Give a vehicle these stops, which must fit its row. Returns what `refresh` does."""
    route, path = plan.routes[vehicle], plan.paths[vehicle]
    vehicle_type, route.length = problem.vehicle_types[route.vehicle_type], len(stops) + 2
    path[0], path[len(stops) + 1] = vehicle_type.start, vehicle_type.end
    for position in range(len(stops)):
        path[position + 1] = stops[position]
    claim_riders(problem, plan, vehicle)
    return refresh(problem, plan, vehicle)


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

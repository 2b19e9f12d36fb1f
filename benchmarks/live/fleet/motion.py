"""Vehicles under way, as the route core sees them.

Each vehicle is a type of its own, whose start node is where it can next turn. Once it is out, its
path begins with *pinned* stops at that place and time: a pickup for each rider aboard or, if there
is none, both stops of its *anchor*, a rider who goes nowhere. Rider number v is vehicle v's anchor.
So a route needs no past, and all of the core's rules hold for it as they stand.
"""

import math
from typing import NamedTuple

import numpy as np

from ....models.jit.arrays import Floats, Indices, Records, record_type
from ....models.jit.decorators import inline_kernel, kernel
from ....models.routing.insertion import Insertion, InsertionEvaluator, best_insertion, insert
from ....models.routing.plan import UNSERVED, Plan, drop_unserved, head, refresh, stops_of
from ....models.routing.problem import Problem, dropoff_of, is_pickup, leg, rider_at
from ....models.routing.route import INFEASIBLE, route_profit
from ....models.routing.segments import earliest_end

# What limits are widened by: a fifth of the checker's tolerance.
SLACK = 2e-7
# What a deadline that is just met gains, so that it is still met when the vehicle has moved on.
ROUNDING = 1e-9
NO_GROUP = -1
_NO_ROOM = 2**62

CAR = record_type(
    is_out=np.bool_,
    is_withdrawn=np.bool_,
    # Whether it is on its way to its goal node, where nobody waits.
    is_sent=np.bool_,
    pinned=np.int64,
    # When it is at its start node, and when its next drive begins and ends.
    free_at=np.float64,
    leave=np.float64,
    arrive=np.float64,
    # The end of its last service, or else its first move. The cleaning that may be due since then,
    # the time of the drives that it has ended, and the distance up to its start node.
    since=np.float64,
    cleaning=np.float64,
    moved=np.float64,
    driven=np.float64,
    # On a matrix: the places of its start node and of its last stop.
    place=np.int64,
    last_place=np.int64,
)


class Fleet(NamedTuple):
    problem: Problem
    plan: Plan
    cars: Records
    evaluator: InsertionEvaluator
    # 0, 1, 2 and so on, from which to slice a list of one vehicle.
    numbers: Indices


@inline_kernel
def last_node(fleet: Fleet, vehicle: int) -> int:
    """It marks where the vehicle's last stop was. Like the goal, it is on no path."""
    return 2 * len(fleet.problem.riders) + 2 * len(fleet.cars) + vehicle


@inline_kernel
def goal_node(fleet: Fleet, vehicle: int) -> int:
    return last_node(fleet, vehicle) + len(fleet.cars)


@inline_kernel
def put_at(node: Records, there: Records) -> None:
    node.place, node.x, node.y, node.z = there.place, there.x, there.y, there.z


@inline_kernel
def move_towards(problem: Problem, start: int, goal: int, share: float) -> None:
    """Along the straight line or the great circle."""
    here, there = problem.nodes[start], problem.nodes[goal]
    stays, goes = 1 - share, share
    angle = leg(problem, start, goal)[0] / problem.radius if problem.radius > 0 else 0.0
    if angle > 0:
        stays, goes = _sine(stays * angle) / _sine(angle), _sine(goes * angle) / _sine(angle)
    here.x = stays * here.x + goes * there.x
    here.y = stays * here.y + goes * there.y
    here.z = stays * here.z + goes * there.z


@inline_kernel
def _sine(angle: float) -> float:
    # Across a city the series is exact to the last bit, and much quicker.
    square = angle * angle
    return math.sin(angle) if angle > 0.01 else angle * (1 - square / 6 * (1 - square / 20))


@kernel
def stand(fleet: Fleet, vehicle: int, time: float) -> int:
    """Let the route begin at the start node at this time. Returns what `refresh` does."""
    problem, car, path = fleet.problem, fleet.cars[vehicle], fleet.plan.paths[vehicle]
    start = problem.nodes[path[0]]
    start.earliest = time
    if car.is_out:
        start.latest = time
        problem.riders[vehicle].cleaning = _cleaning_left(car, time)
        for position in range(1, car.pinned + 1):
            pinned = problem.nodes[path[position]]
            put_at(pinned, start)
            pinned.earliest = pinned.latest = time
    return refresh(problem, fleet.plan, vehicle)


@inline_kernel
def _cleaning_left(car: Records, time: float) -> float:
    """Only a vehicle that stands still is cleaned."""
    return max(0.0, car.cleaning - max(0.0, min(time, car.leave) - car.since - car.moved))


@kernel
def catch_up(fleet: Fleet, now: float, reach: Floats, groups: Indices) -> None:
    """Bring every route to the present. `reach` and `groups` are those of `ground.Roads`."""
    problem = fleet.problem
    for vehicle in range(len(fleet.cars)):
        car, start = fleet.cars[vehicle], problem.vehicle_types[vehicle].start
        began = max(car.leave, car.free_at)
        if began < now and not len(problem.legs):
            share = (now - began) / (car.arrive - began) if now < car.arrive else 1.0
            move_towards(problem, start, goal_node(fleet, vehicle), share)
        car.free_at = max(car.free_at, now)
        if len(problem.legs):
            _fill_row(problem, car, vehicle, reach, groups)
        stand(fleet, vehicle, car.free_at)


@inline_kernel
def _fill_row(problem: Problem, car: Records, vehicle: int, reach: Floats, groups: Indices) -> None:
    """The legs from where a vehicle is. No way from its last stop beats the direct leg."""
    row = problem.nodes[problem.vehicle_types[vehicle].start].place = vehicle + 1
    passed = car.free_at - car.since if car.is_out else 0.0
    left, group = _cleaning_left(car, car.free_at), problem.riders[vehicle].group
    for there in range(len(problem.vehicle_types) + 1, len(groups)):
        cleans = groups[there] != group and groups[there] != NO_GROUP
        onward, direct = reach[car.place, there], reach[car.last_place, there]
        problem.legs[row, there, 0] = max(onward[0], direct[0] - car.driven)
        problem.legs[row, there, 1] = max(
            onward[1] + cleans * left, direct[1] + cleans * car.cleaning - passed
        )


@kernel
def set_out(fleet: Fleet, vehicle: int, time: float) -> None:
    """The first move. It pays the fixed cost, and turns the duration limit into a deadline."""
    problem, car = fleet.problem, fleet.cars[vehicle]
    own = problem.vehicle_types[vehicle]
    end = problem.nodes[own.end]
    end.latest = min(end.latest, time + own.max_duration + ROUNDING)
    own.max_duration, own.fixed_cost = math.inf, 0.0
    car.is_out, car.pinned, car.since, car.free_at = True, 2, time, time
    insert(problem, fleet.plan, vehicle, Insertion(0.0, vehicle, 0, 0))


@kernel
def serve(fleet: Fleet, vehicle: int, time: float) -> None:
    """Begin the next service. The route is stale until the vehicle is made to `stand`."""
    problem, plan, car = fleet.problem, fleet.plan, fleet.cars[vehicle]
    path = plan.paths[vehicle]
    node = path[car.pinned + 1]
    number = rider_at(problem, node)
    stop, rider = problem.nodes[node], problem.riders[number]
    put_at(problem.nodes[path[0]], stop)
    put_at(problem.nodes[last_node(fleet, vehicle)], stop)
    car.since = car.free_at = time + stop.service
    car.cleaning, car.moved, car.driven = rider.cleaning, 0.0, 0.0
    problem.riders[vehicle].group = rider.group
    if is_pickup(problem, node):
        dropoff = problem.nodes[dropoff_of(problem, number)]
        dropoff.latest = min(dropoff.latest, time + rider.max_ride + ROUNDING)
        rider.max_ride = rider.pickup_due = math.inf
        # At this price the time of a pickup costs nothing: see `stop_cost`.
        rider.wait_cost, stop.service = problem.detour_cost, 0.0
        car.pinned = 1 if path[1] == vehicle else car.pinned + 1
        plan.vehicle_of[vehicle] = UNSERVED
    else:
        plan.vehicle_of[number] = UNSERVED
        car.pinned -= 1
        if car.pinned == 0:
            path[1], path[2], car.pinned = vehicle, dropoff_of(problem, vehicle), 2
            plan.vehicle_of[vehicle] = vehicle
    drop_unserved(problem, plan, vehicle)


@inline_kernel
def past_idling_cost(fleet: Fleet, vehicle: int, first: int) -> float:
    """The idling that falls due if this node comes next, and that the route ahead does not show.

    All time since the last stop counts, less the direct leg and any cleaning.
    """
    problem, car = fleet.problem, fleet.cars[vehicle]
    if not car.is_out or first >= 2 * len(problem.riders):
        return 0.0
    ahead = leg(problem, fleet.plan.paths[vehicle, car.pinned], first)[1]
    direct = leg(problem, last_node(fleet, vehicle), first)[1]
    differs = problem.riders[vehicle].group != problem.riders[rider_at(problem, first)].group
    if problem.has_cleaning and differs:
        direct += car.cleaning
    return problem.waiting_cost * (car.free_at - car.since + ahead - direct)


@inline_kernel
def worth(fleet: Fleet, vehicle: int) -> float:
    """What the route earns, apart from a sum that no decision can change."""
    first = fleet.plan.paths[vehicle, fleet.cars[vehicle].pinned + 1]
    return fleet.plan.routes[vehicle].profit - past_idling_cost(fleet, vehicle, first)


@kernel
def offer(
    fleet: Fleet, rider: int, vehicle: int, odds: tuple[float, float]
) -> tuple[Insertion, float]:
    """`best_insertion` into one vehicle, and what it adds to the `past_idling_cost`."""
    plan, car = fleet.plan, fleet.cars[vehicle]
    # A row keeps room for the anchor.
    if car.is_withdrawn or plan.routes[vehicle].length + 4 > plan.paths.shape[1]:
        return Insertion(math.inf, UNSERVED, 0, 0), 0.0
    for position in range(car.pinned):
        # Else a stop of no length could get in among the pinned ones.
        plan.visits[vehicle, position].load = _NO_ROOM
    only = fleet.numbers[vehicle : vehicle + 1]
    found = best_insertion(fleet.problem, plan, fleet.evaluator, rider, only, odds)
    if found.vehicle == UNSERVED or found.pickup_gap > car.pinned:
        return found, 0.0
    before = past_idling_cost(fleet, vehicle, plan.paths[vehicle, car.pinned + 1])
    return found, past_idling_cost(fleet, vehicle, rider) - before


@kernel
def list_offers(fleet: Fleet, rider: int, only_cheapest: bool, table: Floats) -> None:
    """For each vehicle: the cost (infinite if none fits), idling, earliest pickup and the gaps."""
    limit = math.inf
    for vehicle in range(len(fleet.cars)):
        found, idling = offer(fleet, rider, vehicle, (limit, 0.0))
        row = table[vehicle]
        row[0] = math.inf
        if found.vehicle != UNSERVED:
            before = fleet.plan.paths[vehicle, found.pickup_gap]
            arrival = earliest_end(head(fleet.plan.visits[vehicle, found.pickup_gap]))
            arrival += leg(fleet.problem, before, rider)[1]
            row[0], row[1] = found.cost, idling
            row[2] = max(arrival, fleet.problem.nodes[rider].earliest)
            row[3], row[4] = found.pickup_gap, found.dropoff_gap
            limit = found.cost if only_cheapest else limit


@kernel
def schedule(fleet: Fleet, timed: Problem, vehicle: int, ready: float, times: Floats) -> bool:
    """Fill in the start of each service on the path, and of its end. False if it breaks a rule.

    `timed` is the problem with `has_ride_limits`, for which the core always writes a timetable.
    """
    plan = fleet.plan
    stand(fleet, vehicle, ready)
    if route_profit(timed, vehicle, stops_of(plan, vehicle), plan.timetable) == INFEASIBLE:
        return False
    last = plan.routes[vehicle].length - 1
    # A vehicle that has not set out can save idling by leaving later.
    leaving = min(plan.timetable[last].departure, plan.visits[vehicle, last].latest - SLACK)
    for position in range(fleet.cars[vehicle].pinned + 1, last + 1):
        entry = plan.timetable[position]
        departure = entry.departure if timed.prices_time else max(entry.departure, leaving)
        times[position] = departure + entry.busy
    return True

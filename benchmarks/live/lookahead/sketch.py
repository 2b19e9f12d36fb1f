"""A vehicle's route in rough, for playing thousands of futures in the time of one answer.

It knows windows, seats, company and all prices, and turns ride and duration limits into deadlines.
It overlooks cleaning and that resources run out, and serves each stop as early as it can. No rider
is ever promised a place on a sketch, so a slip here can cost profit but never break a rule.
"""

import math
from typing import NamedTuple

import numpy as np

from ....models.jit.arrays import Records, record_type
from ....models.jit.decorators import inline_kernel, kernel
from ....models.routing.problem import ANYWHERE, Problem, is_pickup, rider_at
from ..fleet.ground import NEVER
from ..fleet.motion import ROUNDING, Fleet, goal_node, last_node, put_at

STOP = record_type(
    x=np.float64,
    y=np.float64,
    z=np.float64,
    place=np.int32,
    company=np.int32,
    earliest=np.float64,
    latest=np.float64,
    service=np.float64,
    load=np.int64,
    # What each unit of time from `asked` until the service costs, and when lateness begins.
    price=np.float64,
    asked=np.float64,
    due=np.float64,
    # On a route: the leg that leads here, the seats taken on leaving, and the start of service.
    distance=np.float64,
    drive=np.float64,
    aboard=np.int64,
    start=np.float64,
)
OUTLINE = record_type(
    # The rows of where the vehicle is, and of its end.
    here=np.int64,
    end=np.int64,
    capacity=np.int64,
    distance_cost=np.float64,
    # These two apply to the first ride of an unused vehicle.
    outlay=np.float64,
    max_duration=np.float64,
    since=np.float64,
    is_out=np.bool_,
    is_sent=np.bool_,
)
# The rows of the last stop served, of where the vehicle is sent, and of the route's beginning.
LAST, GOAL, FIRST = range(3)


class Sketch(NamedTuple):
    outline: Records
    stops: Records


class Ride(NamedTuple):
    pickup: Records
    dropoff: Records
    max_ride: float


class Detour(NamedTuple):
    """What a ride adds to a route, if its two stops go behind these rows."""

    cost: float
    time: float
    # The cost of idling since the last stop, which now falls due. It is not part of `cost`.
    past_idling: float
    pickup_row: int
    dropoff_row: int


@inline_kernel
def way(problem: Problem, origin: Records, destination: Records) -> tuple[float, float]:
    """The distance and the time, with chords for arcs."""
    if len(problem.legs):
        row, column = origin.place, destination.place
        return problem.legs[row, column, 0], problem.legs[row, column, 1]
    if destination.place == ANYWHERE:
        return 0.0, 0.0
    x, y, z = origin.x - destination.x, origin.y - destination.y, origin.z - destination.z
    distance = math.sqrt(x * x + y * y + z * z)
    return distance, distance * problem.time_per_distance


@inline_kernel
def describe(
    problem: Problem, stop: Records, node: Records, rider: Records, boards: bool, later: float
) -> None:
    """Fill in one of a rider's stops, with its times so much `later`."""
    put_at(stop, node)
    stop.company, stop.service, stop.load = node.compatibility, node.service, node.load
    stop.earliest, stop.latest = node.earliest + later, node.latest + later
    stop.price = rider.wait_cost - problem.detour_cost if boards else problem.detour_cost
    stop.asked = rider.asked + later + (0.0 if boards else rider.direct_ride)
    stop.due = later + (rider.pickup_due if boards else rider.dropoff_due)


@kernel
def trace(fleet: Fleet, vehicle: int, sketch: Sketch, outlay_share: float, until: float) -> None:
    """Sketch a route of the board, which waits `until` then. A share of the fixed cost counts."""
    problem, car, path = fleet.problem, fleet.cars[vehicle], fleet.plan.paths[vehicle]
    own, (outline, stops) = problem.vehicle_types[vehicle], sketch
    last = fleet.plan.routes[vehicle].length - 1
    outline.here, outline.end = FIRST, FIRST + last - car.pinned
    outline.capacity, outline.distance_cost = own.capacity, own.distance_cost
    outline.max_duration, outline.since, outline.is_out = own.max_duration, car.since, car.is_out
    put_at(stops[LAST], problem.nodes[last_node(fleet, vehicle)])
    put_at(stops[GOAL], problem.nodes[goal_node(fleet, vehicle)])
    here, end = stops[FIRST], stops[outline.end]
    put_at(here, problem.nodes[own.start])
    here.start, here.service, here.aboard = car.free_at, 0.0, 0
    for position in range(1, car.pinned + 1):
        here.aboard += problem.nodes[path[position]].load
        here.company = problem.nodes[path[position]].compatibility
    for position in range(car.pinned + 1, last + 1):
        node, row = path[position], FIRST + position - car.pinned
        # The end counts as a stop of the anchor, whose time costs nothing.
        rider = problem.riders[rider_at(problem, node) if position < last else vehicle]
        describe(problem, stops[row], problem.nodes[node], rider, is_pickup(problem, node), 0.0)
        if row == FIRST + 1:
            stops[row].earliest = max(
                stops[row].earliest, until + way(problem, here, stops[row])[1]
            )
        _link(problem, stops[row - 1], stops[row])
        for earlier in range(car.pinned + 1, position):
            if path[earlier] == rider_at(problem, node):
                _limit_ride(stops[row - position + earlier], stops[row], rider.max_ride)
    end.price, end.company = 0.0, -1
    outline.outlay = outlay_share * own.fixed_cost + own.distance_cost * end.distance
    if last > 1:
        _put_to_use(sketch)
    outline.is_sent = car.is_sent and end.place == ANYWHERE and not _has_stops(outline)


@inline_kernel
def drive_on(problem: Problem, sketch: Sketch, now: float) -> None:
    """The vehicle leaves just in time for each stop, and on a matrix ends each drive."""
    outline, stops = sketch
    here = stops[outline.here]
    while _has_stops(outline):
        stop = stops[outline.here + 1]
        leave = stop.start - stop.drive
        if leave >= now:
            break
        _set_out(sketch, leave)
        if stop.start > now and not len(problem.legs):
            _move(here, stop, (now - leave) / stop.drive)
            break
        put_at(stops[LAST], stop)
        outline.here, outline.since, here = outline.here + 1, stop.start + stop.service, stop
    ready, goal = here.start + here.service, stops[GOAL if outline.is_sent else outline.end]
    if ready >= now:
        return
    if not _has_stops(outline) and (outline.is_sent or (outline.is_out and goal.place != ANYWHERE)):
        _set_out(sketch, ready)
        drive = way(problem, here, goal)[1]
        if ready + drive > now and not len(problem.legs):
            _move(here, goal, (now - ready) / drive)
        else:
            put_at(here, goal)
            now = max(now, ready + drive)
    here.start, here.service = now, 0.0
    _link(problem, here, stops[outline.here + 1])


@inline_kernel
def cheapest(problem: Problem, sketch: Sketch, ride: Ride, time_price: float) -> Detour:
    """By its cost and a price on the vehicle's time. The cost is infinite if nothing fits."""
    (outline, stops), (pickup, dropoff, max_ride) = sketch, ride
    best, least = Detour(math.inf, 0.0, 0.0, 0, 0), math.inf
    for first in range(outline.here, outline.end):
        before = stops[first]
        distance, drive = way(problem, before, pickup)
        arrival = before.start + before.service + drive
        if arrival > pickup.latest:
            break
        if not _has_room(outline, before, pickup):
            continue
        boards = max(arrival, pickup.earliest)
        deadline = min(dropoff.latest, boards + max_ride)
        previous, ready, busy = pickup, boards + pickup.service, drive + pickup.service
        surcharge = _time_cost(problem, pickup, boards)
        for second in range(first, outline.end):
            after = stops[second + 1]
            there = way(problem, previous, dropoff)
            if ready + there[1] > deadline:
                break
            alights, onward = max(ready + there[1], dropoff.earliest), way(problem, dropoff, after)
            cost, delay = _delay(problem, sketch, second + 1, alights + dropoff.service + onward[1])
            if cost < math.inf:
                time = busy + there[1] + dropoff.service + onward[1] - after.drive
                cost += outline.distance_cost * (distance + there[0] + onward[0] - after.distance)
                cost += surcharge + _time_cost(problem, dropoff, alights) + outline.outlay
                idling, past = delay - time, 0.0
                if first == outline.here and outline.is_out:
                    past = _past_idling(problem, sketch, pickup, drive)
                elif first == outline.here:
                    # It sets out just in time, for the old first stop as for the new one.
                    stop = stops[first + 1]
                    idling += (stop.start - stop.drive) - (boards - drive)
                cost += problem.waiting_cost * idling
                if cost + time_price * time < least:
                    best = Detour(cost, time, problem.waiting_cost * past, first, second)
                    least = cost + time_price * time

            # Carry the rider past the next stop.
            next_drive = after.drive
            if second == first:
                length, next_drive = way(problem, pickup, after)
                distance, busy = distance + length - after.distance, busy + next_drive - after.drive
            start = max(ready + next_drive, after.earliest)
            is_company = after.company == pickup.company
            if start > after.latest or not is_company or not _has_room(outline, after, pickup):
                break
            surcharge += _time_cost(problem, after, start) - _time_cost(problem, after, after.start)
            previous, ready = after, start + after.service
    return best


@kernel
def take(problem: Problem, sketch: Sketch, ride: Ride, at: Detour) -> None:
    outline, stops = sketch
    for row in range(outline.end, at.pickup_row, -1):
        stops[row + 1 + (row > at.dropoff_row)] = stops[row]
    stops[at.pickup_row + 1], stops[at.dropoff_row + 2] = ride.pickup, ride.dropoff
    outline.end, outline.is_sent = outline.end + 2, False
    for row in range(at.pickup_row, outline.end):
        _link(problem, stops[row], stops[row + 1])
    _limit_ride(stops[at.pickup_row + 1], stops[at.dropoff_row + 2], ride.max_ride)
    _put_to_use(sketch)


@inline_kernel
def _has_stops(outline: Records) -> bool:
    return outline.end > outline.here + 1


@inline_kernel
def _has_room(outline: Records, stop: Records, pickup: Records) -> bool:
    is_welcome = (stop.aboard == 0) | (stop.company == pickup.company)
    return is_welcome & (stop.aboard + pickup.load <= outline.capacity)


@inline_kernel
def _link(problem: Problem, before: Records, stop: Records) -> None:
    stop.distance, stop.drive = way(problem, before, stop)
    # An unused vehicle needs no road to its end.
    stop.drive *= stop.drive < NEVER
    stop.start = max(before.start + before.service + stop.drive, stop.earliest)
    stop.aboard = before.aboard + stop.load


@inline_kernel
def _limit_ride(pickup: Records, dropoff: Records, max_ride: float) -> None:
    dropoff.latest = max(min(dropoff.latest, pickup.start + max_ride), dropoff.start + ROUNDING)


@inline_kernel
def _put_to_use(sketch: Sketch) -> None:
    outline, stops = sketch
    first, end = stops[outline.here + 1], stops[outline.end]
    end.latest = min(end.latest, first.start - first.drive + outline.max_duration)
    outline.outlay, outline.max_duration = 0.0, math.inf


@inline_kernel
def _set_out(sketch: Sketch, time: float) -> None:
    outline, stops = sketch
    if not outline.is_out:
        outline.is_out, outline.since = True, time
        put_at(stops[LAST], stops[outline.here])


@inline_kernel
def _move(here: Records, goal: Records, share: float) -> None:
    here.x += share * (goal.x - here.x)
    here.y += share * (goal.y - here.y)
    here.z += share * (goal.z - here.z)


@inline_kernel
def _time_cost(problem: Problem, stop: Records, start: float) -> float:
    if not problem.prices_time:
        return 0.0
    return stop.price * (start - stop.asked) + problem.lateness_cost * max(start - stop.due, 0.0)


@inline_kernel
def _delay(problem: Problem, sketch: Sketch, first: int, arrival: float) -> tuple[float, float]:
    """For a later arrival at a row: what the riders' time costs, and how much later it all ends."""
    cost = delay = 0.0
    for row in range(first, sketch.outline.end + 1):
        stop = sketch.stops[row]
        start = max(arrival if row == first else arrival + stop.drive, stop.earliest)
        if start > stop.latest:
            return math.inf, 0.0
        cost += _time_cost(problem, stop, start) - _time_cost(problem, stop, stop.start)
        arrival, delay = start + stop.service, start - stop.start
    return cost, delay


@inline_kernel
def _past_idling(problem: Problem, sketch: Sketch, pickup: Records, drive: float) -> float:
    """What turning to a pickup adds to the time since the last stop, less the direct leg."""
    outline, stops = sketch
    here, stop = stops[outline.here], stops[outline.here + 1]
    idling = drive - way(problem, stops[LAST], pickup)[1]
    if _has_stops(outline):
        return idling - stop.drive + way(problem, stops[LAST], stop)[1]
    return max(idling + here.start + here.service - outline.since, 0.0)

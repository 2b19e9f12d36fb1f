"""The best schedule of a route, where riders' time has a price.

That is a linear program on difference constraints, and its dual is a flow. Every stop begins at its
earliest departure (see `timetable`), under the *pressure* of what a later one would save. Pressure
flows along constraints that are tight, to a stop that would lose by a delay or that cannot be
delayed. Where it finds no way out, all stops that it reaches are put off together. Nothing moves
back, so the outcome is the earliest of the best schedules.
"""

import math

from ..jit.arrays import Records
from ..jit.decorators import inline_kernel, kernel
from .problem import Problem, dropoff_of, is_pickup, rider_at
from .segments import Segment
from .timetable import NO_RIDE, allowance

# Shares of a price and of a time that are put down to rounding.
_NO_PRESSURE, _NO_SLACK = 1e-12, 2e-15
_UNREACHED = -1
# How pressure gets to a stop: from the one before or after it, or from the other end of its ride.
_ONWARD, _BACK, _TO_PICKUP, _TO_DROPOFF = range(4)


@inline_kernel
def stop_cost(problem: Problem, node: int, start: float) -> float:
    """For a service that starts then. A rider's two add up to their wait, detour and lateness."""
    rider = problem.riders[rider_at(problem, node)]
    since = start - rider.asked
    detour = -since if is_pickup(problem, node) else since - rider.direct_ride
    return _wait_and_lateness(problem, node, start) + problem.detour_cost * detour


@inline_kernel
def _wait_and_lateness(problem: Problem, node: int, start: float) -> float:
    rider = problem.riders[rider_at(problem, node)]
    wait = start - rider.asked if is_pickup(problem, node) else 0.0
    due = rider.pickup_due if is_pickup(problem, node) else rider.dropoff_due
    return rider.wait_cost * wait + problem.lateness_cost * max(start - due, 0.0)


@kernel
def schedule_best(problem: Problem, vehicle_type: int, route: Segment, timetable: Records) -> float:
    """Move the departures to a best schedule, and return the cost of its idling and riders' time.

    `timetable` has just the route's entries, with pickups delayed as far as their rides need.
    """
    first, last = timetable[0], timetable[len(timetable) - 1]
    most_idling = problem.vehicle_types[vehicle_type].max_duration - route.busy
    leaving = min(last.departure - most_idling, route.latest, last.departure)
    for entry in timetable:
        entry.departure = max(entry.departure, leaving)
        entry.pressure = entry.chain_flow = entry.ride_flow = 0.0
        entry.due = entry.allowance = math.inf
        entry.alights_at, entry.reached_from = NO_RIDE, _UNREACHED
    scale = problem.waiting_cost + problem.detour_cost + problem.lateness_cost
    for position in range(len(timetable) - 1):
        if timetable[position].boarded_at != NO_RIDE:
            scale = max(scale, _price_ride(problem, timetable, position))
    # The limit on the route's duration is one more ride.
    last.boarded_at, last.allowance, first.alights_at = 0, most_idling, len(timetable) - 1
    first.pressure, last.pressure = problem.waiting_cost, -problem.waiting_cost
    _relieve(timetable, problem.lateness_cost, _NO_PRESSURE * scale)

    cost = problem.waiting_cost * max(last.departure - first.departure, 0.0)
    for position in range(len(timetable) - 1):
        entry = timetable[position]
        if entry.boarded_at != NO_RIDE:
            cost += _ride_cost(problem, timetable[entry.boarded_at], entry)
    return cost


@inline_kernel
def _ride_cost(problem: Problem, pickup: Records, dropoff: Records) -> float:
    """The detour is taken whole, as the halves in `stop_cost` have large terms that cancel."""
    rider, node = dropoff.rider, dropoff_of(problem, dropoff.rider)
    cost = _wait_and_lateness(problem, rider, pickup.departure + pickup.busy)
    cost += _wait_and_lateness(problem, node, dropoff.departure + dropoff.busy)
    ride = (dropoff.departure - pickup.departure) + (dropoff.busy - pickup.busy)
    return cost + problem.detour_cost * (ride - problem.riders[rider].direct_ride)


@kernel
def break_ties(problem: Problem, timetable: Records) -> None:
    """After `schedule_best`: of equal schedules, the least time aboard, and then the shortest."""
    scale = problem.waiting_cost + problem.detour_cost + problem.lateness_cost
    _stay_optimal(timetable, _NO_PRESSURE * scale)
    for position in range(len(timetable) - 1):
        entry = timetable[position]
        if entry.boarded_at != NO_RIDE:
            entry.pressure, timetable[entry.boarded_at].pressure = -1.0, 1.0
    _relieve(timetable, 0.0, _NO_PRESSURE)
    _stay_optimal(timetable, _NO_PRESSURE)
    timetable[0].pressure, timetable[len(timetable) - 1].pressure = 1.0, -1.0
    _relieve(timetable, 0.0, _NO_PRESSURE)


@kernel
def _stay_optimal(timetable: Records, least: float) -> None:
    """The flow proves a schedule best, and goes on doing so while all that it uses stays tight."""
    for entry in timetable:
        limit = entry.departure if entry.pressure < -least else entry.due
        entry.latest_departure = min(entry.latest_departure, limit)
        entry.chain_flow = math.inf if entry.chain_flow > least else 0.0
        entry.ride_flow = math.inf if entry.ride_flow > least else 0.0
        entry.pressure, entry.due = 0.0, math.inf


@inline_kernel
def _price_ride(problem: Problem, timetable: Records, position: int) -> float:
    """Set up the two stops of the ride that ends here. Returns the price of its wait."""
    dropoff = timetable[position]
    pickup, rider = timetable[dropoff.boarded_at], problem.riders[dropoff.rider]
    pickup.pressure, dropoff.pressure = problem.detour_cost - rider.wait_cost, -problem.detour_cost
    pickup.due, dropoff.due = rider.pickup_due - pickup.busy, rider.dropoff_due - dropoff.busy
    pickup.alights_at = position
    if dropoff.max_ride < math.inf:
        dropoff.allowance = allowance(timetable, position)
    return rider.wait_cost


@kernel
def _relieve(timetable: Records, lateness_cost: float, least: float) -> None:
    """Until no stop that could be later has more pressure than `least`."""
    for entry in timetable:
        _fall_due(entry, lateness_cost)
    for source in range(len(timetable)):
        entry = timetable[source]
        while entry.pressure > least and not _is_at(entry.departure, entry.latest_departure):
            following = timetable[min(source + 1, len(timetable) - 1)]
            if source + 1 < len(timetable) and _is_at(entry.departure, following.departure):
                # The common case needs no search, as the flow can come back if it must.
                entry.chain_flow += entry.pressure
                following.pressure += entry.pressure
                entry.pressure = 0.0
                break
            sink, count = _search(timetable, source, least)
            if sink != _UNREACHED:
                _push(timetable, source, sink)
            elif not _put_off(timetable, count, lateness_cost):
                entry.pressure = 0.0
            for index in range(count):
                timetable[timetable[index].queued].reached_from = _UNREACHED


@inline_kernel
def _search(timetable: Records, source: int, least: float) -> tuple[int, int]:
    """Breadth first, for a stop that takes pressure. Also returns how many stops it has queued."""
    count, index = _reach(timetable, 0, source, source, _ONWARD), 0
    while index < count:
        position = timetable[index].queued
        entry, index = timetable[position], index + 1
        if entry.pressure < -least or _is_at(entry.departure, entry.latest_departure):
            return position, count
        if position + 1 < len(timetable) and _is_at(
            entry.departure, timetable[position + 1].departure
        ):
            count = _reach(timetable, count, position + 1, position, _ONWARD)
        if position > 0 and timetable[position - 1].chain_flow > least:
            count = _reach(timetable, count, position - 1, position, _BACK)
        if entry.allowance < math.inf and _is_at(entry.departure, _ride_ends_by(timetable, entry)):
            count = _reach(timetable, count, entry.boarded_at, position, _TO_PICKUP)
        if entry.alights_at != NO_RIDE and timetable[entry.alights_at].ride_flow > least:
            count = _reach(timetable, count, entry.alights_at, position, _TO_DROPOFF)
    return _UNREACHED, count


@inline_kernel
def _reach(timetable: Records, count: int, position: int, origin: int, way: int) -> int:
    entry = timetable[position]
    if entry.reached_from != _UNREACHED:
        return count
    entry.reached_from, entry.reached_by, timetable[count].queued = origin, way, position
    return count + 1


@inline_kernel
def _push(timetable: Records, source: int, sink: int) -> None:
    """As much pressure as the path that was found can carry, and its end can take."""
    end, amount, position = timetable[sink], timetable[source].pressure, sink
    if not _is_at(end.departure, end.latest_departure):
        amount = min(amount, -end.pressure)
    while position != source:
        entry = timetable[position]
        if entry.reached_by == _BACK:
            amount = min(amount, entry.chain_flow)
        elif entry.reached_by == _TO_DROPOFF:
            amount = min(amount, entry.ride_flow)
        position = entry.reached_from
    timetable[source].pressure -= amount
    end.pressure += amount
    position = sink
    while position != source:
        entry = timetable[position]
        if entry.reached_by == _ONWARD:
            timetable[entry.reached_from].chain_flow += amount
        elif entry.reached_by == _BACK:
            entry.chain_flow -= amount
        elif entry.reached_by == _TO_PICKUP:
            timetable[entry.reached_from].ride_flow += amount
        else:
            entry.ride_flow -= amount
        position = entry.reached_from


@inline_kernel
def _put_off(timetable: Records, count: int, lateness_cost: float) -> bool:
    """Delay the queued stops until one meets a limit. False if, by rounding, none would."""
    delay, reached, target = math.inf, 0.0, 0.0
    for index in range(count):
        position = timetable[index].queued
        entry = timetable[position]
        limit = min(entry.latest_departure, entry.due)
        if position + 1 < len(timetable) and timetable[position + 1].reached_from == _UNREACHED:
            limit = min(limit, timetable[position + 1].departure)
        if entry.allowance < math.inf and timetable[entry.boarded_at].reached_from == _UNREACHED:
            limit = min(limit, _ride_ends_by(timetable, entry))
        if limit - entry.departure < delay:
            delay, reached, target = limit - entry.departure, entry.departure, limit
    if not 0 < delay < math.inf:
        return False
    for index in range(count):
        entry = timetable[timetable[index].queued]
        # Not by adding the delay, which may be far larger than the times that it leads to.
        entry.departure = target + (entry.departure - reached)
        _fall_due(entry, lateness_cost)
    return True


@inline_kernel
def _fall_due(entry: Records, lateness_cost: float) -> None:
    if _is_at(entry.departure, entry.due):
        entry.pressure, entry.due = entry.pressure - lateness_cost, math.inf


@inline_kernel
def _ride_ends_by(timetable: Records, dropoff: Records) -> float:
    return timetable[dropoff.boarded_at].departure + dropoff.allowance


@inline_kernel
def _is_at(departure: float, limit: float) -> bool:
    return departure + _NO_SLACK * abs(departure) >= limit

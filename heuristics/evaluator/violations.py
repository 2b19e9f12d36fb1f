"""The kernels that find by how much plans break each rule. They take any genes, in any order.

Times and costs are those of the route core. A vehicle that is late drives on, and is then late for
what follows too.
"""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...models.jit.arrays import Amounts, Floats, Ints, Records, record_type
from ...models.jit.decorators import inline_kernel, kernel
from ...models.routing.problem import Problem, dropoff_of, is_pickup, leg, rider_at
from ...models.routing.route import scheduled_cost
from ...models.routing.schedule import break_ties
from ...models.routing.segments import Segment, at_stop, duration, earliest_end, join
from ...models.routing.timetable import (
    NO_RIDE,
    allowance,
    delay_pickups,
    enter,
    needs_timetable,
    note_ride,
    set_out,
)
from ...models.solution.checker import TIME_TOLERANCE
from ..chromosome import segment_end


class Family(NamedTuple):
    """`constraint` is the checker's name for it, and `unit` what a violation is measured in."""

    constraint: str
    unit: Literal["riders", "stops", "seats", "resources", "legs", "time"]


# A family that the GA's chromosomes can break also needs the parameter `NAME_penalty`.
FAMILIES = {
    "required": Family("(2)", "riders"),
    "repeats": Family("(6)", "stops"),
    "pairing": Family("(7)", "riders"),
    "precedence": Family("precedence", "stops"),
    "duration": Family("(10)", "time"),
    "windows": Family("(11)", "time"),
    "capacity": Family("(12)", "seats"),
    "ride_time": Family("ride_time", "time"),
    "no_road": Family("no_road", "legs"),
    "resource": Family("resource", "resources"),
    "group": Family("group", "riders"),
    "private": Family("private", "riders"),
}
# One plan's violations: the sum of the sizes in each family.
VIOLATIONS = record_type(**dict.fromkeys(FAMILIES, np.float64))
SERVICE = record_type(distance=np.float64, wait=np.float64, detour=np.float64)
# What a plan does with a node: how often it calls there, and where it first does. At a pickup,
# `aboard_since` is the position on the present route at which the rider boarded.
NODE_USE = record_type(visits=np.int64, vehicle=np.int64, position=np.int64, aboard_since=np.int64)


class Loading(NamedTuple):
    """The loading constraints as the instance states them. Solvers know only what they imply."""

    is_private: NDArray[np.bool_]
    # Rider r's needs are the rows from first_need[r] to first_need[r + 1]: resource and amount.
    first_need: Amounts
    needs: Amounts
    # [vehicle, resource]
    resources: Amounts
    # Working space: who is aboard, counted by group, and what they take, by resource.
    in_group: Amounts
    in_use: Amounts


class Workspace(NamedTuple):
    uses: Records
    timetable: Records
    # By position: 1 if a rider gets on, -1 if one gets off, and 0 if the stop is out of turn.
    boarding: Amounts


@kernel
def measure_plans(
    problem: Problem,
    loading: Loading,
    batch: tuple[Ints, np.ndarray],
    results: tuple[Floats, Records, Records],
    space: Workspace,
) -> None:
    """Fill in the profit and the violations of each plan of a `Batch`, on a `stated_problem`.

    `services` may be empty. To fill it in, the problem must price time.
    """
    (genes, starts), (profits, violations, services) = batch, results
    for row in range(len(profits)):
        plan, found = genes[starts[row] : starts[row + 1]], violations[row]
        for use in space.uses:
            use.visits = 0
        costs, first = 0.0, 0
        for vehicle in range(len(problem.vehicle_types)):
            end = segment_end(plan, first)
            if end > first:
                route = plan[first:end]
                _note_visits(problem, route, vehicle, space.uses)
                _follow_riders(problem, vehicle, route, space, found)
                if problem.has_loading_constraints:
                    _share_vehicle(problem, loading, vehicle, route, space.boarding, found)
                entries = space.timetable[: len(route) + 2]
                whole = _time_route(problem, vehicle, route, entries, found)
                costs += scheduled_cost(problem, vehicle, whole, entries)
                if len(services):
                    _add_service(problem, whole, entries, services[row])
            first = end + 1
        profits[row] = _collect_fares(problem, space.uses, found) - costs


@inline_kernel
def _note_visits(problem: Problem, route: Ints, vehicle: int, uses: Records) -> None:
    for position in range(len(route)):
        node = route[position] - 1
        if not uses[node].visits:
            uses[node].vehicle, uses[node].position = vehicle, position
        uses[node].visits += 1
        uses[rider_at(problem, node)].aboard_since = NO_RIDE


@inline_kernel
def _follow_riders(
    problem: Problem, vehicle: int, route: Ints, space: Workspace, found: Records
) -> None:
    """Count the seats over capacity, and note each ride. Only who is aboard leaves."""
    load = 0
    for position in range(len(route)):
        node, entry, boarding = route[position] - 1, space.timetable[position + 1], 0
        rider = rider_at(problem, node)
        use, entry.boarded_at = space.uses[rider], NO_RIDE
        if is_pickup(problem, node):
            if use.aboard_since == NO_RIDE:
                use.aboard_since, boarding = position + 1, 1
                load += problem.nodes[node].load
            found.capacity += max(0, load - problem.vehicle_types[vehicle].capacity)
        elif use.aboard_since != NO_RIDE:
            if needs_timetable(problem):
                note_ride(problem, entry, rider, use.aboard_since)
            use.aboard_since, boarding = NO_RIDE, -1
            load += problem.nodes[node].load
        space.boarding[position] = boarding


@kernel
def _share_vehicle(
    problem: Problem,
    loading: Loading,
    vehicle: int,
    route: Ints,
    boardings: Amounts,
    found: Records,
) -> None:
    """Each violation is counted when the rider who causes it boards."""
    for gene in route:
        rider = rider_at(problem, gene - 1)
        loading.in_group[problem.riders[rider].group] = 0
        for need in range(loading.first_need[rider], loading.first_need[rider + 1]):
            loading.in_use[loading.needs[need, 0]] = 0
    aboard = private_aboard = 0
    for position in range(len(route)):
        rider, boarding = rider_at(problem, route[position] - 1), boardings[position]
        group, is_private = problem.riders[rider].group, loading.is_private[rider]
        for need in range(loading.first_need[rider], loading.first_need[rider + 1]):
            resource = loading.needs[need, 0]
            loading.in_use[resource] += boarding * loading.needs[need, 1]
            if boarding > 0:
                found.resource += max(
                    0, loading.in_use[resource] - loading.resources[vehicle, resource]
                )
        if boarding > 0:
            found.group += aboard - loading.in_group[group]
            found.private += aboard if is_private else private_aboard
        aboard += boarding
        private_aboard += boarding * is_private
        loading.in_group[group] += boarding


@inline_kernel
def _time_route(
    problem: Problem, vehicle: int, route: Ints, timetable: Records, found: Records
) -> Segment:
    """Add the route's violations of time to those `found`, and return it as `_drive` does."""
    whole, late, roadless = _drive(problem, vehicle, route, timetable, 0.0)
    long_rides, long_route = _excess(problem, vehicle, whole, timetable, 0.0)
    if not late and (long_rides or long_route):
        # It is on time after all if it can spread the excess over several limits' tolerances.
        eased = _drive(problem, vehicle, route, timetable, TIME_TOLERANCE)[0]
        left = _excess(problem, vehicle, eased, timetable, TIME_TOLERANCE)
        if not left[0] and not left[1]:
            long_rides = long_route = 0.0
    found.no_road += roadless
    found.windows += late
    found.ride_time += long_rides
    found.duration += long_route
    return whole


@kernel
def _drive(
    problem: Problem, vehicle: int, route: Ints, timetable: Records, slack: float
) -> tuple[Segment, float, int]:
    """The route with each deadline put off until it is kept; its lateness; its missing roads."""
    previous, late, roadless = problem.vehicle_types[vehicle].start, 0.0, 0
    whole = Segment(0.0, problem.nodes[previous].earliest, math.inf, 0.0, 0, True)
    if needs_timetable(problem):
        set_out(timetable[0], whole)
    end = problem.vehicle_types[vehicle].end
    for position in range(1, len(route) + 2):
        node = route[position - 1] - 1 if position <= len(route) else end
        (distance, drive), stop = leg(problem, previous, node), at_stop(problem, node)
        if distance == math.inf:
            # Only its cleaning counts, so that the rest of the route can still be measured.
            distance, roadless = 0.0, roadless + 1
        arrival, deadline = earliest_end(whole) + drive, stop.latest + slack
        if arrival > deadline:
            late, deadline = late + _counted(arrival - deadline, slack), arrival
        stop = Segment(stop.busy, stop.earliest, deadline, 0.0, 0, True)
        whole = join(whole, (distance, drive), stop)
        if needs_timetable(problem):
            enter(timetable[position], problem.nodes[previous].service + drive, whole, stop)
        previous = node
    return whole, late, roadless


@inline_kernel
def _excess(
    problem: Problem, vehicle: int, whole: Segment, timetable: Records, slack: float
) -> tuple[float, float]:
    """Of the rides and of the route over their limits, with `slack` on each."""
    too_long = duration(whole) - (problem.vehicle_types[vehicle].max_duration + slack)
    rides = _ride_excess(whole, timetable, slack) if problem.has_ride_limits else 0.0
    return rides, _counted(too_long, slack)


@kernel
def _ride_excess(whole: Segment, timetable: Records, slack: float) -> float:
    """What is left when pickups are put off as far as they can be, without making anyone later."""
    if not slack and delay_pickups(timetable, gives_up=True):
        return 0.0
    stops, latest = len(timetable) - 1, timetable[-1].latest_departure
    for position in range(stops - 1, 0, -1):
        entry = timetable[position]
        latest = entry.latest_departure = min(latest, entry.latest_departure)
        entry.departure, entry.max_ride = min(entry.departure, latest), entry.max_ride + slack
    delay_pickups(timetable, gives_up=False)
    # Leaving as late as possible removes idling and lengthens no ride.
    excess, leaving = 0.0, min(whole.earliest, whole.latest)
    for dropoff in range(stops):
        entry = timetable[dropoff]
        if entry.boarded_at != NO_RIDE and entry.max_ride < math.inf:
            boarding = max(timetable[entry.boarded_at].departure, leaving)
            idled = max(entry.departure, leaving) - boarding
            excess += _counted(idled - allowance(timetable, dropoff), slack)
    return excess


@inline_kernel
def _counted(excess: float, slack: float) -> float:
    return excess if excess > TIME_TOLERANCE - slack else 0.0


@kernel
def _add_service(problem: Problem, whole: Segment, timetable: Records, service: Records) -> None:
    """Of the schedule that `check` reports."""
    break_ties(problem, timetable)
    service.distance += whole.distance
    for entry in timetable[:-1]:
        if entry.boarded_at != NO_RIDE:
            pickup, rider = timetable[entry.boarded_at], problem.riders[entry.rider]
            boards = pickup.departure + pickup.busy
            service.wait += boards - rider.asked if rider.has_wait else 0.0
            service.detour += entry.departure + entry.busy - boards - rider.direct_ride


@inline_kernel
def _collect_fares(problem: Problem, uses: Records, found: Records) -> float:
    """Of the riders with both stops in the plan. On the way, see that each is served properly."""
    fares = 0.0
    for rider in range(len(problem.riders)):
        pickup, dropoff = uses[rider], uses[dropoff_of(problem, rider)]
        found.repeats += max(0, pickup.visits - 1) + max(0, dropoff.visits - 1)
        if pickup.visits and dropoff.visits:
            fares += problem.riders[rider].revenue
            if pickup.vehicle != dropoff.vehicle:
                found.pairing += 1
            else:
                found.precedence += max(0, pickup.position - dropoff.position)
        elif pickup.visits or dropoff.visits:
            found.pairing += 1
        elif problem.riders[rider].required:
            found.required += 1
    return fares

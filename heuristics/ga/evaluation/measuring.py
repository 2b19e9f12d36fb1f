"""The kernels that measure plans. They take any genes from 0 to 2n, in any order."""

import math

import numpy as np

from ....models.jit.arrays import Floats, Ints, Records, record_type
from ....models.jit.decorators import inline_kernel, kernel
from ....models.routing.problem import Problem, leg
from ..chromosome import segment_end
from .sharing import Cabin, share_cabin
from .timing import NO_RIDE, time_route

# What a plan does with a node: how often it calls there, and where it first does. At a pickup,
# `aboard_since` is the call of the present route at which the rider boarded.
NODE_USE = record_type(visits=np.int64, vehicle=np.int64, position=np.int64, aboard_since=np.int64)


@kernel
def measure_plans(
    problem: Problem,
    batch: tuple[Ints, np.ndarray],
    results: tuple[Floats, Records],
    space: tuple[Records, Records, Cabin],
) -> None:
    """Fill in the profit and the violations of each plan of a `Batch`, on a `stated_problem`."""
    (genes, starts), (profits, violations), (uses, calls, cabin) = batch, results, space
    for row in range(len(profits)):
        plan, found = genes[starts[row] : starts[row + 1]], violations[row]
        for use in uses:
            use.visits = 0
        costs, first = 0.0, 0
        for vehicle in range(len(problem.vehicle_types)):
            end = segment_end(plan, first)
            if end > first:
                route, vehicle_type = plan[first:end], problem.vehicle_types[vehicle]
                _note_visits(route, vehicle, uses)
                _follow_riders(problem, vehicle_type, route, uses, calls, found)
                if problem.has_loading_constraints:
                    share_cabin(problem, vehicle, route, calls, cabin, found)
                distance = _drive(problem, vehicle_type, route, calls, found)
                waiting = time_route(calls[: len(route) + 1], vehicle_type.max_duration, found)
                costs += vehicle_type.distance_cost * distance + problem.waiting_cost * waiting
                costs += vehicle_type.fixed_cost
            first = end + 1
        profits[row] = _collect_fares(problem, uses, found) - costs


@inline_kernel
def _note_visits(route: Ints, vehicle: int, uses: Records) -> None:
    n = len(uses) // 2
    for position in range(len(route)):
        node = route[position] - 1
        if not uses[node].visits:
            uses[node].vehicle, uses[node].position = vehicle, position
        uses[node].visits += 1
        uses[node if node < n else node - n].aboard_since = NO_RIDE


@inline_kernel
def _follow_riders(
    problem: Problem,
    vehicle_type: Records,
    route: Ints,
    uses: Records,
    calls: Records,
    found: Records,
) -> None:
    """Count the seats over capacity, and note each ride with a limit. Only who is aboard leaves."""
    n, load = len(problem.riders), 0
    for position in range(len(route)):
        node, call = route[position] - 1, calls[position]
        call.boarded_at, call.boarding = NO_RIDE, 0
        if node < n:
            if uses[node].aboard_since == NO_RIDE:
                uses[node].aboard_since, call.boarding = position, 1
                load += problem.nodes[node].load
            found.capacity += max(0, load - vehicle_type.capacity)
        elif uses[node - n].aboard_since != NO_RIDE:
            call.max_ride = problem.riders[node - n].max_ride
            if call.max_ride < math.inf:
                call.boarded_at = uses[node - n].aboard_since
            uses[node - n].aboard_since, call.boarding = NO_RIDE, -1
            load += problem.nodes[node].load
    calls[len(route)].boarded_at = NO_RIDE


@inline_kernel
def _drive(
    problem: Problem, vehicle_type: Records, route: Ints, calls: Records, found: Records
) -> float:
    """Note what the windows allow at each call. Returns the distance."""
    previous = vehicle_type.start
    floor = problem.nodes[previous].earliest
    busy = distance = 0.0
    for position in range(len(route) + 1):
        node = route[position] - 1 if position < len(route) else vehicle_type.end
        length, drive = leg(problem, previous, node)
        if length == math.inf:
            # Only its cleaning counts, so that the rest of the route can still be measured.
            length = 0.0
            found.no_road += 1
        distance += length
        busy += problem.nodes[previous].service + drive
        floor = max(floor, problem.nodes[node].earliest - busy)
        call = calls[position]
        call.busy, call.floor, call.deadline = busy, floor, problem.nodes[node].latest - busy
        previous = node
    return distance


@inline_kernel
def _collect_fares(problem: Problem, uses: Records, found: Records) -> float:
    """Of the riders with both stops in the plan. On the way, see that each is served properly."""
    n, fares = len(problem.riders), 0.0
    for rider in range(n):
        pickup, dropoff = uses[rider], uses[rider + n]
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

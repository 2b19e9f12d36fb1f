"""The cheapest place for a rider in a route, at constant time per pair of positions."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....models.jit.arrays import Floats, Ints, Records
from ....models.jit.decorators import inline_kernel, kernel
from ....models.jit.rng import Rng, uniform
from ....models.routing.loading import has_room, mark_closed
from ....models.routing.problem import Problem, leg
from ....models.routing.route import INFEASIBLE, route_profit
from .plan import UNSERVED, Plan, is_idle, splice
from .sets import Indices

# Keeps an insertion linear in the length of a route with thousands of stops and seats to spare.
_MOST_STOPS_ABOARD = 150


class Insertion(NamedTuple):
    cost: float
    vehicle: int
    # The positions behind which the two stops go.
    pickup_gap: int
    dropoff_gap: int


class Prober(NamedTuple):
    """How positions are tried, and working space for it."""

    # Whether to give up on a stop that a further detour cannot help, as holds in a metric.
    takes_shortcuts: bool
    # By the length of a path, the share of its vehicle's fixed cost that the search overlooks.
    rebates: Floats
    rng: Rng
    trial_path: Ints
    scratch: Records
    # By position, for the rider and route at hand: see `mark_closed`.
    is_closed: NDArray[np.bool_]


@kernel
def best_insertion(
    problem: Problem,
    plan: Plan,
    prober: Prober,
    rider: int,
    vehicles: Indices,
    odds: tuple[float, float],
) -> Insertion:
    """The cheapest insertion into one of `vehicles`; its vehicle is UNSERVED if there is none.

    `odds` holds the most that it may cost, and the chance of overlooking a position: the "blink"
    of Christiaens and Vanden Berghe (2020), which keeps a greedy rule from repeating itself.
    """
    cost_limit, blink = odds
    best = Insertion(cost_limit, UNSERVED, 0, 0)
    for vehicle in vehicles:
        if plan.routes[vehicle].length + 2 <= plan.paths.shape[1]:
            best = _try_pickups(problem, plan, prober, rider, vehicle, blink, best)
    return best


@inline_kernel
def _try_pickups(
    problem: Problem,
    plan: Plan,
    prober: Prober,
    rider: int,
    vehicle: int,
    blink: float,
    best: Insertion,
) -> Insertion:
    route, path, visits = plan.routes[vehicle], plan.paths[vehicle], plan.visits[vehicle]
    vehicle_type, pickup = problem.vehicle_types[route.vehicle_type], problem.nodes[rider]
    shortcuts = prober.takes_shortcuts and not is_idle(plan, vehicle)
    # The least that any insertion costs beside its detour: it may fill all of the waiting.
    base_cost = (
        vehicle_type.fixed_cost if is_idle(plan, vehicle) else -problem.waiting_cost * route.waiting
    )
    base_cost -= vehicle_type.fixed_cost * (
        prober.rebates[route.length + 2] - prober.rebates[route.length]
    )
    if problem.has_loading_constraints:
        mark_closed(problem, route.vehicle_type, path[: route.length], rider, prober.is_closed)
    ready = pickup.earliest + pickup.service
    first_gap = _first_gap(visits, route.length, ready) if shortcuts else 0
    for gap in range(first_gap, route.length - 1):
        before, after = visits[gap], visits[gap + 1]
        if before.floor + before.done > pickup.latest:
            break
        if prober.is_closed[gap] or not has_room(
            problem, route.vehicle_type, before.load + pickup.load
        ):
            continue
        approach, drive = leg(problem, path[gap], rider)
        busy = before.done + drive
        floor = max(before.floor, pickup.earliest - busy)
        if floor > pickup.latest - busy:
            if shortcuts:
                break
            continue
        onward, drive = leg(problem, rider, path[gap + 1])
        delay = busy + pickup.service + drive - after.busy
        cost = base_cost + vehicle_type.distance_cost * (approach - before.distance_on + onward)
        ceiling = min(before.ceiling, pickup.latest - busy)
        # No later stop can undo the waiting up to here.
        waiting = max(0.0, floor - ceiling)
        is_dear = cost + problem.waiting_cost * waiting >= best.cost
        if shortcuts and (is_dear or floor > after.ceiling_ahead - delay):
            continue
        boarded = _Boarded(rider, vehicle, gap, busy, floor, ceiling, delay, cost, onward)
        best = _try_dropoffs(problem, plan, prober, boarded, blink, best)
    return best


@inline_kernel
def _first_gap(visits: Records, size: int, ready: float) -> int:
    """Skip the stops that must be served before the rider can have boarded."""
    low, high = 0, size - 2
    while low < high:
        middle = (low + high) >> 1
        if visits[middle + 1].ceiling_ahead + visits[middle + 1].busy < ready:
            low = middle + 1
        else:
            high = middle
    return low


class _Boarded(NamedTuple):
    """A route with the pickup alone inserted."""

    rider: int
    vehicle: int
    gap: int
    busy: float
    floor: float
    ceiling: float
    # By how much the later stops' `busy` grows.
    delay: float
    cost: float
    distance_on: float


@inline_kernel
def _try_dropoffs(
    problem: Problem, plan: Plan, prober: Prober, boarded: _Boarded, blink: float, best: Insertion
) -> Insertion:
    rider, vehicle = boarded.rider, boarded.vehicle
    route, path, visits = plan.routes[vehicle], plan.paths[vehicle], plan.visits[vehicle]
    vehicle_type, node = problem.vehicle_types[route.vehicle_type], rider + len(problem.riders)
    dropoff, max_ride = problem.nodes[node], problem.riders[rider].max_ride
    previous, done = rider, boarded.busy + problem.nodes[rider].service
    floor, ceiling, replaced = boarded.floor, boarded.ceiling, boarded.distance_on
    for gap in range(boarded.gap, min(route.length - 1, boarded.gap + _MOST_STOPS_ABOARD)):
        after = visits[gap + 1]
        approach, drive = leg(problem, previous, node)
        busy = done + drive
        top = max(floor, dropoff.earliest - busy)
        if top <= dropoff.latest - busy and busy - boarded.busy <= max_ride:
            onward, drive = leg(problem, node, path[gap + 1])
            delay = busy + dropoff.service + drive - after.busy
            cost = boarded.cost + vehicle_type.distance_cost * (approach + onward - replaced)
            if cost < best.cost and top <= after.ceiling_ahead - delay:
                bottom = min(ceiling, dropoff.latest - busy, after.ceiling_ahead - delay)
                waiting = max(0.0, max(top, after.floor_ahead - delay) - bottom)
                cost += problem.waiting_cost * waiting
                duration = visits[route.length - 1].busy + delay + waiting
                if (
                    cost < best.cost
                    and duration <= vehicle_type.max_duration
                    and uniform(prober.rng) >= blink
                ):
                    found = Insertion(cost, vehicle, boarded.gap, gap)
                    if not problem.has_ride_limits or _rides_fit(
                        problem, plan, prober, rider, found
                    ):
                        best = found
        elif prober.takes_shortcuts:
            break

        # Carry the rider past the next stop.
        previous, stop = path[gap + 1], problem.nodes[path[gap + 1]]
        busy = after.busy + boarded.delay
        floor, ceiling = max(floor, stop.earliest - busy), min(ceiling, stop.latest - busy)
        has_seats = has_room(problem, route.vehicle_type, after.load - dropoff.load)
        if floor > stop.latest - busy or not has_seats or prober.is_closed[gap + 1]:
            break
        done, replaced = after.done + boarded.delay, after.distance_on
    return best


@inline_kernel
def _rides_fit(problem: Problem, plan: Plan, prober: Prober, rider: int, at: Insertion) -> bool:
    """Ride limits have no constant-time test, so only a would-be winner gets this one."""
    route = plan.routes[at.vehicle]
    nodes, gaps = (rider, rider + len(problem.riders)), (at.pickup_gap, at.dropoff_gap)
    splice(plan.paths[at.vehicle], route.length, prober.trial_path, nodes, gaps)
    stops = prober.trial_path[1 : route.length + 1]
    return route_profit(problem, route.vehicle_type, stops, prober.scratch) > INFEASIBLE

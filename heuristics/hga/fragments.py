"""Cutting a plan into zero-load fragments, and reassigning those to vehicles.

A fragment is a stretch of a route that begins and ends with nobody aboard, at fixed times. One such
step can cross an idle gap, end a shift early, or give a route to a better placed vehicle.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...models.jit.arrays import Floats, Indices, Ints, Records
from ...models.jit.decorators import kernel
from ...models.jit.heap import new_heap
from ...models.routing.problem import Problem, is_pickup
from ...models.routing.route_table import RouteTable
from ...models.routing.schedule import stop_cost
from ...models.routing.segments import at_stop, extend
from .assignment import FRAGMENT, LINK, Assignment, choose_leaders
from .budget import Budget
from .context import SearchContext
from .population import Routes

NO_VEHICLE = -1
_ITERATIONS_PER_GROUP, _STEPS_PER_ITERATION = 50, 3000
# Of a fragment and a vehicle, in one group.
_MOST_PAIRS, _GROUP_SIZES = 100_000, (4, 100)


class Fragments(NamedTuple):
    records: Records
    stops: list[list[int]]
    vehicles: Indices


def fragments_of(context: SearchContext, routes: Routes, lateness: float) -> Fragments:
    """Those of the routes, and then the direct trip of each unserved rider.

    Where a schedule has leeway, `lateness` is the share of it that is used.
    """
    problem, unserved = context.problem, np.flatnonzero(routes.vehicle_of(context.n) < 0)
    trips = np.column_stack([unserved, unserved + context.n]).ravel()
    stops = np.concatenate([routes.stops[routes.is_stop], trips]).astype(np.int32)
    sizes = np.append(routes.sizes[routes.used], np.full(len(unserved), 2))
    vehicle_types = np.append(context.type_of[routes.used], np.full(len(unserved), NO_VEHICLE))
    prizes = problem.riders["revenue"] + context.required * context.prohibitive
    records = np.zeros(context.n, FRAGMENT)
    records = records[: _cut(problem, (vehicle_types, sizes, stops), prizes, lateness, records)]
    ends, nodes = np.cumsum(records["stops"]), stops.tolist()
    vehicles = np.append(np.nonzero(routes.is_stop)[0], np.full(len(trips), NO_VEHICLE))
    parts = [nodes[end - size : end] for end, size in zip(ends, records["stops"], strict=True)]
    return Fragments(records, parts, vehicles[ends - 1])


@kernel
def _cut(
    problem: Problem,
    routes: tuple[Indices, Indices, Ints],
    prizes: Floats,
    lateness: float,
    fragments: Records,
) -> int:
    """Fill in the fragments of routes that lie end to end. Returns their number."""
    (vehicle_types, sizes, all_stops), count, end = routes, 0, 0
    for index in range(len(sizes)):
        stops, end = all_stops[end : end + sizes[index]], end + sizes[index]
        start, departure = _set_out(problem, vehicle_types[index], stops, lateness)
        route, previous, aboard, first_departure = at_stop(problem, start), start, 0, 0.0
        for node in stops:
            fragment, distance = fragments[count], route.distance
            route = route if node == start else extend(problem, route, previous, node)
            departure = max(departure, route.earliest)
            fragment.ends, fragment.last, previous = departure + route.busy, node, node
            if aboard:
                fragment.distance += route.distance - distance
            else:
                fragment.first, first_departure = node, departure
                fragment.begins = fragment.ends - problem.nodes[node].service
            fragment.stops += 1
            fragment.gain += prizes[node] if is_pickup(problem, node) else 0.0
            if problem.prices_time:
                fragment.gain -= stop_cost(
                    problem, node, fragment.ends - problem.nodes[node].service
                )
            aboard += 1 if is_pickup(problem, node) else -1
            if not aboard:
                fragment.gain -= problem.waiting_cost * (departure - first_departure)
                count += 1
    return count


@kernel
def _set_out(
    problem: Problem, vehicle_type: int, stops: Ints, lateness: float
) -> tuple[int, float]:
    """Where and when a route begins, for the least idling. Without a vehicle, at its first stop."""
    has_vehicle = vehicle_type != NO_VEHICLE
    previous = start = problem.vehicle_types[vehicle_type].start if has_vehicle else stops[0]
    route = at_stop(problem, start)
    for node in stops[0 if has_vehicle else 1 :]:
        route, previous = extend(problem, route, previous, node), node
    if has_vehicle:
        route = extend(problem, route, previous, problem.vehicle_types[vehicle_type].end)
    leeway = min(max(route.latest - route.earliest, 0.0), route.busy)
    if problem.riders[stops[0]].wait_cost > 0:
        # A later start would make every rider of the route wait longer.
        leeway = 0.0
    return start, min(route.earliest, route.latest) + lateness * leeway


def reassign(
    context: SearchContext,
    budget: Budget,
    routes: Routes,
    fragments: Fragments,
    fleet: Indices,
    rng: np.random.Generator,
) -> Routes:
    """Groups of vehicles in turn take the best chains of their own fragments and of free ones."""
    lists, is_free = routes.to_lists(), fragments.vehicles == NO_VEHICLE
    for vehicles in _groups(context, fleet, len(is_free), rng):
        if budget.is_over:
            break
        types = context.type_of[vehicles].tolist()
        free = _fitting(context, types[0], fragments.records, np.flatnonzero(is_free))
        offered = np.union1d(np.flatnonzero(np.isin(fragments.vehicles, vehicles)), free)
        chains = _best_chains(context, budget, fragments, offered, vehicles)
        stops = [[node for each in chain for node in fragments.stops[each]] for chain in chains]
        # The chains know nothing of limits on a whole route.
        if _merit(context, types, stops) > _merit(context, types, [lists[v] for v in vehicles]):
            for vehicle, route, taken in zip(vehicles, stops, chains, strict=True):
                lists[vehicle], is_free[taken] = route, False
    return Routes.from_lists(lists)


def _merit(
    context: SearchContext, vehicle_types: list[int], stops: list[list[int]]
) -> tuple[bool, int, float]:
    """Whether the routes are feasible, their required riders, and their profit."""
    routes = RouteTable.from_routes(context.problem, list(zip(vehicle_types, stops, strict=True)))
    profit = float(routes.profits.sum())
    return profit > -math.inf, context.required[routes.stops % context.n].sum() // 2, profit


def _groups(
    context: SearchContext, fleet: Indices, fragments: int, rng: np.random.Generator
) -> Iterator[Indices]:
    """Vehicles of one family, few enough that a call to compiled code stays short."""
    family_of = context.family_of[context.type_of[fleet]]
    most = np.clip(_MOST_PAIRS // fragments, *_GROUP_SIZES)
    for family in rng.permutation(np.unique(family_of)):
        vehicles = rng.permutation(fleet[family_of == family])
        yield from np.array_split(vehicles, math.ceil(len(vehicles) / most))


def _best_chains(
    context: SearchContext, budget: Budget, fragments: Fragments, offered: Indices, fleet: Indices
) -> list[list[int]]:
    """For each vehicle its fragments."""
    offered = offered[np.argsort(fragments.records["begins"][offered], kind="stable")]
    assignment = _lay_out(context, fragments, offered, fleet)
    choose_leaders(context.problem, assignment)
    budget.charge(_ITERATIONS_PER_GROUP + len(assignment.heap) * len(fleet) / _STEPS_PER_ITERATION)
    leaders = assignment.links["leader"][:-1].tolist()
    followers = {leader: fragment for fragment, leader in enumerate(leaders)}
    chains: list[list[int]] = [[] for _ in fleet]
    for leader, chain in enumerate(chains, start=len(offered)):
        fragment = followers.get(leader)
        while fragment is not None:
            chain.append(offered[fragment])
            fragment = followers.get(fragment)
    return chains


def _fitting(
    context: SearchContext, vehicle_type: int, records: Records, trips: Indices
) -> Indices:
    """Those of the direct trips that a vehicle of this type could make."""
    stops = np.column_stack([records[end][trips] for end in ("first", "last")]).ravel()
    types, sizes = np.full(len(trips), vehicle_type), np.full(len(trips), 2)
    return trips[np.isfinite(RouteTable.priced(context.problem, types, sizes, stops).profits)]


def _lay_out(
    context: SearchContext, fragments: Fragments, offered: Indices, fleet: Indices
) -> Assignment:
    problem, count, vehicles = context.problem, len(offered), fragments.vehicles
    own, types = fragments.records[offered], problem.vehicle_types[context.type_of[fleet]]
    own["soonest"] = np.maximum(np.searchsorted(own["begins"], own["ends"]), np.arange(count) + 1)
    # The fragment that follows now stays within reach.
    place = np.full(len(vehicles) + 1, 0)
    place[offered] = np.arange(count)
    goes_on = (np.diff(vehicles, append=NO_VEHICLE) == 0) & (vehicles != NO_VEHICLE)
    beyond = own["soonest"] + context.parameters.fragment_followers
    own["beyond"] = np.maximum(beyond, goes_on[offered] * place[offered + 1] + 1).clip(max=count)

    starts = np.zeros(len(fleet), FRAGMENT)
    starts["last"], starts["ends"] = types["start"], problem.nodes["earliest"][types["start"]]
    starts["gain"], starts["beyond"] = -types["fixed_cost"], count
    records = np.concatenate([own, starts]).view(FRAGMENT)
    steps = int((records["beyond"] - records["soonest"] + 2).sum())
    vehicle_type = int(context.type_of[fleet[0]])
    return Assignment(records, np.zeros(count + 1, LINK), vehicle_type, new_heap(steps))

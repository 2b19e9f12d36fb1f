"""Ruin and recreate on the board itself: quick enough for every request, and true to its costs."""

import math
from typing import NamedTuple

import numpy as np

from ....models.jit.arrays import Floats, Indices, Records, record_type
from ....models.jit.decorators import inline_kernel, kernel
from ....models.jit.rng import Rng, below, uniform
from ....models.routing.insertion import Insertion, insert
from ....models.routing.plan import (
    FEASIBLE,
    UNSERVED,
    Plan,
    copy_route,
    drop_unserved,
    keeps_ride_limits,
    refresh,
    stops_of,
)
from ....models.routing.problem import dropoff_of, leg, rider_at
from ..fleet.motion import Fleet, offer, worth

MOST_REMOVED = 10
# A rider who is taken out, and a vehicle whose route changes, as they were before the step.
REMOVAL = record_type(rider=np.int64, vehicle=np.int64, is_aboard=np.bool_)
CHANGE = record_type(vehicle=np.int64, pinned=np.int64, worth=np.float64)

_BLINK = 0.02
_CONTENDERS = 6


class Search(NamedTuple):
    # Those who may move, with the `new` ones first, and by slot what it is worth to serve them.
    riders: Indices
    new: int
    prizes: Floats
    vehicles: Indices
    rng: Rng
    # Working space.
    backup: Plan
    removals: Records
    changes: Records


@kernel
def improve(fleet: Fleet, search: Search, steps: int, heat: float) -> None:
    """Anneal from the temperature `heat` down to none."""
    for step in range(steps):
        removals = search.removals[: _choose(fleet, search)]
        changed, is_whole = _ruin(fleet, search, removals)
        gain, is_forced = 0.0, uniform(search.rng) < 0.5
        for aboard_first in (True, False):
            for removal in removals:
                if is_whole and removal.is_aboard == aboard_first:
                    at = _cheapest(fleet, search, removal, is_forced)
                    if at.vehicle != UNSERVED:
                        changed = _note(fleet, search, at.vehicle, changed)
                        fleet.cars[at.vehicle].pinned += removal.is_aboard
                        is_whole = insert(fleet.problem, fleet.plan, removal.rider, at)
                    if (at.vehicle == UNSERVED) != (removal.vehicle == UNSERVED):
                        prize = search.prizes[removal.rider]
                        gain += prize if removal.vehicle == UNSERVED else -prize
                        is_whole &= gain > -math.inf
        for change in search.changes[:changed]:
            gain += worth(fleet, change.vehicle) - change.worth
        if not (is_whole and gain >= heat * (1 - step / steps) * math.log(1 - uniform(search.rng))):
            for change in search.changes[:changed]:
                copy_route(search.backup, fleet.plan, change.vehicle)
                fleet.cars[change.vehicle].pinned = change.pinned
            for removal in removals:
                fleet.plan.vehicle_of[removal.rider] = removal.vehicle


@inline_kernel
def _choose(fleet: Fleet, search: Search) -> int:
    """A rider, often a new one, and others of the same route or with trips like it."""
    problem, plan, rng, riders = fleet.problem, fleet.plan, search.rng, search.riders
    seed = riders[below(rng, search.new if search.new and uniform(rng) < 0.3 else len(riders))]
    on_route, count = uniform(rng) * (plan.vehicle_of[seed] != UNSERVED), 0
    for turn in range(2 + below(rng, MOST_REMOVED - 1)):
        rider = seed
        if turn and uniform(rng) < on_route:
            stops = stops_of(plan, plan.vehicle_of[seed])
            rider = rider_at(problem, stops[below(rng, len(stops))])
        elif turn:
            least = math.inf
            for _ in range(_CONTENDERS):
                other = riders[below(rng, len(riders))]
                apart = leg(problem, dropoff_of(problem, seed), dropoff_of(problem, other))[1]
                apart += min(leg(problem, seed, other)[1], leg(problem, other, seed)[1])
                if other != seed and apart < least:
                    rider, least = other, apart
        is_fresh = rider >= len(fleet.cars)
        for removal in search.removals[:count]:
            is_fresh &= removal.rider != rider
        if is_fresh:
            # At a random place, which gives the order of insertion.
            place = below(rng, count + 1)
            search.removals[count].rider = search.removals[place].rider
            search.removals[place].rider, count = rider, count + 1
    return count


@inline_kernel
def _ruin(fleet: Fleet, search: Search, removals: Records) -> tuple[int, bool]:
    """Returns how many routes have changed, and whether they still hold."""
    problem, plan, changed, is_whole = fleet.problem, fleet.plan, 0, True
    for removal in removals:
        removal.vehicle, removal.is_aboard = plan.vehicle_of[removal.rider], False
        if removal.vehicle != UNSERVED:
            changed = _note(fleet, search, removal.vehicle, changed)
            for node in stops_of(plan, removal.vehicle)[: fleet.cars[removal.vehicle].pinned]:
                removal.is_aboard |= node == removal.rider
    for removal in removals:
        plan.vehicle_of[removal.rider] = UNSERVED
        if removal.is_aboard:
            fleet.cars[removal.vehicle].pinned -= 1
    for change in search.changes[:changed]:
        drop_unserved(problem, plan, change.vehicle)
        is_whole &= refresh(problem, plan, change.vehicle) == FEASIBLE
        is_whole &= keeps_ride_limits(problem, plan, change.vehicle)
    return changed, is_whole


@inline_kernel
def _note(fleet: Fleet, search: Search, vehicle: int, changed: int) -> int:
    """Keep a route before its first change. Returns the new number of changed routes."""
    for change in search.changes[:changed]:
        if change.vehicle == vehicle:
            return changed
    change = search.changes[changed]
    change.vehicle, change.pinned = vehicle, fleet.cars[vehicle].pinned
    change.worth = worth(fleet, vehicle)
    copy_route(fleet.plan, search.backup, vehicle)
    return changed + 1


@inline_kernel
def _cheapest(fleet: Fleet, search: Search, removal: Records, is_forced: bool) -> Insertion:
    """A forced insertion need not pay, as the riders who follow may make up for it."""
    rider, best = removal.rider, Insertion(math.inf, UNSERVED, 0, 0)
    if removal.is_aboard:
        at = offer(fleet, rider, removal.vehicle, (math.inf, _BLINK))[0]
        return at if at.pickup_gap == fleet.cars[removal.vehicle].pinned else best
    least = math.inf if is_forced else fleet.problem.riders[rider].revenue + search.prizes[rider]
    for vehicle in search.vehicles:
        at, idling = offer(fleet, rider, vehicle, (least, _BLINK))
        if at.vehicle != UNSERVED and at.cost + idling < least:
            best, least = at, at.cost + idling
    return best

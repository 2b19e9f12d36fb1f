"""The checker's schedule for a fixed sequence of stops.

It works on *cumulative waiting*: a node's start of service less all driving and service before it.
That never falls along a route, and rises exactly where the vehicle idles. A time window bounds it
at one node, and a ride limit bounds its rise between two.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

from .difference_constraints import Difference, minimise

# Over a longer time, floats could blur a schedule by more than 1e-9.
VAST_SPAN = 2.0**19


class Node(NamedTuple):
    """The vehicle's start, a stop, or its end."""

    earliest: float
    latest: float
    service: float
    drive_from_previous: float


class Ride(NamedTuple):
    """A rider's two nodes, by their positions, and the limit on the time aboard, or infinity."""

    pickup: int
    dropoff: int
    limit: float


class Schedule(NamedTuple):
    starts: list[float]
    duration: float
    waiting: float
    lateness: list[float]
    ride_excess: list[float]


def best_schedule(nodes: Sequence[Node], rides: Sequence[Ride]) -> Schedule:
    """Of the shortest schedules, the earliest of those with the least time aboard in total.

    Where none is feasible, windows come first: a node is late only if it is late when the vehicle
    never idles by choice, and rides are kept as short as those times allow.
    """
    origin, busy, lower, closes = _waiting_bounds(nodes)
    lateness = [max(0, least - close) for least, close in zip(lower, closes, strict=True)]
    upper = list(accumulate(reversed(list(map(max, closes, lower))), min))[::-1]
    limits = _idling_limits(nodes, rides, busy)
    earliest = _delay_pickups(lower, upper, limits)

    # Leaving later removes idling and lengthens no ride.
    departure = min(upper[0], earliest[-1])
    earliest = [max(waited, departure) for waited in earliest]
    idling = earliest[-1] - departure
    # The verdict rests on `earliest` alone. What follows only chooses where the vehicle idles.
    best = _least_time_aboard(earliest, upper, limits) if idling else earliest
    return Schedule(
        starts=[float(origin + (waited + spent)) for waited, spent in zip(best, busy, strict=True)],
        duration=busy[-1] + idling,
        waiting=float(idling),
        lateness=lateness,
        ride_excess=[max(0, earliest[d] - earliest[p] - limit) for d, p, limit in limits],
    )


def is_on_time(
    nodes: Sequence[Node], rides: Sequence[Ride], max_duration: float, tolerance: float
) -> bool:
    """Whether some schedule misses no deadline, ride limit or duration limit by more."""
    _, busy, lower, closes = _waiting_bounds(nodes)
    closes = [close + tolerance for close in closes]
    limits = [
        each._replace(limit=each.limit + tolerance) for each in _idling_limits(nodes, rides, busy)
    ]
    earliest = _delay_pickups(lower, [math.inf] * len(nodes), limits)
    return (
        all(each.limit >= 0 for each in limits)
        and all(waited <= close for waited, close in zip(earliest, closes, strict=True))
        and busy[-1] + max(0, lower[-1] - min(closes)) <= max_duration + tolerance
    )


def rounding_of(nodes: Sequence[Node]) -> float:
    """The most that floats may blur a time on a route with a vast span; 0 on any other."""
    last_opening = max(node.earliest for node in nodes)
    span = max(0.0, last_opening - min(node.latest for node in nodes))
    span += sum(node.service + node.drive_from_previous for node in nodes)
    return 4 * len(nodes) * math.ulp(span) if span > VAST_SPAN else 0.0


def exactly(number: float) -> Any:
    """As a fraction, with which the functions here round nothing."""
    return Fraction(number) if math.isfinite(number) else number


def _waiting_bounds(nodes: Sequence[Node]) -> tuple[float, list[float], list[float], list[float]]:
    """The clock's origin, and three lists with an item for each node.

    They hold the driving and service before it, the least cumulative waiting that the windows so
    far force, and the most that its own window allows.
    """
    # Small numbers keep their precision, which Unix times would lose.
    origin = max(node.earliest for node in nodes)
    services_before = [0, *(node.service for node in nodes[:-1])]
    steps = zip(services_before, nodes, strict=True)
    busy = list(accumulate(service + node.drive_from_previous for service, node in steps))
    opens = [node.earliest - origin - spent for node, spent in zip(nodes, busy, strict=True)]
    closes = [node.latest - origin - spent for node, spent in zip(nodes, busy, strict=True)]
    return origin, busy, list(accumulate(opens, max)), closes


def _idling_limits(
    nodes: Sequence[Node], rides: Sequence[Ride], busy: list[float]
) -> list[Difference]:
    """How long each rider may sit in an idle vehicle: from the drop-off back to the pickup."""
    return [
        Difference(dropoff, pickup, limit - (busy[dropoff] - busy[pickup] - nodes[pickup].service))
        for pickup, dropoff, limit in rides
    ]


def _delay_pickups(
    lower: Sequence[float], upper: Sequence[float], limits: Sequence[Difference]
) -> list[float]:
    """The least cumulative waiting that keeps to the ride limits, as far as `upper` allows.

    A drop-off delays the nodes back to its pickup and no later ones, so one backward pass does.
    """
    ending_at = defaultdict(list)
    for dropoff, pickup, limit in limits:
        if limit != math.inf:
            ending_at[dropoff].append((pickup, max(limit, 0)))
    waited = list(lower)
    # For each rider aboard, minus the least that their pickup must have waited.
    aboard: list[tuple[float, int]] = []
    for position in reversed(range(max(ending_at, default=-1) + 1)):
        while aboard and aboard[0][1] > position:
            heapq.heappop(aboard)
        if aboard:
            waited[position] = min(max(lower[position], -aboard[0][0]), upper[position])
        for pickup, limit in ending_at.get(position, ()):
            heapq.heappush(aboard, (limit - waited[position], pickup))
    return waited


def _least_time_aboard(
    earliest: list[float], upper: list[float], limits: list[Difference]
) -> list[float]:
    """From the earliest of the shortest schedules, whose departure and finish stay as they are."""
    upper = [min(most, earliest[-1]) for most in upper]
    costs = [0] * len(earliest)
    constraints = [Difference(node, node + 1, 0) for node in range(len(earliest) - 1)]
    for dropoff, pickup, limit in limits:
        costs[pickup], costs[dropoff] = -1, 1
        if limit != math.inf:
            # A ride that is too long already gets no longer.
            limit = max(limit, earliest[dropoff] - earliest[pickup])
            constraints.append(Difference(dropoff, pickup, limit))
    best = minimise(costs, constraints, earliest, upper)
    # Rounding must not leave a node past its bound, or before the one that it follows.
    return list(accumulate(map(min, best, upper), max))

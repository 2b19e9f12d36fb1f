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
from functools import lru_cache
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
    due: float = math.inf


class Ride(NamedTuple):
    """A rider's two nodes, by their positions, and the limit on the time aboard, or infinity."""

    pickup: int
    dropoff: int
    limit: float


class Prices(NamedTuple):
    """Per unit of time. `waits` has an item for each node: what a later start costs its rider."""

    idling: float
    detour: float
    lateness: float
    waits: Sequence[float]


class Schedule(NamedTuple):
    """The lists have an item for each node, or each ride. A start is late after its window."""

    starts: list[float]
    duration: float
    waiting: float
    lateness: list[float]
    ride_excess: list[float]
    # The starts again, counted from `origin`. They keep the precision that Unix times lose.
    origin: float
    offsets: list[float]
    # Only given times can lie before the vehicle's arrival.
    before_arrival: Sequence[float] = ()

    def time_after(self, node: int, moment: float) -> float:
        """By how much the node starts after the moment; 0 if it does not."""
        return float(max(0, self.offsets[node] - (moment - self.origin)))


def best_schedule(
    nodes: Sequence[Node], rides: Sequence[Ride], max_duration: float, prices: Prices | None
) -> Schedule:
    """The cheapest schedule; of those, the least time aboard, then the shortest, then the earliest.

    Without prices on riders' time, the shortest is among the cheapest. Where no schedule is
    feasible, windows come first: a node is late only if it is late when the vehicle never idles by
    choice. Rides and the duration then exceed their limits as little as those times allow.
    """
    origin, busy, lower, closes = _waiting_bounds(nodes)
    lateness = [max(0, least - close) for least, close in zip(lower, closes, strict=True)]
    upper = list(accumulate(reversed(list(map(max, closes, lower))), min))[::-1]
    limits = _idling_limits(nodes, rides, busy)
    earliest = _delay_pickups(lower, upper, limits)

    # Leaving later removes idling and lengthens no ride. Only a price can speak against it.
    may_idle = max(0, max_duration - busy[-1]) if prices else 0
    departure = min(upper[0], earliest[-1] - may_idle)
    earliest = [max(waited, departure) for waited in earliest]
    # The violations rest on `earliest` alone. What follows only chooses where the vehicle idles.
    best = earliest
    if earliest[-1] > earliest[0]:
        dues = [node.due - origin - spent for node, spent in zip(nodes, busy, strict=True)]
        best = _cheapest(earliest, upper, limits, dues, prices)
    idling = best[-1] - best[0]
    offsets = [waited + spent for waited, spent in zip(best, busy, strict=True)]
    return Schedule(
        starts=[float(origin + offset) for offset in offsets],
        duration=busy[-1] + idling,
        waiting=float(idling),
        lateness=lateness,
        ride_excess=[max(0, earliest[d] - earliest[p] - limit) for d, p, limit in limits],
        origin=origin,
        offsets=offsets,
    )


def given_schedule(
    nodes: Sequence[Node], rides: Sequence[Ride], starts: Sequence[float], tolerance: float
) -> Schedule:
    """The schedule with these starts at the stops. The vehicle leaves just in time for them."""
    origin, busy, lower, closes = _waiting_bounds(nodes)
    waited = [start - origin - spent for start, spent in zip(starts, busy[1:], strict=False)]
    waited = [waited[0], *waited, waited[-1]]
    before_arrival, idling, arrival = [0.0], 0.0, max(lower[0], waited[0])
    for start in waited[1:-1]:
        before_arrival.append(max(0.0, arrival - start))
        idling += max(0.0, start - arrival)
        # A lead within the tolerance is carried on, so that many cannot add up to a shortcut.
        arrival = start if arrival - start > tolerance else max(arrival, start)
    offsets = [start + spent for start, spent in zip(waited, busy, strict=True)]
    limits = _idling_limits(nodes, rides, busy)
    return Schedule(
        starts=[origin + offsets[0], *starts, origin + offsets[-1]],
        duration=offsets[-1] - offsets[0],
        waiting=idling,
        lateness=[max(0.0, start - close) for start, close in zip(waited, closes, strict=True)],
        ride_excess=[max(0.0, waited[d] - waited[p] - limit) for d, p, limit in limits],
        origin=origin,
        offsets=offsets,
        before_arrival=before_arrival,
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


def _cheapest(
    earliest: list[float],
    upper: list[float],
    limits: list[Difference],
    dues: list[float],
    prices: Prices | None,
) -> list[float]:
    """Put off services from the earliest schedule. Its finish stays, as a later one never pays."""
    size = len(earliest)
    least, upper = list(earliest), [min(most, earliest[-1]) for most in upper]
    aboard = [0] * size
    constraints = [Difference(node, node + 1, 0) for node in range(size - 1)]
    for dropoff, pickup, limit in limits:
        aboard[pickup], aboard[dropoff] = -1, 1
        if limit != math.inf:
            # A ride that is too long already gets no longer.
            limit = max(limit, earliest[dropoff] - earliest[pickup])
            constraints.append(Difference(dropoff, pickup, limit))
    costs = aboard
    if prices:
        # Each aim outweighs all that follow it: money, time aboard, and a late departure.
        idling, detour, lateness, *waits = _whole([*prices[:3], *prices.waits], 2 * size + 2)
        costs = [wait + (detour + 2) * sign for wait, sign in zip(waits, aboard, strict=True)]
        costs[0] = -idling - 1
        for node, due in enumerate(dues):
            if lateness and due < upper[node]:
                # One more variable pays for lateness: the later of the start and the due time.
                constraints.append(Difference(node, len(costs), 0))
                costs.append(lateness)
                least.append(max(due, earliest[node]))
                upper.append(math.inf)
    best = minimise(costs, constraints, least, upper)[:size]
    # Rounding must not leave a node past its bound, or before the one that it follows.
    return list(accumulate(map(min, best, upper), max))


def _whole(prices: Sequence[float], factor: int) -> list[int]:
    """Multiples of `factor` in the same proportions."""
    fractions = {price: _as_meant(price) for price in set(prices)}
    scale = factor * math.lcm(*(fraction.denominator for fraction in fractions.values()))
    whole = {price: int(fraction * scale) for price, fraction in fractions.items()}
    return [whole[price] for price in prices]


@lru_cache(maxsize=64)
def _as_meant(price: float) -> Fraction:
    """A simple fraction if one rounds to it, so that three waits at 0.1 tie with idling at 0.3."""
    simple = Fraction(price).limit_denominator()
    return simple if float(simple) == price else Fraction(price)

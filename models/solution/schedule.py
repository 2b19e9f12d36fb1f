"""The checker's schedule of least duration for a fixed sequence of stops.

Call a stop's *lag* its start of service less all driving and service before it. Lags never fall
along a route, and they rise exactly where the vehicle idles. A window is then a floor and a
ceiling on one lag, and a ride limit caps the rise between two.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

from .idling import spare_riders
from .ride_limits import Span, delay_pickups

# Over a longer time, floats could blur a schedule by more than 1e-9.
VAST_SPAN = 2.0**19


class Call(NamedTuple):
    """The vehicle's start, a stop, or its end."""

    earliest: float
    latest: float
    service: float
    drive_from_previous: float


class Ride(NamedTuple):
    """A rider's two calls, by their positions, and the limit on the time aboard, or infinity."""

    pickup: int
    dropoff: int
    limit: float


class Schedule(NamedTuple):
    starts: list[float]
    duration: float
    waiting: float
    lateness: list[float]
    ride_excess: list[float]


def best_schedule(calls: Sequence[Call], rides: Sequence[Ride]) -> Schedule:
    """Of the shortest schedules, the earliest of those with the least time aboard in total.

    Where none is feasible, windows come first: a call is late only if it is late when the vehicle
    never idles by choice, and rides are kept as short as those times allow.
    """
    origin, busy, opens, closes = _lag_limits(calls)
    floors = list(accumulate(opens, max))
    lateness = [max(0, floor - close) for floor, close in zip(floors, closes, strict=True)]
    reachable_closes = list(map(max, closes, floors))
    ceilings = list(accumulate(reversed(reachable_closes), min))[::-1]
    spans = _spans(calls, rides, busy)
    lags = delay_pickups(floors, ceilings, spans)

    # Leaving later removes idling and lengthens no ride.
    departure = min(ceilings[0], lags[-1])
    lags = [max(lag, departure) for lag in lags]
    waiting = lags[-1] - lags[0]
    # The verdict rests on `lags` alone. These only tell where the idling is best spent.
    kindest = spare_riders(lags, ceilings, spans) if waiting else lags
    return Schedule(
        starts=[float(origin + (lag + spent)) for lag, spent in zip(kindest, busy, strict=True)],
        duration=busy[-1] + waiting,
        waiting=float(waiting),
        lateness=lateness,
        ride_excess=[max(0, lags[d] - lags[p] - allowance) for p, d, allowance in spans],
    )


def is_on_time(
    calls: Sequence[Call], rides: Sequence[Ride], max_duration: float, tolerance: float
) -> bool:
    """Whether some schedule misses no deadline, ride limit or duration limit by more."""
    _, busy, opens, closes = _lag_limits(calls)
    floors, closes = list(accumulate(opens, max)), [close + tolerance for close in closes]
    spans = [Span(p, d, allowance + tolerance) for p, d, allowance in _spans(calls, rides, busy)]
    lags = delay_pickups(floors, [math.inf] * len(calls), spans)
    return (
        all(span.allowance >= 0 for span in spans)
        and all(lag <= close for lag, close in zip(lags, closes, strict=True))
        and busy[-1] + max(0, floors[-1] - min(closes)) <= max_duration + tolerance
    )


def rounding_of(calls: Sequence[Call]) -> float:
    """The most that floats may blur a time on a route with a vast span; 0 on any other."""
    last_opening = max(call.earliest for call in calls)
    span = max(0.0, last_opening - min(call.latest for call in calls))
    span += sum(call.service + call.drive_from_previous for call in calls)
    return 4 * len(calls) * math.ulp(span) if span > VAST_SPAN else 0.0


def exactly(number: float) -> Any:
    """As a fraction, with which the functions here round nothing."""
    return Fraction(number) if math.isfinite(number) else number


def _lag_limits(calls: Sequence[Call]) -> tuple[float, list[float], list[float], list[float]]:
    """The clock's origin; and for each call the busy time before it, its floor and its ceiling."""
    # Small numbers keep their precision, which Unix times would lose.
    origin = max(call.earliest for call in calls)
    services_before = [0, *(call.service for call in calls[:-1])]
    steps = zip(services_before, calls, strict=True)
    busy = list(accumulate(service + call.drive_from_previous for service, call in steps))
    opens = [call.earliest - origin - spent for call, spent in zip(calls, busy, strict=True)]
    closes = [call.latest - origin - spent for call, spent in zip(calls, busy, strict=True)]
    return origin, busy, opens, closes


def _spans(calls: Sequence[Call], rides: Sequence[Ride], busy: list[float]) -> list[Span]:
    """How long each rider may sit in an idle vehicle."""
    return [
        Span(pickup, dropoff, limit)
        if limit == math.inf
        else Span(pickup, dropoff, limit - (busy[dropoff] - busy[pickup] - calls[pickup].service))
        for pickup, dropoff, limit in rides
    ]

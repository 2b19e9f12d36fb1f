"""Requests as they reach the dispatcher, each complete without its instance."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from ....instances import Instance, Request
from ....instances.participants import known_at
from ....instances.problem import direct_legs
from ....models.solution.plan import Place
from ....models.solution.route_legs import place_of

_T = TypeVar("_T")


class Booking(NamedTuple):
    """A request with all that the instance says of it."""

    known_at: float
    request: Request
    revenue: float
    direct_time: float
    pickup: Place
    dropoff: Place


def bookings_of(instance: Instance) -> list[Booking]:
    """In the order in which they become known."""
    direct_times = direct_legs(instance)[1].tolist()
    bookings = [
        Booking(
            known_at(request),
            request,
            revenue,
            direct_time,
            place_of(instance, request.pickup.location),
            place_of(instance, request.dropoff.location),
        )
        for request, revenue, direct_time in zip(
            instance.requests, instance.revenues, direct_times, strict=True
        )
    ]
    return sorted(bookings, key=lambda booking: booking.known_at)


def with_requests(instance: Instance, requests: Sequence[Request]) -> Instance:
    groups = {request.group for request in requests}
    cleaning = {group: time for group, time in instance.cleaning.items() if group in groups}
    return replace(instance, requests=requests, cleaning=cleaning)


def changed(frozen: _T, **changes: Any) -> _T:
    """`dataclasses.replace` without its checks, which would take longer than an answer."""
    copy = object.__new__(type(frozen))
    copy.__dict__.update(vars(frozen), **changes)
    return copy

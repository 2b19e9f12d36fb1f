"""Finite numbers for the legs that have no road, so that solvers need not know of them.

Every window is closed where no route needs it any more. A leg that lasts longer than all windows
together is then too late wherever it is driven. So its distance can be an ordinary one, which keeps
it out of every scale of money.
"""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...instances import InputError, Instance, Stop, Vehicle
from ...instances.features import prices_riders_time
from ...instances.matrices import NO_ROAD, Floats, longest_leg
from ...instances.support.validation import LARGEST_NUMBER

_Windowed = TypeVar("_Windowed", Stop, Vehicle)


def with_closed_windows(instance: Instance) -> Instance:
    """It has the same valid plans, at the same profits.

    A route has a shortest schedule that never waits after the last window has opened, and that
    sets out no sooner than the first deadline demands. Where riders' time has a price, sooner may
    be better.
    """
    windowed, fleet = _windowed(instance), instance.vehicles
    # Twice, to be clear of rounding.
    lasting = 2 * _longest_route(instance) or 1.0
    last_opening = max(each.earliest for each in windowed)
    first_deadline = min(last_opening, *(each.latest for each in windowed))
    first = max(first_deadline - lasting, min(vehicle.earliest for vehicle in fleet))
    first = 0.0 if prices_riders_time(instance) else first
    last = min(last_opening + lasting, max(vehicle.latest for vehicle in fleet))
    if last > LARGEST_NUMBER:
        problem = "has both null and huge times; write null wherever there is no road"
        raise InputError(problem, "travel.time")

    def closed(each: _Windowed) -> _Windowed:
        opens, closes = (min(max(time, each.earliest), each.latest) for time in (first, last))
        return replace(each, window=(opens, closes))

    return replace(
        instance,
        vehicles=[closed(vehicle) for vehicle in fleet],
        requests=[
            replace(request, pickup=closed(request.pickup), dropoff=closed(request.dropoff))
            for request in instance.requests
        ],
    )


def stand_in(closed: Instance, distance: Floats, time: Floats) -> None:
    """Fill the legs without a road in, for an instance `with_closed_windows`."""
    windowed = _windowed(closed)
    span = max(each.latest for each in windowed) - min(each.earliest for each in windowed)
    distance[time == NO_ROAD] = longest_leg(distance)
    time[time == NO_ROAD] = 2 * span + 1


def _stops(instance: Instance) -> list[Stop]:
    return [stop for request in instance.requests for stop in (request.pickup, request.dropoff)]


def _windowed(instance: Instance) -> list[Stop | Vehicle]:
    return [*_stops(instance), *instance.vehicles]


def _longest_route(instance: Instance) -> float:
    """A limit on the driving, service and cleaning of any route."""
    stops = _stops(instance)
    places = [stop.location for stop in stops]
    starts = [vehicle.start for vehicle in instance.vehicles]
    ends = [vehicle.end for vehicle in instance.vehicles if vehicle.end is not None]
    times = np.asarray(instance.travel.time)[:, np.unique(np.array(places + ends, np.intp))]
    onward = longest_leg(times, axis=1)
    standing = sum(stop.service + max(instance.cleaning.values(), default=0.0) for stop in stops)
    return float(onward[starts].max() + onward[places].sum() + standing)

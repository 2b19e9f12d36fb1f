"""A route as the legs between its locations, for those who draw it."""

import math
from collections.abc import Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from ...instances import Instance, Request, Stop
from ...instances.roads.drawing import leg_shapes
from ...instances.travel import Floats
from .plan import PICKUP, Drive, Place
from .verdict import TimedRoute, TimedStop


class Leg(NamedTuple):
    """A drive between two locations. Its time is infinite where there is no road.

    `drives` are those recorded for it, if any.
    """

    origin: int
    destination: int
    time: float
    drives: tuple[Drive, ...] = ()

    @property
    def has_road(self) -> bool:
        return self.time < math.inf


def route_legs(instance: Instance, routes: Sequence[TimedRoute]) -> list[list[Leg]]:
    """For each route, the leg to each stop, and then any to the vehicle's end or to nowhere."""
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    legs = []
    for route in routes:
        vehicle = vehicles[route.vehicle]
        end = [] if vehicle.end is None else [vehicle.end]
        places = [vehicle.start, *(stop.location for stop in route.stops), *end]
        _, times = instance.legs(places[:-1], places[1:])
        drives = [leg.drives for leg in route.driven] or [()] * len(times)
        legs.append(list(map(Leg, places, places[1:], times.tolist(), drives)))
        if len(drives) > len(times) and (drives[-1] or not route.stops):
            legs[-1].append(Leg(places[-1], places[-1], 0.0, drives[-1]))
    return legs


def end_of_service(stop: TimedStop, request: Request) -> float:
    """Any cleaning follows, and then the next leg."""
    return stop.start + stop_of(stop, request).service


def stop_of(stop: TimedStop, request: Request) -> Stop:
    return request.pickup if stop.action == PICKUP else request.dropoff


def leg_lines(
    instance: Instance, routes: Sequence[Sequence[Leg]], points: Floats | None = None
) -> list[list[Floats]]:
    """The line of each leg of each route, by its drives if it has some. See `stretch_lines`."""
    legs = list(chain(*routes))
    stretches = [
        [(drive.origin, drive.destination) for drive in leg.drives]
        or [(place_of(instance, leg.origin), place_of(instance, leg.destination))]
        for leg in legs
    ]
    parts = iter(stretch_lines(instance, list(chain(*stretches)), points))
    lines = (np.vstack([next(parts), *(next(parts)[1:] for _ in own[1:])]) for own in stretches)
    return [list(islice(lines, len(route))) for route in routes]


def stretch_lines(
    instance: Instance, stretches: Sequence[tuple[Place, Place]], points: Floats | None = None
) -> list[Floats]:
    """On the streets, or else straight. `points` stand in where there are no coordinates."""
    if instance.travel.metric != "matrix":
        return list(np.array(stretches, float))
    if points is not None and not instance.locations:
        return [points[np.minimum(each, len(points) - 1)] for each in stretches]
    return leg_shapes(instance, [each[0] for each in stretches], [each[1] for each in stretches])


def place_of(instance: Instance, location: int) -> Place:
    return location if instance.travel.metric == "matrix" else instance.locations[location]

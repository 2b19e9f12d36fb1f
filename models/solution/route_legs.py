"""A route as the legs between its locations, for those who draw it."""

import math
from collections.abc import Sequence
from itertools import chain, islice
from typing import NamedTuple

from ...instances import Instance, Request, Stop
from ...instances.roads.drawing import leg_shapes
from ...instances.travel import Floats
from .plan import PICKUP
from .verdict import TimedRoute, TimedStop


class Leg(NamedTuple):
    """A drive between two locations. Its time is infinite where there is no road."""

    origin: int
    destination: int
    time: float

    @property
    def has_road(self) -> bool:
        return self.time < math.inf


def route_legs(instance: Instance, routes: Sequence[TimedRoute]) -> list[list[Leg]]:
    """For each route, the leg to each stop, and then to the vehicle's end if it has one."""
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    legs = []
    for route in routes:
        vehicle = vehicles[route.vehicle]
        end = [] if vehicle.end is None else [vehicle.end]
        places = [vehicle.start, *(stop.location for stop in route.stops), *end]
        _, times = instance.legs(places[:-1], places[1:])
        legs.append(list(map(Leg, places, places[1:], times.tolist())))
    return legs


def end_of_service(stop: TimedStop, request: Request) -> float:
    """Any cleaning follows, and then the next leg."""
    return stop.start + stop_of(stop, request).service


def stop_of(stop: TimedStop, request: Request) -> Stop:
    return request.pickup if stop.action == PICKUP else request.dropoff


def leg_lines(instance: Instance, routes: Sequence[Sequence[Leg]]) -> list[list[Floats]]:
    """The coordinates along each leg of each route: on the streets, or else straight."""
    legs = list(chain(*routes))
    shapes = leg_shapes(instance, [leg.origin for leg in legs], [leg.destination for leg in legs])
    remaining = iter(shapes)
    return [list(islice(remaining, len(route))) for route in routes]

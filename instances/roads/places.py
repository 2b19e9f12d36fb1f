"""The places at which a vehicle can turn on a matrix: its locations, and then any street nodes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from ..matrices import NO_ROAD, Floats
from ..problem import Instance
from ..travel import Travel, great_circle

# How far a new point may lie from a place that is known.
NEAR_KM = 0.2
_KEPT_SEARCHES = 1024


class Places:
    """Between two locations the matrix counts; from or to a node, the fastest way.

    Attributes
    ----------
    locations, count
        How many places are locations, and how many there are.
    """

    def __init__(self, travel: Travel) -> None:
        self._distance, self._time = np.asarray(travel.distance), np.asarray(travel.time)
        self.locations = self.count = len(self._time)
        self._nodes: list[int] = []
        if travel.streets is not None and len(travel.streets.stops):
            from .routing import Router

            self._nodes = travel.streets.stops.tolist()
            self._towards = lru_cache(_KEPT_SEARCHES)(Router(travel.streets).towards)
            self.count += travel.streets.node_count

    def drive(self, origin: int, destination: int) -> tuple[float, float]:
        """The distance and the time, which are infinite without a road."""
        if origin == destination:
            return 0.0, 0.0
        if max(origin, destination) < self.locations:
            return self._distance.item(origin, destination), self._time.item(origin, destination)
        km, minutes, _ = self._towards(self.node(destination))
        return km.item(self.node(origin)), self._pace * minutes.item(self.node(origin))

    def drives_to(self, place: int) -> Floats:
        """A row with the distance and the time for each place."""
        drives = np.empty((self.count, 2))
        if self._nodes:
            km, minutes, _ = self._towards(self.node(place))
            drives[self.locations :] = np.c_[km, self._pace * minutes]
        if place < self.locations:
            drives[: self.locations] = np.c_[self._distance[:, place], self._time[:, place]]
        else:
            drives[: self.locations] = drives[self.locations :][self._nodes]
        return drives

    def turn(self, origin: int, destination: int, after: float) -> int:
        """The first place to turn at, once a drive has lasted so long."""
        if not self._nodes:
            return destination
        node, goal = self.node(origin), self.node(destination)
        _, minutes, following = self._towards(goal)
        to_go = minutes.item(node) - after / self._pace
        while node != goal and node >= 0 and minutes.item(node) > to_go:
            node = following.item(node)
        return destination if node == goal or node < 0 else self.locations + node

    def node(self, place: int) -> int:
        return self._nodes[place] if place < self.locations else place - self.locations

    @cached_property
    def _pace(self) -> float:
        """The matrix has the streets' own times multiplied by this, for traffic."""
        own, stated = self._towards(self._nodes[0])[1][self._nodes], self._time[:, 0]
        has_road = (own < NO_ROAD) & (stated < NO_ROAD)
        free, slowed = math.fsum(own[has_road]), math.fsum(stated[has_road])
        return slowed / free if free and slowed else 1.0


def with_stops_near(instance: Instance, points: Sequence[tuple[float, float]]) -> Instance:
    """An instance on streets, with a location at each new point that has a street node nearby."""
    places, streets = Places(instance.travel), instance.travel.streets
    assert streets is not None
    known, new = set(instance.locations), {}
    for point in (point for point in points if point not in known):
        apart = great_circle(streets.node_points, np.array(point))
        if apart.min() <= NEAR_KM:
            new[point] = places.locations + int(apart.argmin())
    every = [*range(places.locations), *new.values()]
    legs = np.stack([places.drives_to(place)[every] for place in every], axis=1)
    streets = replace(streets, stops=np.array([places.node(place) for place in every]))
    travel = Travel("matrix", distance=legs[..., 0], time=legs[..., 1], streets=streets)
    return replace(instance, travel=travel, locations=[*instance.locations, *new])

"""The kinds of service. docs/datasets.md describes each."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..problem import Economics, Instance, Request, Vehicle
from ..travel import Floats, Travel
from .service import Point, PromisedService, Service

_DAY_MIN = 24 * 60.0

# The grid of `Streets`. Both are even, so the outermost roads form a ring that joins all others.
_AVENUES, _STREETS = 18, 36
_BLOCK_EAST_M, _BLOCK_NORTH_M = 400, 200
_AVENUE_KMH, _STREET_KMH = (18, 34), (10, 18)
# Longer than any path in metres. Whole weights of seconds times this plus metres add up exactly.
_SECOND = 10**6


class City(Service):
    """One busy hour, whatever the number of requests."""

    usual_requests, usual_vehicles = 200, 25

    def adapt_to_size(self) -> None:
        self.minutes = self.usual_minutes


class Day(Service):
    """Short trips around the clock, between which vehicles stand idle at a price."""

    usual_requests, usual_vehicles, usual_minutes = 200, 7, _DAY_MIN
    economics = Economics(fare=2.5, distance_cost=1.0, waiting_cost=0.2)
    side_km, km_per_min = 8.0, 0.3
    _hourly_demand = (3, 2, 1, 1, 1, 1, 2, 4, 6, 5, 4, 4, 5, 5, 4, 5, 6, 8, 9, 9, 8, 7, 6, 5)

    def adapt_to_size(self) -> None:
        """The days stay whole. Fewer trips leave longer gaps, so a minute of them costs less."""
        self.minutes = self.usual_minutes
        price = self.economics.waiting_cost * min(1.0, self.requests / self.usual_requests)
        self.economics = replace(self.economics, waiting_cost=round(price, 6))

    def ready(self) -> float:
        hour = self.rng.choices(range(24), self._hourly_demand)[0]
        return 60 * (hour + self.rng.random())


class Week(Day):
    """Three days with a morning and an evening rush."""

    usual_requests, usual_vehicles, usual_minutes = 600, 6, 3 * _DAY_MIN
    economics = Economics(fare=2.5, distance_cost=1.0, waiting_cost=0.05)
    side_km, km_per_min = Service.side_km, Service.km_per_min
    _rushes = tuple(day * _DAY_MIN + 60 * hour for day in range(3) for hour in (8, 17.5))

    def ready(self) -> float:
        return max(0.0, self.rng.gauss(self.rng.choice(self._rushes), 75.0))


class Sparse(Service):
    """Rare trips with skewed fares. More of them take longer, with the same fleet."""

    usual_requests, usual_vehicles, usual_minutes = 1000, 3, 30 * _DAY_MIN

    @classmethod
    def fleet_for(cls, requests: int) -> int:
        return min(super().fleet_for(requests), cls.usual_vehicles)

    def adapt_to_size(self) -> None:
        self.minutes = self.usual_minutes * self.requests / self.usual_requests

    def request(self, number: int) -> Request:
        request = super().request(number)
        return replace(request, revenue=round(15.0 * self.rng.lognormvariate(0.0, 0.8), 2))


class DearIdle(Service):
    """Idling costs three times what driving does."""

    usual_requests, usual_vehicles, usual_minutes = 120, 8, 360.0
    economics = Economics(fare=2.5, distance_cost=1.0, waiting_cost=1.5)


class Scarce(Service):
    """Most requests must be declined."""

    usual_requests, usual_vehicles, usual_minutes = 300, 4, 120.0


class Thin(Service):
    """A fare is below the cost of driving, so only shared rides pay."""

    usual_requests, usual_vehicles = 150, 40
    economics = Economics(fare=0.9, distance_cost=1.0, waiting_cost=0.3)
    fixed_cost = 4.0

    def adapt_to_size(self) -> None:
        """Few riders could not share unless they were close in time and went the same way."""
        share = min(1.0, self.requests / self.usual_requests)
        self.minutes = self.usual_minutes * share
        self._commuter_share = 0.8 * (1 - share) * (1 - share)

    def trip(self) -> tuple[Point, Point]:
        if self.rng.random() < self._commuter_share:
            return self.near((2.0, 2.0)), self.near((self.side_km - 2.0, self.side_km - 2.0))
        return super().trip()


class Shuttle(Service):
    """Vans that start and end at an airport, where every trip starts or ends too."""

    usual_requests, usual_vehicles, usual_minutes = 150, 8, 180.0
    economics = Economics(fare=0.8, distance_cost=1.0, waiting_cost=0.3)
    window, capacity, fixed_cost = 20.0, 10, 30.0
    _airport = 22.0, 6.0

    def adapt_to_size(self) -> None:
        """Few riders come close together and their van costs less, or none would pay."""
        share = min(1.0, self.requests / self.usual_requests)
        self.minutes = self.usual_minutes * share
        self.fixed_cost = round(self.fixed_cost * share, 2)

    @cached_property
    def _terminal(self) -> int:
        return super().locate(self._airport)

    def locate(self, point: Point) -> int:
        return self._terminal if point == self._airport else super().locate(point)

    def vehicle(self, number: int) -> Vehicle:
        # The last riders may still be out in town, an hour's round trip away.
        shift = 0.0, self.shift[1] + 60.0
        base, cost = self._terminal, self.fixed_cost
        return Vehicle(str(number), base, self.capacity, end=base, window=shift, fixed_cost=cost)

    def trip(self) -> tuple[Point, Point]:
        home = self.place()
        return (home, self._airport) if self.rng.random() < 0.5 else (self._airport, home)


class Wide(Service):
    """Riders wait long, so that many orders of stops are on time."""

    usual_requests, usual_vehicles = 100, 6
    window = 45.0


class Shifts(Service):
    """Cars and vans from two depots on three staggered shifts, with limits on duty and rides."""

    usual_requests, usual_vehicles, usual_minutes = 200, 14, 360.0
    window, capacity = 15.0, 3

    def adapt_to_size(self) -> None:
        self.minutes = max(self.usual_minutes * self.load, 120.0)
        self.fixed_cost = round(15.0 * self.load, 2)

    @cached_property
    def _depots(self) -> list[int]:
        return [self.locate(self.place()) for _ in range(2)]

    def vehicle(self, number: int) -> Vehicle:
        depot, is_van = self._depots[number % 2], number % 5 in (2, 4)
        quarter = round(self.minutes / 4)
        begins = quarter * (0, 2, 1)[(number - 1) % 3]
        return Vehicle(
            str(number),
            depot,
            self.capacity + 4 * is_van,
            end=depot,
            window=(begins, begins + 2 * quarter + 60),
            max_duration=2 * quarter,
            fixed_cost=round(self.fixed_cost * (5 / 3 if is_van else 1), 2),
        )

    def request(self, number: int) -> Request:
        request = super().request(number)
        direct = self.drive(request.pickup.location, request.dropoff.location)
        return replace(request, max_ride_time=round(1.3 * direct + 3, 2))


class Contract(PromisedService):
    """Every third rider is required, and pays little."""

    usual_requests, usual_vehicles, usual_minutes = 150, 16, 120.0

    def request(self, number: int) -> Request:
        request = super().request(number)
        return replace(self.promise(request), revenue=2.0) if number % 3 == 1 else request


class FleetSize(PromisedService):
    """All riders are required, and each vehicle is expensive."""

    usual_requests, usual_vehicles, usual_minutes = 200, 100, 90.0
    fixed_cost = 60.0

    def request(self, number: int) -> Request:
        return self.promise(super().request(number))


class Streets(Service):
    """A grid of one-way roads of unequal speeds, as a matrix of the fastest paths."""

    usual_requests, usual_vehicles = 150, 16
    window = 7.0
    economics = Economics(fare=2.5, distance_cost=1.0, waiting_cost=0.2)
    side_km = 6.8

    def locate(self, point: Point) -> int:
        """Stops at one crossing share a location, which keeps the matrix small."""
        avenue, street = _nearest_crossing(point)
        corner = avenue * _BLOCK_EAST_M / 1000, street * _BLOCK_NORTH_M / 1000
        return self.locations.index(corner) if corner in self.locations else super().locate(corner)

    def drive(self, origin: int, destination: int) -> float:
        return float(self._paths[self._node(origin), self._node(destination)] // _SECOND) / 60

    def travel(self) -> Travel:
        nodes = [self._node(location) for location in range(len(self.locations))]
        seconds, metres = np.divmod(self._paths[np.ix_(nodes, nodes)], _SECOND)
        return Travel.matrix(metres / 1000, np.rint(seconds * 100 / 60) / 100)

    def _node(self, location: int) -> int:
        avenue, street = _nearest_crossing(self.locations[location])
        return avenue * _STREETS + street

    @cached_property
    def _paths(self) -> Floats:
        from scipy.sparse.csgraph import dijkstra

        grid = np.arange(_AVENUES * _STREETS).reshape(_AVENUES, _STREETS)
        blocks = np.zeros((grid.size, grid.size))
        avenues = grid, _BLOCK_NORTH_M, _AVENUE_KMH
        streets = grid.T[::-1], _BLOCK_EAST_M, _STREET_KMH
        for roads, metres, speeds in (avenues, streets):
            for number, road in enumerate(roads):
                seconds = round(3.6 * metres / self.rng.uniform(*speeds))
                for block in pairwise(road[::-1] if number % 2 else road):
                    blocks[block] = seconds * _SECOND + metres
        return dijkstra(blocks)


class Paratransit(Service):
    """Cars and costlier wheelchair vans, for riders of whom some may not ride with others."""

    usual_requests, usual_vehicles, usual_minutes = 150, 12, 180.0
    window = 15.0
    _cleaning_min = 10.0

    def vehicle(self, number: int) -> Vehicle:
        car = super().vehicle(number)
        if number % 3 != 1:
            return car
        return replace(car, resources={"wheelchair": 2}, distance_cost=1.4)

    def request(self, number: int) -> Request:
        request = super().request(number)
        group = self.rng.choices((None, "child", "high-risk"), (0.65, 0.2, 0.15))[0]
        request = replace(request, group=group, private=self.rng.random() < 0.1)
        if self.rng.random() < 0.2:
            # The rest of the party are escorts, who keep their seats.
            return replace(request, seats=request.seats - 1, needs={"wheelchair": 1})
        return request

    def assemble(self, name: str, fleet: Sequence[Vehicle], riders: Sequence[Request]) -> Instance:
        cleaning = {each.group: self._cleaning_min for each in riders if each.group == "high-risk"}
        return replace(super().assemble(name, fleet, riders), cleaning=cleaning)


def _nearest_crossing(point: Point) -> tuple[int, int]:
    return round(1000 * point[0] / _BLOCK_EAST_M), round(1000 * point[1] / _BLOCK_NORTH_M)


KINDS: dict[str, type[Service]] = {
    "city": City,
    "day": Day,
    "week": Week,
    "sparse": Sparse,
    "dear-idle": DearIdle,
    "scarce": Scarce,
    "thin": Thin,
    "shuttle": Shuttle,
    "wide": Wide,
    "shifts": Shifts,
    "contract": Contract,
    "fleet-size": FleetSize,
    "streets": Streets,
    "paratransit": Paratransit,
}

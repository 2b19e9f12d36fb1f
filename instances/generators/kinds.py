"""The kinds of service. docs/datasets.md describes each."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..problem import Economics, Instance, Request, Stop, Vehicle
from ..travel import Floats, Travel
from .hubs import Feeder, School, Shuttle, Stadium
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


class Carpool(Service):
    """Drivers on their own way from a suburb to work, who allow a small detour."""

    usual_requests, usual_vehicles = 200, 60
    economics = Economics(fare=1.0, distance_cost=1.0, waiting_cost=0.3)
    window, capacity, party_weights = 20.0, 3, (1.0,)
    side_km, km_per_min, ring_km, spread_km, hot_spot_share = 44.0, 0.7, 16.0, 2.0, 1.0

    @cached_property
    def _offices(self) -> list[Point]:
        return [self.anywhere(margin=self.side_km / 2 - 6.0) for _ in range(3)]

    def trip(self) -> tuple[Point, Point]:
        return self.place(), self.near(self.rng.choice(self._offices), spread_km=0.7)

    def vehicle(self, number: int) -> Vehicle:
        home, office = map(self.locate, self.trip())
        direct = round(self.drive(home, office), 3)
        leaves, longest = round(self.ready(), 1), round(1.4 * direct + 8, 1)
        window = leaves, round(leaves + longest + 12, 1)
        return Vehicle(
            str(number), home, self.capacity, end=office, window=window, max_duration=longest
        )


class Intercity(Service):
    """Door to door between the hot spots, which are towns. Each car ends in its own town."""

    usual_requests, usual_vehicles, usual_minutes = 140, 12, 570.0
    window, capacity, fixed_cost, flat_fare = 60.0, 6, 40.0, 55.0
    stop_min, duty_min, way_home_min, party_weights = 2.0, 600.0, 130.0, (0.8, 0.2)
    side_km, km_per_min, ring_km, spread_km, hot_spots = 130.0, 1.2, 50.0, 4.0, 3

    def bases(self) -> list[Point]:
        return self.centres or [self.middle]

    def trip(self) -> tuple[Point, Point]:
        if len(self.centres) < 2:
            return super().trip()
        origin, destination = map(self.near, self.rng.sample(self.centres, 2))
        return origin, destination


class Depot(Service):
    """The paper's example, grown: one depot, clustered places, and no time but deadlines."""

    usual_requests, usual_vehicles = 60, 8
    economics = Economics(fare=3.0, distance_cost=1.0, waiting_cost=0.3)
    window, stop_min = 150.0, 0.6
    side_km, km_per_min, spread_km, hot_spots, hot_spot_share = 100.0, 80 / 60, 4.0, 5, 1.0
    _depot, _longest_drive_min = (40.0, 50.0), 110.0

    def bases(self) -> list[Point]:
        return [self._depot]

    def vehicle(self, number: int) -> Vehicle:
        return replace(super().vehicle(number), end=None, window=(0.0, self.window + 450.0))

    def request(self, number: int) -> Request:
        origin, destination = map(self.locate, self.trip())
        deadline = round(self.window * self.rng.uniform(0.2, 1.0), 1)
        pickup = Stop(origin, (0.0, deadline), self.stop_min)
        dropoff = Stop(destination, (0.0, self.window + self._longest_drive_min), self.stop_min)
        return Request(str(number), pickup, dropoff)


class Parcels(Service):
    """Riders in a hurry, and parcels that may travel in the boot at any time."""

    usual_requests, usual_vehicles, usual_minutes = 160, 8, 180.0

    def vehicle(self, number: int) -> Vehicle:
        return replace(super().vehicle(number), resources={"boot": 3})

    def request(self, number: int) -> Request:
        request = super().request(number)
        if number % 8 not in (2, 5, 7):
            return request
        pickup, dropoff = (
            replace(stop, window=self.shift) for stop in (request.pickup, request.dropoff)
        )
        needs = {"boot": min(request.seats, 2)}
        return Request(request.id, pickup, dropoff, seats=0, needs=needs, revenue=5.0)


class Rural(Service):
    """A long day of a few minibuses, booked to the hour."""

    usual_requests, usual_vehicles, usual_minutes = 110, 3, 600.0
    economics = Economics(fare=1.2, distance_cost=1.0, waiting_cost=0.3)
    window, capacity, duty_min, way_home_min = 60.0, 16, 540.0, 30.0
    side_km, km_per_min, spread_km = 36.0, 0.9, 3.0

    def bases(self) -> list[Point]:
        return [self.place()]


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
    "school": School,
    "carpool": Carpool,
    "stadium": Stadium,
    "feeder": Feeder,
    "intercity": Intercity,
    "depot": Depot,
    "parcels": Parcels,
    "rural": Rural,
}

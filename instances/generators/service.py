"""How a service is drawn. A kind overrides the figures and steps in which it differs.

Every figure that passes through a platform's `log`, `cos` or `hypot` is rounded to a few decimals,
so that their last digits do not show in the instance.
"""

import math
import random
from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np

from ..problem import Economics, Instance, Request, Stop, Units, Vehicle
from ..travel import Travel

Point = tuple[float, float]

FIRST_REQUEST_MIN = 5.0
STOP_MIN = 0.5

_HOT_SPOT_SPREAD_KM = 1.0
_HOT_SPOT_SHARE = 0.75
_SHORTEST_TRIP_KM = 1.5
_OVERTIME_MIN = 75.0
_RIDE_ALLOWANCE = 1.5
_SEATS, _SEAT_WEIGHTS = (1, 2, 3), (0.75, 0.2, 0.05)


class Service:
    """Optional requests in a square town, for scattered vehicles that end anywhere."""

    usual_requests: ClassVar[int]
    usual_vehicles: ClassVar[int]
    usual_minutes = 60.0
    window = 10.0
    capacity = 4
    hot_spots = 4
    fixed_cost = 0.0
    economics = Economics(fare=2.5, distance_cost=1.0, waiting_cost=0.3)
    side_km = 12.0
    km_per_min = 0.5

    def __init__(self, requests: int, vehicles: int, rng: random.Random, **options: float) -> None:
        """The `options` override the kind's `window`, `capacity` and `hot_spots`."""
        self.requests, self.vehicles, self.rng = requests, vehicles, rng
        self.adapt_to_size()
        vars(self).update(options)
        self.locations: list[Point] = []
        self.centres = [self.anywhere(2 * _HOT_SPOT_SPREAD_KM) for _ in range(self.hot_spots)]

    @classmethod
    def fleet_for(cls, requests: int) -> int:
        """The usual share of vehicles, but two at least, so that there is one to choose."""
        return max(2, round(cls.usual_vehicles * requests / cls.usual_requests))

    @property
    def load(self) -> float:
        """Requests per vehicle as a share of the usual: below 1 where two vehicles are too many."""
        return min(1.0, self.requests / self.usual_requests * self.usual_vehicles / 2)

    def adapt_to_size(self) -> None:
        """Few requests come within fewer minutes, which keeps the vehicles as busy as usual."""
        self.minutes = self.usual_minutes * self.load

    def instance(self, name: str) -> Instance:
        fleet = [self.vehicle(number) for number in range(1, self.vehicles + 1)]
        riders = [self.request(number) for number in range(1, self.requests + 1)]
        return self.assemble(name, fleet, riders)

    def assemble(self, name: str, fleet: Sequence[Vehicle], riders: Sequence[Request]) -> Instance:
        return Instance(
            name=name,
            units=Units(distance="km", time="min"),
            economics=self.economics,
            travel=self.travel(),
            locations=self.locations,
            vehicles=fleet,
            requests=riders,
        )

    def travel(self) -> Travel:
        return Travel.euclidean(self.km_per_min)

    def vehicle(self, number: int) -> Vehicle:
        start = self.locate(self.place())
        return Vehicle(
            str(number), start, self.capacity, window=self.shift, fixed_cost=self.fixed_cost
        )

    @property
    def shift(self) -> tuple[float, float]:
        return 0.0, round(FIRST_REQUEST_MIN + self.minutes, 1) + self.window + _OVERTIME_MIN

    def request(self, number: int) -> Request:
        origin, destination = map(self.locate, self.trip())
        pickup, dropoff = self.stops(origin, destination, round(self.ready(), 1))
        seats = self.rng.choices(_SEATS, _SEAT_WEIGHTS)[0]
        return Request(str(number), pickup, dropoff, seats=seats)

    def stops(self, origin: int, destination: int, ready: float) -> tuple[Stop, Stop]:
        due = ready + self.window + STOP_MIN + _RIDE_ALLOWANCE * self.drive(origin, destination)
        return (
            Stop(origin, (ready, max(ready, round(ready + self.window, 6))), STOP_MIN),
            Stop(destination, (0.0, round(due, 1)), STOP_MIN),
        )

    def ready(self) -> float:
        return self.rng.uniform(FIRST_REQUEST_MIN, FIRST_REQUEST_MIN + self.minutes)

    def drive(self, origin: int, destination: int) -> float:
        return math.dist(self.locations[origin], self.locations[destination]) / self.km_per_min

    def locate(self, point: Point) -> int:
        self.locations.append(point)
        return len(self.locations) - 1

    def trip(self) -> tuple[Point, Point]:
        while True:
            origin, destination = self.place(), self.place()
            if math.dist(origin, destination) >= _SHORTEST_TRIP_KM:
                return origin, destination

    def place(self) -> Point:
        if not self.centres or self.rng.random() > _HOT_SPOT_SHARE:
            return self.anywhere()
        return self.near(self.rng.choice(self.centres))

    def near(self, centre: Point) -> Point:
        x, y = (
            round(min(max(self.rng.gauss(middle, _HOT_SPOT_SPREAD_KM), 0.0), self.side_km), 3)
            for middle in centre
        )
        return x, y

    def anywhere(self, margin: float = 0.0) -> Point:
        x, y = (round(self.rng.uniform(margin, self.side_km - margin), 3) for _ in range(2))
        return x, y


class PromisedService(Service):
    """The required rides are dealt out to the vehicles, one party at a time, which proves that a
    plan exists. A ride that no vehicle reaches in time is booked for when the first one can.
    """

    def promise(self, request: Request) -> Request:
        return replace(request, required=True, seats=min(request.seats, self.capacity))

    def assemble(self, name: str, fleet: Sequence[Vehicle], riders: Sequence[Request]) -> Instance:
        booked = {rider.id: rider for rider in riders}
        required = [rider for rider in riders if rider.required]
        places = np.array([self.locations[vehicle.start] for vehicle in fleet])
        free_at = np.zeros(len(fleet))
        for rider in sorted(required, key=lambda rider: rider.pickup.earliest):
            origin, destination = rider.pickup.location, rider.dropoff.location
            east, north = (places - self.locations[origin]).T
            arrivals = free_at + np.sqrt(east * east + north * north) / self.km_per_min
            first = int(arrivals.argmin())
            ready = max(rider.pickup.earliest, _next_tenth(arrivals[first] - self.window))
            pickup, dropoff = self.stops(origin, destination, ready)
            booked[rider.id] = replace(rider, pickup=pickup, dropoff=dropoff)
            ride = self.drive(origin, destination) + 2 * STOP_MIN
            free_at[first] = _next_tenth(max(arrivals[first], ready) + ride)
            places[first] = self.locations[destination]
        shift = 0.0, max(self.shift[1], free_at.max())
        fleet = [replace(vehicle, window=shift) for vehicle in fleet]
        return super().assemble(name, fleet, list(booked.values()))


def _next_tenth(minutes: float) -> float:
    return (math.floor(10 * minutes) + 1) / 10

"""How a service is drawn. A kind overrides the figures and steps in which it differs.

Every figure that passes through a platform's `log`, `cos` or `hypot` is rounded to a few decimals,
so that their last digits do not show in the instance.
"""

import cmath
import math
import random
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from ..problem import Economics, Instance, Request, Stop, Units, Vehicle
from ..travel import Travel

Point = tuple[float, float]

FIRST_REQUEST_MIN = 5.0

_SHORTEST_TRIP_KM = 1.5
_OVERTIME_MIN = 75.0
_RIDE_ALLOWANCE = 1.5


class Service:
    """Optional requests in a square town, for scattered vehicles that end anywhere."""

    usual_requests: ClassVar[int]
    usual_vehicles: ClassVar[int]
    usual_minutes = 60.0
    window = 10.0
    capacity = 4
    hot_spots = 4
    hot_spot_share = 0.75
    spread_km = 1.0
    ring_km = 0.0  # if set, the hot spots lie evenly on a circle around the middle
    stop_min = 0.5
    party_weights: tuple[float, ...] = 0.75, 0.2, 0.05  # of one seat, two and so on
    flat_fare: float | None = None
    fixed_cost = 0.0
    duty_min: float | None = None
    way_home_min = 0.0
    economics = Economics(fare=2.5, distance_cost=1.0, waiting_cost=0.3)
    side_km = 12.0
    km_per_min = 0.5

    def __init__(self, requests: int, vehicles: int, rng: random.Random, **options: float) -> None:
        """The `options` override the kind's `window`, `capacity` and `hot_spots`."""
        self.requests, self.vehicles, self.rng = requests, vehicles, rng
        self.adapt_to_size()
        vars(self).update(options)
        self.locations: list[Point] = []
        self.centres = [self._centre(number) for number in range(self.hot_spots)]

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

    def bases(self) -> list[Point]:
        """Where the vehicles start and end, dealt out in turn. Without any, they are scattered."""
        return []

    @cached_property
    def _base_locations(self) -> list[int]:
        return [self.locate(base) for base in self.bases()]

    def vehicle(self, number: int) -> Vehicle:
        bases = self._base_locations
        start = bases[number % len(bases)] if bases else self.locate(self.place())
        return Vehicle(
            str(number),
            start,
            self.capacity,
            end=start if bases else None,
            window=(0.0, self.shift[1] + self.way_home_min),
            max_duration=self.duty_min,
            fixed_cost=self.fixed_cost,
        )

    @property
    def shift(self) -> tuple[float, float]:
        return 0.0, round(FIRST_REQUEST_MIN + self.minutes, 1) + self.window + _OVERTIME_MIN

    def request(self, number: int) -> Request:
        origin, destination = map(self.locate, self.trip())
        pickup, dropoff = self.stops(origin, destination, round(self.ready(), 1))
        seats = 1 + self.rng.choices(range(len(self.party_weights)), self.party_weights)[0]
        return Request(str(number), pickup, dropoff, seats=seats, revenue=self.flat_fare)

    def stops(self, origin: int, destination: int, ready: float) -> tuple[Stop, Stop]:
        due = (
            ready + self.window + self.stop_min + _RIDE_ALLOWANCE * self.drive(origin, destination)
        )
        return (
            Stop(origin, (ready, max(ready, round(ready + self.window, 6))), self.stop_min),
            Stop(destination, (0.0, round(due, 1)), self.stop_min),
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
        if not self.centres or self.rng.random() > self.hot_spot_share:
            return self.anywhere()
        return self.near(self.rng.choice(self.centres))

    def near(self, centre: Point, spread_km: float | None = None) -> Point:
        spread = spread_km or self.spread_km
        x, y = (
            round(min(max(self.rng.gauss(middle, spread), 0.0), self.side_km), 3)
            for middle in centre
        )
        return x, y

    def anywhere(self, margin: float = 0.0) -> Point:
        x, y = (round(self.rng.uniform(margin, self.side_km - margin), 3) for _ in range(2))
        return x, y

    @property
    def middle(self) -> Point:
        return self.side_km / 2, self.side_km / 2

    def _centre(self, number: int) -> Point:
        if not self.ring_km:
            return self.anywhere(2 * self.spread_km)
        offset = cmath.rect(self.ring_km, math.tau * number / self.hot_spots)
        return round(self.middle[0] + offset.real, 3), round(self.middle[1] + offset.imag, 3)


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
            ride = self.drive(origin, destination) + 2 * self.stop_min
            free_at[first] = _next_tenth(max(arrivals[first], ready) + ride)
            places[first] = self.locations[destination]
        shift = 0.0, max(self.shift[1], free_at.max())
        fleet = [replace(vehicle, window=shift) for vehicle in fleet]
        return super().assemble(name, fleet, list(booked.values()))


def _next_tenth(minutes: float) -> float:
    return (math.floor(10 * minutes) + 1) / 10

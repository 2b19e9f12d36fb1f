"""The kinds of service in which every trip starts or ends at one of a few hubs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from ..problem import Economics, Instance, Request, Stop, Vehicle
from .service import Point, Service


class HubService(Service):
    """Stops at a hub share one location."""

    @cached_property
    def hubs(self) -> list[Point]:
        return [self.middle]

    def locate(self, point: Point) -> int:
        if point in self.hubs and point in self.locations:
            return self.locations.index(point)
        return super().locate(point)

    def arriving(self, number: int, home: Point, hub: Point, times: tuple[float, float]) -> Request:
        """A rider who must reach the hub between two times, and is fetched shortly before."""
        origin, destination = self.locate(home), self.locate(hub)
        latest = math.floor(times[1] - self.stop_min - self.drive(origin, destination))
        pickup = Stop(origin, (max(0.0, latest - self.window), latest), self.stop_min)
        dropoff = Stop(destination, times, self.stop_min)
        return Request(str(number), pickup, dropoff, revenue=self.flat_fare)


class Shuttle(HubService):
    """Vans that start and end at an airport, where every trip starts or ends too."""

    usual_requests, usual_vehicles, usual_minutes = 150, 8, 180.0
    economics = Economics(fare=0.8, distance_cost=1.0, waiting_cost=0.3)
    window, capacity, fixed_cost, way_home_min = 20.0, 10, 30.0, 60.0
    _airport = 22.0, 6.0

    def adapt_to_size(self) -> None:
        """Few riders come close together and their van costs less, or none would pay."""
        share = min(1.0, self.requests / self.usual_requests)
        self.minutes = self.usual_minutes * share
        self.fixed_cost = round(self.fixed_cost * share, 2)

    @cached_property
    def hubs(self) -> list[Point]:
        return [self._airport]

    def bases(self) -> list[Point]:
        return self.hubs

    def trip(self) -> tuple[Point, Point]:
        home = self.place()
        return (home, self._airport) if self.rng.random() < 0.5 else (self._airport, home)


class Stadium(HubService):
    """A crowd leaves one place within twenty minutes, whatever its size."""

    usual_requests, usual_vehicles = 160, 22
    window, hot_spots, stop_min, party_weights = 25.0, 0, 0.2, (0.5, 0.4, 0.1)

    def ready(self) -> float:
        return self.rng.triangular(10.0, 30.0, 16.0)

    def trip(self) -> tuple[Point, Point]:
        return self.middle, self.place()


class Feeder(HubService):
    """Vans between forty stops and a station, where a train calls every half hour."""

    usual_requests, usual_vehicles, usual_minutes = 200, 6, 240.0
    economics = Economics(fare=2.5, distance_cost=1.0, waiting_cost=0.15)
    window, capacity, fixed_cost, flat_fare = 15.0, 8, 20.0, 5.0
    side_km, stop_min, party_weights = 10.0, 0.2, (1.0,)
    _headway_min, _change_min = 30.0, (2.0, 12.0)

    def adapt_to_size(self) -> None:
        super().adapt_to_size()
        self.fixed_cost = round(self.fixed_cost * self.load, 2)

    @cached_property
    def hubs(self) -> list[Point]:
        return [self.middle, *(self.place() for _ in range(40))]

    def bases(self) -> list[Point]:
        return [self.middle]

    def trip(self) -> tuple[Point, Point]:
        return self.middle, self.rng.choice(self.hubs[1:])

    def ready(self) -> float:
        return self._train() + self._change_min[0]

    def request(self, number: int) -> Request:
        if self.rng.random() < 0.5:
            return super().request(number)
        (station, stop), train = self.trip(), self._train()
        shortest, longest = self._change_min
        return self.arriving(number, stop, station, (train - longest, train - shortest))

    def _train(self) -> float:
        return self._headway_min * self.rng.randint(1, math.ceil(self.minutes / self._headway_min))


class School(HubService):
    """Buses take pupils to the hot spots, which are schools with staggered bells."""

    usual_requests, usual_vehicles, usual_minutes = 180, 14, 150.0
    window, capacity, fixed_cost, flat_fare = 45.0, 24, 60.0, 8.0
    hot_spots, spread_km, stop_min = 3, 2.0, 0.3
    _bells, _early_min, _ride_min = (90.0, 120.0, 150.0), 15.0, 45.0

    def adapt_to_size(self) -> None:
        self.minutes = self.usual_minutes

    @cached_property
    def hubs(self) -> list[Point]:
        """No more schools than buses, so that each school can have one."""
        return self.centres[: self.vehicles] or [self.middle]

    def bases(self) -> list[Point]:
        return [self.middle]

    def request(self, number: int) -> Request:
        which = number % len(self.hubs)
        school, bell = self.hubs[which], self._bells[which % len(self._bells)]
        pupil = self.arriving(number, self.near(school), school, (bell - self._early_min, bell))
        return replace(pupil, max_ride_time=self._ride_min)

    def assemble(self, name: str, fleet: Sequence[Vehicle], riders: Sequence[Request]) -> Instance:
        """Pupils are required if one run of each bus has room for them: so a plan exists."""
        waiting: dict[int, list[Request]] = {}
        for pupil in riders:
            waiting.setdefault(pupil.dropoff.location, []).append(pupil)
        seated = {pupil.id for _ in fleet for pupil in self._run(max(waiting.values(), key=len))}
        riders = [replace(pupil, required=pupil.id in seated) for pupil in riders]
        return super().assemble(name, fleet, riders)

    def _run(self, pupils: list[Request]) -> Iterator[Request]:
        """Takes one bus load out of `pupils`, from their school backwards to the nearest home."""
        if not pupils:
            return
        here, bell = pupils[0].dropoff.location, pupils[0].dropoff.latest
        seats = min(self.capacity, len(pupils), int(self._early_min / self.stop_min))
        clock = bell - seats * self.stop_min
        for _ in range(seats):
            pupil = min(pupils, key=lambda each: round(self.drive(each.pickup.location, here), 6))
            clock -= self.stop_min + self.drive(pupil.pickup.location, here)
            clock = min(clock, pupil.pickup.latest)
            if clock < max(pupil.pickup.earliest, bell - self._ride_min):
                return
            here = pupil.pickup.location
            pupils.remove(pupil)
            yield pupil

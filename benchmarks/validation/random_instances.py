"""Seeded instances that mix the rules, and are small enough to try every route."""

import itertools
import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from string import ascii_uppercase
from typing import Any

from ...instances import Economics, Instance, Request, Stop, Travel, Vehicle
from ...instances.problem import RIDERS_PRICES
from .probes import every_request, every_stop, every_vehicle, without_spare_places

_SIZES = (*[3] * 8, *[4] * 8, *[5] * 4, 6, 6, 7, 8)
_ENUMERABLE = 26
_RESOURCES = ("wheelchair", "stretcher")
_SIDE = 12
# Time for each request, so that a large instance has few orders of stops that are on time.
_PACE = 8


def random_instances(seed: int) -> list[Instance]:
    """From small to large, then with riders and vehicles that differ, then with riders' time."""
    dice = (_Dice(f"{seed} {number}") for number in itertools.count())
    alike = [next(dice).instance(size) for size in _SIZES]
    every = (_Dice.resources, _Dice.groups, _Dice.privacy, _Dice.own_costs)
    # Two at a time, so that one seldom hides another, and then all together.
    mixes = [*((4, pair) for pair in itertools.combinations(every, 2)), (5, every), (6, every)]
    mixes += [(4, (other, _Dice.riders_time)) for other in every]
    return alike + [next(dice).with_differences(*mix) for mix in mixes]


def enumerable_instances(seed: int) -> list[Instance]:
    """With three requests, so that every plan can be tried. In half, more orders are on time."""
    extras = (_Dice.own_costs, _Dice.resources, _Dice.riders_time, _Dice.privacy, _Dice.groups)
    made = []
    for number in range(_ENUMERABLE):
        dice = _Dice(f"{seed} enumerable {number}")
        instance = dice.instance(3)
        if number % 2:
            instance = every_stop(window=lambda stop: (stop.earliest, stop.latest + _PACE))(
                instance
            )
            instance = every_request(required=False)(extras[number % len(extras)](dice, instance))
        made.append(instance)
    return made


class _Dice(random.Random):
    def instance(self, size: int) -> Instance:
        places = self.choice([size + 1, 3 * size, 3 * size])
        roads = self._roads(places)
        style: dict[str, Any] = {
            "required_share": self.choice([0, 0, 0, 0.3, 1 if size < 5 else 0]),
            "limited_share": self.choice([0, 0, 0.6]),
            "longest_service": self.choice([0, 2]),
        }
        readiness = [self.randint(5, _PACE * size) for _ in range(size)]
        prices = self.choice([3, 5]), self.choice([1, 1, 0.5]), self.choice([0, 0, 0.3, 2])
        instance = replace(
            roads,
            economics=Economics(*prices),
            vehicles=self._fleet(places, self.randint(1, 3 if size < 6 else 2), _PACE * size),
            requests=[
                self._request(name, roads, places, ready, **style)
                for name, ready in zip(ascii_uppercase, readiness, strict=False)
            ],
        )
        return without_spare_places(instance)

    def with_differences(
        self, size: int, differences: Sequence[Callable[..., Instance]]
    ) -> Instance:
        """Riders come in pairs with the same trip, so only their differences keep them apart."""
        instance = self.instance(size)
        requests = [
            replace(instance.requests[number - number % 2], id=request.id)
            for number, request in enumerate(instance.requests)
        ]
        instance = without_spare_places(replace(instance, requests=requests))
        instance = every_stop(window=lambda stop: (stop.earliest, stop.latest + _PACE))(instance)
        instance = every_vehicle(capacity=4)(instance)
        for add in differences:
            instance = add(self, instance)
        return instance

    def resources(self, instance: Instance) -> Instance:
        def equipment(_: Vehicle) -> dict[str, int]:
            return {name: self.choice([0, 0, 1, 1, 2]) for name in _RESOURCES}

        def with_a_need(request: Request) -> Request:
            return replace(request, needs={self.choice(_RESOURCES): 1}, seats=self.randint(0, 1))

        requests = [
            with_a_need(each) if self.random() < 0.7 else each for each in instance.requests
        ]
        return every_vehicle(resources=equipment)(replace(instance, requests=requests))

    def groups(self, instance: Instance) -> Instance:
        turns = itertools.cycle(self.sample([None, "a", "a", "b"], 4))
        instance = every_request(group=lambda _: next(turns))(instance)
        groups = sorted({request.group for request in instance.requests if request.group})
        return replace(instance, cleaning={group: self.choice([0, 6, 12, 24]) for group in groups})

    def privacy(self, instance: Instance) -> Instance:
        return every_request(private=lambda _: self.random() < 0.4)(instance)

    def own_costs(self, instance: Instance) -> Instance:
        return every_vehicle(distance_cost=lambda _: self.choice([None, 0.5, 2, 3]))(instance)

    def riders_time(self, instance: Instance) -> Instance:
        prices = dict(zip(RIDERS_PRICES, self.sample([0, 0.5, 1, 3, 6], 3), strict=True))
        instance = every_stop(due=lambda stop: stop.earliest + self.randint(0, _PACE))(instance)
        instance = every_request(revenue=lambda _: self.randint(20, 60))(instance)
        return replace(instance, economics=replace(instance.economics, **prices))

    def _roads(self, places: int) -> Instance:
        points, travel = [], Travel.euclidean(self.choice([1, 1, 1.5]))
        if self.random() < 0.3:
            travel = Travel.matrix(self._table(places), self._table(places))
        else:
            points = [(self.randint(0, _SIDE), self.randint(0, _SIDE)) for _ in range(places)]
        return Instance(travel=travel, locations=points, vehicles=[Vehicle("1", 0, 1)], requests=[])

    def _table(self, places: int) -> list[list[int]]:
        numbers = range(places)
        return [[self.randint(1, _SIDE) * (here != there) for there in numbers] for here in numbers]

    def _fleet(self, places: int, count: int, horizon: int) -> list[Vehicle]:
        types = [self._vehicle(places, horizon) for _ in range(self.choice([1, count]))]
        return [replace(types[index % len(types)], id=str(index + 1)) for index in range(count)]

    def _vehicle(self, places: int, horizon: int) -> Vehicle:
        start = self.randrange(places)
        return Vehicle(
            "1",
            start,
            self.randint(1, 4),
            end=self.choice([None, None, start, self.randrange(places)]),
            window=self.choice([(0, None), (0, None), (self.randint(0, 8), horizon + 15)]),
            max_duration=self.choice([None, None, self.randint(20, horizon + 10)]),
            fixed_cost=self.choice([0, 0, 5, 15]),
        )

    def _request(
        self,
        name: str,
        roads: Instance,
        places: int,
        ready: int,
        required_share: float,
        limited_share: float,
        longest_service: int,
    ) -> Request:
        origin, destination = self.sample(range(places), 2)
        direct = round(float(roads.legs(origin, destination)[1]))
        last_call = ready + self.randint(2, 10)
        opens = self.choice([ready, ready, ready + direct + self.randint(0, 6)])
        due = max(opens, last_call + direct) + self.randint(1, 8)
        return Request(
            name,
            Stop(origin, (ready, last_call), self.randint(0, longest_service)),
            Stop(destination, (opens, due), self.randint(0, longest_service)),
            seats=self.choice([1, 1, 1, 2]),
            required=self.random() < required_share,
            revenue=self.choice([None, None, None, self.randint(0, 40)]),
            max_ride_time=direct + self.randint(1, 6) if self.random() < limited_share else None,
        )

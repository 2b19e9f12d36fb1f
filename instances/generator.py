"""Seeded ride-pooling instances in a synthetic city."""

import math
import random

from . import limits
from . import validation as valid
from .problem import Economics, Instance, Request, Stop, Units, Vehicle
from .travel import Travel

_SIDE_KM = 12.0
_HOT_SPOT_SPREAD_KM = 1.0
_HOT_SPOT_SHARE = 0.75
_SHORTEST_TRIP_KM = 1.5
_KM_PER_MIN = 0.5
_FIRST_REQUEST_MIN, _LAST_REQUEST_MIN = 5.0, 65.0
_OVERTIME_MIN = 75.0
_SERVICE_MIN = 0.5
_RIDE_ALLOWANCE = 1.5
_SEATS, _SEAT_WEIGHTS = (1, 2, 3), (0.75, 0.2, 0.05)

_Point = tuple[float, float]


def generate(
    requests: int,
    vehicles: int,
    seed: int = 0,
    *,
    window: float = 10.0,
    hot_spots: int = 4,
    capacity: int = 4,
) -> Instance:
    """An hour of optional requests in a 12 km square, in kilometres and minutes.

    Vehicles start scattered, drive at 30 km/h and end anywhere. The fare is 2.5 and driving costs
    1 per km; waiting costs 0.3 per minute. A drop-off is due 1.5 direct times after the latest
    pickup.

    Parameters
    ----------
    requests, vehicles
        How many of each.
    seed
        The same arguments give the same instance.
    window
        Minutes within which a rider must be picked up.
    hot_spots
        Places around which most trips start and end; 0 spreads them evenly.
    capacity
        Seats per vehicle.
    """
    requests = valid.checked("requests", requests, valid.count)
    vehicles = valid.checked("vehicles", vehicles, valid.count)
    limits.check_count(requests, limits.REQUESTS, "requests")
    limits.check_count(vehicles, limits.VEHICLES, "vehicles")
    capacity = valid.checked("capacity", capacity, valid.count)
    window = valid.checked("window", window, valid.non_negative)
    hot_spots = valid.checked("hot_spots", hot_spots, valid.whole)
    limits.check_count(hot_spots, limits.REQUESTS, "hot spots")
    rng = random.Random(valid.checked("seed", seed, valid.seed))

    centres = [_anywhere(rng, margin=2 * _HOT_SPOT_SPREAD_KM) for _ in range(hot_spots)]
    locations = [_place(rng, centres) for _ in range(vehicles)]
    shift = 0.0, _LAST_REQUEST_MIN + window + _OVERTIME_MIN
    fleet = [Vehicle(str(index + 1), index, capacity, window=shift) for index in range(vehicles)]
    riders = []
    for number in range(1, requests + 1):
        origin, destination = _trip(rng, centres)
        ready = round(rng.uniform(_FIRST_REQUEST_MIN, _LAST_REQUEST_MIN), 1)
        direct_time = math.dist(origin, destination) / _KM_PER_MIN
        due = ready + window + _SERVICE_MIN + _RIDE_ALLOWANCE * direct_time
        pickup = Stop(len(locations), (ready, max(ready, round(ready + window, 6))), _SERVICE_MIN)
        dropoff = Stop(len(locations) + 1, (0.0, round(due, 1)), _SERVICE_MIN)
        seats = rng.choices(_SEATS, _SEAT_WEIGHTS)[0]
        riders.append(Request(str(number), pickup, dropoff, seats=seats))
        locations += [origin, destination]
    return Instance(
        name=f"generated-{requests}-{vehicles}-{seed}",
        units=Units(distance="km", time="min"),
        economics=Economics(fare=2.5, distance_cost=1.0, waiting_cost=0.3),
        travel=Travel.euclidean(_KM_PER_MIN),
        locations=locations,
        vehicles=fleet,
        requests=riders,
    )


def _trip(rng: random.Random, centres: list[_Point]) -> tuple[_Point, _Point]:
    while True:
        origin, destination = _place(rng, centres), _place(rng, centres)
        if math.dist(origin, destination) >= _SHORTEST_TRIP_KM:
            return origin, destination


def _place(rng: random.Random, centres: list[_Point]) -> _Point:
    if not centres or rng.random() > _HOT_SPOT_SHARE:
        return _anywhere(rng)
    x, y = (
        round(min(max(rng.gauss(middle, _HOT_SPOT_SPREAD_KM), 0.0), _SIDE_KM), 3)
        for middle in rng.choice(centres)
    )
    return x, y


def _anywhere(rng: random.Random, margin: float = 0.0) -> _Point:
    x, y = (round(rng.uniform(margin, _SIDE_KM - margin), 3) for _ in range(2))
    return x, y

"""Where a route starts, goes and ends: (3), (4) and (5). What may not be assumed of roads."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from ....instances import Instance, Travel
from ....instances.travel import Floats
from ..probes import Rule, both_tables, both_ways, car, every_vehicle, ride, street, tables

# From 20, a car reaches one of them in time.
_RIVALS = [ride(21, 35, (0, 2)), ride(19, 9, (0, 2))]


def _with_free_legs(instance: Instance, origins: list[int]) -> Instance:
    """Driving from these places to a pickup takes no distance and no time."""
    distance, time = tables(instance)
    for leg in product(origins, (request.pickup.location for request in instance.requests)):
        distance[leg] = time[leg] = 0
    return replace(instance, travel=Travel.matrix(distance, time))


START = Rule(
    "(3)",
    "vehicle start",
    {
        "the drive to the first pickup costs": street(ride(30, 32)),
        "the nearest vehicle serves": street(car(0), car(50), car(90), ride(51, 61)),
        "a far vehicle cannot stand in for a near one": street(car(20), car(60), *_RIVALS),
        "nor can it if it is listed first": street(car(60), car(20), *_RIVALS),
    },
    misreadings=[
        lambda old: _with_free_legs(old, [vehicle.start for vehicle in old.vehicles]),
        lambda old: every_vehicle(start=old.vehicles[0].start)(old),
        lambda old: every_vehicle(start=old.vehicles[-1].start)(old),
    ],
)

FLEET = Rule(
    "(3)",
    "one route a vehicle",
    {
        "a vehicle leaves its start once": street(car(20), *_RIVALS),
        "a second vehicle may leave too": street(car(20), car(20), *_RIVALS, required=True),
        "every vehicle may leave": street(
            *[car(20)] * 3, ride(21, 15, (0, 2), (0, 8)), ride(19, 9, (0, 2)), ride(30, 40, (0, 11))
        ),
        "a vehicle may stay at its start": street(car(0), car(0), ride(1, 11), ride(12, 22)),
    },
    constraint="(3)",
    misreadings=[lambda old: replace(old, vehicles=old.vehicles[:1])],
)

END = Rule(
    "(4)",
    "vehicle end",
    {
        "the drive to the end costs": street(car(0, end=0), ride(1, 11), fare=2),
        "a route without an end does not return": street(ride(1, 11), fare=2),
        "the end need not be the start": street(car(0, end=12), ride(1, 11), fare=2),
        "the end decides the order": street(
            car(10, end=0), ride(12, 20), ride(8, 5), required=True
        ),
        "an unused vehicle does not drive to its end": street(car(0, end=50), ride(1, 11), fare=2),
    },
    misreadings=[
        every_vehicle(end=None),
        every_vehicle(end=lambda vehicle: vehicle.start),
    ],
)

FLOW = Rule(
    "(5)",
    "connected route",
    {
        "a vehicle goes on from where it is": street(
            ride(1, 11, alight=(0, 12)), ride(30, 40, (15, 20))
        ),
        "a loop of rides needs a vehicle": street(ride(30, 40), ride(41, 31)),
        "a loop that takes no time needs one too": street(
            ride(30, 30, revenue=40), ride(30, 30, revenue=40)
        ),
    },
    misreadings=[lambda old: _with_free_legs(old, [r.dropoff.location for r in old.requests])],
)


def _off_the_street(
    points: Sequence[tuple[float, float]],
    travel: Travel,
    fare: float = 10,
    due: float | None = None,
) -> Instance:
    """A car at the first point, and a ride from the second to the third."""
    plain = street(ride(1, 2, alight=(0, due)), fare=fare)
    return replace(plain, locations=points, travel=travel)


def _shortest_paths(table: Floats) -> Floats:
    for via in range(len(table)):
        table = np.minimum(table, table[:, [via]] + table[via])
    return table


_PLANE, _EARTH = Travel.euclidean(), Travel.haversine(speed=1)
# Legs of 5 and 10; of 1.41421 and 10; and of 11.1 km each.
_WHOLE, _ROOT = [(0, 0), (3, 4), (3, 14)], [(0, 0), (1, 1), (1, 11)]
_NORTH = [(10, 60), (10.2, 60), (10.2, 60.1)]

COORDINATES = Rule(
    "",
    "coordinates",
    {
        "a diagonal is driven straight": _off_the_street(_WHOLE, _PLANE, fare=1.6),
        "a diagonal is longer than either side": _off_the_street(_WHOLE, _PLANE, fare=1.45),
        "a distance is not rounded": _off_the_street(_ROOT, _PLANE, due=11.414),
        "the detour factor counts": _off_the_street(_WHOLE, Travel.euclidean(detour=1.5), due=20),
        "degrees are not kilometres": _off_the_street(_NORTH, _EARTH, due=20),
        "degrees of longitude are short in the north": _off_the_street(_NORTH, _EARTH, fare=2.2),
    },
)

ASYMMETRIC = Rule(
    "",
    "asymmetric matrices",
    {
        "a quick way back is no help": street(ride(1, 11, alight=(0, 8)), times={(11, 1): 1}),
        "nor is it below the diagonal": street(ride(11, 1, alight=(0, 18)), times={(1, 11): 1}),
        "a slow way back is no hindrance": street(ride(1, 11, alight=(0, 13)), times={(11, 1): 50}),
        "a short way back is no help": street(ride(30, 32), distances={(30, 0): 1, (32, 0): 3}),
        "a long way back is no hindrance": street(ride(5, 7), distances={(5, 0): 90, (7, 0): 90}),
    },
    misreadings=[
        both_tables(lambda table: np.minimum(table, table.T)),
        both_tables(lambda table: np.maximum(table, table.T)),
    ],
)

NON_METRIC = Rule(
    "",
    "non-metric matrices",
    {
        "a leg takes its time, though a way round is quicker": street(
            ride(1, 11, alight=(0, 20)), times=both_ways(1, 11, 40)
        ),
        "a leg costs its distance, though a way round is shorter": street(
            ride(5, 11), distances=both_ways(0, 5, 100)
        ),
        "a rider may be in time only by way of other stops": street(
            ride(1, 21, alight=(0, 25)), ride(5, 10), times=both_ways(1, 21, 60)
        ),
        "a rider who pays nothing may be worth the shortcut": street(
            ride(1, 21, alight=(0, 35)), ride(10, 5, revenue=0), times=both_ways(1, 21, 60)
        ),
    },
    misreadings=[both_tables(_shortest_paths)],
)

ONE_PLACE = Rule(
    "",
    "stops at one place",
    {
        "riders may share both places": street(ride(1, 11), ride(1, 11), required=True),
        "a vehicle may start at a pickup": street(ride(0, 10)),
        "a ride may end where it starts": street(ride(5, 5, revenue=20)),
        "a place may be visited again": street(ride(1, 11), ride(11, 1)),
        "a drop-off frees its seat for a pickup there": street(
            car(capacity=1), ride(1, 11), ride(11, 21)
        ),
        "each stop there takes its own service": street(
            ride(1, 11, (0, 3), service=(5, 0)), ride(1, 12, (0, 3), service=(5, 0))
        ),
    },
)

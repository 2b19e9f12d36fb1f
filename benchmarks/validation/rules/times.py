"""How time passes along a route, and its limits: (8), (10), (11) and the ride limit."""

from dataclasses import replace

from ....instances import Stop, Travel
from ....instances.support.validation import Window
from ..probes import (
    ANY_TIME,
    HAIR,
    Edit,
    Rule,
    both_ways,
    car,
    every_request,
    every_stop,
    every_vehicle,
    ride,
    street,
    tables,
)

_UNIX = 1_700_000_000


def _times_by(factor: float) -> Edit:
    return lambda old: replace(old, travel=Travel.matrix(tables(old)[0], factor * tables(old)[1]))


TRAVEL_TIME = Rule(
    "(8)",
    "travel time",
    {
        "a low speed makes a rider late": street(ride(1, 11, alight=(0, 15)), speed=0.5),
        "a high speed gets a rider there": street(
            ride(1, 11, alight=(0, 7)), speed=2, required=True
        ),
        "a short leg of a matrix can be slow": street(
            ride(1, 11, alight=(0, 11.5)), times=both_ways(1, 11, 12)
        ),
        "a long leg of a matrix can be quick": street(
            ride(5, 15, alight=(0, 12)), times=both_ways(5, 15, 5) | both_ways(0, 15, 10)
        ),
        "thirds are not rounded down": street(ride(1, 11, alight=(0, 3.6665)), speed=3),
        "thirds are not rounded up": street(ride(1, 11, alight=(0, 3.67)), speed=3),
    },
    misreadings=[_times_by(factor) for factor in (0, 1.1, 2)],
)

SERVICE_TIME = Rule(
    "(8)",
    "service time",
    {
        "it delays a vehicle at a pickup": street(ride(1, 11, alight=(0, 15.5), service=(5, 0))),
        "it delays a vehicle at a drop-off": street(
            ride(1, 11, alight=(0, 12), service=(0, 5)), ride(14, 22, (0, 18.5))
        ),
        "it passes in full": street(ride(1, 11, alight=(0, 16 - HAIR), service=(5, 0))),
        "it passes once": street(ride(1, 11, alight=(0, 16), service=(5, 0)), required=True),
        "it makes a route last longer": street(car(max_duration=14), ride(1, 11, service=(5, 5))),
        "it does not pass while the vehicle waits": street(
            ride(1, 11, (20, None), (0, 34), service=(5, 0))
        ),
    },
    misreadings=[every_stop(service=0), every_stop(service=lambda stop: 2 * stop.service)],
)

LARGE_TIMES = Rule(
    "",
    "large times",
    {
        "a second counts in Unix time": street(ride(1, 11, (_UNIX, None), (_UNIX, _UNIX + 9))),
        "a ride may lie decades after time 0": street(
            ride(1, 11, (_UNIX, None), (_UNIX, _UNIX + 11))
        ),
    },
)


# Each limit is missed, missed by a hair, and just met. This ride takes 11 from the car's start.
_RIDE = ride(1, 11)


def _closing_sooner(stop: Stop) -> Window:
    opens, closes = stop.window
    return opens, closes and max(opens, closes - max(stop.service, 1))


DURATION = Rule(
    "(10)",
    "duration limit",
    {
        "a route may not take longer": street(car(max_duration=8), _RIDE),
        "not even by a hair": street(car(max_duration=11 - HAIR), _RIDE),
        "it may take just as long": street(car(max_duration=11), _RIDE, required=True),
        "all rides count together": street(car(max_duration=15), _RIDE, ride(12, 21)),
        "service counts, the last too": street(car(max_duration=15), ride(1, 11, service=(2, 3))),
        "idling counts": street(car(max_duration=30), ride(1, 11, (0, 2), (40, None))),
        "the drive to the end counts": street(car(end=0, max_duration=20), _RIDE),
        "it counts from the departure": street(car(max_duration=15), ride(1, 11, (100, None))),
        "leaving late can meet it": street(car(max_duration=15), ride(1, 11, alight=(100, None))),
        "each vehicle has its own": street(car(3, max_duration=30), car(max_duration=8), _RIDE),
    },
    feature="duration_limits",
    constraint="(10)",
    misreadings=[every_vehicle(max_duration=None)],
)

WINDOWS = Rule(
    "(11)",
    "time windows",
    {
        "a pickup may not be late": street(ride(10, 20, (0, 5))),
        "a drop-off may not be late": street(ride(1, 11, alight=(0, 6))),
        "a pickup may not be late by a hair": street(ride(10, 20, (0, 10 - HAIR))),
        "a drop-off may not be late by a hair": street(ride(1, 11, alight=(0, 11 - HAIR))),
        "a stop may begin at its deadline": street(ride(10, 20, (0, 10), (0, 20)), required=True),
        "0.1 + 0.2 meets a deadline of 0.3": street(
            ride(1, 3, alight=(0, 0.3)), speed=10, fare=100
        ),
        "0 is a deadline too": street(ride(1, 11, (0, 0))),
        "a pickup may not be early": street(
            ride(1, 11, (50, None)), ride(12, 22, (0, 20)), required=True
        ),
        "a drop-off may not be early": street(
            ride(1, 11, alight=(50, None)), ride(12, 22, alight=(0, 40))
        ),
        "a stop may not be early by a hair": street(ride(1, 11, (30, None), (0, 40 - HAIR))),
        "a stop may begin at its opening": street(ride(1, 11, (30, None), (0, 40))),
        "a vehicle may wait for an opening": street(ride(1, 11, (0, 2)), ride(12, 22, (50, 50))),
        "service may end after the window": street(ride(1, 11, (0, 2), (0, 17), service=(5, 5))),
        "service does not widen the window": street(ride(10, 20, (0, 8), service=(5, 0))),
        "a detour may not make another rider late": street(
            ride(1, 21, alight=(0, 25)), ride(10, 5), required=True
        ),
    },
    constraint="(11)",
    misreadings=[
        every_stop(window=ANY_TIME),
        every_stop(window=lambda stop: (0, stop.window[1])),
        every_stop(window=_closing_sooner),
    ],
    # Arriving early may be taken for a violation.
    leaning=lambda plan: plan.waiting == 0,
)

VEHICLE_WINDOW = Rule(
    "(11)",
    "vehicle window",
    {
        "a route may not finish late": street(car(window=(0, 8)), _RIDE),
        "it may not start early": street(car(window=(20, None)), ride(1, 11, (0, 15))),
        "it may not finish late by a hair": street(car(window=(0, 11 - HAIR)), _RIDE),
        "it may not start early by a hair": street(car(window=(20, 31 - HAIR)), _RIDE),
        "it may fill the window": street(car(window=(20, 31)), _RIDE, required=True),
        "the last service is part of it": street(car(window=(0, 13)), ride(1, 11, service=(0, 3))),
        "the drive to the end is part of it": street(car(end=0, window=(0, 20)), _RIDE),
        "each vehicle has its own": street(car(3, window=(0, 30)), car(window=(0, 8)), _RIDE),
    },
    constraint="(11)",
    misreadings=[every_vehicle(window=ANY_TIME)],
)

# Taking it along makes a ride from 1 to 21 last 30.
_DETOUR = ride(10, 5)

RIDE_LIMIT = Rule(
    "",
    "ride limit",
    {
        "a direct ride can be too long": street(ride(1, 11, max_ride_time=6)),
        "a detour may not pass it": street(ride(1, 21, max_ride_time=25), _DETOUR, required=True),
        "not even by a hair": street(ride(1, 21, max_ride_time=30 - HAIR), _DETOUR),
        "a detour may just meet it": street(ride(1, 21, max_ride_time=30), _DETOUR),
        "the rider's own service does not count": street(
            ride(1, 11, service=(3, 3), max_ride_time=11)
        ),
        "the rider's own service does not add to it": street(
            ride(1, 11, service=(3, 3), max_ride_time=9)
        ),
        "others' service counts": street(
            ride(1, 21, max_ride_time=23), ride(5, 10, service=(2, 2))
        ),
        "waiting aboard counts": street(ride(1, 11, (0, 2), (30, None), max_ride_time=20)),
        "a delayed pickup can meet it": street(ride(1, 11, alight=(30, None), max_ride_time=12)),
        "a pickup may be delayed in the middle of a route": street(
            ride(1, 5, (0, 2)), ride(6, 16, alight=(50, None), max_ride_time=12)
        ),
    },
    feature="ride_limits",
    constraint="ride_time",
    misreadings=[every_request(max_ride_time=None)],
)

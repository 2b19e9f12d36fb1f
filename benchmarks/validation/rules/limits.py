"""Limits on time: (10), (11) and the ride limit. Each is missed, missed by a hair, and just met."""

from ....instances import Stop
from ....instances.support.validation import Window
from ..editing import every_request, every_stop, every_vehicle
from .rule import Rule
from .street import ANY_TIME, HAIR, car, ride, street

# It takes 11 from the car's start.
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
    constraint="ride_time",
    misreadings=[every_request(max_ride_time=None)],
)

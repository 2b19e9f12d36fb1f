"""Who is served, who fits into a vehicle and who may share it: (2), (6), (7), (9) and (12)."""

from dataclasses import replace
from typing import Any

from ....instances import Instance, Request
from ..probes import (
    HAIR,
    Edit,
    Rule,
    car,
    every_request,
    every_vehicle,
    ride,
    street,
    with_requests,
)

OPTIONAL = Rule(
    "(2)",
    "optional riders",
    {
        "a rider who loses money is declined": street(ride(1, 11), ride(80, 81)),
        "the best plan may serve nobody": street(ride(80, 81)),
        "riders may pay only together": street(ride(20, 30), ride(21, 31), fare=2),
    },
    feature="optional_requests",
    misreadings=[every_request(required=True)],
)

# A rider who pays is always at hand, since an empty plan may mean that the solver found none.
REQUIRED = Rule(
    "(2)",
    "required riders",
    {
        "one is served at a loss": street(ride(1, 11), ride(80, 81, required=True)),
        "all are served at any loss": street(
            ride(1, 11),
            ride(80, 81),
            ride(150, 151),
            required=True,
            fare=200_000,
            distance_cost=20_000,
        ),
        "one displaces a rider who pays more": street(
            car(20), ride(21, 51, (0, 2)), ride(19, 17, (0, 2), required=True)
        ),
        "a whole route may lose money": street(
            car(0), car(100), ride(1, 11), ride(130, 131, required=True)
        ),
        "one who cannot be served leaves no plan": street(
            ride(1, 11), ride(30, 40, (0, 5), required=True)
        ),
    },
    constraint="(2)",
    misreadings=[every_request(required=False)],
)

ONCE = Rule(
    "(6)",
    "one visit to a stop",
    {
        "a vehicle serves a rider once": street(ride(1, 11), required=True),
        "two vehicles do not both serve a rider": street(car(0), car(3), ride(1, 11)),
    },
    constraint="(6)",
)

SAME_VEHICLE = Rule(
    "(7)",
    "same vehicle",
    {
        "a far drop-off is not left out": street(ride(1, 11), ride(2, 60), required=True),
        "vehicles do not swap drop-offs": street(
            car(0), car(50), ride(1, 45), ride(49, 5), required=True
        ),
    },
    constraint="(7)",
)

PRECEDENCE = Rule(
    "",
    "precedence",
    {
        "a nearer drop-off still follows its pickup": street(ride(20, 5), required=True),
        "it does so with others aboard too": street(ride(1, 30), ride(20, 5)),
        "the first to board may leave first": street(ride(1, 10), ride(5, 20)),
        "the first to board may leave last": street(ride(1, 20), ride(5, 10)),
        "a pickup may follow a drop-off with others aboard": street(
            ride(1, 30), ride(2, 5), ride(10, 20)
        ),
    },
    constraint="precedence",
)


SEATS = Rule(
    "(9)",
    "seats and load",
    {
        "a party of 5 does not fit 4 seats": street(ride(1, 11, seats=5)),
        "parties of 2 and 3 do not share 4 seats": street(
            ride(1, 21, seats=2), ride(2, 22, seats=3), required=True
        ),
        "parties of 2 and 2 share 4 seats": street(ride(1, 21, seats=2), ride(2, 22, seats=2)),
        "a drop-off frees all of a party's seats": street(
            car(capacity=5), ride(1, 11, seats=4), ride(12, 22, seats=4)
        ),
        "a drop-off frees no other seats": street(
            ride(1, 30, seats=2), ride(2, 5), ride(10, 20, seats=3)
        ),
    },
    misreadings=[every_request(seats=1)],
)


def _never_full(instance: Instance) -> Instance:
    """A capacity cannot be 0, so the riders grow a little instead."""
    larger = every_request(seats=lambda request: 100 * request.seats + 1)(instance)
    return every_vehicle(capacity=lambda vehicle: 100 * vehicle.capacity)(larger)


def _never_shared(instance: Instance) -> Instance:
    return every_vehicle(capacity=1)(every_request(seats=1)(instance))


_THREE_RIDES = [ride(4, 24), ride(5, 25), ride(6, 26)]

CAPACITY = Rule(
    "(12)",
    "capacity",
    {
        "two riders do not share one seat": street(car(0, 1), *_THREE_RIDES[:2], required=True),
        "three riders do not share two seats": street(car(0, 2), *_THREE_RIDES),
        "the only seat may be taken": street(car(0, 1), _THREE_RIDES[0]),
        "the last of three seats may be taken": street(car(0, 3), *_THREE_RIDES, required=True),
        "a small vehicle before a large one": street(car(3, 1), car(0, 2), *_THREE_RIDES[:2]),
        "a large vehicle before a small one": street(car(0, 2), car(3, 1), *_THREE_RIDES[:2]),
    },
    constraint="(12)",
    misreadings=[every_vehicle(capacity=1000), _never_full, _never_shared],
)


_CHAIR, _TWO_CHAIRS = {"wheelchair": 1}, {"wheelchair": 2}
_CHAIR_AND_OXYGEN = _CHAIR | {"oxygen": 1}
_SEATLESS = {"needs": _CHAIR, "seats": 0, "revenue": 200}


def _alongside(first: dict[str, Any], second: dict[str, Any]) -> tuple[Request, Request]:
    """Two rides with those fields, which it pays to share."""
    return ride(4, 24, **first), ride(5, 25, **second)


_IN_CHAIRS = _alongside({"needs": _CHAIR}, {"needs": _CHAIR})


def _with_every_resource(instance: Instance) -> Instance:
    plenty = {name: 1000 for request in instance.requests for name in request.needs}
    return every_vehicle(resources=plenty)(instance) if plenty else instance


RESOURCES = Rule(
    "",
    "resources",
    {
        "a vehicle without one cannot meet a need": street(ride(1, 11, needs=_CHAIR)),
        "the only place may be taken": street(car(resources=_CHAIR), ride(1, 11, needs=_CHAIR)),
        "two riders do not share one place": street(
            car(resources=_CHAIR), *_IN_CHAIRS, required=True
        ),
        "two riders share two places": street(car(resources=_TWO_CHAIRS), *_IN_CHAIRS),
        "a need counts in full": street(car(resources=_CHAIR), ride(1, 11, needs=_TWO_CHAIRS)),
        "a drop-off frees its place": street(
            car(resources=_CHAIR), ride(1, 11, needs=_CHAIR), ride(12, 22, needs=_CHAIR)
        ),
        "one does not stand in for another": street(
            car(resources={"stretcher": 1}), ride(1, 11, needs=_CHAIR)
        ),
        "each of a rider's needs counts": street(
            car(resources=_CHAIR | {"oxygen": 2}),
            *_alongside({"needs": _CHAIR_AND_OXYGEN}, {"needs": _CHAIR_AND_OXYGEN}),
        ),
        "a rider with a need may take no seat": street(
            car(0, 1, resources=_CHAIR), *_alongside(_SEATLESS, {})
        ),
        "each vehicle has its own": street(
            car(3), car(0, resources=_CHAIR), ride(4, 14, needs=_CHAIR)
        ),
    },
    feature="resources",
    constraint="resource",
    misreadings=[_with_every_resource, every_vehicle(resources={})],
)


def _without_groups(instance: Instance) -> Instance:
    return with_requests(instance, [replace(each, group=None) for each in instance.requests])


def _one_group_a_vehicle(instance: Instance) -> Instance:
    """No vehicle has the time to clean, and none may be out for that long."""
    endless = {request.group: 1e6 for request in instance.requests if request.group}
    in_time = every_vehicle(max_duration=lambda vehicle: vehicle.max_duration or 1e5)
    return in_time(replace(instance, cleaning=endless)) if endless else instance


_A: dict[str, Any] = {"group": "a"}
_B: dict[str, Any] = {"group": "b"}

GROUPS = Rule(
    "",
    "groups",
    {
        "two groups do not share": street(*_alongside(_A, _B), required=True),
        "riders of one group share": street(*_alongside(_A, _A)),
        "a rider without a group does not join one": street(*_alongside(_A, {})),
        "one group may follow another": street(ride(1, 11, **_A), ride(12, 22, **_B)),
        "another group waits until all have left": street(
            ride(1, 30, **_A), ride(2, 5, **_A), ride(10, 20, **_B)
        ),
    },
    feature="groups",
    constraint="group",
    misreadings=[_without_groups, _one_group_a_vehicle],
)

_PRIVATE: dict[str, Any] = {"private": True}

PRIVATE_RIDES = Rule(
    "",
    "private rides",
    {
        "nobody joins one": street(ride(1, 21, (0, 1), **_PRIVATE), ride(5, 15), required=True),
        "one joins nobody": street(ride(1, 21, (0, 1)), ride(5, 15, **_PRIVATE)),
        "two do not share": street(*_alongside(_PRIVATE, _PRIVATE)),
        "one may be a party": street(ride(1, 11, seats=2, **_PRIVATE)),
        "the vehicle is shared again after one": street(
            ride(1, 3, **_PRIVATE), *_alongside({}, {})
        ),
        "a rider who takes no seat does not join one": street(
            car(resources=_CHAIR), *_alongside(_PRIVATE, _SEATLESS)
        ),
    },
    feature="private_rides",
    constraint="private",
    misreadings=[every_request(private=False)],
)


def _cleaning_times(factor: float) -> Edit:
    return lambda old: replace(old, cleaning={g: factor * t for g, t in old.cleaning.items()})


def _in_turn(first: str | None, second: str | None, due: float | None) -> tuple[Request, Request]:
    """Rides of those groups. Without cleaning, the second can begin at 12."""
    return ride(1, 11, (0, 1), group=first), ride(12, 22, (0, due), group=second)


_FIVE = {"a": 5}

CLEANING = Rule(
    "",
    "cleaning",
    {
        "it delays the next group": street(*_in_turn("a", "b", 14), cleaning=_FIVE),
        "it passes in full": street(*_in_turn("a", "b", 17 - HAIR), cleaning=_FIVE),
        "it passes once": street(*_in_turn("a", "b", 17), cleaning=_FIVE),
        "it delays a rider without a group": street(*_in_turn("a", None, 14), cleaning=_FIVE),
        "it is that of the group that leaves": street(*_in_turn("b", "a", 12), cleaning=_FIVE),
        "none is due within a group": street(*_in_turn("a", "a", 12), cleaning=_FIVE),
        "none is due after the last stop": street(
            car(end=0, window=(0, 24)), ride(1, 11, **_A), cleaning=_FIVE
        ),
        "it makes a route last longer": street(
            car(max_duration=25), *_in_turn("a", "b", None), cleaning=_FIVE
        ),
        "it is not idling": street(
            *_in_turn("a", "b", None), cleaning={"a": 300}, waiting_cost=0.5
        ),
    },
    feature="cleaning",
    misreadings=[_cleaning_times(0), _cleaning_times(2)],
)

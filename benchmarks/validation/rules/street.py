"""Probes on one straight street, where a place is named by its distance from the corner."""

from collections.abc import Mapping
from dataclasses import replace
from string import ascii_uppercase
from typing import Any

import numpy as np

from ....instances import Economics, Instance, Request, Stop, Travel, Vehicle
from ....instances.support.validation import EMPTY, Window
from ..editing import places_in_use, without_spare_places

# Five times the checker's tolerance, and within the next one that a solver might choose.
HAIR = 5e-6
ANY_TIME: Window = (0.0, None)

_Legs = dict[tuple[int, int], float]


def car(start: int = 0, capacity: int = 4, **fields: Any) -> Vehicle:
    return Vehicle("unnamed", start, capacity, **fields)


def ride(
    origin: int,
    destination: int,
    board: Window = ANY_TIME,
    alight: Window = ANY_TIME,
    service: tuple[float, float] = (0, 0),
    **fields: Any,
) -> Request:
    pickup, dropoff = Stop(origin, board, service[0]), Stop(destination, alight, service[1])
    return Request("unnamed", pickup, dropoff, **fields)


def street(
    *parts: Vehicle | Request,
    speed: float = 1.0,
    distances: _Legs | None = None,
    times: _Legs | None = None,
    required: bool = False,
    cleaning: Mapping[str, float] = EMPTY,
    **prices: float,
) -> Instance:
    """Unless stated, there is one car at 0, a fare of 10, and driving takes 1 and costs 1 a unit.

    Legs in `distances` or `times` differ from the street's, and the instance then has matrices.
    """
    cars = [part for part in parts if isinstance(part, Vehicle)] or [car()]
    rides = [part for part in parts if isinstance(part, Request)]
    places = np.arange(places_in_use(cars, rides)[-1] + 1.0)
    geography: dict[str, Any] = {
        "travel": Travel.euclidean(speed),
        "locations": [(place, 0) for place in places.tolist()],
    }
    if distances or times:
        plain = abs(places[:, None] - places)
        tables = plain, plain / speed
        for table, legs in zip(tables, (distances, times), strict=True):
            for leg, length in (legs or {}).items():
                table[leg] = length
        geography = {"travel": Travel.matrix(*tables)}
    instance = Instance(
        economics=Economics(**{"fare": 10, **prices}),
        vehicles=[replace(each, id=str(number)) for number, each in enumerate(cars, start=1)],
        requests=[
            replace(each, id=name, required=required or each.required)
            for name, each in zip(ascii_uppercase, rides, strict=False)
        ],
        cleaning=cleaning,
        **geography,
    )
    return without_spare_places(instance)


def both_ways(here: int, there: int, length: float) -> _Legs:
    return {(here, there): length, (there, here): length}

"""VROOM's matrices, speeds and prices, as the one table of times and one of costs that we have."""

import math
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...matrices import NO_ROAD, Floats, square_table, warn_of_stand_ins
from ...support import validation as valid
from ..features import common, refusal
from ..json_documents import members
from .records import Car, Costs

HOUR, _KM = 3600, 1000

Tables = dict[str, Floats]


class Roads(NamedTuple):
    """`distance` is whatever driving is paid by, in `unit` and at each vehicle's price."""

    distance: Floats
    time: Floats
    unit: str
    prices: list[float]


def read_roads(document: dict[str, Any], cars: Sequence[Car]) -> Roads:
    where, tables = _tables_of_fleet(document, cars)
    speed = common(
        (car.speed_factor for car in cars), "speeds that differ by vehicle", "speed_factor"
    )
    hourly, by_km = [car.costs.per_hour for car in cars], [car.costs.per_km for car in cars]
    per_hour, per_km = max(hourly), max(by_km)
    # VROOM keeps two decimals of the factor on times, and all of it in their cost.
    time = tables["durations"] * math.floor(100 / speed + 0.5) / 100
    time[np.any([table == NO_ROAD for table in tables.values()], axis=0)] = NO_ROAD
    if "distances" in tables and not per_km:
        message = f"{where}.distances is unused: as in VROOM, it counts only with a cost per_km"
        warnings.warn(message, stacklevel=1)
    if "costs" in tables:
        if {*hourly} != {Costs().per_hour} or per_km:
            raise InputError("does not go with a vehicle's per_hour or per_km", f"{where}.costs")
        return Roads(tables["costs"], time, "cost units", [1.0] * len(cars))
    if not per_km:
        return Roads(tables["durations"] / speed, time, "s", [rate / HOUR for rate in hourly])
    if "distances" not in tables:
        raise InputError("is missing, and the cost per_km needs it", f"{where}.distances")
    if not per_hour:
        return Roads(tables["distances"], time, "m", [rate / _KM for rate in by_km])
    if any(hour * per_km != km * per_hour for hour, km in zip(hourly, by_km, strict=True)):
        raise refusal("vehicles that differ in their ratio of per_km to per_hour", "costs")
    cost = tables["durations"] / speed * per_hour / HOUR + tables["distances"] * per_km / _KM
    return Roads(cost, time, "cost units", [rate / per_km for rate in by_km])


def _tables_of_fleet(document: dict[str, Any], cars: Sequence[Car]) -> tuple[str, Tables]:
    """The matrices that all vehicles drive on, and their place in the file."""
    profiles = list(dict.fromkeys(car.profile for car in cars))
    if "matrices" not in document:
        if profiles != ["car"]:
            raise InputError("serves only the profile 'car'; use matrices for others", "matrix")
        table = valid.checked("matrix", document["matrix"], square_table)
        warn_of_stand_ins(matrix=table)
        return "matrices.car", {"durations": table}
    if "matrix" in document:
        raise InputError("cannot stand beside matrices", "matrix")
    matrices = valid.checked("matrices", document["matrices"], valid.instance_of(dict))
    first, *others = (_tables(matrices, profile) for profile in profiles)
    for tables in others:
        if tables.keys() != first.keys() or not all(
            np.array_equal(tables[key], first[key]) for key in first
        ):
            raise refusal("vehicles whose profiles have different matrices", "profile")
    where = f"matrices.{profiles[0]}"
    warn_of_stand_ins(**{f"{where}.{key}": table for key, table in first.items()})
    return where, first


def _tables(matrices: dict[str, Any], profile: str) -> Tables:
    where = f"matrices.{profile}"
    if profile not in matrices:
        raise InputError("is missing, and a vehicle has this profile", where)
    given = valid.checked(
        where, matrices[profile], lambda each: members(each, ["durations"], ["distances", "costs"])
    )
    tables = {key: valid.checked(f"{where}.{key}", given[key], square_table) for key in given}
    for key, table in tables.items():
        if len(table) != (size := len(tables["durations"])):
            raise InputError(f"has {len(table)} rows, but durations has {size}", f"{where}.{key}")
    return tables

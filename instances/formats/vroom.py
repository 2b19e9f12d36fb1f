"""VROOM's JSON input, as an instance whose best plan is the one that VROOM aims for."""

import math
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..matrices import NO_ROAD, Floats, longest_leg, square_table, warn_of_stand_ins
from ..problem import Economics, Instance, Request, Stop, Units, Vehicle
from ..support import limits
from ..support import validation as valid
from ..travel import Travel
from . import vroom_records as records
from .json_documents import members
from .translation import Load, common, loads_for, own_prices, refusal
from .vroom_records import Car, Costs, Shipment, Step

_HOUR, _KM = 3600, 1000

_Tables = dict[str, Floats]

_Point = tuple[float, float]
_NOWHERE = -1
# They steer a run of VROOM, and not the problem: plan mode, geometry, time limit, threads, effort.
_RUN_OPTIONS = ("c", "g", "l", "t", "x")


class _Roads(NamedTuple):
    """`distance` is whatever driving is paid by, in `unit` and at each vehicle's price."""

    distance: Floats
    time: Floats
    unit: str
    prices: list[float]


def is_vroom(document: object) -> bool:
    keys = document.keys() if isinstance(document, dict) else set()
    return bool(keys & {"shipments", "jobs"}) and not keys & {"format", "requests"}


def from_vroom(document: dict[str, Any], name: str) -> Instance:
    cars, shipments = _cars_and_shipments(document)
    loads, capacities = _loads(cars, shipments)
    skills = _scarce_skills(cars, shipments)
    roads = _read_roads(document, cars)
    places = _Places(roads, cars, shipments)
    requests = [
        Request(
            each.pickup.id,
            valid.checked(f"shipments[{index}].pickup", each.pickup, places.stop),
            valid.checked(f"shipments[{index}].delivery", each.delivery, places.stop),
            seats=load.seats,
            needs=load.resources | {f"skill {k}": 1 for k in each.skills if k in skills},
        )
        for index, (each, load) in enumerate(zip(shipments, loads, strict=True))
    ]
    vehicles = [
        Vehicle(
            car.id,
            places.start_of(car),
            room.seats,
            end=car.end_index,
            window=car.time_window,
            fixed_cost=car.costs.fixed,
            resources=room.resources | {f"skill {k}": skills[k] for k in car.skills},
            distance_cost=price,
        )
        for car, room, price in zip(cars, capacities, own_prices(roads.prices), strict=True)
    ]
    rates = (car.costs.per_task_hour / _HOUR for car in cars)
    task_price = common(rates, "costs that differ by vehicle", "per_task_hour")
    points = places.points()
    is_on_earth = bool(points) and all(abs(x) <= 180 and abs(y) <= 90 for x, y in points)
    instance = Instance(
        name=name,
        units=Units(distance=roads.unit, time="s", coordinates="degrees" if is_on_earth else ""),
        economics=Economics(distance_cost=max(roads.prices)),
        travel=places.travel(task_price),
        locations=points,
        vehicles=vehicles,
        requests=requests,
    )
    instance = _with_rewards(instance, [each.priority for each in shipments], task_price)
    by_delivery = {each.delivery.id: each.pickup.id for each in shipments}
    if len(by_delivery) == len(shipments):
        object.__setattr__(instance, "_requests_by_delivery", by_delivery)
    return instance


def _cars_and_shipments(document: dict[str, Any]) -> tuple[Sequence[Car], Sequence[Shipment]]:
    if not document.get("jobs") and not document.keys() & {"matrix", "matrices"}:
        problem = "is missing; ridebench asks no routing server, so VROOM's input needs a matrix"
        raise InputError(problem, "matrices")
    checks: dict[str, Any] = {
        "vehicles": _listed(Car, limits.VEHICLES, "vehicles"),
        "shipments": _listed(Shipment, limits.REQUESTS, "shipments"),
        "options": lambda value: members(value, [], _RUN_OPTIONS),
        # VROOM's benchmark files keep notes in `meta`.
        **dict.fromkeys(("matrices", "matrix", "meta"), lambda value: value),
    }
    given = records.checked_members(document, ("vehicles", "shipments"), checks)
    if not given["vehicles"]:
        raise InputError("expected at least one vehicle, found none", "vehicles")
    first_use: dict[str, int] = {}
    for index, each in enumerate(given["shipments"]):
        if (first := first_use.setdefault(each.pickup.id, index)) != index:
            problem = f"duplicate id {each.pickup.id}, already used by shipments[{first}]"
            raise InputError(problem, f"shipments[{index}].pickup.id")
    return given["vehicles"], given["shipments"]


def _listed(kind: type, limit: int, things: str) -> Any:
    def check(value: object) -> object:
        limits.check_count(len(valid.items(value)), limit, things)
        return valid.list_of(records.record(kind))(value)

    return check


def _scarce_skills(cars: Sequence[Car], shipments: Sequence[Shipment]) -> Counter[int]:
    """How many shipments need each skill that some vehicle lacks: so much of it never runs out."""
    everyones = set.intersection(*(set(car.skills) for car in cars))
    return Counter(skill for each in shipments for skill in set(each.skills) - everyones)


def _loads(cars: Sequence[Car], shipments: Sequence[Shipment]) -> tuple[list[Load], list[Load]]:
    size = len(cars[0].capacity)
    capacities = [car.capacity for car in cars]
    amounts = [each.amount or (0,) * size for each in shipments]
    for where, loads in (("vehicles[{}].capacity", capacities), ("shipments[{}].amount", amounts)):
        for index, load in enumerate(loads):
            if len(load) != size:
                problem = f"has {len(load)} numbers, but the first vehicle's capacity has {size}"
                raise InputError(problem, where.format(index))
    return loads_for(amounts, capacities)


def _with_rewards(instance: Instance, priorities: list[int], task_price: float) -> Instance:
    """VROOM wants the most priority, then the most shipments, and only then the least cost."""
    requests = instance.requests
    task_costs = [task_price * (each.pickup.service + each.dropoff.service) for each in requests]
    reward = 10 ** len(str(int(_highest_cost(instance) + sum(task_costs))))
    # A step of priority outweighs all the shipments that a plan could serve instead.
    step = math.gcd(*priorities) or 1
    worth = 0 if len(set(priorities)) == 1 else len(requests)
    revenues = [
        reward * (1 + worth * priority // step) - cost
        for priority, cost in zip(priorities, task_costs, strict=True)
    ]
    if max(revenues, default=0) > valid.LARGEST_NUMBER:
        raise refusal("these costs and priorities within numbers of 15 digits", "priority")
    paid = zip(requests, revenues, strict=True)
    return replace(instance, requests=[replace(each, revenue=pay) for each, pay in paid])


def _highest_cost(instance: Instance) -> float:
    onward = instance.economics.distance_cost * longest_leg(np.asarray(instance.travel.distance), 1)
    stops = [stop.location for each in instance.requests for stop in (each.pickup, each.dropoff)]
    outings = sorted(
        (onward[car.start] + car.fixed_cost for car in instance.vehicles), reverse=True
    )
    return float(onward[stops].sum() + sum(outings[: len(instance.requests)]))


def _read_roads(document: dict[str, Any], cars: Sequence[Car]) -> _Roads:
    """The matrices, speeds and prices, as one table of times and one of costs."""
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
        return _Roads(tables["costs"], time, "cost units", [1.0] * len(cars))
    if not per_km:
        return _Roads(tables["durations"] / speed, time, "s", [rate / _HOUR for rate in hourly])
    if "distances" not in tables:
        raise InputError("is missing, and the cost per_km needs it", f"{where}.distances")
    if not per_hour:
        return _Roads(tables["distances"], time, "m", [rate / _KM for rate in by_km])
    if any(hour * per_km != km * per_hour for hour, km in zip(hourly, by_km, strict=True)):
        raise refusal("vehicles that differ in their ratio of per_km to per_hour", "costs")
    cost = tables["durations"] / speed * per_hour / _HOUR + tables["distances"] * per_km / _KM
    return _Roads(cost, time, "cost units", [rate / per_km for rate in by_km])


def _tables_of_fleet(document: dict[str, Any], cars: Sequence[Car]) -> tuple[str, _Tables]:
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


def _tables(matrices: dict[str, Any], profile: str) -> _Tables:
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


class _Places:
    """The instance's locations: the matrices' rows, then added ones for what has no row."""

    def __init__(self, roads: _Roads, cars: Sequence[Car], shipments: Sequence[Shipment]) -> None:
        self._roads = roads
        self._types = {car.type for car in cars}
        # For each location: its row, and the setup time for arriving there from another row.
        self._places = [(row, 0.0) for row in range(len(roads.time))]
        self._points: dict[int, _Point] = {}
        self._used: set[int] = set()
        for where, row, point in _mentions(cars, shipments):
            if row >= len(self._places):
                problem = f"is {row}, but the matrix has only {len(self._places)} rows"
                raise InputError(problem, where)
            self._used.add(row)
            if point:
                self._points.setdefault(row, point)
        stops = (step.location_index for each in shipments for step in (each.pickup, each.delivery))
        self._visitors = Counter([*stops, *{car.start_index for car in cars}])
        self._added: dict[tuple[int, float], int] = {}

    def start_of(self, car: Car) -> int:
        """Without one, the route begins at its first stop, as if from a place next to all."""
        return self._add(_NOWHERE, 0.0) if car.start_index is None else car.start_index

    def stop(self, step: Step) -> Stop:
        """A setup time passes inside the window, and only on coming from another location."""
        row, window = step.location_index, step.time_windows
        setup = self._for_fleet(step, "setup")
        service = self._for_fleet(step, "service")
        if not setup or self._visitors[row] == 1:
            return Stop(row, window, setup + service)
        if window != (0, None):
            feature = "a setup time together with a time window at a shared location"
            raise refusal(f"{feature}; as part of service, it would pass at every stop", "setup")
        return Stop(self._add(row, setup), window, service)

    def travel(self, task_price: float) -> Travel:
        distance, time = self._roads[:2]
        if self._added:
            # One more row, for a missing start, hardly enlarges what the file has listed.
            most = max(limits.BUILT_MATRIX, len(time) + 1)
            limits.check_count(len(self._places), most, "locations and setup times")
            rows = np.array([row for row, _ in self._places])
            setups = np.array([setup for _, setup in self._places]) * (rows[:, None] != rows)
            # The row `_NOWHERE` is the one that is padded on.
            distance, time = (np.pad(each, (0, 1))[np.ix_(rows, rows)] for each in (distance, time))
            if task_price and setups.any():
                raise refusal("a cost on setup times at shared locations", "per_task_hour")
            time += setups
        return Travel("matrix", distance=distance, time=time)

    def points(self) -> list[_Point]:
        """Only if every place in use has coordinates. A row that is not in use borrows some."""
        if self._used - self._points.keys() or (_NOWHERE, 0.0) in self._added:
            return []
        spare = next(iter(self._points.values()))
        return [self._points.get(row, spare) for row, _ in self._places]

    def _add(self, row: int, setup: float) -> int:
        if (row, setup) not in self._added:
            self._added[row, setup] = len(self._places)
            self._places.append((row, setup))
        return self._added[row, setup]

    def _for_fleet(self, step: Step, key: str) -> float:
        by_type = getattr(step, f"{key}_per_type")
        times = (by_type.get(kind, getattr(step, key)) for kind in self._types)
        return float(common(times, f"{key} times that differ by vehicle", f"{key}_per_type"))


def _mentions(
    cars: Sequence[Car], shipments: Sequence[Shipment]
) -> Iterator[tuple[str, int, _Point | None]]:
    for index, car in enumerate(cars):
        if car.start_index is None and car.end_index is None:
            raise InputError("needs a start_index or an end_index", f"vehicles[{index}]")
        ends = ("start", car.start_index, car.start), ("end", car.end_index, car.end)
        for key, row, point in ends:
            if row is not None:
                yield f"vehicles[{index}].{key}_index", row, point
            elif point:
                raise InputError(f"is missing beside {key}", f"vehicles[{index}].{key}_index")
    for index, each in enumerate(shipments):
        for key, step in (("pickup", each.pickup), ("delivery", each.delivery)):
            yield f"shipments[{index}].{key}.location_index", step.location_index, step.location

"""From VROOM's input to an instance whose best plan is the one that VROOM aims for."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...matrices import longest_leg
from ...problem import Economics, Instance, Request, Units, Vehicle
from ...support import limits
from ...support import validation as valid
from ..features import Load, common, loads_for, own_prices, refusal
from ..json_documents import members
from . import records
from .places import Places
from .records import Car, Shipment
from .roads import HOUR, read_roads


def is_vroom(document: object) -> bool:
    keys = document.keys() if isinstance(document, dict) else set()
    return bool(keys & {"shipments", "jobs"}) and not keys & {"format", "requests"}


def from_vroom(document: dict[str, Any], name: str) -> Instance:
    cars, shipments = _cars_and_shipments(document)
    loads, capacities = _loads(cars, shipments)
    skills = _scarce_skills(cars, shipments)
    roads = read_roads(document, cars)
    places = Places(roads, cars, shipments)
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
    rates = (car.costs.per_task_hour / HOUR for car in cars)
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
    return _with_rewards(instance, [each.priority for each in shipments], task_price)


def _cars_and_shipments(document: dict[str, Any]) -> tuple[Sequence[Car], Sequence[Shipment]]:
    if not document.get("jobs") and not document.keys() & {"matrix", "matrices"}:
        problem = "is missing; ridebench asks no routing server, so VROOM's input needs a matrix"
        raise InputError(problem, "matrices")
    checks: dict[str, Any] = {
        "vehicles": _listed(records.car, limits.VEHICLES, "vehicles"),
        "shipments": _listed(records.shipment, limits.REQUESTS, "shipments"),
        # The option g only adds geometry to VROOM's output, and its benchmark files have notes.
        "options": lambda value: members(value, [], ["g"]),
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


def _listed(record: Any, limit: int, things: str) -> Any:
    def check(value: object) -> object:
        limits.check_count(len(valid.items(value)), limit, things)
        return valid.list_of(record)(value)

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
    reward = 10 ** len(str(int(_dearest_plan(instance) + sum(task_costs))))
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


def _dearest_plan(instance: Instance) -> float:
    onward = instance.economics.distance_cost * longest_leg(np.asarray(instance.travel.distance), 1)
    stops = [stop.location for each in instance.requests for stop in (each.pickup, each.dropoff)]
    outings = sorted(
        (onward[car.start] + car.fixed_cost for car in instance.vehicles), reverse=True
    )
    return float(onward[stops].sum() + sum(outings[: len(instance.requests)]))

"""From a VRPLIB file to an instance: every request is required, and the least cost wins."""

from collections.abc import Callable
from typing import Any

from ...errors import InputError
from ...problem import Economics, Instance, Request, Vehicle
from ...support import validation as valid
from ..features import loads_for, own_prices, refusal
from ..text_lines import on_line, vehicle_ids
from .nodes import SECTION, Node, node_numbers, pickups_among, read_depots, read_nodes
from .parts import Parts, split
from .weights import read_travel

_PAIRED_TYPES = ("PDPTW", "PDP", "PDTSP", "CPDPTW", "MDPDPTW", "VRPPD", "VRPPDTW", "DARP")
_OTHER_TYPES = {
    "PDTSPF": "unloading in the order of loading (FIFO)",
    "PDTSPL": "unloading in the reverse order of loading (LIFO)",
}


def parse_vrplib(text: str, name: str) -> Instance:
    parts = split(text)
    _check_type(parts)
    numbers = node_numbers(parts)
    depots = read_depots(parts, numbers)
    nodes = read_nodes(parts, numbers, depots)
    pickups = pickups_among(nodes, depots)
    ids = _vehicle_ids(parts, len(pickups))
    loads = [int(nodes[number].demand) for number in pickups]
    capacities = _by_vehicle(parts, "CAPACITY", ids, valid.whole, sum(loads))
    taken, offered = loads_for([[x] for x in loads], [[x] for x in capacities])
    seats, capacities = ([load.seats for load in side] for side in (taken, offered))
    prices = _by_vehicle(parts, "VEHICLES_UNIT_DISTANCE_COST", ids, valid.non_negative, 1.0)
    travel, locations = read_travel(parts, numbers)
    return Instance(
        name=parts.text("NAME") or name,
        economics=Economics(distance_cost=max(prices)),
        travel=travel,
        locations=locations,
        vehicles=_fleet(parts, ids, capacities, prices, {depot: nodes[depot] for depot in depots}),
        requests=[
            Request(str(n), nodes[n].stop, nodes[nodes[n].delivery].stop, seats=need, required=True)
            for n, need in zip(pickups, seats, strict=True)
        ],
    )


def _check_type(parts: Parts) -> None:
    kind = parts.text("TYPE").upper()
    if kind and kind not in _PAIRED_TYPES:
        feature = _OTHER_TYPES.get(kind, "any problem but pairs of a pickup and a delivery")
        raise refusal(f"{feature}; found {kind[:50]}, where PDPTW was expected", "TYPE")
    if SECTION not in parts:
        raise InputError("is missing; only pairs of a pickup and a delivery can be read", SECTION)


def _vehicle_ids(parts: Parts, requests: int) -> list[str]:
    sizes = {parts.number(key, valid.count) for key in ("VEHICLES", "SALESMEN") if key in parts}
    if len(sizes) > 1:
        raise InputError("contradicts VEHICLES", "SALESMEN")
    # Unless it is a single tour, the fleet is unlimited: a vehicle for each request will do.
    unstated = 1 if parts.text("TYPE").upper() == "PDTSP" else max(requests, 1)
    return vehicle_ids(sizes.pop() if sizes else unstated)


def _fleet(
    parts: Parts,
    ids: list[str],
    capacities: list[int],
    prices: list[float],
    depots: dict[int, Node],
) -> list[Vehicle]:
    def depot(number: object) -> Node:
        if valid.whole(number) not in depots:
            raise valid.unexpected("a node of DEPOT_SECTION", number)
        return depots[valid.whole(number)]

    has_homes = "VEHICLES_DEPOT" in parts or "VEHICLES_DEPOT_SECTION" in parts
    if len(depots) > 1 and not has_homes:
        raise InputError("is missing, and there are several depots", "VEHICLES_DEPOT_SECTION")
    homes = _by_vehicle(parts, "VEHICLES_DEPOT", ids, depot, next(iter(depots.values())))
    limits = _by_vehicle(parts, "VEHICLES_MAX_DURATION", ids, valid.non_negative, None)
    costs = _by_vehicle(parts, "VEHICLES_FIXED_COST", ids, valid.non_negative, 0.0)
    return [
        Vehicle(
            id_,
            home.stop.location,
            capacity,
            end=home.stop.location,
            window=home.stop.window,
            max_duration=limit,
            fixed_cost=cost,
            distance_cost=price,
        )
        for id_, home, capacity, limit, cost, price in zip(
            ids, homes, capacities, limits, costs, own_prices(prices), strict=True
        )
    ]


def _by_vehicle(
    parts: Parts, key: str, ids: list[str], check: Callable[[Any], Any], default: object
) -> list[Any]:
    """A keyword gives one value for the whole fleet, and a section one for each vehicle."""
    section = f"{key}_SECTION"
    if section not in parts:
        return [parts.number(key, check) if key in parts else default] * len(ids)
    if key in parts:
        raise InputError(f"cannot stand beside {key}", section)
    if key == "CAPACITY" and any(len(line.words) > 2 for line in parts[section]):
        raise refusal("several load dimensions in VRPLIB's form", section)
    values = []
    for line, (value,) in parts.rows(section, "vehicle value", range(1, len(ids) + 1)):
        with on_line(line):
            values.append(valid.checked(section, value, check))
    return values

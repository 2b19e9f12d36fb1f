"""The text formats of Li & Lim, Cordeau, Sartori-Buriol, Malheiros and Mitrovic-Minic."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from ..datasets.best_known import record_of
from ..errors import InputError
from ..problem import Instance, Request, Stop, Units, Vehicle
from ..support import limits
from ..support import validation as valid
from ..travel import Travel
from .text_lines import (
    Line,
    filled_lines,
    matrix_cells,
    number_in,
    numbers_in,
    on_line,
    vehicle_ids,
)

_MOST_LINES = 2 * limits.REQUESTS + 3

_ROPKE_FIXED_COST = 10_000
# Every file of Ropke's set has it for the route and for the ride, and neither binds.
_ROPKE_LIMIT = 1000
# The headers hold the best-known fleet, but for this one, which says 3 for 4.
_ROPKE_HEADER_FLEETS = {"DD60": 3}

# The four kinds of place of Parragh (2011).
_MALHEIROS_PLACES = "staff_seat patient_seat stretcher wheelchair"
# The one that counts as seats; the others are resources.
_MALHEIROS_SEAT = "patient_seat"

# A line among the first so many, which are free text.
_MITROVIC_COUNT = re.compile(r"number\s+of\s+requests\s+is\s+(\d{1,9})\b", re.I)
_MITROVIC_HEADER = 10
_MITROVIC_DEPOT = (20.0, 30.0)


class _Node(NamedTuple):
    line: Line
    point: tuple[float, float]
    stop: Stop
    row: dict[str, float]
    demand: float = 0.0
    # The other stop of its request; 0 for a depot.
    partner: int = 0


def parse_classical(text: str, name: str) -> Instance:
    """Read a benchmark file, telling its family from its first line."""
    lines = list(islice(filled_lines(text), _MOST_LINES + limits.VEHICLES + 1))
    if not lines:
        raise InputError("the file is empty")
    first = lines[0].words
    if first[0].upper().rstrip(":") == "NAME" or first[0].upper().startswith("NAME:"):
        parse = _sartori
    elif len(lines) > 1 and first[0].isdigit() and len(first) in (3, 5):
        parse = _li_lim if len(first) == 3 else _cordeau
    elif len(lines) > 1 and len(first) == 2 and all(map(str.isdigit, first)):
        parse = _malheiros
    elif any(map(_MITROVIC_COUNT.search, (line.text for line in lines[:_MITROVIC_HEADER]))):
        parse = _mitrovic
    else:
        raise InputError(
            "not an instance: expected JSON, or a VRPLIB, Li & Lim, Cordeau, Sartori-Buriol, "
            "Mitrovic-Minic or Malheiros file ('ridebench import' reads trip tables)"
        )
    if len(lines) > _MOST_LINES + limits.VEHICLES * (parse is _malheiros):
        raise InputError(f"has more stops than the limit of {limits.REQUESTS:,} requests allows")
    return parse(lines, name)


def as_published(instance: Instance) -> Instance:
    """One of Ropke and Cordeau's forty gets the unlimited fleet at 10,000 a vehicle that the
    literature assumes, and that Cordeau's layout cannot state. Any other is unchanged.
    """
    vehicle = instance.vehicles[0]
    if vehicle.max_duration != _ROPKE_LIMIT or not instance.requests:
        return instance
    numbers = range(1, len(instance.requests) + 1)
    fleet = [replace(vehicle, id=str(number), fixed_cost=_ROPKE_FIXED_COST) for number in numbers]
    published = replace(instance, vehicles=fleet)
    row = record_of(published)
    if row is None or not row["table"].startswith("ropke"):
        return instance
    # Whoever has changed the header's fleet means that fleet.
    in_header = _ROPKE_HEADER_FLEETS.get(row["instance"], int(row["vehicles"]))
    return published if len(instance.vehicles) == in_header else instance


def _li_lim(lines: list[Line], name: str) -> Instance:
    with on_line(lines[0]):
        # The third number is a speed that no published result uses; ten files give 0.
        vehicles, capacity, _ = numbers_in(lines[0], "vehicles capacity speed")
    nodes = [_paired_node(line, index) for index, line in enumerate(lines[1:])]
    with on_line(lines[0]):
        fleet = _fewest_first_fleet(vehicles, capacity, nodes[0].stop)
    locations = [node.point for node in nodes]
    return Instance(name=name, locations=locations, vehicles=fleet, requests=_requests(nodes))


def _cordeau(lines: list[Line], name: str) -> Instance:
    header, rows = lines[0], lines[1:]
    n = (len(rows) - 1) // 2
    nodes = [_cordeau_node(line, index, n) for index, line in enumerate(rows)]
    depot = nodes[0]
    end = nodes[-1] if len(nodes) == 2 * n + 2 else depot
    with on_line(header):
        vehicles, size, duration, capacity, ride = numbers_in(
            header, "vehicles size max_duration capacity max_ride_time"
        )
        if size not in (n, 2 * n):
            raise InputError(f"the size is {size:g}, but the rows hold {n} requests")
        window = depot.stop.earliest, end.stop.latest
        # A limit of 0 is none.
        capacity = capacity or max(sum(node.demand for node in nodes[1 : n + 1]), 1)
        fleet = [
            Vehicle(
                vehicle_id,
                start=0,
                capacity=valid.count(capacity),
                end=0 if end.point == depot.point else end.stop.location,
                window=window,
                max_duration=duration or None,
            )
            for vehicle_id in vehicle_ids(vehicles or max(n, 1))
        ]
        max_ride_time = valid.non_negative(ride) or None
    if end.point == depot.point:
        del nodes[2 * n + 1 :]
    locations = [node.point for node in nodes]
    requests = _requests(nodes, max_ride_time)
    return Instance(name=name, locations=locations, vehicles=fleet, requests=requests)


def _sartori(lines: list[Line], name: str) -> Instance:
    nodes_at, edges_at = _section(lines, "NODES"), _section(lines, "EDGES")
    entries = (" ".join(line.words).partition(":") for line in lines[:nodes_at])
    header = {key.strip().upper(): value.strip() for key, _, value in entries}
    size, capacity = (
        valid.checked(key, header.get(key, ""), lambda word: valid.count(number_in(word)))
        for key in ("SIZE", "CAPACITY")
    )
    node_lines = lines[nodes_at + 1 : edges_at]
    edge_lines = [line for line in lines[edges_at + 1 :] if line.text.strip().upper() != "EOF"]
    for section, rows in (("NODES", node_lines), ("EDGES", edge_lines)):
        if len(rows) != size:
            raise InputError(f"has {len(rows)} rows, but SIZE is {size}", section)
    nodes = [_paired_node(line, index) for index, line in enumerate(node_lines)]
    minutes = [matrix_cells(line) for line in edge_lines]
    requests = _requests(nodes)
    return Instance(
        name=header.get("NAME") or name,
        units=Units(distance="min", time="min", coordinates="degrees"),
        travel=valid.checked("EDGES", minutes, lambda table: Travel.matrix(table, table)),
        locations=[(node.point[1], node.point[0]) for node in nodes],
        # The fleet is unlimited, and no plan needs more than a vehicle per request.
        vehicles=_fewest_first_fleet(max(len(requests), 1), capacity, nodes[0].stop),
        requests=requests,
    )


def _malheiros(lines: list[Line], name: str) -> Instance:
    """A rider takes exactly the kind of place that the file asks for, and never a better one.

    So a plan that is valid here is also valid where upgrades are allowed.
    """
    with on_line(lines[0]):
        vehicles, requests = numbers_in(lines[0], "vehicles requests")
        ids, n = vehicle_ids(vehicles), valid.checked("requests", requests, valid.whole)
        limits.check_count(n, limits.REQUESTS, "requests")
        if len(lines) - 1 != (expected := len(ids) + 2 * n + 2):
            raise InputError(
                f"{len(ids)} vehicles, {2 * n} stops and two depots take {expected} more lines, "
                f"but {len(lines) - 1} follow"
            )
    columns = f"id x y service max_ride_time {_MALHEIROS_PLACES} earliest latest"
    nodes = [_node(line, index, columns) for index, line in enumerate(lines[1 + len(ids) :])]
    depot, end = nodes[0], nodes[-1]
    with on_line(end.line):
        window = valid.window((depot.stop.earliest, end.stop.latest))
    if end.point == depot.point:
        del nodes[-1]
    finish = 0 if end.point == depot.point else end.stop.location
    return Instance(
        name=name,
        locations=[node.point for node in nodes],
        vehicles=[
            _malheiros_vehicle(*each, finish, window) for each in zip(ids, lines[1:], strict=False)
        ],
        requests=[
            _malheiros_request(nodes[number], nodes[n + number]) for number in range(1, n + 1)
        ],
    )


def _mitrovic(lines: list[Line], name: str) -> Instance:
    """The files state no fleet: here it has no limit, nor has the load, and vans drive home."""
    first = next((at for at, line in enumerate(lines) if line.words[0].isdecimal()), len(lines))
    locations, requests = [_MITROVIC_DEPOT], []
    for line in lines[first:]:
        with on_line(line):
            number, known_at, *ends = numbers_in(
                line, "id known_at" + 2 * " service x y earliest latest"
            )
            stops = []
            for service, x, y, earliest, latest in (ends[:5], ends[5:]):
                stops.append(Stop(len(locations), (earliest, latest), service))
                locations.append((x, y))
            id_ = str(valid.checked("id", number, valid.whole))
            requests.append(Request(id_, stops[0], stops[1], required=True, known_at=known_at))
    for line in lines[:first]:
        if (match := _MITROVIC_COUNT.search(line.text)) and int(match[1]) != len(requests):
            with on_line(line):
                raise InputError(f"it says {match[1]} requests, but {len(requests)} rows follow")
    size = max(len(requests), 1)
    return Instance(
        name=name,
        units=Units(distance="km", time="min"),
        locations=locations,
        vehicles=[Vehicle(id_, 0, size, end=0) for id_ in vehicle_ids(size)],
        requests=requests,
    )


def _section(lines: list[Line], title: str) -> int:
    for index, line in enumerate(lines):
        if line.words[0].upper() == title:
            return index
    raise InputError("the section is missing", title)


def _node(line: Line, index: int, columns: str) -> _Node:
    with on_line(line):
        row = dict(zip(columns.split(), numbers_in(line, columns), strict=True))
        if row["id"] != index:
            raise InputError(f"expected node {index}, found node {row['id']:g}")
        stop = Stop(index, (row["earliest"], row["latest"]), row["service"])
    return _Node(line, (row["x"], row["y"]), stop, row)


def _paired_node(line: Line, index: int) -> _Node:
    node = _node(line, index, "id x y demand earliest latest service pickup_id delivery_id")
    with on_line(line):
        partner = valid.whole(node.row["pickup_id" if node.row["demand"] < 0 else "delivery_id"])
    return node._replace(demand=node.row["demand"], partner=partner)


def _cordeau_node(line: Line, index: int, n: int) -> _Node:
    node = _node(line, index, "id x y service load earliest latest")
    partner = index + n if 1 <= index <= n else index - n if n < index <= 2 * n else 0
    return node._replace(demand=node.row["load"], partner=partner)


def _requests(nodes: list[_Node], limit: float | None = None) -> list[Request]:
    requests = []
    for index, node in enumerate(nodes[1:], start=1):
        if node is nodes[-1] and node.demand == node.partner == 0:
            break
        with on_line(node.line):
            if not 0 < node.partner < len(nodes):
                raise InputError(f"its partner, node {node.partner}, is not a stop in the file")
            partner = nodes[node.partner]
            if partner.partner != index or partner.demand != -node.demand:
                raise InputError(f"it does not pair up with node {node.partner}")
            if node.demand >= 0:
                ends = str(index), node.stop, partner.stop
                seats = valid.checked("demand", node.demand, valid.count)
                requests.append(Request(*ends, seats=seats, required=True, max_ride_time=limit))
    return requests


def _fewest_first_fleet(size: float, capacity: float, depot: Stop) -> list[Vehicle]:
    """Vehicles so expensive that no saving in distance pays for one more."""
    ids = vehicle_ids(size)
    # Distance equals time here, so the fleet cannot drive further than this.
    longest_plan = len(ids) * (depot.latest - depot.earliest)
    fixed_cost = 10 ** len(str(int(longest_plan)))
    seats = valid.checked("capacity", capacity, valid.count)
    return [
        Vehicle(id_, 0, seats, end=0, window=depot.window, fixed_cost=fixed_cost) for id_ in ids
    ]


def _malheiros_vehicle(id_: str, line: Line, end: int, window: valid.Window) -> Vehicle:
    with on_line(line):
        max_duration, *capacities = numbers_in(line, f"max_duration {_MALHEIROS_PLACES}")
        seats, resources = _seats_and_others(capacities)
        return Vehicle(
            id_,
            start=0,
            capacity=valid.checked(_MALHEIROS_SEAT, seats, valid.count),
            end=end,
            window=window,
            max_duration=max_duration or None,
            resources=resources,
        )


def _malheiros_request(pickup: _Node, dropoff: _Node) -> Request:
    with on_line(pickup.line):
        if any(dropoff.row[place] != -pickup.row[place] for place in _MALHEIROS_PLACES.split()):
            raise InputError(f"it does not pair up with node {dropoff.stop.location}")
        seats, needs = _seats_and_others(pickup.row[place] for place in _MALHEIROS_PLACES.split())
        limit = pickup.row["max_ride_time"] or dropoff.row["max_ride_time"] or None
        ends = str(pickup.stop.location), pickup.stop, dropoff.stop
        return Request(*ends, seats=seats, required=True, max_ride_time=limit, needs=needs)


def _seats_and_others(amounts: Iterable[float]) -> tuple[int, dict[str, int]]:
    places = {
        place: valid.checked(place, amount, valid.whole)
        for place, amount in zip(_MALHEIROS_PLACES.split(), amounts, strict=True)
    }
    return places.pop(_MALHEIROS_SEAT), places

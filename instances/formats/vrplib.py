"""VRPLIB's pickup-and-delivery instances, as LKH-3 and PyVRP have them (docs/formats.md).

Every request is required, and the least cost wins. Edge weights are both distances and times.
The `vrplib` library does not serve: it drops node numbers, knows two of the nine matrix forms,
scales EXACT_2D distances but not the windows, and names no line in an error.
"""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..matrices import Floats, square_table, warn_of_stand_ins
from ..problem import Economics, Instance, Request, Stop, Vehicle
from ..support import limits
from ..support import validation as valid
from ..travel import Travel
from .text_lines import Line, matrix_cells, number_in, on_line, vehicle_ids
from .translation import loads_for, own_prices, refusal
from .vrplib_parts import Parts, split

_PAIRED_TYPES = ("PDPTW", "PDP", "PDTSP", "CPDPTW", "MDPDPTW", "VRPPD", "VRPPDTW", "DARP")
_OTHER_TYPES = {
    "PDTSPF": "unloading in the order of loading (FIFO)",
    "PDTSPL": "unloading in the reverse order of loading (LIFO)",
}

_PAIRS = "PICKUP_AND_DELIVERY_SECTION"

_COLUMNS = "node demand earliest latest service pickup delivery"
# Sections that may give some of those columns instead, and which of the values after the node.
_REPEATS = {
    "DEMAND_SECTION": ("node demand", slice(0, 1)),
    "TIME_WINDOW_SECTION": ("node earliest latest", slice(1, 3)),
    "SERVICE_TIME_SECTION": ("node service", slice(3, 4)),
}

_SAMPLED_NODES = 100
# The side of the diagonal that a form lists row by row, and its distance from it. Listing one side
# by columns is listing the other by rows.
_TRIANGLES = {
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), (np.tril, -1)),
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), (np.triu, 1)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), (np.tril, 0)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), (np.triu, 0)),
}

_Step = Callable[[Floats], Floats]


class _Node(NamedTuple):
    line: Line
    demand: float
    stop: Stop
    # Its partner's number stands in one of these, and 0 in the other.
    pickup: int
    delivery: int


def parse_vrplib(text: str, name: str) -> Instance:
    parts = split(text)
    _check_type(parts)
    numbers = _node_numbers(parts)
    depots = _read_depots(parts, numbers)
    nodes = _read_nodes(parts, numbers, depots)
    pickups = _pickups_among(nodes, depots)
    ids = _vehicle_ids(parts, len(pickups))
    loads = [int(nodes[number].demand) for number in pickups]
    capacities = _by_vehicle(parts, "CAPACITY", ids, valid.whole, sum(loads))
    taken, offered = loads_for([[x] for x in loads], [[x] for x in capacities])
    seats, capacities = ([load.seats for load in side] for side in (taken, offered))
    prices = _by_vehicle(parts, "VEHICLES_UNIT_DISTANCE_COST", ids, valid.non_negative, 1.0)
    travel, locations = _read_travel(parts, numbers)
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
    if _PAIRS not in parts:
        raise InputError("is missing; only pairs of a pickup and a delivery can be read", _PAIRS)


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
    depots: dict[int, _Node],
) -> list[Vehicle]:
    def depot(number: object) -> _Node:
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


def _node_numbers(parts: Parts) -> range:
    """From 1 or, as some people's own files have them, from 0."""
    size = parts.number("DIMENSION", valid.count)
    first = 0 if any(line.words[0] == "0" for line in parts[_PAIRS]) else 1
    if len(parts[_PAIRS]) != size:
        raise InputError(f"has {len(parts[_PAIRS])} rows, but DIMENSION is {size}", _PAIRS)
    return range(first, first + size)


def _read_depots(parts: Parts, numbers: range) -> list[int]:
    depots: list[int] = []
    for line in parts.lines.get("DEPOT_SECTION", []):
        with on_line(line):
            for number in map(number_in, line.words):
                if number != -1:
                    if valid.whole(number) not in numbers:
                        raise InputError(f"there is no node {number:g}", "DEPOT_SECTION")
                    depots.append(int(number))
    return list(dict.fromkeys(depots)) or [numbers[0]]


def _read_nodes(parts: Parts, numbers: range, depots: list[int]) -> dict[int, _Node]:
    lines, rows = zip(*parts.rows(_PAIRS, _COLUMNS, numbers), strict=True)
    for key, (columns, span) in _REPEATS.items():
        if key in parts:
            _fill_in(rows, span, [values for _, values in parts.rows(key, columns, numbers)], key)
    if "SERVICE_TIME" in parts and (service := parts.number("SERVICE_TIME", valid.non_negative)):
        at_depots = dict.fromkeys(depots, 0.0)
        _fill_in(rows, slice(3, 4), [[at_depots.get(n, service)] for n in numbers], "SERVICE_TIME")
    # A problem without windows has zeros in their columns.
    has_windows = any(row[1] or row[2] for row in rows)
    nodes = {}
    for location, (line, row) in enumerate(zip(lines, rows, strict=True)):
        demand, earliest, latest, service, pickup, delivery = row
        with on_line(line):
            stop = Stop(location, (earliest, latest if has_windows else None), service)
            partners = valid.whole(pickup), valid.whole(delivery)
        nodes[numbers[location]] = _Node(line, demand, stop, *partners)
    return nodes


def _fill_in(
    rows: tuple[list[float], ...], span: slice, given: list[list[float]], key: str
) -> None:
    own = [row[span] for row in rows]
    if own != given and any(map(any, own)):
        raise InputError(f"contradicts {_PAIRS}", key)
    for row, values in zip(rows, given, strict=True):
        row[span] = values


def _pickups_among(nodes: dict[int, _Node], depots: list[int]) -> list[int]:
    """Their numbers, once every node is found to be a depot or one of a pair."""
    is_depot = set(depots)
    for number, node in nodes.items():
        with on_line(node.line):
            if number not in is_depot:
                _check_pair(number, node, nodes)
            elif node.demand or node.stop.service or node.pickup or node.delivery:
                raise refusal("a depot with a demand, a service time or a partner", _PAIRS)
    pickups = [number for number, node in nodes.items() if node.delivery]
    limits.check_count(len(pickups), limits.REQUESTS, "requests")
    return pickups


def _check_pair(number: int, node: _Node, nodes: dict[int, _Node]) -> None:
    if not (node.pickup or node.delivery):
        raise refusal(f"node {number}, which is no depot, pickup or delivery", _PAIRS)
    if node.pickup and node.delivery:
        raise refusal(f"node {number}, which is both a pickup and a delivery", _PAIRS)
    other = node.pickup or node.delivery
    if other not in nodes:
        raise InputError(f"its partner, node {other}, is not in the file")
    partner = nodes[other]
    if (partner.delivery if node.pickup else partner.pickup) != number:
        raise InputError(f"it does not pair up with node {other}")
    if node.delivery:
        valid.checked("demand", node.demand, valid.whole)
        if partner.demand != -node.demand:
            raise InputError(f"it loads {node.demand:g}, so node {other} must unload as much")


def _nearest(values: Floats) -> Floats:
    return np.floor(values + 0.5)


def _gaps(points: Floats) -> list[Floats]:
    return [abs(axis[:, None] - axis) for axis in points.T]


def _straight(points: Floats) -> Floats:
    return np.sqrt(sum(gap**2 for gap in _gaps(points)))


def _geographic(points: Floats) -> Floats:
    """TSPLIB's kilometres between latitudes and longitudes written as degrees.minutes."""
    degrees = np.trunc(points)
    latitude, longitude = (3.141592 * (degrees + (points - degrees) * 5 / 3) / 180).T
    sines, cosines = (np.outer(each, each) for each in (np.sin(latitude), np.cos(latitude)))
    angle = np.arccos(np.clip(sines + cosines * np.cos(longitude[:, None] - longitude), -1, 1))
    return 6378.388 * angle + 1


# How each type measures, and how it rounds.
_METRICS: dict[str, tuple[_Step, _Step]] = {
    "EUC": (_straight, _nearest),
    "EXACT": (_straight, _nearest),
    "CEIL": (_straight, np.ceil),
    "FLOOR": (_straight, np.floor),
    "MAN": (lambda points: np.sum(_gaps(points), axis=0), _nearest),
    "MAX": (lambda points: np.max(_gaps(points), axis=0), _nearest),
}
_TYPES: dict[str, tuple[_Step, _Step]] = {
    **{f"{name}_{axes}D": steps for name, steps in _METRICS.items() for axes in (2, 3)},
    "ATT": (lambda points: _straight(points) / np.sqrt(10), lambda d: np.ceil(np.round(d, 9))),
    "GEO": (_geographic, np.floor),
}


def _read_travel(parts: Parts, nodes: range) -> tuple[Travel, list[tuple[float, float]]]:
    """The travel between the nodes, and where they are drawn."""
    kind = parts.text("EDGE_WEIGHT_TYPE").upper()
    scale = parts.number("SCALE", valid.count) if "SCALE" in parts else None
    points = _points(parts, nodes, kind)
    locations = [(point[1], point[0]) if kind == "GEO" else point[:2] for point in points.tolist()]
    if kind == "EXPLICIT" or (not kind and "EDGE_WEIGHT_SECTION" in parts):
        table = _listed(parts, len(nodes))
        table = _nearest(table * scale) / scale if scale else table
    else:
        measure, rounded = _steps(parts, kind)
        if kind.startswith(("EUC", "EXACT")) and not scale:
            _warn_if_others_round(kind, points)
            if kind.endswith("2D"):
                return Travel.euclidean(), locations
        limits.check_count(len(nodes), limits.BUILT_MATRIX, f"nodes with {kind} distances")
        table = measure(points)
        if scale or not kind.startswith(("EUC", "EXACT")):
            table = rounded(table * (scale or 1)) / (scale or 1)
    # No route drives from a node to itself, and TSPLIB's files put all kinds of numbers there.
    np.fill_diagonal(table, 0)
    table = valid.checked("EDGE_WEIGHT_SECTION", table, square_table)
    warn_of_stand_ins(EDGE_WEIGHT_SECTION=table)
    return Travel("matrix", distance=table, time=table), locations


def _steps(parts: Parts, kind: str) -> tuple[_Step, _Step]:
    if not kind:
        raise InputError("is missing", "EDGE_WEIGHT_TYPE")
    if kind not in _TYPES:
        raise refusal(f"the distances {kind[:50]}; list them as EXPLICIT", "EDGE_WEIGHT_TYPE")
    if "NODE_COORD_SECTION" not in parts:
        raise InputError("is missing", "NODE_COORD_SECTION")
    if "EDGE_WEIGHT_SECTION" in parts:
        raise InputError(f"needs EDGE_WEIGHT_TYPE EXPLICIT, not {kind}", "EDGE_WEIGHT_SECTION")
    return _TYPES[kind]


def _points(parts: Parts, nodes: range, kind: str) -> Floats:
    is_solid = kind.endswith("3D") or parts.text("NODE_COORD_TYPE").upper() == "THREED_COORDS"
    for key in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION"):
        if key in parts:
            columns = "node x y z" if is_solid and key == "NODE_COORD_SECTION" else "node x y"
            return np.array([point for _, point in parts.rows(key, columns, nodes)])
    return np.zeros((0, 2))


def _warn_if_others_round(kind: str, points: Floats) -> None:
    if kind.startswith("EUC") and np.any(_straight(points[:_SAMPLED_NODES]) % 1):
        warnings.warn(
            f"{kind} distances are not rounded, as in the vrplib library; to round them to whole "
            "numbers, as TSPLIB and LKH do, add the line 'SCALE : 1' after the file's DIMENSION",
            stacklevel=1,
        )


def _listed(parts: Parts, size: int) -> Floats:
    form = parts.text("EDGE_WEIGHT_FORMAT").upper() or "FULL_MATRIX"
    valid.checked("EDGE_WEIGHT_FORMAT", form, valid.one_of("FULL_MATRIX", *_TRIANGLES))
    cells = np.concatenate([[], *map(matrix_cells, parts["EDGE_WEIGHT_SECTION"])])
    side, offset = _TRIANGLES.get(form, (None, 0))
    expected = size * (size + 1) // 2 - size * abs(offset) if side else size**2
    if len(cells) != expected:
        problem = f"has {len(cells):,} numbers, but a {form} of {size:,} nodes has {expected:,}"
        raise InputError(problem, "EDGE_WEIGHT_SECTION")
    if side is None:
        return cells.reshape(size, size)
    table = np.zeros((size, size))
    table[side(np.ones(table.shape, bool), offset)] = cells
    return table + table.T

"""Readers for the Li & Lim, Cordeau and Sartori-Buriol text formats."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import NamedTuple

import numpy as np

from . import limits
from . import validation as valid
from .errors import InputError
from .problem import Instance, Request, Stop, Units, Vehicle
from .travel import Floats, Travel

_FILLED_LINE = re.compile(r"^[^\S\n]*+[^\s#].*", re.MULTILINE)
_MOST_LINES = 2 * limits.REQUESTS + 3


class _Line(NamedTuple):
    number: int
    text: str

    @property
    def words(self) -> list[str]:
        """Split on demand, as the words of a large matrix would fill the memory."""
        return self.text.split()


class _Node(NamedTuple):
    line: _Line
    point: tuple[float, float]
    demand: float
    stop: Stop
    # The other stop of its request; 0 for a depot.
    partner: int


def parse_classical(text: str, name: str) -> Instance:
    """Read a benchmark file, telling its family from its first line."""
    lines = list(islice(_filled_lines(text), _MOST_LINES + 1))
    if not lines:
        raise InputError("the file is empty")
    first = lines[0].words
    if first[0].upper().rstrip(":") == "NAME" or first[0].upper().startswith("NAME:"):
        parse = _sartori
    elif len(lines) > 1 and first[0].isdigit() and len(first) in (3, 5):
        parse = _li_lim if len(first) == 3 else _cordeau
    else:
        raise InputError(
            "not an instance: expected JSON, or a Li & Lim, Cordeau or Sartori-Buriol file "
            "('ridebench import' reads trip tables)"
        )
    if len(lines) > _MOST_LINES:
        raise InputError(f"has more stops than the limit of {limits.REQUESTS:,} requests allows")
    return parse(lines, name)


def _filled_lines(text: str) -> Iterator[_Line]:
    number, counted_to = 1, 0
    for match in _FILLED_LINE.finditer(text):
        number += text.count("\n", counted_to, match.start())
        counted_to = match.start()
        yield _Line(number, match[0])


def _li_lim(lines: list[_Line], name: str) -> Instance:
    with _reading(lines[0]):
        # The third number is a speed that no published result uses; ten files give 0.
        vehicles, capacity, _ = _numbers(lines[0], "vehicles capacity speed")
    nodes = [_paired_node(line, index) for index, line in enumerate(lines[1:])]
    with _reading(lines[0]):
        fleet = _fewest_first_fleet(vehicles, capacity, nodes[0].stop)
    locations = [node.point for node in nodes]
    return Instance(name=name, locations=locations, vehicles=fleet, requests=_requests(nodes))


def _cordeau(lines: list[_Line], name: str) -> Instance:
    header, rows = lines[0], lines[1:]
    n = (len(rows) - 1) // 2
    nodes = [_cordeau_node(line, index, n) for index, line in enumerate(rows)]
    depot = nodes[0]
    end = nodes[-1] if len(nodes) == 2 * n + 2 else depot
    with _reading(header):
        vehicles, size, duration, capacity, ride = _numbers(
            header, "vehicles size max_duration capacity max_ride_time"
        )
        if size not in (n, 2 * n):
            raise InputError(f"the size is {size:g}, but the rows hold {n} requests")
        window = depot.stop.earliest, end.stop.latest
        fleet = [
            Vehicle(
                vehicle_id,
                start=0,
                capacity=valid.count(capacity),
                end=0 if end.point == depot.point else end.stop.location,
                window=window,
                max_duration=duration,
            )
            for vehicle_id in _vehicle_ids(vehicles)
        ]
        ride = valid.non_negative(ride)
    if end.point == depot.point:
        del nodes[2 * n + 1 :]
    locations = [node.point for node in nodes]
    return Instance(name=name, locations=locations, vehicles=fleet, requests=_requests(nodes, ride))


def _sartori(lines: list[_Line], name: str) -> Instance:
    nodes_at, edges_at = _section(lines, "NODES"), _section(lines, "EDGES")
    entries = (" ".join(line.words).partition(":") for line in lines[:nodes_at])
    header = {key.strip().upper(): value.strip() for key, _, value in entries}
    size, capacity = (
        valid.checked(key, header.get(key, ""), lambda word: valid.count(_number(word)))
        for key in ("SIZE", "CAPACITY")
    )
    node_lines = lines[nodes_at + 1 : edges_at]
    edge_lines = [line for line in lines[edges_at + 1 :] if line.text.strip().upper() != "EOF"]
    for section, rows in (("NODES", node_lines), ("EDGES", edge_lines)):
        if len(rows) != size:
            raise InputError(f"has {len(rows)} rows, but SIZE is {size}", section)
    nodes = [_paired_node(line, index) for index, line in enumerate(node_lines)]
    minutes = [_matrix_row(line) for line in edge_lines]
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


def _matrix_row(line: _Line) -> Floats:
    with suppress(ValueError):
        return np.array(line.words, dtype=float)
    with _reading(line):
        return np.array([_number(word) for word in line.words])


def _section(lines: list[_Line], title: str) -> int:
    for index, line in enumerate(lines):
        if line.words[0].upper() == title:
            return index
    raise InputError("the section is missing", title)


def _paired_node(line: _Line, index: int) -> _Node:
    with _reading(line):
        number, x, y, demand, earliest, latest, service, pickup, delivery = _numbers(
            line, "id x y demand earliest latest service pickup_id delivery_id"
        )
        stop = Stop(_node_number(number, index), (earliest, latest), service)
        return _Node(line, (x, y), demand, stop, valid.whole(pickup if demand < 0 else delivery))


def _cordeau_node(line: _Line, index: int, n: int) -> _Node:
    with _reading(line):
        number, x, y, service, load, earliest, latest = _numbers(
            line, "id x y service load earliest latest"
        )
        stop = Stop(_node_number(number, index), (earliest, latest), service)
        partner = index + n if 1 <= index <= n else index - n if n < index <= 2 * n else 0
        return _Node(line, (x, y), load, stop, partner)


def _node_number(stated: float, index: int) -> int:
    if stated != index:
        raise InputError(f"expected node {index}, found node {stated:g}")
    return index


def _requests(nodes: list[_Node], max_ride_time: float | None = None) -> list[Request]:
    requests = []
    for index, node in enumerate(nodes[1:], start=1):
        if node is nodes[-1] and node.demand == node.partner == 0:
            break
        with _reading(node.line):
            if not 0 < node.partner < len(nodes):
                raise InputError(f"its partner, node {node.partner}, is not a stop in the file")
            partner = nodes[node.partner]
            if partner.partner != index or partner.demand != -node.demand:
                raise InputError(f"it does not pair up with node {node.partner}")
            if node.demand >= 0:
                requests.append(
                    Request(
                        str(index),
                        node.stop,
                        partner.stop,
                        seats=valid.checked("demand", node.demand, valid.count),
                        required=True,
                        max_ride_time=max_ride_time,
                    )
                )
    return requests


def _fewest_first_fleet(size: float, capacity: float, depot: Stop) -> list[Vehicle]:
    """Vehicles so dear that no saving in distance pays for one more."""
    ids = _vehicle_ids(size)
    # Distance equals time here, so the fleet cannot drive further than this.
    longest_plan = len(ids) * (depot.latest - depot.earliest)
    fixed_cost = 10 ** len(str(int(longest_plan)))
    seats = valid.checked("capacity", capacity, valid.count)
    return [
        Vehicle(id_, 0, seats, end=0, window=depot.window, fixed_cost=fixed_cost) for id_ in ids
    ]


def _vehicle_ids(size: float) -> list[str]:
    count = valid.checked("vehicles", size, valid.count)
    limits.check_count(count, limits.VEHICLES, "vehicles")
    return [str(number) for number in range(1, count + 1)]


def _numbers(line: _Line, columns: str) -> list[float]:
    names = columns.split()
    if len(line.words) != len(names):
        raise InputError(f"expected {len(names)} numbers ({columns}), found {len(line.words)}")
    return [
        valid.checked(name, word, lambda word: valid.number(_number(word)))
        for name, word in zip(names, line.words, strict=True)
    ]


def _number(word: str) -> float:
    try:
        # These formats group no digits, so a comma can only be a decimal one.
        return float(word.replace(",", "."))
    except ValueError:
        raise valid.unexpected("a number", word) from None


@contextmanager
def _reading(line: _Line) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        where = ", ".join(filter(None, (f"line {line.number}", error.field)))
        raise InputError(error.problem, where) from None

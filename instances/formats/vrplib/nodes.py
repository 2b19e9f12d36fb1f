"""A VRPLIB file's nodes: its depots, and the pickups with their deliveries."""

from typing import NamedTuple

from ...errors import InputError
from ...problem import Stop
from ...support import limits
from ...support import validation as valid
from ..features import refusal
from ..text_lines import Line, number_in, on_line
from .parts import Parts

SECTION = "PICKUP_AND_DELIVERY_SECTION"

_COLUMNS = "node demand earliest latest service pickup delivery"
# Sections that may give some of those columns instead, and which of the values after the node.
_REPEATS = {
    "DEMAND_SECTION": ("node demand", slice(0, 1)),
    "TIME_WINDOW_SECTION": ("node earliest latest", slice(1, 3)),
    "SERVICE_TIME_SECTION": ("node service", slice(3, 4)),
}


class Node(NamedTuple):
    line: Line
    demand: float
    stop: Stop
    # Its partner's number stands in one of these, and 0 in the other.
    pickup: int
    delivery: int


def node_numbers(parts: Parts) -> range:
    """From 1 or, as some people's own files have them, from 0."""
    size = parts.number("DIMENSION", valid.count)
    first = 0 if any(line.words[0] == "0" for line in parts[SECTION]) else 1
    if len(parts[SECTION]) != size:
        raise InputError(f"has {len(parts[SECTION])} rows, but DIMENSION is {size}", SECTION)
    return range(first, first + size)


def read_depots(parts: Parts, numbers: range) -> list[int]:
    depots: list[int] = []
    for line in parts.lines.get("DEPOT_SECTION", []):
        with on_line(line):
            for number in map(number_in, line.words):
                if number != -1:
                    if valid.whole(number) not in numbers:
                        raise InputError(f"there is no node {number:g}", "DEPOT_SECTION")
                    depots.append(int(number))
    return list(dict.fromkeys(depots)) or [numbers[0]]


def read_nodes(parts: Parts, numbers: range, depots: list[int]) -> dict[int, Node]:
    lines, rows = zip(*parts.rows(SECTION, _COLUMNS, numbers), strict=True)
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
        nodes[numbers[location]] = Node(line, demand, stop, *partners)
    return nodes


def _fill_in(
    rows: tuple[list[float], ...], span: slice, given: list[list[float]], key: str
) -> None:
    own = [row[span] for row in rows]
    if own != given and any(map(any, own)):
        raise InputError(f"contradicts {SECTION}", key)
    for row, values in zip(rows, given, strict=True):
        row[span] = values


def pickups_among(nodes: dict[int, Node], depots: list[int]) -> list[int]:
    """Their numbers, once every node is found to be a depot or one of a pair."""
    is_depot = set(depots)
    for number, node in nodes.items():
        with on_line(node.line):
            if number not in is_depot:
                _check_pair(number, node, nodes)
            elif node.demand or node.stop.service or node.pickup or node.delivery:
                raise refusal("a depot with a demand, a service time or a partner", SECTION)
    pickups = [number for number, node in nodes.items() if node.delivery]
    limits.check_count(len(pickups), limits.REQUESTS, "requests")
    return pickups


def _check_pair(number: int, node: Node, nodes: dict[int, Node]) -> None:
    if not (node.pickup or node.delivery):
        raise refusal(f"node {number}, which is no depot, pickup or delivery", SECTION)
    if node.pickup and node.delivery:
        raise refusal(f"node {number}, which is both a pickup and a delivery", SECTION)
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

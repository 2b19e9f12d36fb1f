"""The streets of a graph that OSMnx made, or of one with the same attributes."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import islice, zip_longest

import numpy as np

from ...errors import InputError
from ...support import validation as valid
from ...travel import great_circle
from . import tags as rules
from .graph_values import amount, line_of, point_of, to_degrees, words
from .graphs import Attributes, Graph
from .links import Link, Point

_TAGS = ("highway", "access", "service", "tunnel", "motorcar", "motor_vehicle", "vehicle")
# What an edge without a `highway` is taken for.
_ANY_ROAD = "road"
# How far the edges' lengths may lie from those of their lines, before their unit is in doubt.
_LEAST_RATIO, _MOST_RATIO = 0.5, 3.0


def links_of(graph: Graph) -> list[Link]:
    points = {
        str(node.get("id")): valid.checked(f"node {node.get('id')}", node, point_of)
        for node in graph.nodes
    }
    edges = [edge for edge in graph.edges if _is_drivable(edge)]
    lines = [valid.checked(_name(edge), edge, lambda each: _line(each, points)) for edge in edges]
    if not edges:
        return []
    flat = np.array([point for line in lines for point in line])
    degrees = map(tuple, to_degrees(graph.attributes.get("crs"))(flat).tolist())
    lines = [list(islice(degrees, len(line))) for line in lines]
    links = [
        valid.checked(_name(edge), edge, partial(_link, line=line, is_directed=graph.is_directed))
        for edge, line in zip(edges, lines, strict=True)
    ]
    _check_unit_of_length(links)
    return list(_joined_with_twins(links))


def _name(edge: Attributes) -> str:
    return f"edge {edge.get('source')} to {edge.get('target')}"


def _ways(edge: Attributes) -> Iterator[dict[str, str]]:
    """Tags of the ways that an edge was merged from, as far as they can be told apart."""
    for values in zip_longest(*(words(edge.get(key)) for key in _TAGS)):
        yield {"highway": _ANY_ROAD} | {k: v for k, v in zip(_TAGS, values, strict=True) if v}


def _is_drivable(edge: Attributes) -> bool:
    return all(map(rules.is_drivable, _ways(edge)))


def _ends(edge: Attributes) -> tuple[str, str]:
    """An undirected graph keeps a street's own direction in `from` and `to`."""
    source, target = str(edge.get("source")), str(edge.get("target"))
    is_turned = (str(edge.get("from")), str(edge.get("to"))) == (target, source)
    return (target, source) if is_turned else (source, target)


def _line(edge: Attributes, points: dict[str, Point]) -> list[Point]:
    for node in _ends(edge):
        if node not in points:
            raise InputError(f"there is no node {node}")
    first, last = (points[node] for node in _ends(edge))
    line = valid.checked("geometry", edge.get("geometry"), line_of)
    if line and math.dist(line[0], last) < math.dist(line[0], first):
        line.reverse()
    return [first, *line[1:-1], last]


def _link(edge: Attributes, line: list[Point], is_directed: bool) -> Link:
    metres = amount(edge, "length")
    km = _km_along(line) if metres is None else metres / 1000
    seconds = amount(edge, "travel_time")
    stated = (
        (3600 * km / seconds if seconds else None)
        or amount(edge, "speed_kph", "speed_kmph")
        or rules.speed_limit(";".join(words(edge.get("maxspeed"))))
    )
    usual = [rules.USUAL_SPEEDS[kind] for kind in words(edge.get("highway")) or [_ANY_ROAD]]
    speed = stated or sum(usual) / len(usual)
    is_one_way = is_directed or str(edge.get("oneway")).lower() in ("true", "yes", "1")
    speeds = speed, 0 if is_one_way else speed
    return Link(_ends(edge), line, speeds, bool(stated), all(map(rules.may_stop, _ways(edge))), km)


def _km_along(line: list[Point]) -> float:
    return float(great_circle(np.array(line[:-1]), np.array(line[1:])).sum())


def _check_unit_of_length(links: list[Link]) -> None:
    some = links[:: len(links) // 500 + 1]
    ratios = [link.km / km for link in some if (km := _km_along(list(link.line))) > 0]
    if ratios and not _LEAST_RATIO <= np.median(ratios) <= _MOST_RATIO:
        raise InputError(
            f"a typical edge's length is {np.median(ratios):.3g} times the metres between its "
            "nodes; give lengths in metres, or leave them out"
        )


def _joined_with_twins(links: list[Link]) -> Iterator[Link]:
    """A two-way street is two edges. As one link, a stop on it is reached from both sides."""
    unmatched: dict[object, list[Link]] = defaultdict(list)
    for link in links:
        twins = unmatched.get((link.ends[::-1], *link.line[::-1]), [])
        twin = next((each for each in twins if math.isclose(each.km, link.km, rel_tol=0.01)), None)
        if twin and not link.speeds[1] and not twin.speeds[1]:
            twins.remove(twin)
            yield twin._replace(speeds=(twin.speeds[0], link.speeds[0]))
        else:
            unmatched[link.ends, *link.line].append(link)
    for rest in unmatched.values():
        yield from rest

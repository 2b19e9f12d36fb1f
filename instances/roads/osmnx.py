"""Graphs of OSMnx, or with the same attributes, as GraphML or node-link JSON.

An attribute may be a number, a list, or either of them as text.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

from ..errors import InputError
from ..formats.json_documents import parse_json
from ..matrices import Floats
from ..support import validation as valid
from ..support.files import read_text
from ..travel import great_circle
from . import tags as rules
from .links import Link, Point, library

_Attributes = dict[str, Any]

_TAGS = ("highway", "access", "service", "tunnel", "motorcar", "motor_vehicle", "vehicle")
# What an edge without a `highway` is taken for.
_ANY_ROAD = "road"
# How far the edges' lengths may lie from those of their lines, before their unit is in doubt.
_LEAST_RATIO, _MOST_RATIO = 0.5, 3.0

_ABSENT = ("", "nan", "none", "null")
_DEGREES = re.compile(r"(\+?init=)?epsg:4326|.*proj=longlat.*|wgs ?84|ogc:crs84")
_WKT = re.compile(r"\s*LINESTRING\s*Z?\s*\((.*)\)\s*", re.IGNORECASE | re.DOTALL)


class Graph(NamedTuple):
    """Each node has an `id`, and each edge a `source` and a `target`."""

    attributes: _Attributes
    is_directed: bool
    nodes: list[_Attributes]
    edges: list[_Attributes]


def read_node_link(path: Path) -> Graph:
    document = parse_json(read_text(path))
    keys = document if isinstance(document, dict) else {}
    # NetworkX renamed "links" in version 3.4.
    edges = "edges" if "edges" in keys else "links"
    if "nodes" not in keys or edges not in keys:
        raise InputError("is JSON, but no graph: expected the lists 'nodes' and 'edges' or 'links'")
    records = valid.list_of(valid.instance_of(dict))
    attributes = document.get("graph")
    return Graph(
        attributes if isinstance(attributes, dict) else {},
        valid.checked("directed", document.get("directed", True), valid.flag),
        list(valid.checked("nodes", document["nodes"], records)),
        list(valid.checked(edges, document[edges], records)),
    )


def read_graphml(path: Path) -> Graph:
    graph = Graph({}, True, [], [])
    names: dict[str | None, str] = {}
    defaults: dict[str, _Attributes] = {"node": {}, "edge": {}, "graph": {}}
    try:
        for _, element in ElementTree.iterparse(path):
            tag = _tag(element)
            if tag == "key":
                name = names[element.get("id")] = element.get("attr.name", "")
                for default in (part for part in element if _tag(part) == "default"):
                    defaults.get(element.get("for", ""), {})[name] = default.text
            elif tag in defaults:
                data = {names.get(d.get("key"), ""): d.text for d in element if _tag(d) == "data"}
                record = defaults[tag] | data | element.attrib
                if tag == "graph":
                    is_directed = element.get("edgedefault") != "undirected"
                    return graph._replace(attributes=record, is_directed=is_directed)
                (graph.nodes if tag == "node" else graph.edges).append(record)
                element.clear()
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"is not GraphML that can be read ({error})") from None
    raise InputError("is GraphML without a graph")


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def links_of(graph: Graph) -> list[Link]:
    points = {
        str(node.get("id")): valid.checked(f"node {node.get('id')}", node, _point_of)
        for node in graph.nodes
    }
    edges = [edge for edge in graph.edges if _is_drivable(edge)]
    lines = [valid.checked(_name(edge), edge, lambda each: _line(each, points)) for edge in edges]
    if not edges:
        return []
    flat = np.array([point for line in lines for point in line])
    degrees = map(tuple, _in_degrees(flat, graph.attributes.get("crs")).tolist())
    lines = [list(islice(degrees, len(line))) for line in lines]
    links = [
        valid.checked(_name(edge), edge, partial(_link, line=line, is_directed=graph.is_directed))
        for edge, line in zip(edges, lines, strict=True)
    ]
    _check_unit_of_length(links)
    return list(_joined_with_twins(links))


def _name(edge: _Attributes) -> str:
    return f"edge {edge.get('source')} to {edge.get('target')}"


def _ways(edge: _Attributes) -> Iterator[dict[str, str]]:
    """Tags of the ways that an edge was merged from, as far as they can be told apart."""
    for values in zip_longest(*(_words(edge.get(key)) for key in _TAGS)):
        yield {"highway": _ANY_ROAD} | {k: v for k, v in zip(_TAGS, values, strict=True) if v}


def _is_drivable(edge: _Attributes) -> bool:
    return all(map(rules.is_drivable, _ways(edge)))


def _ends(edge: _Attributes) -> tuple[str, str]:
    """An undirected graph keeps a street's own direction in `from` and `to`."""
    source, target = str(edge.get("source")), str(edge.get("target"))
    is_turned = (str(edge.get("from")), str(edge.get("to"))) == (target, source)
    return (target, source) if is_turned else (source, target)


def _line(edge: _Attributes, points: dict[str, Point]) -> list[Point]:
    for node in _ends(edge):
        if node not in points:
            raise InputError(f"there is no node {node}")
    first, last = (points[node] for node in _ends(edge))
    line = valid.checked("geometry", edge.get("geometry"), _line_of)
    if line and math.dist(line[0], last) < math.dist(line[0], first):
        line.reverse()
    return [first, *line[1:-1], last]


def _link(edge: _Attributes, line: list[Point], is_directed: bool) -> Link:
    metres = _amount(edge, "length")
    km = _km_along(line) if metres is None else metres / 1000
    seconds = _amount(edge, "travel_time")
    stated = (
        (3600 * km / seconds if seconds else None)
        or _amount(edge, "speed_kph", "speed_kmph")
        or rules.speed_limit(";".join(_words(edge.get("maxspeed"))))
    )
    usual = [rules.USUAL_SPEEDS[kind] for kind in _words(edge.get("highway")) or [_ANY_ROAD]]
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


def _words(value: object) -> list[str]:
    """An edge that was merged from several ways has a list; GraphML writes it as "['a', 'b']"."""
    if isinstance(value, str) and value.startswith("["):
        value = [part.strip(" '\"") for part in value.strip("[]").split(",")]
    parts = (str(each).strip().lower() for each in (value if isinstance(value, list) else [value]))
    return [part for part in parts if part not in _ABSENT]


def _amount(record: _Attributes, *names: str) -> float | None:
    """The first of these attributes that is given; of a list, the mean."""
    for name in names:
        if given := _words(record.get(name)):
            numbers = [valid.checked(name, _number(each), valid.non_negative) for each in given]
            return sum(numbers) / len(numbers)
    return None


def _point_of(node: _Attributes) -> Point:
    for names in (("x", "y"), ("lon", "lat"), ("longitude", "latitude")):
        if all(name in node for name in names):
            x, y = (valid.checked(name, _number(node[name]), valid.number) for name in names)
            return x, y
    raise InputError("has no x and y")


def _line_of(geometry: Any) -> list[Point]:
    """From WKT, GeoJSON or a list of points; empty if the edge has none."""
    if isinstance(geometry, dict):
        geometry = geometry.get("coordinates")
    if not isinstance(geometry, list) and not _words(geometry):
        return []
    wkt = _WKT.fullmatch(geometry) if isinstance(geometry, str) else None
    try:
        points = [point.split() for point in wkt[1].split(",")] if wkt else geometry
        line = [(float(x), float(y)) for x, y, *_ in points]
    except (TypeError, ValueError, OverflowError):
        raise valid.unexpected("a LINESTRING or a list of points", geometry) from None
    if not all(math.isfinite(x + y) for x, y in line):
        raise valid.unexpected("finite coordinates", geometry)
    return line


def _in_degrees(points: Floats, crs: object) -> Floats:
    """From the graph's coordinate system to [longitude, latitude]."""
    if not _words(crs) or _DEGREES.fullmatch(str(crs).lower()):
        return _checked_degrees(points)
    pyproj = library("pyproj", "as it is projected")
    try:
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise valid.unexpected("a coordinate system such as EPSG:32618 as crs", crs) from None
    return _checked_degrees(np.column_stack(transformer.transform(*points.T)))


def _checked_degrees(points: Floats) -> Floats:
    if not np.all(abs(points) <= (180, 90)):
        raise InputError(
            "x and y are not longitude and latitude, nor does the graph's attribute crs name "
            "their coordinate system; set it, as to 'EPSG:32618', and save the graph again"
        )
    return points


def _number(value: object) -> object:
    """Text that is no number stays as it is, for the check to name."""
    try:
        return float(value) if isinstance(value, str) else value
    except ValueError:
        return value

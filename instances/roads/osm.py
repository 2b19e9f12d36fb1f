"""OpenStreetMap extracts, through osmium."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from . import tags as rules
from .links import Link, Point, library


class _Way(NamedTuple):
    nodes: list[int]
    speeds: tuple[float, float]
    is_speed_stated: bool
    may_stop: bool


def read_osm(path: Path, form: str) -> list[Link]:
    """`form` is osmium's name for it: "pbf" or "osm"."""
    osmium = library("osmium", "to be read")
    try:
        file = osmium.io.File(str(path), form)
        ways = list(_ways(osmium, file))
        uses = Counter(node for way in ways for node in way.nodes)
        points, obstacles = _nodes(osmium, file, uses)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(f"is not an OpenStreetMap file that can be read ({error})") from None
    return [link for way in ways for link in _links(way, points, uses, obstacles)]


def _ways(osmium: Any, file: Any) -> Iterator[_Way]:
    for_cars = osmium.filter.TagFilter(*(("highway", kind) for kind in rules.USUAL_SPEEDS))
    seen = set()
    for way in osmium.FileProcessor(file, osmium.osm.WAY).with_filter(for_cars):
        tags = {tag.k: tag.v for tag in way.tags}
        is_open = rules.directions(tags)
        # Extracts that were joined may hold a way twice.
        if way.id in seen or not (rules.is_drivable(tags) and any(is_open)):
            continue
        seen.add(way.id)
        limits = [
            rules.speed_limit(tags.get(f"maxspeed:{side}", tags.get("maxspeed", "")))
            for side in ("forward", "backward")
        ]
        forward, backward = (limit or rules.USUAL_SPEEDS[tags["highway"]] for limit in limits)
        speeds = forward * is_open[0], backward * is_open[1]
        yield _Way([node.ref for node in way.nodes], speeds, any(limits), rules.may_stop(tags))


def _nodes(osmium: Any, file: Any, wanted: Counter[int]) -> tuple[dict[int, Point], set[int]]:
    """Where the nodes are, and which are obstacles. A pass of its own, as ways may come first."""
    nodes = osmium.FileProcessor(file, osmium.osm.NODE)
    # An editor numbers new nodes below 0, which osmium's own store of locations does not take.
    if min(wanted, default=0) >= 0:
        nodes = nodes.with_locations().with_filter(osmium.filter.KeyFilter("barrier"))
    points, obstacles = {}, set()
    for node in nodes:
        if node.id in wanted and node.location.valid():
            points[node.id] = node.lon, node.lat
            if rules.is_obstacle(dict(node.tags)):
                obstacles.add(node.id)
    return points | _stored(osmium, nodes.node_location_storage, wanted), obstacles


def _stored(osmium: Any, store: Any, wanted: Counter[int]) -> dict[int, Point]:
    points = {}
    for node in wanted if store is not None else ():
        try:
            location = store.get(node)
        except KeyError:
            continue
        if location.valid():
            points[node] = location.lon, location.lat
    return points


def _links(
    way: _Way, points: dict[int, Point], uses: Counter[int], obstacles: set[int]
) -> Iterator[Link]:
    """The way, cut at junctions and obstacles, without what the extract's border has cut off."""
    for is_known, run in groupby(way.nodes, points.__contains__):
        nodes = list(run) if is_known else []
        inner = [at for at, node in enumerate(nodes) if uses[node] > 1 or node in obstacles]
        for first, last in pairwise(sorted({0, *inner, len(nodes) - 1}) if nodes else ()):
            # At an obstacle each link gets a node of its own, which leads nowhere.
            tail, head = (object() if nodes[n] in obstacles else nodes[n] for n in (first, last))
            line = [points[node] for node in nodes[first : last + 1]]
            yield Link((tail, head), line, way.speeds, way.is_speed_stated, way.may_stop)

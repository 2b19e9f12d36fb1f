"""OpenStreetMap extracts, through osmium. Their nodes and ways may come in any order."""

from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..support.display import counted
from . import tags as rules
from .links import Link, Point, RoadMap, library, road_map


class _Way(NamedTuple):
    version: int
    tags: rules.Tags
    nodes: list[int]


def read_osm(path: Path, form: str) -> RoadMap:
    """`form` is osmium's name for it: "pbf" or "osm"."""
    osmium = library("osmium", "to be read")
    try:
        file = osmium.io.File(str(path), form)
        ways, points = _ways(osmium, file)
        streets = [w for w in ways if rules.is_drivable(w.tags) and any(rules.directions(w.tags))]
        uses = Counter(node for way in streets for node in way.nodes)
        points |= _points(osmium, file, uses)
        obstacles = _obstacles(osmium, file)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(f"is not an OpenStreetMap file that can be read ({error})") from None
    if uses and uses.keys().isdisjoint(points):
        raise InputError(
            "holds streets without their nodes; in Overpass, add '(._;>;);' to the query"
        )
    links = [link for way in streets for link in _links(way, points, uses, obstacles)]
    notes = []
    if missing := len(uses.keys() - points.keys()):
        notes.append(f"the file lacks {counted(missing, 'node')} of its streets")
    if ferries := sum(rules.is_car_ferry(w.tags) and not rules.is_drivable(w.tags) for w in ways):
        notes.append(f"{counted(ferries, 'ferry or car train route')} left out")
    return road_map(links, "OpenStreetMap", notes)


def _ways(osmium: Any, file: Any) -> tuple[list[_Way], dict[int, Point]]:
    """Roads and ferries by id, and the points that they carry, as after Overpass's `out geom`."""
    wanted = osmium.filter.TagFilter(
        *(("highway", kind) for kind in rules.USUAL_SPEEDS),
        *(("route", kind) for kind in rules.FERRIES),
    )
    ways: dict[int, _Way] = {}
    points = {}
    for way in osmium.FileProcessor(file, osmium.osm.WAY).with_filter(wanted):
        # Extracts that were joined may hold a way twice.
        if way.id not in ways or way.version > ways[way.id].version:
            nodes = list(way.nodes)
            ways[way.id] = _Way(way.version, dict(way.tags), [node.ref for node in nodes])
            points.update(
                {node.ref: (node.lon, node.lat) for node in nodes if node.location.valid()}
            )
    return [ways[id_] for id_ in sorted(ways)], points


def _points(osmium: Any, file: Any, wanted: Collection[int]) -> dict[int, Point]:
    """A pass of its own, as ways may come first."""
    # An editor numbers new nodes below 0, which osmium's own store of locations does not take.
    if min(wanted, default=0) < 0:
        nodes = osmium.FileProcessor(file, osmium.osm.NODE)
        return {n.id: (n.lon, n.lat) for n in nodes if n.id in wanted and n.location.valid()}
    store = osmium.index.create_map("flex_mem")
    filler = osmium.NodeLocationsForWays(store)
    with osmium.io.Reader(file, osmium.osm.NODE) as nodes:
        osmium.apply(nodes, filler)
    # Look-ups need the store sorted, and osmium sorts it only on meeting a way.
    with osmium.io.Reader(osmium.io.FileBuffer(b"w1\n", "opl")) as empty_way:
        osmium.apply(empty_way, filler)
    points = {}
    for node in wanted:
        with suppress(KeyError):
            if (location := store.get(node)).valid():
                points[node] = location.lon, location.lat
    return points


def _obstacles(osmium: Any, file: Any) -> set[int]:
    tagged = osmium.filter.KeyFilter("barrier", *rules.ACCESS_KEYS)
    nodes = osmium.FileProcessor(file, osmium.osm.NODE).with_filter(tagged)
    return {node.id for node in nodes if rules.is_obstacle(dict(node.tags))}


def _links(
    way: _Way, points: dict[int, Point], uses: Counter[int], obstacles: set[int]
) -> Iterator[Link]:
    """The way, cut at junctions and obstacles, without what the extract's border has cut off."""
    limits, is_open = rules.speed_limits(way.tags), rules.directions(way.tags)
    forward, backward = (limit or rules.USUAL_SPEEDS[way.tags["highway"]] for limit in limits)
    speeds = forward * is_open[0], backward * is_open[1]
    for is_known, run in groupby(way.nodes, points.__contains__):
        nodes = list(run) if is_known else []
        inner = [at for at, node in enumerate(nodes) if uses[node] > 1 or node in obstacles]
        for first, last in pairwise(sorted({0, *inner, len(nodes) - 1}) if nodes else ()):
            # At an obstacle each link gets a node of its own, which leads nowhere.
            tail, head = (object() if nodes[n] in obstacles else nodes[n] for n in (first, last))
            line = [points[node] for node in nodes[first : last + 1]]
            yield Link((tail, head), line, speeds, any(limits), rules.may_stop(way.tags))

"""What an import asks of a source of routes, and the source that is a file of streets."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..datasets.catalog import locate
from ..errors import InputError
from ..matrices import NO_ROAD, Floats
from ..support.compression import unpacked
from ..support.files import PathLike, reading
from ..travel import Travel
from .links import RoadMap, road_map
from .osm import read_osm
from .osmnx import links_of, read_graphml, read_node_link
from .routing import Router
from .snapping import Kerbs
from .streets import TICKS

# Called with the work done and its total.
OnProgress = Callable[[int, int], None]

_HEAD_BYTES = 2**16


class Survey(NamedTuple):
    """For each trip, how far each end lies from a street, and whether a road joins them."""

    km_off: Floats
    has_road: NDArray[np.bool_]


class Planner(Protocol):
    description: str

    def survey(self, origins: Floats, destinations: Floats) -> Survey: ...

    def travel(self, points: Floats, on_progress: OnProgress) -> Travel:
        """Km and minutes between all points, in whole ticks."""


class FilePlanner:
    """With `by_length` it takes the shortest ways, as if all streets had one speed."""

    def __init__(self, source: PathLike, by_length: bool) -> None:
        streets, may_stop, self.description = read_roads(source)
        if by_length:
            is_closed = streets.minutes == NO_ROAD
            streets = replace(streets, minutes=np.where(is_closed, NO_ROAD, streets.km[:, None]))
        self._kerbs = Kerbs(streets, may_stop)

    def survey(self, origins: Floats, destinations: Floats) -> Survey:
        km_off = np.column_stack([self._kerbs.nearest(ends).km for ends in (origins, destinations)])
        return Survey(km_off, np.ones(len(origins), bool))

    def travel(self, points: Floats, on_progress: OnProgress) -> Travel:
        streets = self._kerbs.with_stops(points)
        streets = replace(streets, km=_in_ticks(streets.km), minutes=_in_ticks(streets.minutes))
        streets = streets.only(Router(streets).within_reach())
        km, minutes = Router(streets).matrices(on_progress)
        return Travel("matrix", distance=km, time=minutes, streets=streets)


def read_roads(source: PathLike) -> RoadMap:
    """From a file, or the name of a downloaded one. Its kind is told by its content."""
    with reading(source), unpacked(locate(source), _only_file) as (plain, _):
        return _read_plain(plain)


def _in_ticks(amounts: Floats) -> Floats:
    return np.rint(amounts * TICKS) / TICKS


def _read_plain(path: Path) -> RoadMap:
    with path.open("rb") as file:
        # Without its zeros, UTF-16 looks like the rest.
        head = file.read(_HEAD_BYTES).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if b"OSMHeader" in head[:20]:
        return read_osm(path, "pbf")
    if head.startswith((b"{", b"[")):
        return road_map(links_of(read_node_link(path)), "node-link JSON")
    if root := re.search(rb"<(?:\w+:)?(osm|graphml)[\s>]", head):
        if root[1] == b"osm":
            return read_osm(path, "osm")
        return road_map(links_of(read_graphml(path)), "GraphML")
    raise InputError(
        "is neither an OpenStreetMap extract (.osm.pbf or .osm) "
        "nor an OSMnx graph (GraphML or node-link JSON)"
    )


def _only_file(archive: object, names: list[str], outer: object) -> str:
    if len(names) != 1:
        raise InputError(f"holds {len(names):,} files; unpack it and give the one with streets")
    return names[0]

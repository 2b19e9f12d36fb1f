"""Streets from a file of any kind, which is told by its content."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from ...datasets.catalog import locate
from ...errors import InputError
from ...support import compression, limits
from ...support.compression import ZIP, first_bytes, is_compressed
from ...support.files import PathLike, reading
from .graphs import read_graphml, read_node_link
from .links import Link, RoadMap, road_map
from .osm import read_osm
from .osmnx import links_of

_HEAD_BYTES = 2**16


def read_roads(source: PathLike) -> RoadMap:
    """`source` is a file, or the name of one that was downloaded."""
    with reading(source):
        path = locate(source)
        if not path.is_file():
            raise InputError("is a pipe or a device; save the streets to a file first")
        limits.check_size(path.stat().st_size, limits.TABLE_BYTES)
        with _unpacked(path) as plain:
            return road_map(*_links(plain))


def _links(path: Path) -> tuple[list[Link], str]:
    with path.open("rb") as file:
        # Without its zeros, UTF-16 looks like the rest.
        head = file.read(_HEAD_BYTES).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if b"OSMHeader" in head[:20]:
        return read_osm(path, "pbf"), "OpenStreetMap"
    if head.startswith((b"{", b"[")):
        return links_of(read_node_link(path)), "node-link JSON"
    if root := re.search(rb"<(?:\w+:)?(osm|graphml)[\s>]", head):
        if root[1] == b"osm":
            return read_osm(path, "osm"), "OpenStreetMap"
        return links_of(read_graphml(path)), "GraphML"
    raise InputError(
        "is neither an OpenStreetMap extract (.osm.pbf or .osm) "
        "nor an OSMnx graph (GraphML or node-link JSON)"
    )


@contextmanager
def _unpacked(path: Path) -> Iterator[Path]:
    start = first_bytes(path)
    if not (is_compressed(start) or start.startswith(ZIP)):
        yield path
        return
    with TemporaryDirectory(prefix="ridebench-") as folder:
        plain = Path(folder, "streets")
        with compression.unpacking():
            (compression.decompress if is_compressed(start) else _extract_only_file)(path, plain)
        yield plain


def _extract_only_file(path: Path, target: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        names = compression.visible_files(archive)
        if len(names) != 1:
            raise InputError(f"holds {len(names):,} files; unpack it and give the one with streets")
        compression.extract(archive, names[0], target)

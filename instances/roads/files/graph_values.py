"""The attributes of an OSMnx graph, which may be numbers, lists, or either of them as text."""

import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...errors import InputError
from ...matrices import Floats
from ...support import validation as valid
from .extras import library
from .graphs import Attributes
from .links import Point

_ABSENT = ("", "nan", "none", "null")
_DEGREES = re.compile(r"(\+?init=)?epsg:4326|.*proj=longlat.*|wgs ?84|ogc:crs84")
_WKT = re.compile(r"\s*LINESTRING\s*Z?\s*\((.*)\)\s*", re.IGNORECASE | re.DOTALL)


def words(value: object) -> list[str]:
    """An edge that was merged from several ways has a list; GraphML writes it as "['a', 'b']"."""
    if isinstance(value, str) and value.startswith("["):
        value = [part.strip(" '\"") for part in value.strip("[]").split(",")]
    parts = (str(each).strip().lower() for each in (value if isinstance(value, list) else [value]))
    return [part for part in parts if part not in _ABSENT]


def amount(record: Attributes, *names: str) -> float | None:
    """The first of these attributes that is given; of a list, the mean."""
    for name in names:
        if given := words(record.get(name)):
            numbers = [valid.checked(name, _number(each), valid.non_negative) for each in given]
            return sum(numbers) / len(numbers)
    return None


def point_of(node: Attributes) -> Point:
    for names in (("x", "y"), ("lon", "lat"), ("longitude", "latitude")):
        if all(name in node for name in names):
            x, y = (valid.checked(name, _number(node[name]), valid.number) for name in names)
            return x, y
    raise InputError("has no x and y")


def line_of(geometry: Any) -> list[Point]:
    """From WKT, GeoJSON or a list of points; empty if the edge has none."""
    if isinstance(geometry, dict):
        geometry = geometry.get("coordinates")
    if not isinstance(geometry, list) and not words(geometry):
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


def to_degrees(crs: object) -> Callable[[Floats], Floats]:
    """What turns points of the graph's coordinate system into [longitude, latitude]."""
    if not words(crs) or _DEGREES.fullmatch(str(crs).lower()):
        return _checked_degrees
    pyproj = library("pyproj", "as it is projected")
    try:
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise valid.unexpected("a coordinate system such as EPSG:32618 as crs", crs) from None
    return partial(_transformed, transformer)


def _transformed(transformer: Any, points: Floats) -> Floats:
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

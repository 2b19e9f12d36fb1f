"""Coordinates in any form, as degrees or as kilometres, and those that cannot be right."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...travel import Floats, Travel, measure
from ..columns import looks
from ..columns.names import squeezed, unit_in
from ..options import PAIR_ORDERS, Options
from ..tables.table import (
    Cells,
    Mask,
    Table,
    extract,
    first,
    matches,
    normalised,
    read_numbers,
    replace,
    to_floats,
    where,
)

_LARGEST_CITY_DEGREES = 3
_LARGEST_AREA_KM = 1000
_INHABITED_LATITUDES = (-56, 72)
# The formats that always have x, or the longitude, first.
_X_FIRST = r"(srid=\d+;)? *(multi)?(point|linestring).*|.*coordinates.*"
_NUMBER = r"-?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
# A third number is a height or a time.
_PAIR = (
    rf"^(?:\D*[(\[{{])? *\+?(?P<a>{_NUMBER})°? *[,; ] *\+?(?P<b>{_NUMBER})°?"
    rf"(?:[, ]+{_NUMBER})? *(?:[)\]}}]\D*)?$"
)
_DECIMAL_COMMAS = r"^(\D*\d+),(\d+)( *[,; ] *-?\d+),(\d+)(\D*)$"
_WITHIN_ITEM = r"[^\[\]();|]*"
_ENCODED = r"[?-~]*[?-^]"
# Between these two, a long trip cannot be told from a slip by a degree or two.
_DOUBTFUL_KM, FAR_KM = 80.0, 250.0
# The area of the rest reaches this many times as far from the middle as the median point.
_AREA_FACTOR = 10.0
# A second town has at least this share of the points, and this many different ones.
_TOWN_SHARE, _TOWN_POINTS = 0.1, 6
_MOST_POINTS_JUDGED = 20_000
_KM_PER_DEGREE = 112


class CoordinateReader:
    """Reads points from tables. The unit that the first one shows holds for the later ones."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self.unit = "degrees" if options.coordinates in PAIR_ORDERS else options.coordinates

    def read(self, table: Table, roles: list[str]) -> Floats:
        """For each row the points that `roles` hold; NaN where one is missing."""
        if roles[0].endswith("lon"):
            if self.unit not in (None, "degrees") and not self._options.coordinates:
                raise InputError("has longitude and latitude, but the other tables have x and y")
            self.unit = self.unit or "degrees"
        if roles[0].endswith(("lon", "x")):
            small = self.unit == "degrees"
            numbers = [read_numbers(table, r, small=small) for r in roles]
            points = np.column_stack(numbers).reshape(len(table), -1, 2)
            if small:
                _refuse_swapped_columns(table, roles, points)
        else:
            points = self._from_cells(table, roles)
        stated = unit_in(table.name_of(roles[0]))
        unit = stated if stated in ("km", "m") else None
        if self.unit is None:
            self.unit = unit or _plausible_unit(points.reshape(-1, 2))
            table.note("coordinates", f"x and y in {self.unit} (--coordinates)")
        if self._options.coordinates or self.unit == "degrees":
            unit = None
        return points / 1000 if (unit or self.unit) == "m" else points

    def _from_cells(self, table: Table, roles: list[str]) -> Floats:
        if roles == ["path"]:
            pairs = _read_ends(table.cells["path"])
        else:
            pairs = np.stack([_read_pairs(table.cells[role]) for role in roles], axis=1)
        known = pairs[~np.isnan(pairs).any(axis=2)]
        if not len(known):
            return pairs
        typical = np.median(known, axis=0)
        if self.unit is None and (np.sort(abs(typical)) <= (90, 180)).all():
            self.unit = "degrees"
        if self.unit != "degrees":
            return pairs
        order = self._order(table, roles[0], typical)
        table.note("coordinates", f"in one cell, {order} (--coordinates)")
        return pairs[..., ::-1] if order == "lat-lon" else pairs

    def _order(self, table: Table, role: str, typical: Floats) -> str:
        """Which of a pair is the latitude, by the format, the option, the header or the numbers."""
        cells = table.cells[role]
        example = first(cells, matches(cells, r".*\d.*|.{5,}"))
        if looks.is_like(example, _X_FIRST) and abs(typical[1]) <= 90:
            return "lon-lat"
        if role == "path" and re.fullmatch(_ENCODED, example):
            return "lat-lon"
        if self._options.coordinates in PAIR_ORDERS:
            return self._options.coordinates
        if named := re.search("(lat.*l(on|ng))|l(on|ng).*lat", squeezed(table.name_of(role))):
            return "lat-lon" if named[1] else "lon-lat"
        south, north = _INHABITED_LATITUDES
        fits = (south < typical) & (typical < north)
        if not fits.any():
            fits = abs(typical) <= 90
        if fits[0] != fits[1]:
            return "lat-lon" if fits[0] else "lon-lat"
        # GeoJSON's lists have the longitude first; people write the latitude first.
        order, other = PAIR_ORDERS[::-1] if example.startswith("[") else PAIR_ORDERS
        table.warn(
            f"the pairs in {table.name_of(role)!r} could be either way round, and were read as "
            f"{order}; say --coordinates {order} or --coordinates {other}"
        )
        return order


def coordinate_faults(points: Floats, in_degrees: bool, axes: slice = slice(2)) -> dict[str, Mask]:
    """By reason, the rows with a point that cannot be, judged on these axes."""
    faults = {"with a missing or unreadable coordinate": np.isnan(points)}
    if in_degrees:
        faults["with a zero coordinate"] = points == 0
        faults["with a coordinate out of range"] = abs(points) > (180, 90)
    rows = len(points), -1
    return {why: np.any(bad[..., axes].reshape(rows), axis=1) for why, bad in faults.items()}


def _refuse_swapped_columns(table: Table, roles: list[str], points: Floats) -> None:
    first_points = points[: looks.SAMPLE_ROWS]
    east, north = abs(first_points[~np.isnan(first_points).any(axis=2)].T)
    if len(east) and ((east <= 90) & (north > 90) & (north <= 180)).all():
        at = table.columns.positions
        swapped = (table.columns.option(role, at[roles[n ^ 1]]) for n, role in enumerate(roles))
        raise InputError(
            f"{table.name_of(roles[1])!r} holds no latitudes; if the columns are the wrong way "
            f"round, say {' '.join(swapped)}"
        )


def _plausible_unit(points: Floats) -> str:
    """Bare x and y are taken as kilometres, unless they look like something else."""
    points = points[np.isfinite(points).all(axis=1) & points.any(axis=1)]
    if not len(points):
        return "km"
    low, high = np.percentile(points, (5, 95), axis=0)
    extent, reach = (high - low).max(), np.maximum(abs(low), abs(high))
    if extent < _LARGEST_CITY_DEGREES and (reach <= (180, 90)).all() and reach.max() > 10:
        raise InputError("x and y look like degrees; say --coordinates degrees or --coordinates km")
    if extent > _LARGEST_AREA_KM or reach.max() > 100 * _LARGEST_AREA_KM:
        raise InputError("x and y look like metres; say --coordinates m or --coordinates km")
    return "km"


def _read_pairs(cells: Cells) -> Floats:
    """Two numbers for each cell, in the order written; NaN where it holds no pair."""
    cells = replace(_plain(cells), _DECIMAL_COMMAS, r"\1.\2\3.\4\5")
    return np.column_stack([to_floats(part) for part in extract(cells, _PAIR)])


def _read_ends(cells: Cells) -> Floats:
    """The first and the last pair of each polyline."""
    items = _plain(cells)
    # WKT has commas between its points, where JSON has them within.
    items = where(matches(items, r"\D*linestring.*"), replace(items, ",", ";"), items)
    patterns = (rf"(?P<first>-?\d{_WITHIN_ITEM})", rf"(?P<last>{_WITHIN_ITEM}\d)\D*$")
    ends = np.stack([_read_pairs(extract(items, each)[0]) for each in patterns], axis=1)
    is_encoded = matches(cells, _ENCODED) & ~matches(cells, r"[\[\]]*|null|none|nan?")
    for at in np.flatnonzero(is_encoded):
        ends[at] = _decoded_ends(cells[at].as_py())
    return ends


def _plain(cells: Cells) -> Cells:
    return replace(normalised(cells), r"(?i)^srid=\d+;", "")


def _decoded_ends(polyline: str) -> Floats:
    """Google's encoding holds steps of latitude and longitude, five bits to a character."""
    steps, value, shift = [], 0, 0
    for code in (ord(char) - 63 for char in polyline):
        value, shift = value | (code & 31) << min(shift, 35), shift + 5
        if code < 32:
            steps.append(~(value >> 1) if value & 1 else value >> 1)
            value = shift = 0
    if len(steps) % 2 or not steps:
        return np.full((2, 2), np.nan)
    points = np.cumsum(np.reshape(steps, (-1, 2)), axis=0)
    return points[[0, -1]] / 1e5


def km_between(points: Floats, other: Floats, in_degrees: bool) -> Floats:
    line = Travel("haversine" if in_degrees else "euclidean", 1)
    return measure(line, np.vstack([points, other]), np.arange(len(points)), len(points))[0]


def middle_of(points: Floats) -> Floats:
    """The point nearest to the medians, which themselves might fall between two towns."""
    points = _thinned(points)
    return points[abs(points - np.median(points, axis=0)).sum(axis=1).argmin()]


def km_outside(points: Floats, in_degrees: bool) -> Floats:
    """Each point's distance from the middle; 0 within the area of the rest, or a second town."""
    middle = middle_of(points)
    usual = np.median(km_between(_thinned(points), middle, in_degrees))
    radius = max(_DOUBTFUL_KM, _AREA_FACTOR * usual)
    # Points in a square within that radius need no measuring, and they are nearly all.
    half_side = radius / 2 / (_KM_PER_DEGREE if in_degrees else 1)
    beyond = (points < middle - half_side) | (points > middle + half_side)
    far = np.flatnonzero(beyond[:, 0] | beyond[:, 1])
    km = np.zeros(len(points))
    km[far] = km_between(points[far], middle, in_degrees)
    km[km <= radius] = 0
    for town in _towns(points, np.flatnonzero(km), in_degrees):
        if not (in_degrees and _mirrors(middle_of(points[town]), middle)):
            km[town] = 0
    return km


def _towns(points: Floats, far: NDArray[np.intp], in_degrees: bool) -> Iterator[NDArray[np.intp]]:
    """Large groups among the far points. A placeholder such as (1, 1) is none."""
    fewest = max(_TOWN_SHARE * len(points), _TOWN_POINTS)
    while len(far) >= fewest:
        is_near = km_between(points[far], middle_of(points[far]), in_degrees) <= _DOUBTFUL_KM
        group, far = far[is_near], far[~is_near]
        if len(group) < fewest:
            return
        if len(np.unique(_thinned(points[group]), axis=0)) >= _TOWN_POINTS:
            yield group


def _thinned(points: Floats) -> Floats:
    # An odd step takes pickups and drop-offs in turn.
    return points[:: len(points) // _MOST_POINTS_JUDGED | 1]


def _mirrors(centre: Floats, middle: Floats) -> bool:
    """Whether one is the other with its coordinates swapped, or with a sign lost."""
    return bool(np.allclose(np.sort(abs(centre)), np.sort(abs(middle)), atol=1))

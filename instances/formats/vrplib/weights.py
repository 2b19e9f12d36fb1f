"""A VRPLIB file's edge weights, which are both distances and times."""

import warnings
from collections.abc import Callable

import numpy as np

from ...errors import InputError
from ...matrices import Floats, square_table, warn_of_stand_ins
from ...support import limits
from ...support import validation as valid
from ...travel import Travel
from ..features import refusal
from ..text_lines import matrix_cells
from .parts import Parts

_SAMPLED_NODES = 100
# The side of the diagonal that a form lists row by row, and its distance from it. Listing one side
# by columns is listing the other by rows.
_TRIANGLES = {
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), (np.tril, -1)),
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), (np.triu, 1)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), (np.tril, 0)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), (np.triu, 0)),
}


def _nearest(values: Floats) -> Floats:
    return np.floor(values + 0.5)


def _gaps(points: Floats) -> list[Floats]:
    return [abs(axis[:, None] - axis) for axis in points.T]


def _straight(points: Floats) -> Floats:
    return np.sqrt(sum(gap**2 for gap in _gaps(points)))


def _geographic(points: Floats) -> Floats:
    """TSPLIB's kilometres between latitudes and longitudes written as degrees.minutes."""
    degrees = np.trunc(points)
    latitude, longitude = (3.141592 * (degrees + (points - degrees) * 5 / 3) / 180).T
    sines, cosines = (np.outer(each, each) for each in (np.sin(latitude), np.cos(latitude)))
    angle = np.arccos(np.clip(sines + cosines * np.cos(longitude[:, None] - longitude), -1, 1))
    return 6378.388 * angle + 1


_Step = Callable[[Floats], Floats]
# How each type measures, and how it rounds.
_METRICS: dict[str, tuple[_Step, _Step]] = {
    "EUC": (_straight, _nearest),
    "EXACT": (_straight, _nearest),
    "CEIL": (_straight, np.ceil),
    "FLOOR": (_straight, np.floor),
    "MAN": (lambda points: np.sum(_gaps(points), axis=0), _nearest),
    "MAX": (lambda points: np.max(_gaps(points), axis=0), _nearest),
}
_TYPES: dict[str, tuple[_Step, _Step]] = {
    **{f"{name}_{axes}D": steps for name, steps in _METRICS.items() for axes in (2, 3)},
    "ATT": (lambda points: _straight(points) / np.sqrt(10), lambda d: np.ceil(np.round(d, 9))),
    "GEO": (_geographic, np.floor),
}


def read_travel(parts: Parts, nodes: range) -> tuple[Travel, list[tuple[float, float]]]:
    """The travel between the nodes, and where they are drawn."""
    kind = parts.text("EDGE_WEIGHT_TYPE").upper()
    scale = parts.number("SCALE", valid.count) if "SCALE" in parts else None
    points = _points(parts, nodes, kind)
    locations = [(point[1], point[0]) if kind == "GEO" else point[:2] for point in points.tolist()]
    if kind == "EXPLICIT" or (not kind and "EDGE_WEIGHT_SECTION" in parts):
        table = _listed(parts, len(nodes))
        table = _nearest(table * scale) / scale if scale else table
    else:
        measure, rounded = _steps(parts, kind)
        if kind.startswith(("EUC", "EXACT")) and not scale:
            _warn_if_others_round(kind, points)
            if kind.endswith("2D"):
                return Travel.euclidean(), locations
        limits.check_count(len(nodes), limits.BUILT_MATRIX, f"nodes with {kind} distances")
        table = measure(points)
        if scale or not kind.startswith(("EUC", "EXACT")):
            table = rounded(table * (scale or 1)) / (scale or 1)
    # No route drives from a node to itself, and TSPLIB's files put all kinds of numbers there.
    np.fill_diagonal(table, 0)
    table = valid.checked("EDGE_WEIGHT_SECTION", table, square_table)
    warn_of_stand_ins(EDGE_WEIGHT_SECTION=table)
    return Travel("matrix", distance=table, time=table), locations


def _steps(parts: Parts, kind: str) -> tuple[_Step, _Step]:
    if not kind:
        raise InputError("is missing", "EDGE_WEIGHT_TYPE")
    if kind not in _TYPES:
        raise refusal(f"the distances {kind[:50]}; list them as EXPLICIT", "EDGE_WEIGHT_TYPE")
    if "NODE_COORD_SECTION" not in parts:
        raise InputError("is missing", "NODE_COORD_SECTION")
    if "EDGE_WEIGHT_SECTION" in parts:
        raise InputError(f"needs EDGE_WEIGHT_TYPE EXPLICIT, not {kind}", "EDGE_WEIGHT_SECTION")
    return _TYPES[kind]


def _points(parts: Parts, nodes: range, kind: str) -> Floats:
    is_solid = kind.endswith("3D") or parts.text("NODE_COORD_TYPE").upper() == "THREED_COORDS"
    for key in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION"):
        if key in parts:
            columns = "node x y z" if is_solid and key == "NODE_COORD_SECTION" else "node x y"
            return np.array([point for _, point in parts.rows(key, columns, nodes)])
    return np.zeros((0, 2))


def _warn_if_others_round(kind: str, points: Floats) -> None:
    if kind.startswith("EUC") and np.any(_straight(points[:_SAMPLED_NODES]) % 1):
        warnings.warn(
            f"{kind} distances are not rounded, as in the vrplib library; to round them to whole "
            "numbers, as TSPLIB and LKH do, add the line 'SCALE : 1' after the file's DIMENSION",
            stacklevel=1,
        )


def _listed(parts: Parts, size: int) -> Floats:
    form = parts.text("EDGE_WEIGHT_FORMAT").upper() or "FULL_MATRIX"
    valid.checked("EDGE_WEIGHT_FORMAT", form, valid.one_of("FULL_MATRIX", *_TRIANGLES))
    cells = np.concatenate([[], *map(matrix_cells, parts["EDGE_WEIGHT_SECTION"])])
    side, offset = _TRIANGLES.get(form, (None, 0))
    expected = size * (size + 1) // 2 - size * abs(offset) if side else size**2
    if len(cells) != expected:
        problem = f"has {len(cells):,} numbers, but a {form} of {size:,} nodes has {expected:,}"
        raise InputError(problem, "EDGE_WEIGHT_SECTION")
    if side is None:
        return cells.reshape(size, size)
    table = np.zeros((size, size))
    table[side(np.ones(table.shape, bool), offset)] = cells
    return table + table.T

"""Square tables of distances or times, in which infinity means that there is no road.

They, and the locations beside them, may come as DataFrames, whose labels count beside their order.
"""

import math
import re
import sys
import warnings
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .support import validation as valid

Floats = NDArray[np.float64]

NO_ROAD = math.inf

_PLAIN_CELLS = {int, float, np.int64, np.float64}
# What people write for "no road": nines, a million or more, or the largest integer of a type.
_USUAL_STAND_IN = re.compile(r"9{4,}|10{6,}|32767|65535|2147483647|4294967295")
_LEAST_STAND_IN = 9999
# How many times the longest real leg a cell must be to look like one: of that form, and of any.
_JUMP_IF_USUAL, _JUMP = 4, 1000

# As text, since a CSV file gives numbers for its rows and strings for its columns.
Labels = tuple[str, ...]

_DEGREES = ({"lon", "lng", "long", "longitude"}, {"lat", "latitude"})
_PLANE = ({"x"}, {"y"})


def square_table(value: object) -> Floats:
    rows = valid.items(value)
    if not rows:
        raise valid.unexpected("a matrix with at least one row", value)
    table = np.array(valid.list_of(lambda row: _table_row(row, len(rows)))(rows), dtype=float)
    # Staying in place needs no road.
    np.fill_diagonal(table, np.nan_to_num(table.diagonal(), posinf=0.0))
    return table


def _table_row(value: object, size: int) -> Floats:
    entries = value if isinstance(value, np.ndarray) and value.ndim == 1 else valid.items(value)
    if len(entries) != size:
        raise InputError(f"has {len(entries)} entries, but the matrix has {size} rows")
    # Checking entry by entry is slow, so it is kept for naming the entry at fault.
    is_floats = isinstance(entries, np.ndarray) and entries.dtype == float
    kinds = set() if is_floats else set(map(type, entries))
    if kinds - {type(None)} <= _PLAIN_CELLS:
        has_nulls = type(None) in kinds
        row = np.asarray([NO_ROAD if c is None else c for c in entries] if has_nulls else entries)
        if row.dtype != object and np.all(
            (row >= 0) & ((row <= valid.LARGEST_NUMBER) | (row == NO_ROAD))
        ):
            return row
    return np.array(valid.list_of(_cell)(entries))


def _cell(value: object) -> float:
    is_float = isinstance(value, float | np.floating)
    if value is None or (is_float and value == NO_ROAD):
        return NO_ROAD
    # NaN is as often the trace of a failed calculation as of a missing road.
    if is_float and (value != value or value > valid.LARGEST_NUMBER):  # type: ignore[operator]
        raise valid.unexpected("a number, or null (None or inf in Python) for no road", value)
    return valid.non_negative(value)


def longest_leg(table: Floats, axis: int | None = None) -> Floats:
    """Where there is a road; 0 if there is none."""
    return np.asarray(table.max(axis, where=table < NO_ROAD, initial=0.0))


def warn_of_stand_ins(**tables: Floats | None) -> None:
    """Point out the first of the named tables in which a huge number seems to mean "no road"."""
    for name, table in tables.items():
        if table is not None and len(cells := _stand_ins(table)):
            origin, destination = cells[0]
            others = f" (one of {len(cells):,} such cells)" if len(cells) > 1 else ""
            warnings.warn(
                f"{name}[{origin}][{destination}] is {table[origin, destination]:.15g}{others}, "
                "far above the others. It counts as a real road, for fares and costs too; "
                "if there is no road, write null (None in Python)",
                stacklevel=3,
            )
            return


def _stand_ins(table: Floats) -> NDArray[np.intp]:
    is_road = (table < NO_ROAD) & ~np.eye(len(table), dtype=bool)
    top = table.max(where=is_road, initial=0.0)
    if top < _LEAST_STAND_IN:
        return np.zeros((0, 2), np.intp)
    is_usual = _USUAL_STAND_IN.fullmatch(f"{top:.0f}")
    is_high = is_road & (table >= (top if is_usual else top / 2))
    rest = table.max(where=is_road & ~is_high, initial=0.0)
    is_suspect = top >= _JUMP_IF_USUAL * rest if is_usual else top >= _JUMP * rest > 0
    return np.argwhere(is_high if is_suspect else [])


def shortest_ways(table: Floats, pairs: list[tuple[int, int]]) -> Floats:
    """The least sum of legs from the first location of each pair to the second; 0 without a way."""
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

    origins, destinations = np.array(pairs).T
    sources, rows = np.unique(origins, return_inverse=True)
    ways = dijkstra(csgraph_from_dense(table, null_value=NO_ROAD), indices=sources)
    return np.nan_to_num(ways[rows, destinations], posinf=0.0)


def is_frame(value: object) -> bool:
    # Whoever has a DataFrame has imported pandas, and the others need not wait for it.
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def location_labels(frame: Any) -> Labels:
    """The labels of a matrix in the order of the location numbers."""
    rows, columns = _labels(frame.index), _labels(frame.columns)
    if len(rows) != len(columns) or not rows:
        advice = "; if a column holds the rows' labels, make it the index with set_index"
        raise InputError(
            f"has {len(rows)} rows and {len(columns)} columns"
            + (advice if len(columns) > len(rows) else "")
        )
    return _numbering(columns if _is_unlabelled(rows) else rows)


def matrix_of(frame: Any, labels: Labels) -> Any:
    """With rows and columns in the order of `labels`. An empty cell is no road."""
    own = location_labels(frame)
    rows = _positions(_labels(frame.index), own, "row")
    columns = _positions(_labels(frame.columns), own, "column")
    order = _positions(own, labels, "row")
    frame = frame.iloc[np.take(rows, order), np.take(columns, order)]
    is_numeric = all(dtype.kind in "fiu" for dtype in frame.dtypes)
    cells = frame.to_numpy(float, na_value=np.nan) if is_numeric else frame.to_numpy(object)
    return np.where(frame.isna().to_numpy(), NO_ROAD, cells)


def points_of(frame: Any, labels: Labels, metric: str) -> tuple[list[Any], bool]:
    """The coordinates, in the order of the matrix's `labels` if any, and whether in degrees."""
    degrees, plane = _columns_named(frame, _DEGREES), _columns_named(frame, _PLANE)
    columns = (plane or degrees) if metric == "euclidean" else (degrees or plane)
    if not columns and _labels(frame.columns) != ("0", "1"):
        found = ", ".join(_labels(frame.columns)[:10]) or "none"
        raise InputError(f"expected one column each named lon and lat, or x and y; found {found}")
    if columns and columns == degrees and metric == "euclidean":
        raise InputError(
            "longitudes and latitudes need travel=Travel.haversine(speed) or a matrix; "
            "to measure them as a plane, name the columns x and y"
        )
    rows = _row_labels(frame, labels)
    frame = frame.iloc[_positions(rows, labels or _numbering(rows), "row"), columns or [0, 1]]
    return frame.to_numpy(object).tolist(), bool(degrees) and columns == degrees


def _labels(axis: Any) -> Labels:
    return tuple(str(label).removesuffix(".0") for label in axis)


def _is_unlabelled(labels: Labels) -> bool:
    return labels == tuple(map(str, range(len(labels))))


def _numbering(labels: Labels) -> Labels:
    """Labels from 0 up are the location numbers themselves; any others count in their order."""
    numbers = tuple(map(str, range(len(labels))))
    if set(labels) == set(numbers):
        return numbers
    if all(label.isdecimal() for label in labels):
        row = next(row for row, label in enumerate(labels) if label != str(row))
        warnings.warn(
            "locations are numbered from 0 in the order of the DataFrame's rows, "
            f"so its label {labels[row]} is location {row}",
            stacklevel=1,
        )
    return labels


def _positions(found: Labels, wanted: Labels, axis: str) -> list[int]:
    if len(found) != len(wanted):
        raise InputError(f"has {len(found)} {axis}s, but the distances have {len(wanted)}")
    if found == wanted or (
        set(found) != set(wanted) and (_is_unlabelled(found) or _is_unlabelled(wanted))
    ):
        return list(range(len(found)))
    for labels in (found, wanted):
        label, uses = Counter(labels).most_common(1)[0]
        if uses > 1:
            raise InputError(f"cannot be lined up, as the label {label!r} is repeated")
    position = {label: index for index, label in enumerate(found)}
    if missing := [label for label in wanted if label not in position]:
        raise InputError(
            f"has no {axis} labelled {missing[0]!r}, although the matrix has such a row"
        )
    return [position[label] for label in wanted]


def _row_labels(frame: Any, wanted: Labels) -> Labels:
    """Its index, unless a column holds the matrix's labels instead."""
    index = _labels(frame.index)
    if _is_unlabelled(wanted):
        return index
    candidates = [index, *(_labels(column) for _, column in frame.items())]
    return next((each for each in candidates if set(each) == set(wanted)), index)


def _columns_named(frame: Any, names: tuple[set[str], set[str]]) -> list[int]:
    """The one column for each coordinate, such as `lat` or `Stop Latitude`; else nothing."""
    words = [set(re.findall("[a-z]+", label.lower())) for label in _labels(frame.columns)]
    found = [[column for column, each in enumerate(words) if each & name] for name in names]
    return [*found[0], *found[1]] if len(found[0]) == len(found[1]) == 1 else []

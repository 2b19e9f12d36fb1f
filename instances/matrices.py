"""Square tables of distances or times, in which infinity means that there is no road."""

import math
import re
import warnings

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

"""Distances and driving times between locations."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import validation as valid
from .errors import InputError

EARTH_RADIUS_KM = 6371.0088

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Travel:
    """How far apart locations are. Build one with `euclidean`, `haversine` or `matrix`."""

    metric: str
    speed: float | None = None
    detour: float = 1.0
    distance: Floats | None = field(default=None, repr=False)
    time: Floats | None = field(default=None, repr=False)

    @classmethod
    def euclidean(cls, speed: float = 1.0, detour: float = 1.0) -> "Travel":
        """Straight lines between [x, y] locations, lengthened by the factor `detour`."""
        return cls("euclidean", speed, detour)

    @classmethod
    def haversine(cls, speed: float, detour: float = 1.0) -> "Travel":
        """Great circles in km between [longitude, latitude] locations, times `detour`."""
        return cls("haversine", speed, detour)

    @classmethod
    def matrix(cls, distance: ArrayLike, time: ArrayLike) -> "Travel":
        """Square tables with row = from. They need be neither symmetric nor metric."""
        tables: dict[str, Any] = {"distance": distance, "time": time}
        return cls("matrix", **tables)

    def __post_init__(self) -> None:
        valid.check_fields(
            self, metric=valid.one_of("euclidean", "haversine", "matrix"), detour=valid.positive
        )
        if self.metric == "matrix":
            self._refuse(speed=self.speed is not None, detour=self.detour != 1)
            valid.check_fields(self, distance=_square_table, time=_square_table)
            sizes = [len(table) for table in self._tables()]
            if sizes[0] != sizes[1]:
                raise InputError(f"has {sizes[1]} rows, but distance has {sizes[0]}", "time")
        else:
            self._refuse(distance=self.distance is not None, time=self.time is not None)
            valid.check_fields(self, speed=valid.positive)

    def _refuse(self, **given: bool) -> None:
        for name, is_given in given.items():
            if is_given:
                raise InputError(f"does not go with the metric {self.metric!r}", name)

    def _tables(self) -> list[Floats]:
        return [table for table in (self.distance, self.time) if table is not None]

    def _settings(self) -> tuple[str, float | None, float]:
        return self.metric, self.speed, self.detour

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Travel)
            and self._settings() == other._settings()
            and all(map(np.array_equal, self._tables(), other._tables()))
        )

    def __hash__(self) -> int:
        return hash(self._settings())


def measure(
    travel: Travel, points: Floats, origins: ArrayLike, destinations: ArrayLike
) -> tuple[Floats, Floats]:
    """Distances and times between location numbers, which broadcast against each other."""
    origins, destinations = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
    if travel.distance is not None and travel.time is not None:
        return travel.distance[origins, destinations], travel.time[origins, destinations]
    line = _great_circle if travel.metric == "haversine" else _straight_line
    distance = line(points[origins], points[destinations]) * travel.detour
    return distance, distance / np.float64(travel.speed)


def _straight_line(here: Floats, there: Floats) -> Floats:
    return np.hypot(there[..., 0] - here[..., 0], there[..., 1] - here[..., 1])


def _great_circle(here: Floats, there: Floats) -> Floats:
    east, north = (np.radians(there[..., axis] - here[..., axis]) for axis in (0, 1))
    narrowing = np.cos(np.radians(here[..., 1])) * np.cos(np.radians(there[..., 1]))
    haversine = np.sin(north / 2) ** 2 + narrowing * np.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))


def _square_table(value: object) -> Floats:
    rows = valid.items(value)
    table = np.array(valid.list_of(lambda row: _table_row(row, len(rows)))(rows), dtype=float)
    table.flags.writeable = False
    return table


def _table_row(value: object, size: int) -> Floats:
    entries = value if isinstance(value, np.ndarray) and value.ndim == 1 else valid.items(value)
    if len(entries) != size:
        raise InputError(f"has {len(entries)} entries, but the matrix has {size} rows")
    # Checking entry by entry is slow, so it is kept for naming the entry at fault.
    is_floats = isinstance(entries, np.ndarray) and entries.dtype == float
    if is_floats or set(map(type, entries)) <= {int, float, np.int64, np.float64}:
        row = np.asarray(entries)
        if row.dtype != object and np.all((row >= 0) & (row <= valid.LARGEST_NUMBER)):
            return row
    return np.array(valid.list_of(valid.non_negative)(entries))

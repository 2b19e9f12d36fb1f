"""Distances and driving times between locations."""

from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import matrices
from .errors import InputError
from .matrices import NO_ROAD, shortest_ways, square_table, warn_of_stand_ins
from .matrices import Floats as Floats
from .roads.streets import Streets
from .support import validation as valid

EARTH_RADIUS_KM = 6371.0088


@dataclass(frozen=True, eq=False)
class Travel:
    """How far apart locations are. Build one with `euclidean`, `haversine` or `matrix`."""

    metric: str
    speed: float | None = None
    detour: float = 1.0
    distance: Floats | None = field(default=None, repr=False)
    time: Floats | None = field(default=None, repr=False)
    # Where the matrices came from. Only maps use it.
    streets: Streets | None = field(default=None, repr=False)
    # Of a DataFrame's rows, by which the instance puts its locations in the same order.
    _labels: matrices.Labels = field(default=(), init=False, repr=False)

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
        """Square tables with row = from. They need be neither symmetric nor metric.

        None or infinity in either table means that there is no road, as does an empty cell of a
        DataFrame. Both tables then hold infinity there. DataFrames are lined up by their labels.
        """
        tables: dict[str, Any] = {"distance": distance, "time": time}
        travel = cls("matrix", **tables)
        warn_of_stand_ins(distance=travel.distance, time=travel.time)
        return travel

    def __post_init__(self) -> None:
        valid.check_fields(
            self, metric=valid.one_of("euclidean", "haversine", "matrix"), detour=valid.positive
        )
        if self.metric == "matrix":
            self._refuse(speed=self.speed is not None, detour=self.detour != 1)
            self._line_up_frames()
            self._check_tables()
            valid.check_fields(self, streets=valid.optional(self._checked_streets))
        else:
            self._refuse(distance=self.distance is not None, time=self.time is not None)
            self._refuse(streets=self.streets is not None)
            valid.check_fields(self, speed=valid.positive)

    def _line_up_frames(self) -> None:
        for name in ("distance", "time"):
            if matrices.is_frame(frame := getattr(self, name)):
                labels = self._labels or valid.checked(name, frame, matrices.location_labels)
                object.__setattr__(self, "_labels", labels)
                valid.check_fields(self, **{name: partial(matrices.matrix_of, labels=labels)})

    def _check_tables(self) -> None:
        valid.check_fields(self, distance=square_table, time=square_table)
        distance, time = self._tables()
        if len(distance) != len(time):
            raise InputError(f"has {len(time)} rows, but distance has {len(distance)}", "time")
        no_road = (distance == NO_ROAD) | (time == NO_ROAD)
        for table in (distance, time):
            table[no_road] = NO_ROAD
            table.flags.writeable = False

    def _checked_streets(self, value: object) -> Streets:
        streets, rows = valid.instance_of(Streets)(value), len(self._tables()[0])
        if len(streets.ends) and len(streets.stops) != rows:
            problem = f"has {len(streets.stops)} entries, but the matrices have {rows} rows"
            raise InputError(problem, "stops")
        return streets

    @cached_property
    def _ways_round(self) -> dict[tuple[int, int], tuple[float, float]]:
        """What `measure_trips` has found so far, as an instance's variants ask for it again."""
        return {}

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
            and self.streets == other.streets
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
    line = great_circle if travel.metric == "haversine" else _straight_line
    distance = line(points[origins], points[destinations]) * travel.detour
    return distance, distance / np.float64(travel.speed)


def measure_trips(
    travel: Travel, points: Floats, origins: list[int], destinations: list[int]
) -> tuple[Floats, Floats]:
    """As `measure`, but finite: without a road, the shortest way by other locations, or else 0."""
    distance, time = measure(travel, points, origins, destinations)
    pairs = {trip: (origins[trip], destinations[trip]) for trip in np.flatnonzero(time == NO_ROAD)}
    if new := [pair for pair in pairs.values() if pair not in travel._ways_round]:
        ways = zip(*(shortest_ways(table, new) for table in travel._tables()), strict=True)
        travel._ways_round.update(zip(new, ways, strict=True))
    for trip, pair in pairs.items():
        distance[trip], time[trip] = travel._ways_round[pair]
    return distance, time


def lacks_roads(travel: Travel) -> bool:
    return travel.time is not None and bool(travel.time.max() == NO_ROAD)


def _straight_line(here: Floats, there: Floats) -> Floats:
    return np.hypot(there[..., 0] - here[..., 0], there[..., 1] - here[..., 1])


def great_circle(here: Floats, there: Floats) -> Floats:
    east, north = (np.radians(there[..., axis] - here[..., axis]) for axis in (0, 1))
    narrowing = np.cos(np.radians(here[..., 1])) * np.cos(np.radians(there[..., 1]))
    haversine = np.sin(north / 2) ** 2 + narrowing * np.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))

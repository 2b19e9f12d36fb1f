"""Where vehicles can be, how long a drive takes, and where it can be broken off."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ....instances import Travel
from ....instances.roads.places import Places
from ....instances.support import validation as valid
from ....instances.travel import EARTH_RADIUS_KM
from ....models.jit.arrays import Records
from .motion import NO_GROUP

Point = tuple[float, float]
# A node's row in `Problem.legs`, and its x, y and z.
Position = tuple[int, float, float, float]

# The time of a leg without a road, and the deadline that stands for none, which it misses.
NO_WAY, NEVER = 1e30, 1e20
_KEPT_POSITIONS = 8192


class Plane:
    """Coordinates. Locations are numbered as they become known, so they tell of none to come."""

    def __init__(self, travel: Travel) -> None:
        self.travel = travel
        self.locations: list[Point] = []
        self.radius = EARTH_RADIUS_KM * travel.detour if travel.metric == "haversine" else 0.0
        # Kernels work the legs out, and need no tables.
        self.legs, self.reach = np.zeros((2, 0, 0, 2))
        self.groups = np.zeros(0, np.int64)
        self._position = lru_cache(_KEPT_POSITIONS)(self._in_space)

    def number(self, place: Point) -> int:
        self.locations.append(place)
        return len(self.locations) - 1

    def place(self, location: int) -> Point:
        return self.locations[location]

    def checked(self, place: object) -> Point:
        x, y = valid.point(place)
        if self.radius and (abs(x) > 180 or abs(y) > 90):
            raise valid.unexpected("[longitude, latitude] within 180 and 90 degrees", place)
        return x, y

    def position(self, place: Point, group: int = NO_GROUP, cleaning: float = 0.0) -> Position:
        return self._position(place)

    def _in_space(self, place: Point) -> Position:
        if not self.radius:
            return 1, place[0] * self.travel.detour, place[1] * self.travel.detour, 0.0
        longitude, latitude = math.radians(place[0]), math.radians(place[1])
        ring, z = self.radius * math.cos(latitude), self.radius * math.sin(latitude)
        return 1, ring * math.cos(longitude), ring * math.sin(longitude), z

    def point_of(self, node: Records) -> Point:
        x, y, z = float(node["x"]), float(node["y"]), float(node["z"])
        if not self.radius:
            return x / self.travel.detour, y / self.travel.detour
        return math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, math.hypot(x, y)))

    def drive(self, origin: Point, destination: Point) -> tuple[float, float]:
        """The distance and the time."""
        distance = math.dist(self._position(origin), self._position(destination))
        if self.radius:
            distance = 2 * self.radius * math.asin(min(distance / (2 * self.radius), 1.0))
        return distance, distance / (self.travel.speed or 1.0)


class Roads:
    """A matrix, which is the map and is known from the start. Street nodes follow its locations.

    Attributes
    ----------
    legs
        `Problem.legs`: an open end, where each vehicle is, and each location and group met so far.
    reach
        From any place to each row of `legs`, without cleaning.
    groups
        The group of each row.
    """

    radius = 0.0

    def __init__(self, travel: Travel, locations: Sequence[Point], vehicles: int) -> None:
        self.travel, self.locations = travel, locations
        self._places = Places(travel)
        self.drive, self.turn = self._places.drive, self._places.turn
        self._first = vehicles + 1
        self._rows: dict[tuple[int, int], int] = {}
        self._cleanings: list[float] = []
        self._origins: list[int] = []
        self.legs, self.reach = (
            np.zeros((self._first, self._first, 2)),
            np.zeros((self._places.count, 0, 2)),
        )
        self.legs[:, 1:, 1] = NO_WAY * (1 - np.eye(self._first)[:, 1:])
        self.groups = np.full(self._first, NO_GROUP, np.int64)

    def number(self, place: int) -> int:
        return place

    def place(self, location: int) -> int:
        return location

    def checked(self, place: object) -> int:
        if (number := valid.whole(place)) >= len(self.reach):
            raise valid.unexpected(f"a place from 0 to {len(self.reach) - 1}", place)
        return number

    def position(self, place: int, group: int = NO_GROUP, cleaning: float = 0.0) -> Position:
        if (place, group) not in self._rows:
            self._add_row(place, group, cleaning)
        return self._rows[place, group], 0.0, 0.0, 0.0

    def coordinates(self, place: int) -> Point:
        if place < self._places.locations:
            return self.locations[place]
        assert self.travel.streets is not None
        return tuple(self.travel.streets.node_points[place - self._places.locations].tolist())

    def _add_row(self, place: int, group: int, cleaning: float) -> None:
        first = self._first
        row = self._rows[place, group] = first + len(self._rows)
        if row >= self.reach.shape[1]:
            self._grow(row + row // 2 + 16)
        self._origins.append(place)
        self._cleanings.append(cleaning)
        self.groups = np.append(self.groups, group)
        column = self._places.drives_to(place)
        self.reach[:, row] = np.where(column[:, 1:] < math.inf, column, (0.0, NO_WAY))
        others, groups = slice(first, row + 1), self.groups[first:]
        self.legs[others, row] = self.reach[self._origins, row]
        self.legs[row, others] = self.reach[place, others]
        if group != NO_GROUP:
            differs = (groups != group) & (groups != NO_GROUP)
            self.legs[others, row, 1] += differs * np.array(self._cleanings)
            self.legs[row, others, 1] += differs * cleaning
        self.legs[row, 1:first, 1] = NO_WAY

    def _grow(self, rows: int) -> None:
        more = rows - len(self.legs)
        self.legs = np.pad(self.legs, ((0, more), (0, more), (0, 0)))
        self.reach = np.pad(self.reach, ((0, 0), (0, rows - self.reach.shape[1]), (0, 0)))

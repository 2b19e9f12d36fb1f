"""Coordinates, as degrees or as kilometres."""

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..travel import Floats, Travel
from .cells import Mask
from .headers import unit_in
from .numbers import read_numbers
from .options import Options
from .table import Table

_LARGEST_CITY_DEGREES = 3
_LARGEST_AREA_KM = 1000


class Places(NamedTuple):
    """For each row, a point per prefix such as ``origin_``; NaN where it is missing."""

    points: Floats
    unit: str

    def faults(self) -> dict[str, Mask]:
        faults = {"with a missing or unreadable coordinate": np.isnan(self.points)}
        if self.unit == "degrees":
            faults["with a zero coordinate"] = self.points == 0
            faults["with a coordinate out of range"] = abs(self.points) > (180, 90)
        return {reason: np.asarray(faulty.any(axis=(1, 2))) for reason, faulty in faults.items()}

    def travel(self, speed: float, detour: float) -> Travel:
        return Travel("haversine" if self.unit == "degrees" else "euclidean", speed, detour)


def coordinate_roles(table: Table, *prefixes: str) -> list[str]:
    """Longitude and latitude, unless the table is closer to having x and y."""
    choices = [[p + axis for p in prefixes for axis in axes] for axes in (("lon", "lat"), "xy")]
    roles, others = sorted(choices, key=lambda roles: -sum(role in table for role in roles))
    table.require(*roles)
    for role in others:
        table.ignore(role)
    return roles


def read_places(table: Table, options: Options, *prefixes: str, unit: str | None = None) -> Places:
    roles = coordinate_roles(table, *prefixes)
    unit = unit or options.coordinates or ("degrees" if roles[0].endswith("lon") else None)
    columns = [
        read_numbers(table, role, options.decimal, small=unit == "degrees") for role in roles
    ]
    points = np.column_stack(columns).reshape(len(table), len(prefixes), 2)
    if unit is None:
        stated = unit_in(table.name_of(roles[0]))
        unit = stated if stated in ("km", "m") else _plausible_unit(points.reshape(-1, 2))
        table.settings["coordinates"] = f"x and y in {unit} (--coordinates)"
    return Places(points / 1000 if unit == "m" else points, unit)


def _plausible_unit(points: Floats) -> str:
    """Bare x and y are taken as kilometres, unless they look like something else."""
    points = points[np.isfinite(points).all(axis=1) & points.any(axis=1)]
    if not len(points):
        return "km"
    low, high = np.percentile(points, (5, 95), axis=0)
    extent, reach = (high - low).max(), np.maximum(abs(low), abs(high))
    if extent < _LARGEST_CITY_DEGREES and (reach <= (180, 90)).all() and reach.max() > 10:
        raise InputError("x and y look like degrees; say --coordinates degrees or km")
    if extent > _LARGEST_AREA_KM or reach.max() > 100 * _LARGEST_AREA_KM:
        raise InputError("x and y look like metres; say --coordinates m or km")
    return "km"

"""The map's own units: whole numbers, as long across as down, with y growing downwards."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ....instances import Instance
from ....instances.roads.drawing import street_lines
from ....instances.support.display import printable
from ....instances.travel import EARTH_RADIUS_KM, Floats
from ....models import TimedRoute
from ..framing import box_around, core_box, narrowing, places_shown
from ..layout import map_points

# The first view is this many units wide, so that rounding does not show when it is enlarged.
_CORE_UNITS = 100_000
_KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
# The span of a map whose places all coincide: about a kilometre, if they are in degrees.
_SPAN_OF_A_POINT = 0.01


class Projection:
    """Places the `points` of an instance, and any line among them, on the page's map."""

    def __init__(self, instance: Instance, routes: Sequence[TimedRoute]) -> None:
        self._instance = instance
        self.points = map_points(instance)
        x_scale = narrowing(instance, self.points)
        places = self.points[places_shown(instance, routes)]
        core = core_box(places, x_scale)
        self._whole = box_around(places)
        self._core = self._whole if core is None else core
        span = (np.ptp(self._core, axis=0) * (x_scale, 1)).max() or _SPAN_OF_A_POINT
        self._unit = float(span) / _CORE_UNITS
        self._middle = self._core.mean(axis=0)
        self._scales = np.array([x_scale, -1]) / self._unit

    def place(self, location: int) -> list[int]:
        return self.line(self.points[[location]])[0]

    def line(self, points: Floats) -> list[list[int]]:
        return np.rint((points - self._middle) * self._scales).astype(np.int64).tolist()

    def backdrop(self) -> dict[str, Any]:
        """The first view, the view of everything, the streets, and the length of a unit."""
        instance = self._instance
        length, unit = self._unit, printable(instance.units.distance)
        if instance.is_geographic:
            length, unit = self._unit * _KM_PER_DEGREE, "km"
        has_scale = instance.locations and (instance.is_geographic or instance.travel.time is None)
        return {
            "core": self._box(self._core),
            "whole": self._box(self._whole),
            "streets": [self.line(street) for street in street_lines(instance)],
            "distancePerUnit": length if has_scale else None,
            "unit": unit,
        }

    def _box(self, box: Floats) -> list[list[int]]:
        corners = box_around(np.array(self.line(box)))
        if not np.ptp(corners, axis=0).any():
            corners += np.array([[-_CORE_UNITS // 2], [_CORE_UNITS // 2]])
        return corners.tolist()

"""The solvers' clock, on which "on time" means what it means to the checker."""

import math
import statistics
from collections.abc import Sequence

import numpy as np

from ...instances import Instance
from ...instances.travel import EARTH_RADIUS_KM, Floats
from ..solution.checker import TIME_TOLERANCE
from ..solution.schedule import VAST_SPAN

_CHECKERS_ROUNDING = 4 * math.ulp(VAST_SPAN)


class Timescale:
    """Times count from a typical opening, and each limit is widened by the checker's tolerance.

    A solver and the checker round differently. So a search for plans stays inside the tolerance
    by the most that rounding can amount to, and a search `for_bounds` stays outside by as much.
    """

    def __init__(self, instance: Instance, for_bounds: bool) -> None:
        stops = [stop for each in instance.requests for stop in (each.pickup, each.dropoff)]
        closing = max(vehicle.latest for vehicle in instance.vehicles)
        openings = [each.earliest for each in (*stops, *instance.vehicles)]
        # An opening at 0 only says that there is none.
        openings = [opening for opening in openings if 0 < opening <= closing] or [0.0]
        self._origin = statistics.median_low(openings)
        self._for_bounds = for_bounds
        self._roundings = 8 + (3 if instance.cleaning else 2) * len(stops)
        # How large the numbers are that a time is worked out from, beside the limit itself.
        self._magnitude = statistics.median_low(abs(each - self._origin) for each in openings)
        if (travel := instance.travel).metric == "haversine":
            self._magnitude += EARTH_RADIUS_KM * travel.detour / (travel.speed or 1.0)

    def openings(self, times: Sequence[float]) -> Floats:
        return np.array(times, float) - self._origin

    def deadlines(self, times: Sequence[float]) -> Floats:
        return self._widened(self.openings(times))

    def limits(self, spans: Sequence[float | None]) -> Floats:
        """On a ride or a route's duration. None is no limit."""
        return self._widened(np.array([math.inf if each is None else each for each in spans]))

    def _widened(self, limits: Floats) -> Floats:
        sizes = np.where(np.isfinite(limits), abs(limits), 0.0) + self._magnitude
        rounding = self._roundings * np.spacing(sizes) + _CHECKERS_ROUNDING
        if self._for_bounds:
            return limits + (TIME_TOLERANCE + rounding)
        # The worst case is far from the usual one, and 0.1 + 0.2 must still meet 0.3.
        return limits + np.maximum(TIME_TOLERANCE - rounding, TIME_TOLERANCE / 2)

"""Travel on real streets, from a file of them or from the user's OSRM server."""

import math

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...matrices import NO_ROAD
from ...roads.planner import FilePlanner, OnProgress, Planner, Survey
from ...support import limits
from ...travel import Floats
from ..options import Options
from ..report import Report, some
from ..tables.table import Mask, Table
from .travel import Network, Places

_NO_ROAD_BETWEEN = "with no road from the pickup to the drop-off"
_LEAST_BATCH, _LARGEST_BATCH = 100, 1000


class OnStreets:
    """A source of travel, at the streets' own speeds.

    Trips are surveyed only once they are drawn, as a server is too slow for a million.
    """

    def __init__(self, options: Options, report: Report, on_progress: OnProgress | None) -> None:
        self._report, self._on_progress = report, on_progress or (lambda done, total: None)
        self._planner = _planner(options)
        self.radius = options.or_default("street_radius")
        self.too_far = f"with a place over {self.radius:g} m from any street"
        report.settings["streets"] = self._planner.description

    def faults(self, places: Places) -> dict[str, Mask]:
        """Only a vehicle's places are surveyed here."""
        if places.points.shape[1] != 1:
            return {}
        points, metres = places.points[:, 0], np.zeros(len(places.points))
        if (on_earth := np.all(abs(points) <= (180, 90), axis=1)).any():
            metres[on_earth] = 1000 * self.survey(points[on_earth, None][:, [0, 0]]).km_off[:, 0]
        return {self.too_far + self.advice(metres): metres > self.radius}

    def survey(self, trips: Floats) -> Survey:
        """Each trip is two points."""
        distinct, which = np.unique(trips, axis=0, return_inverse=True)
        survey = self._planner.survey(distinct[:, 0], distinct[:, 1])
        return Survey(survey.km_off[which.ravel()], survey.has_road[which.ravel()])

    def advice(self, metres: Floats) -> str:
        radius = 100 * math.ceil(min(metres.max(), 2e7) / 100)
        return f"; use streets that reach there, or the nearest with --street-radius {radius}"

    def check_size(self, points: Floats) -> NDArray[np.complex128]:
        """Returns the distinct points, as complex numbers."""
        distinct = np.unique(_as_complex(points))
        if len(distinct) > limits.STREET_PLACES:
            raise InputError(
                f"the trips and vehicles have more than {limits.STREET_PLACES:,} different places, "
                "the limit for a matrix on streets; take fewer trips, as with "
                f"--sample {limits.STREET_PLACES // 3}"
            )
        return distinct

    def sample(
        self, table: Table, points: Floats, draws: NDArray[np.intp], size: int
    ) -> tuple[NDArray[np.intp], dict[str, Mask], str]:
        """The first `size` usable trips of `draws`; by reason, those that were not; and advice."""
        metres, lacks_road = np.zeros(len(table)), np.zeros(len(table), bool)
        chosen, drawn = np.zeros(0, np.intp), 0
        while len(chosen) < size and drawn < len(draws):
            batch = draws[drawn:][: np.clip(size - len(chosen), _LEAST_BATCH, _LARGEST_BATCH)]
            km_off, has_road = self.survey(points[batch])
            off = 1000 * km_off.max(axis=1)
            usable = np.flatnonzero((off <= self.radius) & has_road)[: size - len(chosen)]
            chosen = np.r_[chosen, batch[usable]]
            # Trips after the one that completes the sample count as not drawn.
            count = usable[-1] + 1 if len(chosen) == size else len(batch)
            metres[batch[:count]], lacks_road[batch[:count]] = off[:count], ~has_road[:count]
            drawn += count
            if len(usable):
                self.check_size(points[chosen])
        advice = ""
        if (is_far := metres > self.radius).any():
            advice = self.advice(metres)
            far = np.flatnonzero(is_far).tolist()
            rows = some(far, show=lambda at: table.name_row(at, f"{metres[at]:,.0f} m"))
            table.warn(
                f"left out {is_far.sum():,} of {drawn:,} trips {self.too_far}: {rows}{advice}"
            )
        faults = {self.too_far: is_far, _NO_ROAD_BETWEEN: lacks_road}
        return chosen, faults, advice

    def connect(self, places: Places, in_degrees: bool) -> Network:
        distinct = self.check_size(places.points)
        points = np.c_[distinct.real, distinct.imag]
        order = _along_a_curve(points)
        location_of = np.argsort(order)[np.searchsorted(distinct, _as_complex(places.points))]
        travel = self._planner.travel(points[order], self._on_progress)
        self._report.settings["travel"] = (
            f"on the streets between {len(points):,} places, each within {self.radius:g} m of one "
            "(--street-radius)"
        )
        if missing := np.count_nonzero(travel.time == NO_ROAD):
            warning = f"no road joins {missing:,} pairs of places; no vehicle will drive those"
            self._report.warnings.append(warning)
        return Network(travel, points[order], location_of)


def _planner(options: Options) -> Planner:
    if options.osrm is None:
        return FilePlanner(options.roads, by_length=options.speed is not None)
    from ...roads.osrm import OsrmPlanner

    return OsrmPlanner(options.osrm, options.or_default("osrm_timeout"))


def _as_complex(points: Floats) -> NDArray[np.complex128]:
    return (points[..., 0] + 1j * points[..., 1]).ravel()


def _along_a_curve(points: Floats) -> NDArray[np.intp]:
    """An order that keeps neighbours together, in which matrices pack far smaller."""

    def halved(members: NDArray[np.intp]) -> list[int]:
        if len(members) < 3:
            return members.tolist()
        own = points[members]
        members = members[np.argsort(own[:, np.ptp(own, axis=0).argmax()], kind="stable")]
        return halved(members[: len(members) // 2]) + halved(members[len(members) // 2 :])

    return np.array(halved(np.arange(len(points))))

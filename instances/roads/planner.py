"""What an import asks of a source of routes, and the source that is a file of streets."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..matrices import NO_ROAD, Floats
from ..support.files import PathLike
from ..travel import Travel
from .files.loading import read_roads
from .routing import Router
from .snapping import Kerbs
from .streets import TICKS

# Called with the work done and its total.
OnProgress = Callable[[int, int], None]


class Survey(NamedTuple):
    """For each trip, how far each end lies from a street, and whether a road joins them."""

    km_off: Floats
    has_road: NDArray[np.bool_]


class Planner(Protocol):
    description: str

    def survey(self, origins: Floats, destinations: Floats) -> Survey: ...

    def travel(self, points: Floats, on_progress: OnProgress) -> Travel:
        """Km and minutes between all points, in whole ticks."""


class FilePlanner:
    """With `by_length` it takes the shortest ways, as if all streets had one speed."""

    def __init__(self, source: PathLike, by_length: bool) -> None:
        streets, may_stop, self.description = read_roads(source)
        if by_length:
            is_closed = streets.minutes == NO_ROAD
            streets = replace(streets, minutes=np.where(is_closed, NO_ROAD, streets.km[:, None]))
        self._kerbs = Kerbs(streets, may_stop)

    def survey(self, origins: Floats, destinations: Floats) -> Survey:
        km_off = np.column_stack([self._kerbs.nearest(ends).km for ends in (origins, destinations)])
        return Survey(km_off, np.ones(len(origins), bool))

    def travel(self, points: Floats, on_progress: OnProgress) -> Travel:
        streets = self._kerbs.with_stops(points)
        streets = replace(streets, km=_in_ticks(streets.km), minutes=_in_ticks(streets.minutes))
        streets = streets.only(Router(streets).within_reach())
        km, minutes = Router(streets).matrices(on_progress)
        return Travel("matrix", distance=km, time=minutes, streets=streets)


def _in_ticks(amounts: Floats) -> Floats:
    return np.rint(amounts * TICKS) / TICKS

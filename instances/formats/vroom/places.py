"""Locations: the rows of VROOM's matrices, and added ones for what it has no row for."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ...errors import InputError
from ...problem import Stop
from ...support import limits
from ...travel import Travel
from ..features import common, refusal
from .records import Car, Shipment, Step
from .roads import Roads

_Point = tuple[float, float]
_NOWHERE = -1


class Places:
    """Each row of the matrices keeps its number."""

    def __init__(self, roads: Roads, cars: Sequence[Car], shipments: Sequence[Shipment]) -> None:
        self._roads = roads
        self._types = {car.type for car in cars}
        # For each location: its row, and the setup time for arriving there from another row.
        self._places = [(row, 0.0) for row in range(len(roads.time))]
        self._points: dict[int, _Point] = {}
        self._used: set[int] = set()
        for where, row, point in _mentions(cars, shipments):
            if row >= len(self._places):
                problem = f"is {row}, but the matrix has only {len(self._places)} rows"
                raise InputError(problem, where)
            self._used.add(row)
            if point:
                self._points.setdefault(row, point)
        stops = (step.location_index for each in shipments for step in (each.pickup, each.delivery))
        self._visitors = Counter([*stops, *{car.start_index for car in cars}])
        self._added: dict[tuple[int, float], int] = {}

    def start_of(self, car: Car) -> int:
        """Without one, the route begins at its first stop, as if from a place next to all."""
        return self._add(_NOWHERE, 0.0) if car.start_index is None else car.start_index

    def stop(self, step: Step) -> Stop:
        """A setup time passes inside the window, and only on coming from another location."""
        row, window = step.location_index, step.time_windows
        setup = self._for_fleet(step, "setup")
        service = self._for_fleet(step, "service")
        if not setup or self._visitors[row] == 1:
            return Stop(row, window, setup + service)
        if window != (0, None):
            feature = "a setup time together with a time window at a shared location"
            raise refusal(f"{feature}; as part of service, it would pass at every stop", "setup")
        return Stop(self._add(row, setup), window, service)

    def travel(self, task_price: float) -> Travel:
        distance, time = self._roads[:2]
        if self._added:
            # One more row, for a missing start, hardly enlarges what the file has listed.
            most = max(limits.BUILT_MATRIX, len(time) + 1)
            limits.check_count(len(self._places), most, "locations and setup times")
            rows = np.array([row for row, _ in self._places])
            setups = np.array([setup for _, setup in self._places]) * (rows[:, None] != rows)
            # The row `_NOWHERE` is the one that is padded on.
            distance, time = (np.pad(each, (0, 1))[np.ix_(rows, rows)] for each in (distance, time))
            if task_price and setups.any():
                raise refusal("a cost on setup times at shared locations", "per_task_hour")
            time += setups
        return Travel("matrix", distance=distance, time=time)

    def points(self) -> list[_Point]:
        """Only if every place in use has coordinates. A row that is not in use borrows some."""
        if self._used - self._points.keys() or (_NOWHERE, 0.0) in self._added:
            return []
        spare = next(iter(self._points.values()))
        return [self._points.get(row, spare) for row, _ in self._places]

    def _add(self, row: int, setup: float) -> int:
        if (row, setup) not in self._added:
            self._added[row, setup] = len(self._places)
            self._places.append((row, setup))
        return self._added[row, setup]

    def _for_fleet(self, step: Step, key: str) -> float:
        by_type = getattr(step, f"{key}_per_type")
        times = (by_type.get(kind, getattr(step, key)) for kind in self._types)
        return float(common(times, f"{key} times that differ by vehicle", f"{key}_per_type"))


def _mentions(
    cars: Sequence[Car], shipments: Sequence[Shipment]
) -> Iterator[tuple[str, int, _Point | None]]:
    for index, car in enumerate(cars):
        if car.start_index is None and car.end_index is None:
            raise InputError("needs a start_index or an end_index", f"vehicles[{index}]")
        ends = ("start", car.start_index, car.start), ("end", car.end_index, car.end)
        for key, row, point in ends:
            if row is not None:
                yield f"vehicles[{index}].{key}_index", row, point
            elif point:
                raise InputError(f"is missing beside {key}", f"vehicles[{index}].{key}_index")
    for index, each in enumerate(shipments):
        for key, step in (("pickup", each.pickup), ("delivery", each.delivery)):
            yield f"shipments[{index}].{key}.location_index", step.location_index, step.location

"""A plan as a table with a row per stop: a CSV file, or a DataFrame."""

import csv
import io
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ...instances import Instance, Vehicle
from ...instances.support.display import marked_as_utf8, spreadsheet_safe
from ..solution.checker import check
from ..solution.plan import Route, Solution
from ..solution.plan_stops import routes_to_write
from ..solution.verdict import TimedRoute, Verdict
from .traits import rider_cells, rider_columns, vehicle_cells, vehicle_columns

if TYPE_CHECKING:
    import pandas as pd

# With their types in a DataFrame. The two coordinates follow.
_COLUMNS: dict[str, Any] = {
    **{"vehicle": str, "stop": int, "request": str, "action": str},
    **{"arrival": float, "start": float, "load": "Int64", "location": "Int64"},
}

_Row = dict[str, Any]


def stops_frame(instance: Instance, solution: Solution) -> "pd.DataFrame":
    """A plan's stops, valid or not, with a row for each start, pickup, drop-off and end.

    The columns are those of the CSV export. Times stay numbers; an instance with a clock adds
    the column ``clock``, which shows ``start`` as a clock time.
    """
    import pandas as pd

    rows = list(_rows(instance, solution, check(instance, solution)))
    types = _columns(instance)
    frame = pd.DataFrame(rows, columns=list(types)).astype(types)
    if instance.units.clock:
        frame["clock"] = frame["start"].map(instance.units.show_time, na_action="ignore")
    return frame


def format_stop_table(instance: Instance, solution: Solution, verdict: Verdict) -> str:
    def shown(column: str, cell: Any) -> object:
        if column in ("arrival", "start"):
            return instance.units.show_time(cell) if instance.units.clock else round(cell, 6)
        if isinstance(cell, bool):
            return str(cell).lower()
        return spreadsheet_safe(cell) if isinstance(cell, str) else cell

    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_columns(instance))
    for row in _rows(instance, solution, verdict):
        writer.writerow(shown(column, cell) for column, cell in row.items())
    return marked_as_utf8(text.getvalue())


def _columns(instance: Instance) -> dict[str, Any]:
    cleaning = {"cleaning": float} if instance.cleaning else {}
    traits = cleaning | rider_columns(instance) | vehicle_columns(instance)
    return _COLUMNS | dict.fromkeys(_coordinates(instance), float) | traits


def _coordinates(instance: Instance) -> list[str]:
    return ["longitude", "latitude"] if instance.is_geographic else ["x", "y"]


def _rows(instance: Instance, solution: Solution, verdict: Verdict) -> Iterator[_Row]:
    """A route that could not be timed has only the first four columns."""
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    requests = {request.id: request for request in instance.requests}
    columns = _columns(instance)
    for route in routes_to_write(solution, verdict):
        if isinstance(route, Route):
            for number, stop in enumerate(route.stops, start=1):
                cells = route.vehicle, number, stop.request, stop.action
                yield dict(zip(columns, cells, strict=False))
            continue
        vehicle = vehicles[route.vehicle]
        cleanings = dict(enumerate((stop.cleaning for stop in route.stops), start=1))
        for number, call in enumerate(_timed_calls(instance, vehicle, route)):
            row: _Row = dict(zip(columns, (route.vehicle, number, *call), strict=False))
            row |= {"cleaning": cleanings.get(number, 0.0), **vehicle_cells(vehicle)}
            row |= rider_cells(requests.get(row["request"]))
            yield {name: row[name] for name in columns}


def _timed_calls(instance: Instance, vehicle: Vehicle, route: TimedRoute) -> list[Any]:
    calls = [("", "start", route.departure, route.departure, 0, vehicle.start)]
    calls += [
        (stop.request, stop.action, stop.arrival, stop.start, stop.load, stop.location)
        for stop in route.stops
    ]
    if vehicle.end is not None:
        calls.append(("", "end", route.finish, route.finish, route.stops[-1].load, vehicle.end))
    points = instance.locations
    return [(*call, *(points[call[-1]] if points else (None, None))) for call in calls]

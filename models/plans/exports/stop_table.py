"""A plan as a CSV with a row per stop."""

import csv
import io
from collections.abc import Iterator

from ....instances import Instance, Vehicle
from ....instances.plain_text import marked_as_utf8, spreadsheet_safe
from ..plan_stops import routes_to_write
from ..solution import Route, Solution
from ..verdict import TimedRoute, Verdict


def format_stop_table(instance: Instance, solution: Solution, verdict: Verdict) -> str:
    coordinates = ["longitude", "latitude"] if instance.is_geographic else ["x", "y"]
    columns = ["vehicle", "stop", "request", "action", "arrival", "start", "load", "location"]
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    rows: list[list[object]] = []
    for route in routes_to_write(solution, verdict):
        if isinstance(route, Route):
            rows += (
                [route.vehicle, number, visit.request, visit.action]
                for number, visit in enumerate(route.stops, start=1)
            )
        else:
            rows += _timed_rows(instance, vehicles[route.vehicle], route)
    header: list[object] = [*columns, *coordinates]
    text = io.StringIO()
    csv.writer(text).writerows(
        [spreadsheet_safe(cell) if isinstance(cell, str) else cell for cell in row]
        for row in [header, *rows]
    )
    return marked_as_utf8(text.getvalue())


def _timed_rows(instance: Instance, vehicle: Vehicle, route: TimedRoute) -> Iterator[list[object]]:
    calls = [("", "start", route.departure, route.departure, 0, vehicle.start)]
    calls += [
        (stop.request, stop.action, stop.arrival, stop.start, stop.load, stop.location)
        for stop in route.stops
    ]
    if vehicle.end is not None:
        calls.append(("", "end", route.finish, route.finish, route.stops[-1].load, vehicle.end))
    units = instance.units
    for number, (request, action, arrival, start, load, location) in enumerate(calls):
        times = [units.show_time(at) if units.clock else round(at, 6) for at in (arrival, start)]
        point = instance.locations[location] if instance.locations else ("", "")
        yield [vehicle.id, number, request, action, *times, load, location, *point]

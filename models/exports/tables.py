"""A plan as a table with a row per stop or per request, in a CSV file or a DataFrame."""

import csv
import io
from collections.abc import Collection, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from ...instances import InputError, Instance, Request, Vehicle
from ...instances.features import prices_riders_time
from ...instances.problem import direct_legs, has_due_times, note_names, place_name
from ...instances.support.display import marked_as_utf8, show_amounts, spreadsheet_safe
from ...instances.support.files import PathLike, write_text
from ..runtime.variant import Variant
from ..solution.checker import check
from ..solution.journeys import journeys, party_size, time_cost
from ..solution.plan import Route, Solution, visited_requests
from ..solution.route_legs import stop_of
from ..solution.verdict import TimedRoute, Verdict, routes_to_write

if TYPE_CHECKING:
    import pandas as pd

_Row = dict[str, Any]

_STOP_MOMENTS = ("arrival", "start", "due")
_REQUEST_MOMENTS = ("earliest_pickup", "pickup", "dropoff")
# All columns, in order. A table has some only where the instance uses them.
_OF_STOPS = """vehicle stop request action arrival start load location longitude latitude x y
    cleaning needs group private resources distance_cost people due lateness place"""
_OF_REQUESTS = """request seats served vehicle earliest_pickup pickup dropoff wait ride_time
    direct_time detour ride_distance direct_distance shared fare lost_fare reason needs group
    private people lateness time_cost pickup_place dropoff_place"""
_CLOCKS = {f"{moment}_clock": moment for moment in _REQUEST_MOMENTS}
_OWN_NAMES = {*_OF_STOPS.split(), *_OF_REQUESTS.split(), "clock", *_CLOCKS}
# In a DataFrame. Notes are text, and any other column holds floats.
_TYPES: dict[str, Any] = {
    **dict.fromkeys(("vehicle", "request", "action", "reason", "needs", "group", "resources"), str),
    **dict.fromkeys(("place", "pickup_place", "dropoff_place"), str),
    **dict.fromkeys(("load", "location", "people"), "Int64"),
    **{"stop": int, "seats": int, "served": bool, "shared": "boolean", "private": "boolean"},
}


def stops_frame(instance: Instance, solution: Solution) -> "pd.DataFrame":
    """A plan's stops, valid or not, with a row for each start, pickup, drop-off and end.

    The columns are those of the CSV export. Times stay numbers; an instance with a clock adds
    the column ``clock``, which shows ``start`` as a clock time.
    """
    rows = _stop_rows(instance, solution, check(instance, solution))
    return _frame(instance, _OF_STOPS, rows, clocks={"clock": "start"})


def format_stop_table(instance: Instance, solution: Solution, verdict: Verdict) -> str:
    columns, rows = _columns(instance, _OF_STOPS), _stop_rows(instance, solution, verdict)
    return format_table(instance, columns, rows, _STOP_MOMENTS, rounds_amounts=False)


def requests_frame(
    instance: Instance, solution: Solution, *, variant: Variant | None = None
) -> "pd.DataFrame":
    """A row for each request, with its times, wait, detour and fare, or why it is not served.

    docs/fleet.md lists the columns. Times stay numbers; an instance with a clock adds
    ``earliest_pickup_clock``, ``pickup_clock`` and ``dropoff_clock``.
    """
    return _frame(instance, _OF_REQUESTS, _request_rows(instance, solution, variant), _CLOCKS)


def export_requests(
    instance: Instance, solution: Solution, path: PathLike, *, variant: Variant | None = None
) -> None:
    """Write the rows of `requests_frame` as CSV, with clock times if the instance has a clock."""
    columns, rows = _columns(instance, _OF_REQUESTS), _request_rows(instance, solution, variant)
    write_text(path, format_table(instance, columns, rows, _REQUEST_MOMENTS))


def _frame(
    instance: Instance, every: str, rows: Iterable[_Row], clocks: dict[str, str]
) -> "pd.DataFrame":
    import pandas as pd

    columns = _columns(instance, every)
    types = {name: _TYPES.get(name, float if name in _OWN_NAMES else str) for name in columns}
    frame = pd.DataFrame(list(rows), columns=columns).astype(types)
    for name, moment in clocks.items() if instance.units.clock else ():
        frame[name] = frame[moment].map(instance.units.show_time, na_action="ignore")
    return frame


def format_table(
    instance: Instance,
    columns: Collection[str],
    rows: Iterable[_Row],
    moments: tuple[str, ...],
    rounds_amounts: bool = True,
) -> str:
    """The `moments` are shown on the instance's clock, if it has one."""

    def shown(column: str, cell: Any) -> object:
        if isinstance(cell, bool):
            return str(cell).lower()
        if column in moments and cell is not None:
            return instance.units.show_time(cell) if instance.units.clock else round(cell, 6)
        if isinstance(cell, float) and rounds_amounts:
            return round(cell, 6)
        return spreadsheet_safe(cell) if isinstance(cell, str) else cell

    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(spreadsheet_safe, columns))
    writer.writerows([shown(name, row[name]) for name in columns if name in row] for row in rows)
    return marked_as_utf8(text.getvalue())


def _columns(instance: Instance, every: str) -> list[str]:
    requests, vehicles = instance.requests, instance.vehicles
    is_used = {
        **dict.fromkeys(("longitude", "latitude"), instance.is_geographic),
        **dict.fromkeys(("x", "y"), not instance.is_geographic),
        **dict.fromkeys(("due", "lateness"), has_due_times(instance)),
        **dict.fromkeys(("place", "pickup_place", "dropoff_place"), bool(instance.place_names)),
        # Where nobody has needs, the people would only repeat the seats.
        **dict.fromkeys(("needs", "people"), any(each.needs for each in requests)),
        "group": any(each.group for each in requests),
        "private": any(each.private for each in requests),
        "resources": any(each.resources for each in vehicles),
        "distance_cost": any(each.distance_cost is not None for each in vehicles),
        "cleaning": bool(instance.cleaning),
        "time_cost": prices_riders_time(instance),
    }
    own = [name for name in every.split() if is_used.get(name, True)]
    return own + list(note_headings(instance, _OWN_NAMES).values())


def note_headings(instance: Instance, taken: Collection[str]) -> dict[str, str]:
    """For each note, a heading that no other column has."""
    names, headings = note_names(instance), {}
    for name in names:
        heading = name
        while heading in taken or (heading != name and heading in names):
            heading += " (note)"
        headings[name] = heading
    return headings


def check_ids(instance: Instance, solution: Solution, verdict: Verdict) -> None:
    """For a form that has no room for a route without times."""
    if len(verdict.routes) < sum(route.is_driven for route in solution.routes):
        raise InputError(f"a route names a vehicle or a rider that {instance.name} lacks")


def _stop_rows(instance: Instance, solution: Solution, verdict: Verdict) -> Iterator[_Row]:
    """A route that could not be timed fills only the first four columns."""
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    requests = {request.id: request for request in instance.requests}
    headings = note_headings(instance, _OWN_NAMES)
    for route in routes_to_write(solution, verdict):
        if isinstance(route, Route):
            for number, visit in enumerate(route.stops, start=1):
                yield {"vehicle": route.vehicle, "stop": number, **vars(visit)}
            continue
        vehicle = vehicles[route.vehicle]
        for number, row in enumerate(_timed_rows(vehicle, route, requests)):
            x, y = instance.locations[row["location"]] if instance.locations else (None, None)
            yield {
                **{"vehicle": vehicle.id, "stop": number, **row},
                **{"longitude": x, "latitude": y, "x": x, "y": y},
                **_rider_cells(requests.get(row["request"]), headings),
                "resources": show_amounts(vehicle.resources),
                "distance_cost": vehicle.distance_cost,
                "place": place_name(instance, row["location"]),
            }


def _timed_rows(
    vehicle: Vehicle, route: TimedRoute, requests: dict[str, Request]
) -> Iterator[_Row]:
    def terminal(action: str, location: int, time: float) -> _Row:
        times = {"arrival": time, "start": time, "cleaning": 0.0, "due": None, "lateness": 0.0}
        return {"request": "", "action": action, "location": location, **times}

    yield terminal("start", vehicle.start, route.departure) | {"load": 0, "people": 0}
    for stop in route.stops:
        due = stop_of(stop, requests[stop.request]).due
        yield vars(stop) | {"due": due, "lateness": round(stop.lateness, 6)}
    if vehicle.end is not None:
        last = vars(route.stops[-1]) if route.stops else {}
        left = {name: last.get(name, 0) for name in ("load", "people")}
        yield terminal("end", vehicle.end, route.finish) | left


def _request_rows(
    instance: Instance, solution: Solution, variant: Variant | None
) -> Iterator[_Row]:
    made = journeys(instance, check(instance, solution).routes)
    reasons = unserved_reasons(instance, solution, variant is not None)
    headings = note_headings(instance, _OWN_NAMES)
    direct = zip(*(each.tolist() for each in direct_legs(instance)), strict=True)
    for request, fare, (distance, time) in zip(
        instance.requests, instance.revenues, direct, strict=True
    ):
        row = {
            **dict.fromkeys(_OF_REQUESTS.split()),
            "request": request.id,
            "seats": request.seats,
            "people": party_size(request),
            "served": request.id in made,
            "earliest_pickup": request.pickup.earliest,
            "direct_time": time,
            "direct_distance": distance,
            **_rider_cells(request, headings),
            "pickup_place": place_name(instance, request.pickup.location),
            "dropoff_place": place_name(instance, request.dropoff.location),
        }
        if journey := made.get(request.id):
            row["time_cost"] = time_cost(journey, instance.economics)
            yield row | journey._asdict() | {"fare": fare, "lost_fare": 0.0, "reason": ""}
        else:
            reason = reasons.get(request.id, "invalid")
            yield row | {"vehicle": "", "fare": 0.0, "lost_fare": fare, "reason": reason}


def unserved_reasons(instance: Instance, solution: Solution, under_variant: bool) -> dict[str, str]:
    """The kernels are loaded only if somebody is left out."""
    if visited_requests(solution).issuperset(request.id for request in instance.requests):
        return {}
    from ..runtime.unserved import explain_unserved

    return explain_unserved(instance, solution, under_variant)


def _rider_cells(request: Request | None, headings: dict[str, str]) -> _Row:
    notes = request.notes if request else {}
    cells = {heading: notes.get(name, "") for name, heading in headings.items()}
    if request is None:
        return {"needs": "", "group": "", "private": None, **cells}
    needs, group = show_amounts(request.needs), request.group or ""
    return {"needs": needs, "group": group, "private": request.private, **cells}

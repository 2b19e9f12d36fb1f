"""Drivers' sheets: a vehicle's stops in order, and the riders who are not served."""

from collections import Counter
from collections.abc import Iterator

from ...instances import Instance, Request, Stop, Vehicle
from ...instances.problem import note_names, place_name
from ...instances.support.display import counted, show_amounts
from ...instances.trips.columns.roles import end_of_trip_in
from ..runtime.result import REASONS
from ..solution.journeys import party_size
from ..solution.plan import DROPOFF, PICKUP, Solution
from ..solution.route_legs import stop_of
from ..solution.verdict import TimedRoute, TimedStop, Verdict
from .tables import check_ids, note_headings, unserved_reasons
from .workbook import Cell, Row, Sheet, format_workbook

_Cells = dict[str, Cell]

# The headings before the columns of notes, and after them.
_OF_STOPS = (
    ("No.", "Time", "Latest", "Action", "Place", "Rider"),
    ("People", "Equipment", "People aboard", "Equipment aboard", "Remarks"),
)
_OF_UNSERVED = (("Rider",), ("Ready", "Arrive by", "From", "To", "People", "Equipment", "Reason"))
_SIDES = {"origin": PICKUP, "destination": DROPOFF}
_MOST_VIOLATIONS = 3


def format_manifest(instance: Instance, solution: Solution, verdict: Verdict) -> bytes:
    check_ids(instance, solution, verdict)
    manifest = _Manifest(instance, verdict)
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    sheets = [manifest.of_vehicle(vehicles[route.vehicle], route) for route in verdict.routes]
    unserved = manifest.of_unserved(unserved_reasons(instance, solution, bool(verdict.variant)))
    return format_workbook([*sheets, unserved])


class _Manifest:
    def __init__(self, instance: Instance, verdict: Verdict) -> None:
        self._instance, self._violations = instance, verdict.violations
        self._requests = {request.id: request for request in instance.requests}
        notes = [request.notes for request in instance.requests]
        sides = {
            name: _SIDES.get(end_of_trip_in(name, [each.get(name, "") for each in notes]))
            for name in note_names(instance)
        }
        # A note such as "Pickup address" is shown as the place of that stop, and at no other.
        self._addresses = {name: side for name, side in sides.items() if side}
        own = {heading for part in (*_OF_STOPS, *_OF_UNSERVED) for heading in part}
        headings = note_headings(instance, own)
        self._notes = {name: headings[name] for name in sides if name not in self._addresses}

    def of_vehicle(self, vehicle: Vehicle, route: TimedRoute) -> Sheet:
        units, day = self._instance.units, self._day(route.departure)
        hours = f"{self._time(route.departure, day)} to {self._time(route.finish, day)}"
        facts = [
            f"{day} {hours} {'' if units.clock else units.time}".strip(),
            counted(len({stop.request for stop in route.stops}), "booking"),
            f"{route.distance:,.1f} {units.distance or 'driven'}",
            show_amounts({f"seat{'s' * (vehicle.capacity > 1)}": vehicle.capacity}),
            vehicle.resources and f"room for {show_amounts(vehicle.resources)}",
        ]
        lines = [" · ".join([self._instance.name, *map(str, filter(None, facts))])]
        headings = [*_OF_STOPS[0], *self._notes.values(), *_OF_STOPS[1]]
        rows = list(self._stop_rows(vehicle, route, day))
        title = f"Vehicle {vehicle.id}"
        return Sheet(vehicle.id, title, lines, self._alerts(vehicle.id), headings, rows)

    def of_unserved(self, reasons: dict[str, str]) -> Sheet:
        day, rows = self._day(0), []
        for request in sorted(map(self._requests.__getitem__, reasons), key=_ready):
            reason = reasons[request.id]
            cells = self._rider(request) | {
                "Ready": None if request.arrive_by else self._time(_ready(request), day),
                "Arrive by": self._latest(request.dropoff, day),
                "From": self._place(request.pickup.location, request, PICKUP),
                "To": self._place(request.dropoff.location, request, DROPOFF),
                "Reason": f"{reason.replace('_', ' ')}: {REASONS[reason]}",
            }
            rows.append(Row(cells))
        share = f"{len(rows):,} of {counted(len(self._requests), 'booking')}"
        lines = [" · ".join(filter(None, [self._instance.name, day, share]))]
        headings = [*_OF_UNSERVED[0], *self._notes.values(), *_OF_UNSERVED[1]]
        return Sheet("Unserved", "Unserved", lines, self._alerts(None), headings, rows)

    def _alerts(self, vehicle: str | None) -> list[str]:
        if not self._violations:
            return []
        own = [each.message for each in self._violations if each.vehicle == vehicle]
        alert = f"This plan is not valid: it has {counted(len(self._violations), 'violation')}"
        return [f"{alert}, which 'ridebench check' lists.", *own[:_MOST_VIOLATIONS]]

    def _stop_rows(self, vehicle: Vehicle, route: TimedRoute, day: str) -> Iterator[Row]:
        def terminal(action: str, time: float, location: int) -> Row:
            cells = {"Time": self._time(time, day), "Place": self._place(location)}
            return Row({"Action": action, **cells}, ["Time"])

        yield terminal("Start", route.departure, vehicle.start)
        equipment = Counter[str]()
        for number, stop in enumerate(route.stops, start=1):
            request, boards = self._requests[stop.request], stop.action == PICKUP
            (equipment.update if boards else equipment.subtract)(request.needs)
            cells = self._rider(request) | {
                "No.": number,
                "Time": self._time(stop.start, day),
                "Latest": self._latest(stop_of(stop, request), day),
                "Action": "Pick up" if boards else "Drop off",
                "Place": self._place(stop.location, request, stop.action),
                "People aboard": stop.people,
                "Equipment aboard": show_amounts(+equipment),
                "Remarks": "; ".join(self._remarks(stop, request, day)),
            }
            yield Row(cells, ["Time", "Action"] if boards else ["Time"])
        if vehicle.end is not None:
            yield terminal("End", route.finish, vehicle.end)

    def _remarks(self, stop: TimedStop, request: Request, day: str) -> Iterator[str]:
        arrival = self._time(stop.arrival, day)
        if arrival != self._time(stop.start, day):
            yield f"wait from {arrival}"
        if stop.action == PICKUP and request.private:
            yield "rides alone"
        if stop.action == PICKUP and request.group:
            yield f"group {request.group}"
        if stop.cleaning:
            yield f"then clean for {stop.cleaning:.3g} {self._instance.units.time}".rstrip()

    def _rider(self, request: Request) -> _Cells:
        cells: _Cells = {heading: request.notes.get(name) for name, heading in self._notes.items()}
        equipment = show_amounts(request.needs)
        return cells | {"Rider": request.id, "People": party_size(request), "Equipment": equipment}

    def _place(self, location: int, request: Request | None = None, action: str = "") -> str:
        """Its name and any address; or else what a navigation device takes."""
        instance, notes = self._instance, request.notes if request else {}
        addresses = [text for name, text in notes.items() if self._addresses.get(name) == action]
        name = place_name(instance, location)
        if lines := [line for line in (name, *(a for a in addresses if a not in name)) if line]:
            return "\n".join(lines)
        if not instance.locations:
            return f"location {location}"
        x, y = instance.locations[location]
        return f"{y:.5f}, {x:.5f}" if instance.is_geographic else f"x {x:g}, y {y:g}"

    def _latest(self, stop: Stop, day: str) -> str | None:
        promised = stop.window[1] if stop.due is None else stop.due
        return None if promised is None else self._time(promised, day)

    def _day(self, time: float) -> str:
        """Empty if the clock has no date."""
        return self._instance.units.show_time(time).rpartition(" ")[0]

    def _time(self, time: float, day: str) -> str:
        """To the minute that has begun, and with its date only if that is not `day`."""
        shown = self._instance.units.show_time(time)
        return shown[:-3].removeprefix(f"{day} ") if self._instance.units.clock else shown


def _ready(request: Request) -> float:
    return request.pickup.earliest

"""A plan as the JSON that the page's scripts read (assets/plan.js)."""

from collections.abc import Iterator, Mapping
from typing import Any

from ....instances import Instance, Vehicle
from ....instances.clock import SECONDS_PER, seconds_after_midnight
from ....instances.support.display import printable
from ....instances.travel import Floats
from ....models import TimedRoute, Verdict, Violation
from ....models.solution.journeys import journeys
from ....models.solution.plan import PICKUP
from ....models.solution.route_legs import Leg, end_of_service, route_legs
from ..breaches import Breach, find_breaches
from ..layout import map_lines
from ..style import route_colour
from ..traits import find_traits
from .facts import COLUMNS, rider_facts, stop_words, those_given, vehicle_facts
from .projection import Projection
from .wording import Wording, text

_Json = dict[str, Any]


def plan_document(instance: Instance, verdict: Verdict | None, reasons: Mapping[str, str]) -> _Json:
    """Riders and vehicles refer to each other by their positions in its lists."""
    plan = _Plan(instance, verdict.routes if verdict else ())
    breaches = {id(breach.violation): breach for breach in find_breaches(instance, verdict)}
    violations = verdict.violations if verdict else ()
    return {
        "time": plan.time(),
        "map": plan.projection.backdrop(),
        "traits": [{"name": printable(each.name), "mark": each.mark} for each in plan.traits],
        "columns": COLUMNS,
        "riders": list(plan.riders(reasons)),
        "vehicles": list(plan.vehicles()),
        "violations": [plan.violation(each, breaches.get(id(each))) for each in violations],
    }


class _Plan:
    def __init__(self, instance: Instance, routes: tuple[TimedRoute, ...]) -> None:
        self.instance, self.routes = instance, routes
        self.projection = Projection(instance, routes)
        self.words = Wording(instance.units, routes)
        self.traits = find_traits(instance)
        self.rider_numbers = {each.id: number for number, each in enumerate(instance.requests)}
        self.first_moment = min((route.departure for route in routes), default=0.0)

    def since_start(self, time: float) -> float:
        return round(time - self.first_moment, 6)

    def time(self) -> _Json:
        """With a clock, the `origin` counts from midnight."""
        units = self.instance.units
        seconds = SECONDS_PER[units.time] if units.clock else None
        after_midnight = seconds_after_midnight(units.clock) / seconds if seconds else 0
        last_moment = max((route.finish for route in self.routes), default=0.0)
        return {
            "origin": after_midnight + self.first_moment,
            "span": self.since_start(last_moment) or 1,
            "unit": printable(units.time),
            "secondsPerUnit": seconds,
            "firstDay": "" if self.words.is_one_day else self.words.first_day,
        }

    def riders(self, reasons: Mapping[str, str]) -> Iterator[_Json]:
        made = journeys(self.instance, self.routes)
        for request, fare in zip(self.instance.requests, self.instance.revenues, strict=True):
            journey, reason = made.get(request.id), reasons.get(request.id)
            yield {
                "id": printable(request.id),
                "pickup": self.projection.place(request.pickup.location),
                "dropoff": self.projection.place(request.dropoff.location),
                "opens": self.since_start(request.pickup.earliest),
                "traits": [n for n, trait in enumerate(self.traits) if request.id in trait.riders],
                "facts": rider_facts(request, fare, journey, reason, self.words),
            }

    def vehicles(self) -> Iterator[_Json]:
        """One for each route, in the order and the colours of the static plot; then the unused."""
        by_id = {vehicle.id: vehicle for vehicle in self.instance.vehicles}
        legs = route_legs(self.instance, self.routes)
        lines = map_lines(self.instance, self.projection.points, legs)
        for row, route in enumerate(self.routes):
            yield self._vehicle(by_id[route.vehicle], route) | {
                "colour": route_colour(row),
                "departure": self.since_start(route.departure),
                "finish": self.since_start(route.finish),
                "stops": list(self._stops(route)),
                "legs": list(map(self._leg, legs[row], lines[row])),
            }
        driving = {route.vehicle for route in self.routes}
        for vehicle in self.instance.vehicles:
            if vehicle.id not in driving:
                yield self._vehicle(vehicle, None) | {"stops": [], "legs": []}

    def violation(self, violation: Violation, breach: Breach | None) -> _Json:
        """It lasts from when it was `due`, if it has a window, until its `moment`."""
        parties = {"vehicle": violation.vehicle, "rider": violation.request}
        is_timed = breach is not None and breach.row is not None
        return {
            "text": printable(str(violation)),
            "vehicle": breach and breach.row,
            "rider": self.rider_numbers.get(violation.request or ""),
            "at": breach and self.projection.place(breach.location),
            "moment": self.since_start(breach.moment) if breach and is_timed else None,
            "due": self.since_start(breach.window[1]) if breach and breach.window else None,
            "facts": those_given(
                {role: name is not None and text(name) for role, name in parties.items()}
            ),
        }

    def _vehicle(self, vehicle: Vehicle, route: TimedRoute | None) -> _Json:
        return {
            "id": printable(vehicle.id),
            "start": self.projection.place(vehicle.start),
            "facts": vehicle_facts(vehicle, route, self.words),
        }

    def _stops(self, route: TimedRoute) -> Iterator[_Json]:
        """Service lasts from `start` to `end`, and any cleaning from then until `leave`."""
        aboard: set[str] = set()
        for stop in route.stops:
            boards, rider = stop.action == PICKUP, self.rider_numbers[stop.request]
            aboard = aboard | {stop.request} if boards else aboard - {stop.request}
            end = end_of_service(stop, self.instance.requests[rider])
            yield {
                "rider": rider,
                "boards": boards,
                "arrival": self.since_start(stop.arrival),
                "start": self.since_start(stop.start),
                "end": self.since_start(end),
                "leave": self.since_start(end + stop.cleaning),
                "load": stop.load,
                "isTaken": bool(aboard),
                "words": stop_words(stop, self.words),
            }

    def _leg(self, leg: Leg, line: Floats) -> _Json:
        return {"line": self.projection.line(line), "hasRoad": leg.has_road}

"""A plan as the JSON that the page's scripts read (assets/plan.js)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ....instances import Instance, Vehicle
from ....instances.clock import SECONDS_PER, seconds_after_midnight
from ....instances.features import prices_riders_time
from ....instances.participants import known_at
from ....instances.roads.drawing import street_lines
from ....instances.support.display import printable
from ....instances.travel import EARTH_RADIUS_KM, Floats
from ....models import TimedRoute, Verdict, Violation
from ....models.solution.journeys import journeys
from ....models.solution.plan import PICKUP
from ....models.solution.route_legs import Leg, end_of_service, leg_lines, route_legs, stretch_lines
from ....models.solution.verdict import is_live
from ..layout import box_around, core_box, map_points, narrowing, places_shown
from ..style import find_traits, route_colour
from ..violations import Breach, find_breaches
from .facts import COLUMNS, Wording, rider_facts, stop_words, text, those_given, vehicle_facts

_Json = dict[str, Any]

# The first view is this many units wide, so that rounding does not show when it is enlarged.
_CORE_UNITS = 100_000
_KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
# The span of a map whose places all coincide: about a kilometre, if they are in degrees.
_SPAN_OF_A_POINT = 0.01


def plan_document(instance: Instance, verdict: Verdict | None, reasons: Mapping[str, str]) -> _Json:
    """Riders and vehicles refer to each other by their positions in its lists."""
    plan = _Plan(instance, verdict)
    breaches = {id(breach.violation): breach for breach in find_breaches(instance, verdict)}
    violations = verdict.violations if verdict else ()
    return {
        "isLive": plan.is_live,
        "time": plan.time(),
        "map": plan.projection.backdrop(),
        "traits": [{"name": printable(each.name), "mark": each.mark} for each in plan.traits],
        "columns": COLUMNS,
        "riders": list(plan.riders(reasons)),
        "vehicles": list(plan.vehicles()),
        "violations": [plan.violation(each, breaches.get(id(each))) for each in violations],
    }


class _Plan:
    def __init__(self, instance: Instance, verdict: Verdict | None) -> None:
        routes = verdict.routes if verdict else ()
        self.instance, self.routes = instance, routes
        self.projection = _Projection(instance, routes)
        self.words = Wording(instance.units, routes)
        self.traits = find_traits(instance)
        self.rider_numbers = {each.id: number for number, each in enumerate(instance.requests)}
        self._closed = {each.id for each in instance.vehicles if each.end is not None}
        self.is_live = verdict is not None and is_live(verdict)
        moments = [route.departure for route in routes]
        moments += [known_at(each) for each in instance.requests if self.is_live]
        self.first_moment = min(moments, default=0.0)

    def since_start(self, time: float) -> float:
        return round(time - self.first_moment, 6)

    def time(self) -> _Json:
        """With a clock, the `origin` counts from midnight."""
        units = self.instance.units
        seconds = SECONDS_PER[units.time] if units.clock else None
        after_midnight = seconds_after_midnight(units.clock) / seconds if seconds else 0
        ends = [drive.arrive for route in self.routes for drive in (route.drives or ())[-1:]]
        last_moment = max([*ends, *(route.finish for route in self.routes)], default=0.0)
        return {
            "origin": after_midnight + self.first_moment,
            "span": self.since_start(last_moment) or 1,
            "unit": printable(units.time),
            "secondsPerUnit": seconds,
            "firstDay": "" if self.words.is_one_day else self.words.first_day,
        }

    def riders(self, reasons: Mapping[str, str]) -> Iterator[_Json]:
        made = journeys(self.instance, self.routes)
        prices = self.instance.economics if prices_riders_time(self.instance) else None
        for request, fare in zip(self.instance.requests, self.instance.revenues, strict=True):
            journey, reason = made.get(request.id), reasons.get(request.id)
            yield {
                "id": printable(request.id),
                "pickup": self.projection.place(request.pickup.location),
                "dropoff": self.projection.place(request.dropoff.location),
                "opens": self.since_start(request.pickup.earliest),
                "known": self.since_start(known_at(request)),
                "closes": self.since_start(
                    min(request.pickup.latest, request.dropoff.latest, 1e15)
                ),
                "waits": not request.arrive_by,
                "traits": [n for n, trait in enumerate(self.traits) if request.id in trait.riders],
                "facts": rider_facts(request, fare, journey, reason, prices, self.words),
            }

    def vehicles(self) -> Iterator[_Json]:
        """One for each route, in the order and the colours of the static plot; then the unused."""
        by_id = {vehicle.id: vehicle for vehicle in self.instance.vehicles}
        legs = route_legs(self.instance, self.routes)
        lines = leg_lines(self.instance, legs, self.projection.points)
        drives = [(d.origin, d.destination) for route in self.routes for d in route.drives or ()]
        stretches = iter(
            stretch_lines(self.instance, drives, self.projection.points) if drives else ()
        )
        for row, route in enumerate(self.routes):
            yield self._vehicle(by_id[route.vehicle], route) | {
                "colour": route_colour(row),
                "departure": self.since_start(route.departure),
                "finish": self.since_start(route.finish),
                "stops": list(self._stops(route)),
                "legs": list(map(self._leg, legs[row], lines[row])),
                "drives": list(self._drives(route, stretches)) if route.driven else None,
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
        for stop in route.stops:
            boards, rider = stop.action == PICKUP, self.rider_numbers[stop.request]
            end = end_of_service(stop, self.instance.requests[rider])
            yield {
                "rider": rider,
                "boards": boards,
                "arrival": self.since_start(stop.arrival),
                "start": self.since_start(stop.start),
                "end": self.since_start(end),
                "leave": self.since_start(end + stop.cleaning),
                "load": stop.load,
                "people": stop.people,
                "lateness": round(stop.lateness, 6),
                "words": stop_words(stop, self.words),
            }

    def _drives(self, route: TimedRoute, lines: Iterator[Floats]) -> Iterator[_Json]:
        """One that `arrives` ends at the next stop, or at the vehicle's end."""
        for leg, own in enumerate(route.driven):
            for drive in own.drives:
                yield {
                    "line": self.projection.line(next(lines)),
                    "leave": self.since_start(drive.leave),
                    "arrive": self.since_start(drive.arrive),
                    "arrives": drive is own.drives[-1] and leg < self._legs_with_goal(route),
                }

    def _legs_with_goal(self, route: TimedRoute) -> int:
        return len(route.stops) + (route.vehicle in self._closed)

    def _leg(self, leg: Leg, line: Floats) -> _Json:
        return {"line": self.projection.line(line), "hasRoad": leg.has_road}


class _Projection:
    """Places points on the page's map: whole numbers, to scale, with y growing downwards."""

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

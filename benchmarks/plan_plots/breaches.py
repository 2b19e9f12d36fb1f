"""Where and when a plan breaks a constraint, and the window that it had to keep."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...instances import Instance, Request, Vehicle
from ...models import TimedRoute, TimedStop, Verdict, Violation
from ...models.solution.plan import DROPOFF, PICKUP
from ...models.solution.route_legs import route_legs

_AT_BOARDING = ("(12)", "resource", "group", "private")


class Breach(NamedTuple):
    """A violation at a location and, if it lies on a route, at a moment of that route's row.

    A limit on a ride or a duration is a window too: from its start, for as long as it may last.
    A leg without a road leads from `origin` to `location`.
    """

    violation: Violation
    location: int
    row: int | None = None
    moment: float = 0.0
    window: tuple[float, float] | None = None
    origin: int | None = None

    @property
    def tag(self) -> str:
        return str(self.violation).partition(" ")[0]


def find_breaches(instance: Instance, verdict: Verdict | None) -> Iterator[Breach]:
    """A vehicle or rider that the instance lacks has no place, and is left out."""
    if verdict is None or verdict.feasible:
        return
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    requests = {request.id: request for request in instance.requests}
    rows = {route.vehicle: row for row, route in enumerate(verdict.routes)}
    roadless = _roadless_legs(instance, verdict.routes)
    for violation in verdict.violations:
        request = requests.get(violation.request or "")
        row = rows.get(violation.vehicle or "")
        route = None if row is None else verdict.routes[row]
        stops = [s for s in route.stops if s.request == violation.request] if route else []
        if violation.constraint == "no_road":
            row, origin, location, moment = next(roadless)
            yield Breach(violation, location, row, moment, origin=origin)
        elif request and stops:
            yield _of_rider(violation, request, stops)._replace(row=row)
        elif request:
            yield Breach(violation, request.pickup.location)
        elif route and violation.request is None:
            yield _of_vehicle(violation, vehicles[route.vehicle], route)._replace(row=row)


def _roadless_legs(
    instance: Instance, routes: Sequence[TimedRoute]
) -> Iterator[tuple[int, int, int, float]]:
    """The row, the two ends and the arrival of each, in the order of the checker's violations."""
    for row, (route, legs) in enumerate(zip(routes, route_legs(instance, routes), strict=True)):
        arrivals = [*(stop.arrival for stop in route.stops), route.finish]
        for leg, arrival in zip(legs, arrivals, strict=False):
            if not leg.has_road:
                yield row, leg.origin, leg.destination, arrival


def _of_rider(violation: Violation, request: Request, stops: list[TimedStop]) -> Breach:
    stop, window = stops[-1 if violation.constraint == "(6)" else 0], None
    if violation.constraint == "(11)":
        # Both stops may be late by the same time, so only the message tells which is meant.
        is_pickup = violation.message.startswith(f"rider {request.id} is picked up")
        action, limits = (PICKUP, request.pickup) if is_pickup else (DROPOFF, request.dropoff)
        stop = next((each for each in reversed(stops) if each.action == action), stop)
        window = limits.earliest, limits.latest
    elif violation.constraint == "ride_time":
        stop = stops[-1]
        due = stop.start - violation.size
        window = due - (request.max_ride_time or 0.0), due
    elif violation.constraint in _AT_BOARDING:
        stop = next((each for each in stops if each.action == PICKUP), stop)
    return Breach(violation, stop.location, moment=stop.start, window=window)


def _of_vehicle(violation: Violation, vehicle: Vehicle, route: TimedRoute) -> Breach:
    windows = {
        "(10)": (route.departure, route.finish - violation.size),
        "(11)": (vehicle.earliest, vehicle.latest),
    }
    if violation.constraint not in windows:
        return Breach(violation, vehicle.start, moment=route.departure)
    last = route.stops[-1].location if vehicle.end is None else vehicle.end
    return Breach(violation, last, moment=route.finish, window=windows[violation.constraint])

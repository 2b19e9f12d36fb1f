"""Where and when a plan breaks a constraint, and its marks on the map and in the schedule."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...instances import Instance, Request, Units, Vehicle
from ...instances.travel import Floats
from ...models import TimedRoute, TimedStop, Verdict, Violation
from ...models.solution.plan import DROPOFF, PICKUP
from ...models.solution.route_legs import route_legs
from .style import literal

_AT_BOARDING = ("(12)", "resource", "group", "private")

RED = "#D0021B"

_MOST_CAPTIONS = 8
_RING: dict[str, Any] = {"marker": "o", "color": RED, "markerfacecolor": "none", "linestyle": ""}
_WINDOW: dict[str, Any] = {"marker": "|", "color": "black", "linewidth": 1}
_EXCESS: dict[str, Any] = {"color": RED, "linewidth": 1}
_NO_ROAD: dict[str, Any] = {"color": RED, "linewidth": 1, "linestyle": "--"}
# Windows lie in lanes between a row's bar and the next.
_FIRST_LANE, _ALL_LANES, _WIDEST_LANE = 0.39, 0.24, 0.05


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
    if violation.constraint in ("(8)", "(11)"):
        # Both stops may be late by the same time, so only the message tells which is meant.
        is_pickup = violation.message.startswith(f"rider {request.id} is picked up")
        action, limits = (PICKUP, request.pickup) if is_pickup else (DROPOFF, request.dropoff)
        stop = next((each for each in reversed(stops) if each.action == action), stop)
        if violation.constraint == "(11)" and stop.start > limits.latest:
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
    last = route.stops[-1].location if route.stops else vehicle.start
    last = last if vehicle.end is None else vehicle.end
    return Breach(violation, last, moment=route.finish, window=windows[violation.constraint])


def ring_on_map(
    axes: Axes, breaches: Sequence[Breach], points: Floats, units: Units, size: float
) -> list[Artist]:
    """Of many, only the worst gets a caption. Returns keys for the legend, as the next does."""
    if not breaches:
        return []
    places = ring_places(axes, breaches, points, size)
    roadless = [[each.origin, each.location] for each in breaches if each.origin is not None]
    for ends in roadless:
        axes.plot(*points[ends].T, zorder=2, **_NO_ROAD)
    if len(places) > _MOST_CAPTIONS:
        breaches = [max(breaches, key=lambda each: (bool(each.window), each.violation.size))]
    captions = defaultdict(list)
    for breach in breaches:
        window = " to ".join(map(units.show_time, breach.window or ()))
        captions[breach.location].append(f"{breach.tag} allowed {window}" if window else breach.tag)
    middle = (points[:, 0].min() + points[:, 0].max()) / 2
    for place, lines in captions.items():
        side = "right" if points[place, 0] > middle else "left"
        _caption(axes, "\n".join(lines[:3]), tuple(points[place]), -9, ha=side, va="top")
    keys = {"violation": _RING} | ({"no road": _NO_ROAD} if roadless else {})
    return [Line2D([], [], label=name, **style) for name, style in keys.items()]


def ring_places(axes: Axes, breaches: Sequence[Breach], points: Floats, size: float) -> list[int]:
    places = sorted({breach.location for breach in breaches})
    axes.plot(*points[places].T, markersize=2.2 * size, zorder=5, **_RING)
    return places


def mark_in_schedule(axes: Axes, breaches: Sequence[Breach], first_moment: float) -> list[Artist]:
    """A ring at each violation, and under it the window with a red line from its end."""
    by_row = defaultdict(list)
    for breach in breaches:
        if breach.row is not None:
            by_row[breach.row].append(breach)
    is_few = sum(map(len, by_row.values())) <= _MOST_CAPTIONS
    has_windows = False
    for row, own in by_row.items():
        moments = [breach.moment for breach in own]
        axes.plot(moments, [row] * len(own), markersize=9 if is_few else 5, zorder=5, **_RING)
        has_windows |= _draw_windows(axes, own, row, first_moment)
        for moment in set(moments) if is_few else ():
            tags = dict.fromkeys(breach.tag for breach in own if breach.moment == moment)
            _caption(axes, " ".join(tags), (moment, row), 7, ha="center")
    keys = {"violation": _RING} if by_row else {}
    keys |= {"allowed": _WINDOW, "too late": _EXCESS} if has_windows else {}
    return [Line2D([], [], label=name, **style) for name, style in keys.items()]


def _draw_windows(axes: Axes, breaches: list[Breach], row: int, first_moment: float) -> bool:
    timed = [(breach.window, breach.moment) for breach in breaches if breach.window]
    windows: list[tuple[float, float]] = []
    excesses: list[tuple[float, float]] = []
    gap = (float("nan"), float("nan"))
    for number, ((opens, closes), moment) in enumerate(timed):
        lane = row + _FIRST_LANE + number * min(_ALL_LANES / len(timed), _WIDEST_LANE)
        # One that opens at 0 would squeeze a plan in Unix time into a line.
        earliest_shown = min(first_moment, closes) - 2 * (moment - min(first_moment, closes))
        windows += [(max(opens, earliest_shown), lane), (closes, lane), gap]
        excesses += [(closes, lane), (moment, lane), (moment, row), gap]
    if timed:
        axes.plot(*zip(*excesses, strict=True), zorder=4, **_EXCESS)
        axes.plot(*zip(*windows, strict=True), markersize=5, zorder=4, **_WINDOW)
    return bool(timed)


def _caption(axes: Axes, text: str, at: tuple[float, float], rise: float, **place: Any) -> None:
    backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.5}
    style = {"color": RED, "size": 7, "bbox": backing, "zorder": 6, **place, **literal()}
    axes.annotate(text, at, (0, rise), textcoords="offset points", **style)

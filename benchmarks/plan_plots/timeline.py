"""A plan's schedule: a bar per vehicle that shows driving, idling, cleaning and the load."""

from collections.abc import Iterator
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MultipleLocator

from ...instances import Instance, Units
from ...instances.clock import SECONDS_PER, seconds_after_midnight
from ...models import TimedRoute, Verdict
from ...models.solution.route_legs import end_of_service
from .style import (
    find_traits,
    label,
    literal,
    mark_stops,
    route_colour,
    trait_key,
    trait_style,
    vehicle_notes,
    with_unit,
)
from .violations import find_breaches, mark_in_schedule

_MOST_NAMED_VEHICLES = 40
_MOST_MARKED_VEHICLES = 25
_MOST_TALL_ROWS = 8
_FULL_HEIGHT, _EMPTY_HEIGHT = 0.7, 0.04
_WAITING = "#DDDDDD"
_CLEANING: dict[str, Any] = {"facecolor": "#F0E442", "edgecolor": "#8C8400", "linewidth": 0.4}
# Above a row's bar, clear of the windows of violations in the row before.
_TRAIT_LANE = -0.35
_LATE: dict[str, Any] = {"color": "#B35900", "linewidth": 1}
_LATE_LANE = 0.37
_KEYS_PER_LINE = 4
_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 240, 360, 720)
_MOST_TICKS = 7
_DAY = 24 * 60


def draw_schedule(axes: Axes, instance: Instance, verdict: Verdict | None) -> None:
    """Draw a row per used vehicle, in the colours of `draw_routes`. Thickness is the load."""
    routes = verdict.routes if verdict else ()
    if not routes:
        axes.set(xticks=[], yticks=[])
        axes.text(0.5, 0.5, "no vehicle drives", ha="center", color="#555555")
        return
    fullest = max((stop.load for route in routes for stop in route.stops), default=0) or 1
    for row, route in enumerate(routes):
        colour = route_colour(row)
        waits = [_box(stop.arrival, stop.start, row, _FULL_HEIGHT) for stop in route.stops]
        loads = [
            _box(begin, end, row, max(_FULL_HEIGHT * load / fullest, _EMPTY_HEIGHT))
            for begin, end, load in _loads(route)
        ]
        axes.add_collection(PolyCollection(waits, facecolors=_WAITING, linewidths=0))
        axes.add_collection(PolyCollection(loads, facecolors=colour, linewidths=0, alpha=0.6))
        if len(routes) <= _MOST_MARKED_VEHICLES:
            mark_stops(axes, route, [(stop.start, row) for stop in route.stops], colour, size=4)
    differences = _mark_cleaning(axes, instance, routes) + _mark_traits(axes, instance, routes)
    differences += _mark_lateness(axes, routes)
    first_moment = min(route.departure for route in routes)
    marks = mark_in_schedule(axes, list(find_breaches(instance, verdict)), first_moment)
    axes.autoscale_view()
    _name_rows(axes, instance, routes, room_below=0.7 if marks else 0.5)
    _name_times(axes, instance.units)
    keys = [
        Patch(color="#555555", alpha=0.6, label=f"load (thickest: {fullest})"),
        Patch(color=_WAITING, label="idling"),
        *differences,
        *marks,
    ]
    layout: dict[str, Any] = {"ncols": _KEYS_PER_LINE, "frameon": False, "loc": (0, 1.005)}
    for text in axes.legend(handles=keys, fontsize=7, columnspacing=1, **layout).get_texts():
        text.set(**literal())


def _mark_cleaning(axes: Axes, instance: Instance, routes: tuple[TimedRoute, ...]) -> list[Artist]:
    """Returns keys for the legend, as the next two do."""
    requests = {request.id: request for request in instance.requests}
    boxes = []
    for row, route in enumerate(routes):
        for stop in route.stops:
            if stop.cleaning:
                end = end_of_service(stop, requests[stop.request])
                boxes.append(_box(end, end + stop.cleaning, row, _FULL_HEIGHT))
    axes.add_collection(PolyCollection(boxes, **_CLEANING))
    return [Patch(label="cleaning", **_CLEANING)] if boxes else []


def _mark_lateness(axes: Axes, routes: tuple[TimedRoute, ...]) -> list[Artist]:
    """Under the bar: a line from a stop's due time to its start, and up to the stop."""
    lines = [
        [(s.start - s.lateness, row + _LATE_LANE), (s.start, row + _LATE_LANE), (s.start, row)]
        for row, route in enumerate(routes)
        for s in route.stops
        if s.lateness
    ]
    axes.add_collection(LineCollection(lines, **_LATE), autolim=False)
    return [Line2D([], [], label="after due time", **_LATE)] if lines else []


def _mark_traits(axes: Axes, instance: Instance, routes: tuple[TimedRoute, ...]) -> list[Artist]:
    """Above the bar: a trait's mark where such a rider boards, and a line while they are aboard."""
    keys: list[Artist] = []
    size = 5 if len(routes) <= _MOST_MARKED_VEHICLES else 2
    for trait in find_traits(instance):
        rides: dict[tuple[int, str], list[tuple[float, float]]] = {}
        for row, route in enumerate(routes):
            for stop in route.stops:
                if stop.request in trait.riders:
                    point = stop.start, row + _TRAIT_LANE
                    rides.setdefault((row, stop.request), []).append(point)
        if rides:
            axes.add_collection(LineCollection([*rides.values()], colors="black", linewidths=0.6))
            boardings = zip(*(ride[0] for ride in rides.values()), strict=True)
            axes.plot(*boardings, markersize=size, zorder=4, **trait_style(trait))
            keys.append(trait_key(trait))
    return keys


def _loads(route: TimedRoute) -> Iterator[tuple[float, float, int]]:
    since, load = route.departure, 0
    for stop in route.stops:
        yield since, stop.start, load
        since, load = stop.start, stop.load
    yield since, route.finish, load


def _box(begin: float, end: float, row: int, height: float) -> list[tuple[float, float]]:
    low, high = row - height / 2, row + height / 2
    return [(begin, low), (end, low), (end, high), (begin, high)]


def _name_rows(
    axes: Axes, instance: Instance, routes: tuple[TimedRoute, ...], room_below: float
) -> None:
    rows = range(0, len(routes), len(routes) // _MOST_NAMED_VEHICLES + 1)
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    between = "\n" if len(routes) <= _MOST_TALL_ROWS else ", "
    names = [
        between.join(label(part, 20) for part in (each.id, *vehicle_notes(instance, each)))
        for each in (vehicles[routes[row].vehicle] for row in rows)
    ]
    axes.set_yticks(rows, names, size=8, **literal())
    axes.set_ylim(len(routes) - 1 + room_below, -0.5)
    axes.set_ylabel("vehicle")


def _name_times(axes: Axes, units: Units) -> None:
    axes.set_xlabel("time" if units.clock else with_unit("time", units.time), **literal())
    if not units.clock:
        return
    per_minute = 60 / SECONDS_PER[units.time]
    first, last = axes.get_xlim()
    steps = (minutes * per_minute for minutes in _TICK_MINUTES)
    step = next((step for step in steps if last - first <= step * _MOST_TICKS), None)
    if step is not None:
        # Ticks fall on round clock times, which time 0 need not be.
        offset = -seconds_after_midnight(units.clock) / SECONDS_PER[units.time]
        axes.xaxis.set_major_locator(MultipleLocator(step, offset))

    def clock_time(time: float, _: object) -> str:
        *date, clock = units.show_time(time).split()
        hours_and_minutes = ":".join(clock.split(":")[:2])
        return "\n".join([hours_and_minutes, *(date if last - first > _DAY * per_minute else [])])

    axes.xaxis.set_major_formatter(FuncFormatter(clock_time))
    axes.tick_params("x", labelsize=8)

"""A plan's routes on a map, as in the paper's Figure 5(b)."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...instances import Instance
from ...instances.travel import Floats
from ...models import TimedRoute, Verdict
from ...models.solution.plan import PICKUP
from ...models.solution.route_legs import route_legs
from .backdrop import draw_overview, draw_streets, emptiest_corners, name_axes, show_only
from .breach_marks import ring_on_map, ring_places
from .breaches import find_breaches
from .framing import core_box, is_within, narrowing, places_shown
from .layout import map_lines, map_points
from .style import UNSERVED, label, literal, mark_stops, route_colour, trait_key, trait_style
from .traits import find_traits

_MOST_LABELLED_REQUESTS = 20
_MOST_NAMED_ROUTES = 6
_MOST_STOPS_WITH_ARROWS = 120
_STRAY_SPANS = 5
_START: dict[str, Any] = {"marker": "s", "color": "black"}
_BELOW = {
    **{"loc": "upper right", "bbox_to_anchor": (1, -0.15), "ncols": 4, "frameon": False},
    **{"markerscale": 0.6, "handlelength": 0.8},
}


def draw_routes(
    axes: Axes, instance: Instance, verdict: Verdict | None, is_small: bool = False
) -> None:
    """Draw each route in its own colour, the riders left out in grey, and violations in red.

    Routes follow the instance's streets if it has any, and an instance without locations is laid
    out from its matrix. Where a few stops lie far from the rest, only an inset shows them. A map
    that `is_small` has finer marks, and a short legend below it.
    """
    scale = 0.6 if is_small else 1.0
    points = map_points(instance)
    routes = verdict.routes if verdict else ()
    size = scale * float(np.clip(40 / math.sqrt(len(instance.requests) + 1), 1.5, 6))
    places, x_scale = points[places_shown(instance, routes)], narrowing(instance, points)
    core = core_box(places, x_scale)
    span = np.ptp(places if core is None else core, axis=0).max()

    paths = _draw_paths(axes, instance, points, routes, size, span)
    unserved, strays = _unserved_places(instance, points, routes)
    axes.plot(*unserved.T, linestyle="", markersize=size, zorder=1, **UNSERVED)
    if len(instance.requests) <= scale * _MOST_LABELLED_REQUESTS:
        _name_stops(axes, instance, points)
    keys = _basic_keys(len(unserved), strays) + _mark_traits(axes, instance, points, size)
    breaches = list(find_breaches(instance, verdict))
    keys += ring_on_map(axes, breaches, points, instance.units, size)
    draw_streets(axes, instance)
    name_axes(axes, instance, x_scale)

    layout: dict[str, Any] = {}
    if core is not None:
        show_only(axes, core)
        if (~is_within(places, core)).sum() > strays:
            corner, layout["loc"], *_ = emptiest_corners(places, core)
            overview = draw_overview(axes, corner, paths, unserved, core)
            ring_places(overview, breaches, points, size=2)
    _add_legend(axes, keys, () if is_small else routes, _BELOW if is_small else layout)


def _draw_paths(
    axes: Axes,
    instance: Instance,
    points: Floats,
    routes: tuple[TimedRoute, ...],
    size: float,
    span: float,
) -> list[Floats]:
    """Returns the line of each route, which has a gap where there is no road."""
    has_arrows = sum(len(route.stops) for route in routes) <= _MOST_STOPS_WITH_ARROWS
    all_legs = route_legs(instance, routes)
    paths = []
    for index, lines in enumerate(map_lines(instance, points, all_legs)):
        colour, legs = route_colour(index), all_legs[index]
        driven = [line for leg, line in zip(legs, lines, strict=True) if leg.has_road]
        paths.append(_joined(driven))
        axes.plot(*paths[-1].T, color=colour, linewidth=size / 4)
        axes.plot(*points[legs[0].origin], markersize=size, zorder=4, **_START)
        _mark_stops(axes, points, routes[index], colour, size)
        for line in driven if has_arrows else ():
            _mark_direction(axes, line, colour, shortest=0.05 * span)
    return paths


def _joined(lines: list[Floats]) -> Floats:
    """As one line, with a gap wherever the next does not begin at the end of the last."""
    parts = [np.empty((0, 2)), *lines[:1]]
    for before, line in pairwise(lines):
        is_continued = np.array_equal(before[-1], line[0])
        parts += [line[1:]] if is_continued else [np.full((1, 2), np.nan), line]
    return np.concatenate(parts)


def _mark_stops(axes: Axes, points: Floats, route: TimedRoute, colour: str, size: float) -> None:
    for boards in (True, False):
        places = [stop.location for stop in route.stops if (stop.action == PICKUP) == boards]
        x, y = points[places].T
        mark_stops(axes, x, y, boards, colour, size)


def _mark_direction(axes: Axes, line: Floats, colour: str, shortest: float) -> None:
    """An arrowhead halfway along the line."""
    along = np.r_[0, np.hypot(*np.diff(line, axis=0).T).cumsum()]
    if along[-1] > shortest:
        at = along[-1] / 2 + np.array([0, shortest / 10])
        tail, head = zip(*(np.interp(at, along, axis) for axis in line.T), strict=True)
        arrow = {"arrowstyle": "->", "color": colour, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", head, tail, arrowprops=arrow)


def _unserved_places(
    instance: Instance, points: Floats, routes: tuple[TimedRoute, ...]
) -> tuple[Floats, int]:
    """Without the stray GPS fixes, which would shrink even the overview; and how many those are."""
    visited = {stop.request for route in routes for stop in route.stops}
    left_out = [request for request in instance.requests if request.id not in visited]
    places = points[[stop.location for each in left_out for stop in (each.pickup, each.dropoff)]]
    low, middle, high = np.percentile(points, (2, 50, 98), axis=0)
    is_stray = abs(places - middle).max(axis=1) > _STRAY_SPANS * (high - low).max()
    return places[~is_stray], int(is_stray.sum())


def _mark_traits(axes: Axes, instance: Instance, points: Floats, size: float) -> list[Artist]:
    """An outline around the pickup of each rider who has one. Returns keys for the legend."""
    traits = find_traits(instance)
    for trait in traits:
        places = [each.pickup.location for each in instance.requests if each.id in trait.riders]
        axes.plot(*points[places].T, markersize=1.7 * size, zorder=4, **trait_style(trait))
    return list(map(trait_key, traits))


def _name_stops(axes: Axes, instance: Instance, points: Floats) -> None:
    for request in instance.requests:
        for stop in (request.pickup, request.dropoff):
            place = tuple(points[stop.location])
            name = label(request.id, width=8)
            axes.annotate(name, place, (4, 3), textcoords="offset points", size=7, **literal())


def _basic_keys(unserved: int, strays: int) -> list[Artist]:
    keys: dict[str, dict] = {
        "start": _START,
        "pickup": {"marker": "^", "color": "black"},
        "drop-off": {"marker": "v", "color": "black", "markerfacecolor": "white"},
    }
    if unserved or strays:
        keys[f"unserved ({strays} off the map)" if strays else "unserved"] = UNSERVED
    return [Line2D([], [], linestyle="", label=name, **key) for name, key in keys.items()]


def _add_legend(
    axes: Axes, keys: list[Artist], routes: tuple[TimedRoute, ...], layout: dict[str, Any]
) -> None:
    if len(routes) <= _MOST_NAMED_ROUTES:
        keys = keys + [
            Line2D([], [], color=route_colour(index), label=f"vehicle {label(route.vehicle)}")
            for index, route in enumerate(routes)
        ]
    for text in axes.legend(handles=keys, fontsize=7, framealpha=0.8, **layout).get_texts():
        text.set(**literal())

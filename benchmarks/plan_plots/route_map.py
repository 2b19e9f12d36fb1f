"""A plan's routes on a map, as in the paper's Figure 5(b)."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.transforms import Bbox

from ...instances import Instance
from ...instances.roads.drawing import credit, street_lines
from ...instances.travel import Floats
from ...models import TimedRoute, Verdict
from ...models.solution.route_legs import leg_lines, route_legs
from .layout import NO_COORDINATES, core_box, is_within, map_points, narrowing, places_shown
from .style import (
    UNSERVED,
    find_traits,
    label,
    literal,
    mark_stops,
    route_colour,
    trait_key,
    trait_style,
    with_unit,
)
from .violations import find_breaches, ring_on_map, ring_places

_MOST_LABELLED_REQUESTS = 20
_MOST_NAMED_ROUTES = 6
_MOST_STOPS_WITH_ARROWS = 120
_STRAY_SPANS = 5
# The width and height of a stop's name on a small map, as shares of the map.
_NAME_ROOM = np.array([0.075, 0.05])
_START: dict[str, Any] = {"marker": "s", "color": "black"}
_BELOW = {
    **{"loc": "upper right", "bbox_to_anchor": (1, -0.15), "ncols": 4, "frameon": False},
    **{"markerscale": 0.6, "handlelength": 0.8},
}

_CREDIT: dict[str, Any] = {
    **{"size": 6, "color": "#555555", "ha": "right", "va": "bottom"},
    "bbox": {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.5},
}
_OVERVIEW_SIZE = 0.27
# As shares of the axes, which put the overview where it hides least.
_CORNERS = {
    "upper left": (0, 1),
    "lower right": (1, 0),
    "upper right": (1, 1),
    "lower left": (0, 0),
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
        _name_stops(axes, instance, points, span * _NAME_ROOM / (x_scale, 1) * is_small)
    keys = _basic_keys(len(unserved), strays) + _mark_traits(axes, instance, points, size)
    breaches = list(find_breaches(instance, verdict))
    keys += ring_on_map(axes, breaches, points, instance.units, size)
    _draw_streets(axes, instance)
    _name_axes(axes, instance, x_scale)

    layout: dict[str, Any] = {}
    if core is not None:
        _show_only(axes, core)
        if (~is_within(places, core)).sum() > strays:
            corner, layout["loc"], *_ = _emptiest_corners(places, core)
            overview = _draw_overview(axes, corner, paths, unserved, core)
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
    for index, lines in enumerate(leg_lines(instance, all_legs, points)):
        colour, route, legs = route_colour(index), routes[index], all_legs[index]
        driven = [line for leg, line in zip(legs, lines, strict=True) if leg.has_road]
        paths.append(_joined(driven))
        axes.plot(*paths[-1].T, color=colour, linewidth=size / 4)
        axes.plot(*points[legs[0].origin], markersize=size, zorder=4, **_START)
        mark_stops(axes, route, points[[stop.location for stop in route.stops]], colour, size)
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


def _name_stops(axes: Axes, instance: Instance, points: Floats, room: Floats) -> None:
    """A name without `room` is left out, since 1 beside 10 would read as 110."""
    named = np.empty((0, 2))
    for request in instance.requests:
        for stop in (request.pickup, request.dropoff):
            place, name = tuple(points[stop.location]), label(request.id, width=8)
            if not (abs(named - place) < room).all(axis=1).any():
                named = np.vstack([named, place])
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


def _draw_streets(axes: Axes, instance: Instance) -> None:
    """They do not widen the frame."""
    if lines := street_lines(instance):
        streets = LineCollection(lines, colors="#D5D8DD", linewidths=0.5, zorder=0)
        axes.add_collection(streets, autolim=False)
    if source := credit(instance):
        axes.text(0.995, 0.005, label(source, 80), transform=axes.transAxes, **_CREDIT, **literal())


def _name_axes(axes: Axes, instance: Instance, narrowing: float) -> None:
    if not instance.locations:
        names = [NO_COORDINATES, ""]
    elif instance.is_geographic:
        names = ["longitude", "latitude"]
    else:
        names = [with_unit(axis, instance.units.distance) for axis in "xy"]
    axes.set_aspect(1 / narrowing, adjustable="datalim")
    axes.set_xlabel(names[0], **literal())
    axes.set_ylabel(names[1], **literal())
    axes.ticklabel_format(useOffset=False)
    axes.locator_params(nbins=6)


def _show_only(axes: Axes, box: Floats) -> None:
    # Not by fixed limits, which matplotlib could not widen to keep the aspect.
    axes.dataLim.set(Bbox(box))
    axes.autoscale_view()


def _emptiest_corners(places: Floats, core: Floats) -> list[str]:
    """The corners of the core, by how few places lie there."""
    shares = (places - core.mean(axis=0)) / np.maximum(core[1] - core[0], 1e-12) + 0.5
    shares = shares[is_within(places, core)]
    return sorted(_CORNERS, key=lambda name: (abs(shares - _CORNERS[name]).max(axis=1) < 0.4).sum())


def _draw_overview(
    axes: Axes, corner: str, paths: Sequence[Floats], unserved: Floats, core: Floats
) -> Axes:
    """A small map of everything, with a frame around the part that the large one shows."""
    left, bottom = 0.015 + np.multiply(_CORNERS[corner], (0.97, 0.95) - np.array(_OVERVIEW_SIZE))
    overview = axes.inset_axes((left, bottom + 0.02, _OVERVIEW_SIZE, _OVERVIEW_SIZE), zorder=7)
    colours = [route_colour(index) for index in range(len(paths))]
    overview.add_collection(LineCollection(paths, colors=colours, linewidths=0.4))
    overview.plot(*unserved.T, linestyle="", markersize=2, zorder=1, **UNSERVED)
    overview.add_patch(Rectangle(tuple(core[0]), *(core[1] - core[0]), fill=False, zorder=3))
    overview.autoscale_view()
    overview.set_aspect(axes.get_aspect(), adjustable="datalim")
    overview.set(xticks=[], yticks=[])
    overview.spines[:].set_color("#999999")
    overview.text(0.03, 0.03, "overview", transform=overview.transAxes, size=6, color="#555555")
    return overview

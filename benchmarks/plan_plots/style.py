"""What the map and the schedule share: colours, labels, and marks for riders' traits."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import fontManager
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from ...instances import Instance, Vehicle
from ...instances.support.display import printable, show_amounts
from ...models import TimedRoute
from ...models.solution.plan import PICKUP

# The marks of traits, as the page and as matplotlib name them.
_MARKERS = {"diamond": "D", "square": "s", "pentagon": "p", "hexagon": "h", "octagon": "8"}
# More groups than this share one mark, and so do more resources.
_MOST_OF_A_KIND = 2

UNSERVED: dict[str, Any] = {"marker": "x", "color": "#999999"}

# Okabe and Ito's colours without the faint yellow, then Tol's: they suit colour-blind readers.
_COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00"),
    *("#56B4E9", "#332288", "#882255", "#999933", "#44AA99"),
)
_CHINESE_FONTS = ("Noto Sans CJK SC", "Microsoft YaHei", "PingFang SC", "WenQuanYi Zen Hei")


class Trait(NamedTuple):
    """A group, a need or riding in private, with the ids of the riders who have it."""

    name: str
    mark: str
    riders: frozenset[str]


def find_traits(instance: Instance) -> list[Trait]:
    groups: dict[str, set[str]] = {}
    needs: dict[str, set[str]] = {}
    for request in instance.requests:
        if request.group is not None:
            groups.setdefault(f"group {request.group}", set()).add(request.id)
        for resource in request.needs:
            needs.setdefault(f"needs {resource}", set()).add(request.id)
    private = {request.id for request in instance.requests if request.private}
    found = _few(groups, "in a group") | _few(needs, "needs a resource")
    found |= {"private": private} if private else {}
    return [
        Trait(name, mark, frozenset(riders))
        for (name, riders), mark in zip(found.items(), _MARKERS, strict=False)
    ]


def _few(riders_by_name: dict[str, set[str]], common_name: str) -> dict[str, set[str]]:
    if len(riders_by_name) <= _MOST_OF_A_KIND:
        return dict(sorted(riders_by_name.items()))
    return {common_name: set().union(*riders_by_name.values())}


def vehicle_notes(instance: Instance, vehicle: Vehicle) -> list[str]:
    """Its resources and its own cost, where it has them."""
    notes = [show_amounts(vehicle.resources)]
    if vehicle.distance_cost is not None:
        unit = instance.units.distance
        notes.append(f"cost {vehicle.distance_cost:g}" + (f"/{unit}" if unit else ""))
    return list(filter(None, notes))


def route_colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def mark_stops(axes: Axes, route: TimedRoute, points: ArrayLike, colour: str, size: float) -> None:
    """`points` has one for each of the route's stops."""
    boards = np.array([stop.action == PICKUP for stop in route.stops], bool)
    for chosen, marker, face in ((boards, "^", colour), (~boards, "v", "white")):
        x, y = np.reshape(points, (-1, 2))[chosen].T
        axes.plot(x, y, marker, color=colour, markerfacecolor=face, markersize=size, zorder=3)


def trait_style(trait: Trait) -> dict[str, Any]:
    outline = {"color": "black", "markerfacecolor": "none", "markeredgewidth": 0.6}
    return {"marker": _MARKERS[trait.mark], "linestyle": "", **outline}


def trait_key(trait: Trait) -> Line2D:
    return Line2D([], [], label=label(trait.name, 28), **trait_style(trait))


def label(text: str, width: int = 16) -> str:
    return printable(text if len(text) <= width else f"{text[: width - 1]}…")


def with_unit(quantity: str, unit: str) -> str:
    return f"{quantity} ({label(unit)})" if unit else quantity


@cache
def literal() -> dict[str, Any]:
    """Text properties for users' words: no mathtext, and a fallback font for Chinese."""
    installed = set(fontManager.get_font_names())
    fallbacks = [font for font in _CHINESE_FONTS if font in installed]
    return {"parse_math": False, "usetex": False, "fontfamily": ["sans-serif", *fallbacks]}

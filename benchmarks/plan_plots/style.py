"""What the map and the schedule share."""

from functools import cache
from typing import Any

from matplotlib.axes import Axes
from matplotlib.font_manager import fontManager
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from ...instances.support.display import printable
from .traits import MARKS, Trait

UNSERVED: dict[str, Any] = {"marker": "x", "color": "#999999"}

# Okabe and Ito's colours without the faint yellow, then Tol's: they suit colour-blind readers.
_COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00"),
    *("#56B4E9", "#332288", "#882255", "#999933", "#44AA99"),
)
_MARKERS = dict(zip(MARKS, "Dsph8", strict=True))
_CHINESE_FONTS = ("Noto Sans CJK SC", "Microsoft YaHei", "PingFang SC", "WenQuanYi Zen Hei")


def route_colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def mark_stops(
    axes: Axes, x: ArrayLike, y: ArrayLike, are_pickups: bool, colour: str, size: float
) -> None:
    marker, face = ("^", colour) if are_pickups else ("v", "white")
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

"""What the figures share: their look, each solver's style, the legend, scales and curves."""

import textwrap
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, MaxNLocator, NullLocator

from ...instances.travel import Floats
from ..campaigns.store import Document
from ..plan_plots.figure import ShownFigure
from ..plan_plots.style import label, literal
from .formatting import wrapped

# In the order of their styles, which they keep from report to report.
_BUILT_IN = ("hga", "ga", "exact", "milp", "pyvrp", "ortools", "vroom", "commiv")
_COLOURS = (
    # Okabe and Ito's, then Paul Tol's: both suit colour-blind readers.
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#332288", "#999933"),
    # Each is the farthest, in the Oklab space, from all before it.
    *("#004400", "#880022", "#9933AA", "#22DD77", "#8877FF", "#666600", "#FF88FF", "#CC2266"),
    *("#886677", "#BBBBAA", "#554455", "#5544CC"),
)
_MARKERS = "osD^vPX*<>"

BOUND_LINE: dict[str, Any] = {"color": "black", "linestyle": ":", "linewidth": 1.2}
# In inches, as are the next: a column of a two-column paper.
WIDTH = 3.4

_PLOT_HEIGHT, _STACKED_HEIGHT, _MAP_HEIGHT = 1.9, 1.5, 2.5
_LEFT, _RIGHT, _ABOVE, _BELOW, _BELOW_MAP = 0.62, 0.12, 0.24, 0.42, 0.62
_MOST_LEGEND_COLUMNS, _LEGEND_LINE, _LONGEST_LABEL = 4, 46, 130
_MOST_TICKS = 7
_PLAIN_NUMBER = FuncFormatter(lambda value, _: f"{value:zg}")

_MOMENTS = 120
_EARLIEST = {"seconds": 1e-3, "evaluations": 1.0}
# More bands than this hide each other.
_MOST_BANDS = 6


class Style(NamedTuple):
    """A hollow marker goes with a dashed line."""

    colour: str
    marker: str
    is_hollow: bool


def assign_styles(solvers: Mapping[str, Document]) -> dict[str, Style]:
    """A built-in solver's first entry has its own style. The others take the first that is free."""
    numbers: dict[str, int] = {}
    for solver in sorted(solvers, key=lambda solver: solver not in _BUILT_IN):
        name = solvers[solver]["name"]
        if name in _BUILT_IN and _BUILT_IN.index(name) not in numbers.values():
            numbers[solver] = _BUILT_IN.index(name)
    free = (number for number in count() if number not in numbers.values())
    return {
        solver: _style(numbers[solver] if solver in numbers else next(free)) for solver in solvers
    }


def _style(number: int) -> Style:
    """Past the last colour, each comes again with another marker."""
    lap, colour = divmod(number, len(_COLOURS))
    is_hollow, marker = divmod((colour + 3 * lap) % len(_COLOURS), len(_MARKERS))
    return Style(_COLOURS[colour], _MARKERS[marker], bool(is_hollow))


Styles = Mapping[str, Style]


@contextmanager
def our_look() -> Iterator[None]:
    """Whatever the user's own settings of matplotlib are."""
    with matplotlib.style.context(["default", look()]), warnings.catch_warnings():
        # A name in a script that no installed font has is still right in the page's text.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def look() -> dict[str, Any]:
    return {
        "font.size": 8,
        "font.family": literal()["fontfamily"],
        "text.parse_math": False,
        "text.usetex": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": 8.5,
        # A fixed place spares matplotlib a pass over every tick.
        "axes.titley": 1.0,
        "axes.labelpad": 2,
        "xtick.labelsize": 7,
        "ytick.labelsize": 7,
        "grid.color": "#e8e8e8",
        "legend.fontsize": 7,
        "legend.columnspacing": 1.0,
        "legend.handletextpad": 0.5,
        "legend.labelspacing": 0.3,
        "legend.borderaxespad": 0,
        # Publishers refuse the Type 3 fonts of the default.
        "pdf.fonttype": 42,
    }


def panels(
    styles: Styles,
    planless: Collection[str] = (),
    bound: str = "",
    with_map: bool = False,
    plots: int = 1,
) -> tuple[Figure, list[Axes]]:
    """Plots over their legend, and perhaps a map below. A layout engine would draw them twice.

    `bound` is the legend's text for the line of the proven bound, if there is one.
    """
    figure = ShownFigure(figsize=(WIDTH, 1), dpi=150)
    entries = [
        (Line2D([], [], **line_style(style)), _legend_text(name, name in planless))
        for name, style in styles.items()
    ]
    if bound:
        entries.append((Line2D([], [], **BOUND_LINE), bound))
    legend, legend_height = _legend(figure, entries) if entries else (None, 0.0)
    map_height = _ABOVE + _MAP_HEIGHT + _BELOW_MAP if with_map else 0.0
    bottom = map_height + legend_height + (_BELOW if entries else _BELOW_MAP)
    plot_height = _PLOT_HEIGHT if plots == 1 else _STACKED_HEIGHT
    pitch = _BELOW + plot_height + _ABOVE
    height = bottom + plots * pitch - _BELOW
    figure.set_figheight(height)
    if legend is not None:
        legend.set_bbox_to_anchor((0.5, map_height / height))
    rows = [(bottom + row * pitch, plot_height) for row in reversed(range(plots))]
    rows += [(_BELOW_MAP, _MAP_HEIGHT)] * with_map
    left, width = _LEFT / WIDTH, 1 - (_LEFT + _RIGHT) / WIDTH
    return figure, [figure.add_axes((left, y / height, width, tall / height)) for y, tall in rows]


def _legend_text(name: str, is_planless: bool) -> str:
    """Wrapped and not cut, as the labels of a sweep differ at their ends."""
    text = label(name, _LONGEST_LABEL) + (" (no valid plan)" if is_planless else "")
    # Only a single word that is wider than the figure is broken.
    return "\n".join(textwrap.fill(line, _LEGEND_LINE) for line in wrapped(text, _LEGEND_LINE))


def _legend(figure: Figure, entries: list[tuple[Line2D, str]]) -> tuple[Legend, float]:
    """In as many columns as fit, with its height in inches."""
    handles, names = zip(*entries, strict=True)
    renderer, columns = FigureCanvasAgg(figure).get_renderer(), _MOST_LEGEND_COLUMNS
    while True:
        legend = figure.legend(handles, names, loc="lower center", ncols=columns, frameon=False)
        box = legend.get_window_extent(renderer)
        if box.width <= WIDTH * figure.dpi or columns == 1:
            return legend, box.height / figure.dpi
        legend.remove()
        columns -= 1


def log_scale(axes: Axes, which: str) -> None:
    """Call it after plotting: a short range gets ticks at 2 and 5 too."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    subs = (1, 2, 5) if high < 100 * low else (1,)
    axis.set_major_locator(LogLocator(subs=subs, numticks=_MOST_TICKS))
    plain_ticks(axis)


def gap_scale(
    axes: Axes, which: str, percents: Iterable[float], linear_within: float, down_to: float = 0.0
) -> None:
    """Linear around zero, where gaps end, and logarithmic beyond."""
    values = np.fromiter(percents, float)
    values = values[np.isfinite(values)]
    if len(values) and values.min() > linear_within:
        linear_within = 10 ** np.floor(np.log10(values.min()))
    low, high = values.min(initial=down_to), values.max(initial=linear_within)
    limits = min(1.5 * low, -0.3 * linear_within), 1.5 * high
    scale = axes.set_xscale if which == "x" else axes.set_yscale
    scale("symlog", linthresh=linear_within, linscale=0.6)
    axes.set(**{f"{which}lim": limits})
    axis = axes.xaxis if which == "x" else axes.yaxis
    ticks = [tick for tick in axis.get_majorticklocs() if limits[0] <= tick <= limits[1]]
    # Side by side, labels need more room than above one another.
    if len(ticks) > (_MOST_TICKS if which == "x" else 2 * _MOST_TICKS):
        far = [tick for tick in ticks if abs(tick) > 2 * linear_within]
        axis.set_ticks([0, *(tick for tick in far if round(np.log10(abs(tick))) % 2 == 0)])
    elif which == "y" and len(ticks) < 5:
        between = [factor * tick for tick in ticks if tick > 0 for factor in (2, 5)]
        axis.set_ticks([*ticks, *(tick for tick in between if tick < limits[1])])
    plain_ticks(axis)


def plain_ticks(axis: Any) -> None:
    axis.set_major_formatter(_PLAIN_NUMBER)
    axis.set_minor_locator(NullLocator())
    axis.grid(True)
    axis.axes.set_axisbelow(True)


def line_style(style: Style, **changes: Any) -> dict[str, Any]:
    return {
        "color": style.colour,
        "marker": style.marker,
        "markersize": 5.5 if style.marker == "*" else 4,
        "markerfacecolor": "white" if style.is_hollow else style.colour,
        "markeredgewidth": 0.8 if style.is_hollow else 0.3,
        "linestyle": "--" if style.is_hollow else "-",
        "linewidth": 1.1,
        **changes,
    }


class Curve(NamedTuple):
    """`values` has a row per seed."""

    moments: Floats
    values: Floats


def moments_between(first: float, last: float, by: str = "seconds") -> Floats:
    """Evenly spaced on the axis of that effort."""
    if by == "generation":
        return np.linspace(first, last, _MOMENTS).round()
    first = max(first, _EARLIEST[by])
    return np.geomspace(first, max(first, last), _MOMENTS)


def draw_curves(axes: Axes, drawn: dict[str, Curve], styles: Styles) -> None:
    """For each solver the mean, and a band across its seeds."""
    for index, (solver, (moments, values)) in enumerate(drawn.items()):
        if len(drawn) <= _MOST_BANDS:
            low, high, colour = values.min(axis=0), values.max(axis=0), styles[solver].colour
            axes.fill_between(moments, low, high, step="post", color=colour, alpha=0.2, lw=0)
        # Staggered, so that solvers on the same line can all be seen. One marks the end.
        marks = [*range(7 * index % 40, _MOMENTS - 10, 40), _MOMENTS - 1]
        style = line_style(styles[solver], markevery=marks)
        axes.step(moments, values.mean(axis=0), where="post", **style)


def effort_scale(axes: Axes, by: str, first: float, last: float) -> None:
    """Generations are linear, as in the paper. The others are logarithmic."""
    axes.set_xlabel(by)
    if by == "generation":
        axes.set_xlim(np.multiply(max(last, 1), (-0.02, 1.03)).tolist())
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5]))
        plain_ticks(axes.xaxis)
    else:
        axes.set_xlim(min(first / 1.3, last / 10), 1.3 * last)
        log_scale(axes, "x")
    if by == "evaluations":
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))

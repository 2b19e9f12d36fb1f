"""What the figures share: their look, their scales and their legend."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from ..plan_plots.style import label, literal
from .palette import Style

Styles = Mapping[str, Style]

BOUND_LINE: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1.1}

_WIDTH, _HEIGHT, _LEGEND_ROW = 10.0, 3.9, 0.22
_LEGEND_CHARACTERS, _LONGEST_LABEL = 130, 48
_PLAIN_NUMBER = FuncFormatter(lambda value, _: f"{value:zg}")


def look() -> dict[str, Any]:
    return {
        "font.size": 9,
        "font.family": literal()["fontfamily"],
        "text.parse_math": False,
        "text.usetex": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": 10,
        # A fixed place spares matplotlib a pass over every tick.
        "axes.titley": 1.0,
        "grid.color": "#e8e8e8",
        # Publishers refuse the Type 3 fonts of the default.
        "pdf.fonttype": 42,
    }


def panels(count: int, styles: Styles, has_bound: bool = False) -> tuple[Figure, list[Axes]]:
    """Axes side by side over a legend. Margins are fixed, as a layout engine draws twice."""
    handles = [
        Line2D([], [], color=style.colour, marker=style.marker, markersize=5)
        for style in styles.values()
    ]
    names = [label(name, _LONGEST_LABEL) for name in styles]
    if has_bound:
        handles.append(Line2D([], [], **BOUND_LINE))
        names.append("proven bound")
    columns = min(len(names), _LEGEND_CHARACTERS // (max(map(len, names)) + 8))
    legend_height = _LEGEND_ROW * -(-len(names) // columns)
    height = _HEIGHT + legend_height
    figure = Figure(figsize=(_WIDTH, height))
    margins = {"left": 0.08, "right": 0.98, "wspace": 0.22}
    margins |= {"top": 1 - 0.35 / height, "bottom": (legend_height + 0.6) / height}
    axes = figure.subplots(1, count, squeeze=False, gridspec_kw=margins)[0]
    figure.legend(handles, names, loc="lower center", ncols=columns, frameon=False)
    return figure, list(axes)


def log_scale(axes: Axes, which: str) -> None:
    """Call it after plotting: a short range gets ticks at 2 and 5 too."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    _plain_ticks(axis)


def gap_scale(axes: Axes, which: str, percents: Iterable[float], linear_within: float) -> None:
    """Linear around zero, where gaps end, and logarithmic beyond."""
    values = np.fromiter(percents, float)
    values = values[np.isfinite(values)]
    if len(values) and values.min() > linear_within:
        linear_within = 10 ** np.floor(np.log10(values.min()))
    low, high = values.min(initial=0.0), values.max(initial=linear_within)
    limits = min(1.5 * low, -0.3 * linear_within), 1.5 * high
    scale = axes.set_xscale if which == "x" else axes.set_yscale
    scale("symlog", linthresh=linear_within, linscale=0.6)
    axes.set(**{f"{which}lim": limits})
    _plain_ticks(axes.xaxis if which == "x" else axes.yaxis)


def _plain_ticks(axis: Any) -> None:
    axis.set_major_formatter(_PLAIN_NUMBER)
    axis.set_minor_locator(NullLocator())
    axis.grid(True)
    axis.axes.set_axisbelow(True)


def line_style(style: Style) -> dict[str, Any]:
    return {"color": style.colour, "marker": style.marker, "markersize": 4.5, "linewidth": 1.4}

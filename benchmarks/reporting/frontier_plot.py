"""The figure of a frontier: profit, and the riders served, against riders' time."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...instances import Instance
from ..plan_plots.figure import ShownFigure
from ..plan_plots.style import label, with_unit
from .axes import WIDTH, our_look

_COLOUR = "#0072B2"
# Points closer than this share of both axes get one label.
_NEAR = 0.05


def spelled_sum(weights: Mapping[str, float]) -> str:
    terms = (part if by == 1 else f"{by:g} * {part}" for part, by in weights.items() if by)
    return " + ".join(terms)


def plot_frontier(instance: Instance, weights: Mapping[str, float], table: pd.DataFrame) -> Figure:
    rows, units = table.dropna(subset="profit").astype({"served": float}), instance.units
    is_proved = rows["status"] == "optimal"
    # A plan that is proved at any of its prices shows as filled.
    markers = [("not proved", rows[~is_proved], "white"), ("proved", rows[is_proved], _COLOUR)]
    with our_look():
        figure = ShownFigure(figsize=(WIDTH, 3.8), dpi=150, layout="constrained")
        profit, served = figure.subplots(2, sharex=True, height_ratios=(5, 2))
        for axes, column in ((profit, "profit"), (served, "served")):
            axes.plot(rows["riders_time"], rows[column], color=_COLOUR, linewidth=0.8)
            for name, own, face in markers:
                style = {"color": _COLOUR, "markerfacecolor": face, "markersize": 4.5}
                axes.plot(own["riders_time"], own[column], "o", label=name, **style)
            axes.margins(x=0.1, y=0.14)
            axes.grid(True)
        _label_prices(profit, rows)
        profit.set(title=label(instance.name, 44), ylabel=with_unit("profit", units.money))
        profit.ticklabel_format(useOffset=False)
        served.set(xlabel=with_unit(f"riders' total {spelled_sum(weights)}", units.time))
        served.set(ylabel=f"served, of {len(instance.requests):,}")
        served.yaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
        handles = profit.get_legend_handles_labels()[0][::-1]
        legend = figure.legend(handles=handles, loc="outside lower center", ncols=2, frameon=False)
        legend.set_title("Each point is labelled with its prices.")
        legend.get_title().set_fontsize(7)
    return figure


def _label_prices(axes: Axes, rows: pd.DataFrame) -> None:
    """Below and to the right of the points, where a concave curve leaves room."""
    places = rows[["riders_time", "profit"]]
    near = _NEAR * (places.max() - places.min())
    while len(rows):
        place = rows.iloc[0][places.columns].astype(float)
        is_here = ((rows[places.columns] - place).abs() <= near).all(axis=1)
        prices, rows = rows["price"][is_here], rows[~is_here]
        text = " to ".join(dict.fromkeys(f"{price:g}" for price in prices.iloc[[0, -1]]))
        x, y = place
        axes.annotate(text, (x, y), (4, -8), textcoords="offset points", fontsize=7)

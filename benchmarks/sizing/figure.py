"""A study's figure: profit with its bound, share served, wait and distance saved."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..plan_plots.figure import ShownFigure
from ..plan_plots.style import label, with_unit
from ..reporting.axes import WIDTH, Style, line_style, log_scale, our_look
from .answer import Answer

_STYLES = {True: Style("#0072B2", "o", False), False: Style("#D55E00", "s", True)}
_NAMES = {True: "pooled", False: "every ride private"}
_GUIDE = {"color": "#777777", "linewidth": 0.8}


def plot_sizes(answer: Answer) -> Figure:
    units = answer.instance.units
    panels = {
        "profit": ("Profit", units.money, 1),
        "servable_share": ("Requests served, of those that can be", "%", 100),
        "mean_wait": ("Mean wait", units.time, 1),
        "distance_saved": ("Distance saved against the direct trips", "%", 100),
    }
    with our_look():
        figure = ShownFigure(figsize=(2 * WIDTH, 5), dpi=150, layout="constrained")
        plots = dict(zip(panels, figure.subplots(2, 2).flat, strict=True))
        for column, (title, unit, factor) in panels.items():
            for pooled, style in _STYLES.items():
                plots[column].plot(factor * answer.rows(pooled)[column], **line_style(style))
            plots[column].set(title=with_unit(title, unit))
            plots[column].ticklabel_format(axis="y", useOffset=False)
            _set_sizes(plots[column], answer)
        plots["servable_share"].axhline(100 * answer.share, **_GUIDE)
        plots["distance_saved"].axhline(0, **_GUIDE)
        longest = answer.table["mean_wait"].max()
        plots["mean_wait"].set_ylim(0, 1.15 * longest if longest > 0 else 1)
        for pooled in _STYLES:
            _draw_bound(plots["profit"], answer, pooled)
            _ring(plots["profit"], answer, pooled, "profit", answer.most_profitable(pooled), 1)
            enough = answer.smallest_serving(pooled)
            _ring(plots["servable_share"], answer, pooled, "servable_share", enough, 100)
        _add_legend(figure, answer)
        figure.suptitle(label(answer.instance.name, 60))
    return figure


def _set_sizes(axes: Axes, answer: Answer) -> None:
    sizes = answer.table["vehicles"]
    # A size without a plan has no point, but was tried.
    axes.update_datalim([(sizes.min(), 0), (sizes.max(), 0)], updatey=False)
    axes.margins(y=0.12)
    if sizes.max() > 16 * sizes.min():
        log_scale(axes, "x")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axes.grid(True)
    axes.set_axisbelow(True)
    axes.set_xlabel("vehicles")


def _draw_bound(axes: Axes, answer: Answer, pooled: bool) -> None:
    rows, colour = answer.rows(pooled).dropna(subset=["profit", "bound"]), _STYLES[pooled].colour
    axes.plot(rows["bound"], color=colour, linestyle=":", marker="_", linewidth=1)
    axes.fill_between(rows.index, rows["profit"], rows["bound"], color=colour, alpha=0.12, lw=0)


def _ring(
    axes: Axes, answer: Answer, pooled: bool, column: str, size: int | None, factor: float
) -> None:
    if size is not None:
        place, colour = (size, factor * answer.rows(pooled)[column][size]), _STYLES[pooled].colour
        axes.plot(*place, "o", color=colour, markerfacecolor="none", markersize=9)
        shift = (-7, 3) if pooled else (7, -10)
        side = "right" if pooled else "left"
        axes.annotate(f"{size:,}", place, shift, textcoords="offset points", color=colour, ha=side)


def _add_legend(figure: Figure, answer: Answer) -> None:
    keys = {_NAMES[pooled]: line_style(style) for pooled, style in _STYLES.items()}
    if answer.table["bound"].notna().any():
        keys["proven bound"] = {"color": "black", "linestyle": ":", "linewidth": 1}
    ring = {"color": "black", "marker": "o", "markerfacecolor": "none", "markersize": 8, "ls": ""}
    keys[f"earns most; smallest whose plan serves {100 * answer.share:g}%"] = ring
    handles = [Line2D([], [], label=name, **style) for name, style in keys.items()]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(keys), frameon=False)

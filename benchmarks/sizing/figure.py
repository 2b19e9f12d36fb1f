"""A study's figure: the share served, money, wait and distance saved, around the answers."""

import textwrap
from itertools import cycle, pairwise
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..plan_plots.figure import ShownFigure
from ..plan_plots.style import label, literal, with_unit
from ..reporting.axes import WIDTH, Style, line_style, log_scale, our_look
from .answer import Answer, percentage
from .curve import NEARLY
from .scenarios import Operation

_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#332288", "#56B4E9", "#999933")
_RING: dict[str, Any] = {"marker": "o", "markerfacecolor": "none", "markersize": 9, "linestyle": ""}
# Sizes are shown to this factor beyond the answers, and shares to this far below the lowest goal.
_SURROUNDINGS, _DEPTH = 1.4, 0.15
# In inches, and in characters.
_PLOTS_HEIGHT, _LINE_HEIGHT, _LINE_LENGTH = 5.0, 0.125, 150
_SHARE, _PROFIT = "servable_share", "profit"


def plot_sizes(answer: Answer) -> Figure:
    notes = textwrap.wrap(" ".join(answer.assumptions().values()), _LINE_LENGTH)
    heights = _PLOTS_HEIGHT + _LINE_HEIGHT * len(answer.curves), _LINE_HEIGHT * (len(notes) + 1)
    styles, span = _styles(answer), _span(answer)
    with our_look():
        figure = ShownFigure(figsize=(2 * WIDTH, sum(heights)), dpi=150, layout="constrained")
        grid = figure.add_gridspec(2, height_ratios=heights)
        top, foot = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
        panels = _panels(answer)
        first, *rest = panels
        mosaic = [[first] * 3, rest] if _PROFIT not in rest else [[first, rest[0]], rest[1:]]
        plots = top.subplot_mosaic(mosaic, height_ratios=(3, 2))  # type: ignore[arg-type]
        for column, (title, unit, factor) in panels.items():
            lines = {each: factor * curve.rows[column] for each, curve in answer.curves.items()}
            _draw_lines(plots[column], lines, styles, span)
            plots[column].set_title(with_unit(title, unit), **literal())
        _mark_shares(plots[_SHARE], answer, styles)
        if _PROFIT in plots:
            _mark_profits(plots[_PROFIT], answer, styles)
        plots["mean_wait"].set_ylim(0, 1.05 * max(plots["mean_wait"].get_ylim()))
        _add_legend(top, answer, styles)
        foot.text(0.01, 0.95, "\n".join(notes), va="top", size=6, color="#444444", **literal())
        figure.suptitle(label(answer.instance.name, 60))
    return figure


def _panels(answer: Answer) -> dict[str, tuple[str, str, float]]:
    """By column: a title, a unit, and the factor to that unit."""
    units, scenarios = answer.instance.units, answer.scenarios
    panels = {
        _SHARE: ("Requests served, of those that can be", "%", 100.0),
        _PROFIT: ("Profit", units.money, 1),
        "cost_per_trip": ("Cost per trip", units.money, 1),
        "mean_wait": ("Mean wait", units.time, 1),
        "distance_saved": ("Direct distance saved", "%", 100),
        "mean_detour": ("Mean detour", units.time, 1),
    }
    if scenarios.serves_first:
        del panels[_PROFIT]
    if not scenarios.hourly_costs:
        del panels["cost_per_trip"]
    return dict(list(panels.items())[:4])


def _styles(answer: Answer) -> dict[Operation, Style]:
    """Private rides are dashed. They take their pooled twin's colour where there are several."""
    twins = {each: each._replace(pooled=True) for each in answer.curves}
    if len(twins) == 2:
        twins = {each: each for each in twins}
    colours = dict(zip(dict.fromkeys(twins.values()), cycle(_COLOURS), strict=False))
    return {
        each: Style(colours[twin], "o" if each.pooled else "s", not each.pooled)
        for each, twin in twins.items()
    }


def _span(answer: Answer) -> tuple[int, int]:
    """The least and the greatest size to show. A curve that misses a share shows its top."""
    marked: list[int | None] = []
    for curve in answer.curves.values():
        top = curve.shares.max() - NEARLY
        marked += [curve.smallest_serving(s) or curve.smallest_serving(top) for s in answer.shares]
        if not answer.scenarios.serves_first:
            marked.append(curve.most_profitable(NEARLY))
    tried = sorted({size for curve in answer.curves.values() for size in curve.sizes})
    answers = sorted(filter(None, marked)) or tried
    near = [s for s in tried if answers[0] / _SURROUNDINGS <= s <= answers[-1] * _SURROUNDINGS]
    before = max((size for size in tried if size < answers[0]), default=answers[0])
    return min(near[0], before), near[-1]


def _draw_lines(
    axes: Axes,
    lines: dict[Operation, pd.Series],
    styles: dict[Operation, Style],
    span: tuple[int, int],
) -> None:
    """Only the points within the span set the scales. Lines run on towards the others."""
    for operation, line in lines.items():
        axes.plot(line.loc[span[0] : span[1]], **line_style(styles[operation], linestyle=""))
    # A size without a plan has no point, but was tried.
    axes.update_datalim([(size, 0) for size in span], updatey=False)
    axes.margins(y=0.12)
    if span[1] > 16 * span[0]:
        log_scale(axes, "x")
    else:
        axes.xaxis.set_major_locator(
            MaxNLocator("auto", steps=[1, 2, 5], integer=True, min_n_ticks=1)
        )
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim(), xlabel="vehicles", axisbelow=True)
    for operation, line in lines.items():
        for ends in pairwise(line.index):
            # A long straight stretch says little of the sizes in between.
            alpha = 0.25 if ends[1] - ends[0] > max(1, (span[1] - span[0]) / 2) else 1
            style = line_style(styles[operation], marker="", zorder=1.9, alpha=alpha)
            axes.plot(line[list(ends)], **style)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.grid(True)


def _mark_shares(axes: Axes, answer: Answer, styles: dict[Operation, Style]) -> None:
    for share in answer.shares:
        axes.axhline(100 * share, color="#777777", linewidth=0.8)
    for operation, curve in answer.curves.items():
        colour = styles[operation].colour
        for size in filter(None, {*map(curve.smallest_serving, answer.shares)}):
            axes.plot(size, 100 * curve.shares[size], color=colour, **_RING)
        if not operation.is_live:
            _draw_bound(axes, 100 * curve.shares, 100 * curve.rows["share_bound"], colour)
    low, high = axes.get_ylim()
    lowest = min(*answer.shares, *(curve.shares.max() for curve in answer.curves.values()))
    low = min(max(low, 100 * (lowest - _DEPTH)), 100 * min(answer.shares) - 2)
    axes.set_ylim(low, max(min(high, 100 + (100 - low) / 10), 100 * max(answer.shares) + 2))


def _mark_profits(axes: Axes, answer: Answer, styles: dict[Operation, Style]) -> None:
    for operation, curve in answer.curves.items():
        colour = styles[operation].colour
        if size := curve.most_profitable(NEARLY):
            axes.plot(size, curve.row(size)[_PROFIT], color=colour, **_RING)
        if not operation.is_live:
            _draw_bound(axes, curve.rows[_PROFIT], curve.rows["bound"], colour)


def _draw_bound(axes: Axes, found: pd.Series, bound: pd.Series, colour: str) -> None:
    bound = bound[bound.notna() & found.notna()]
    axes.plot(bound, color=colour, linestyle=":", marker="_", linewidth=1)
    axes.fill_between(bound.index, found[bound.index], bound, color=colour, alpha=0.12, lw=0)


def _add_legend(figure: SubFigure, answer: Answer, styles: dict[Operation, Style]) -> None:
    """It gives the answers too, as numbers beside the rings would hide each other."""
    keys = {}
    for operation, curve in answer.curves.items():
        sizes = (
            f"{curve.smallest_serving(s) or 'none'} for {percentage(s)}" for s in answer.shares
        )
        keys[f"{answer.label(operation)}: {', '.join(sizes)}"] = line_style(styles[operation])
    serves_first = answer.scenarios.serves_first
    bound = "share_bound" if serves_first else "bound"
    if any(curve.rows[bound].notna().any() for curve in answer.curves.values()):
        keys["proven bound"] = {"color": "black", "linestyle": ":", "marker": "_", "linewidth": 1}
    ring = "" if serves_first else f", or within {NEARLY:.0%} of the best profit"
    keys[f"smallest fleet for a share{ring}"] = {"color": "black", **_RING}
    handles = [Line2D([], [], label=name, **style) for name, style in keys.items()]
    columns = 2 if max(map(len, keys)) < _LINE_LENGTH / 2.5 else 1
    figure.legend(handles=handles, loc="outside lower center", ncols=columns, frameon=False)

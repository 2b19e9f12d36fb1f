"""Performance profiles: the share of instances or runs within each time or gap."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from .axes import Styles, gap_scale, line_style, log_scale, panels
from .palette import Style

# Shorter times are noise, and their ratios would be huge.
SHORTEST_SECONDS = 1e-3


def time_ratios(runs: pd.DataFrame) -> pd.DataFrame:
    """For each instance and solver, its time to target over the least; infinite if it missed."""
    times = runs["time_to_target"].fillna(np.inf).clip(SHORTEST_SECONDS)
    medians = times.groupby([runs["instance"], runs["solver"]]).median().unstack()
    return medians.div(medians.min(axis=1), axis=0).fillna(np.inf)


def time_profile(ratios: pd.DataFrame, styles: Styles) -> Figure:
    figure, (axes,) = panels(styles)
    widest = 2 * max(5.0, ratios.where(np.isfinite(ratios), 1.0).to_numpy().max())
    for solver, own in ratios.items():
        _draw_share_within(axes, own, (1.0, widest), styles[str(solver)])
    axes.set(title="Time to target", xlabel="factor of the fastest time", ylabel="instances")
    log_scale(axes, "x")
    return figure


def gap_profile(runs: pd.DataFrame, styles: Styles, linear: float) -> Figure:
    """A run without a plan is within no gap."""
    percents = (100 * runs["gap"]).where(runs["profit"].notna(), np.inf)
    reached = percents[np.isfinite(percents)]
    figure, (axes,) = panels(styles, styles.keys() - set(runs["solver"][reached.index]))
    span = min(reached.min(), 0.0), 1.4 * max(reached.max(), linear)
    for solver, own in percents.groupby(runs["solver"]):
        _draw_share_within(axes, own, span, styles[str(solver)])
    axes.set(title="Final gap", xlabel="gap (%)", ylabel="runs")
    gap_scale(axes, "x", reached, linear)
    return figure


def _draw_share_within(
    axes: Axes, values: pd.Series, span: tuple[float, float], style: Style
) -> None:
    steps = np.unique([*span, *values[np.isfinite(values)]])
    shares = np.searchsorted(np.sort(values), steps, "right") / len(values)
    axes.step(steps, shares, where="post", markevery=max(1, len(steps) // 5), **line_style(style))
    axes.set_ylim(-0.04, 1.04)
    axes.yaxis.set_major_formatter(PercentFormatter(1.0))

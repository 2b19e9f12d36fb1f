"""The report's figures. One that would have nothing to compare is left out."""

import base64
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter
from matplotlib.transforms import ScaledTranslation

from ...instances.support.files import replacing
from ..statistics import Findings
from ..statistics.findings import Case
from ..statistics.summary import mean_ranges
from . import formatting as say
from . import tables
from .axes import Style, Styles, gap_scale, line_style, log_scale, panels
from .convergence import (
    by_solver,
    curves,
    draw_record,
    gap_figure,
    having,
    linear_within,
)

_DOTS_PER_INCH = 300
_BAR_POINTS = 1.5

# Shorter times are noise, and their ratios would be huge.
_SHORTEST_SECONDS = 1e-3


class Chart(NamedTuple):
    name: str
    note: str
    figure: Figure


class Picture(NamedTuple):
    """A saved figure as the page shows it; `instances` are those that it draws."""

    file: str
    note: str
    png_base64: str
    instances: tuple[str, ...] = ()


def save(chart: Chart, folder: Path, *instances: str) -> Picture:
    with replacing(folder / "figures" / f"{chart.name}.pdf") as pdf:
        # Without a date, the same runs give the same file.
        chart.figure.savefig(pdf, metadata={"CreationDate": None})
    with replacing(folder / "figures" / f"{chart.name}.png") as png:
        chart.figure.savefig(png, dpi=_DOTS_PER_INCH)
        encoded = base64.b64encode(png.read_bytes()).decode()
    return Picture(chart.name, chart.note, encoded, instances)


def overview_charts(findings: Findings, styles: Styles) -> Iterator[Chart]:
    runs = findings.compared[findings.compared["reference"].notna()]
    if runs["profit"].notna().any():
        cases = [findings.cases[name] for name in runs["instance"].unique()]
        ranked = {name: styles[name] for name in findings.summary.index}
        yield from _convergence(runs, cases, ranked, "seconds")
        yield from _convergence(runs, cases, ranked, "evaluations")
        yield from _sizes(runs, ranked, linear_within(cases), bool(findings.loose))
        yield from _profiles(runs, ranked, linear_within(cases), findings.target)
    yield from _generations(findings, styles)
    violations = tables.violations(findings).data
    if len(violations) > 1:
        yield Chart("violations", "Summed over all plans.", _violations(violations, styles))


def _convergence(runs: pd.DataFrame, cases: list[Case], styles: Styles, by: str) -> Iterator[Chart]:
    drawn = curves(cases, styles, by)
    if len(drawn) > 1 or any(np.ptp(curve.values) for curve in drawn.values()):
        note = (
            "A line is the mean over seeds and instances, from the solver's first plan to the end "
            f"of its longest run. A band spans the seeds. {_against(runs)}"
        )
        name = "convergence" if by == "seconds" else by
        yield Chart(name, note, gap_figure(cases, styles, drawn, by))


def _generations(findings: Findings, styles: Styles) -> Iterator[Chart]:
    cases = [findings.cases[name] for name in findings.compared["instance"].unique()]
    evolving = having("fitness", by_solver(cases))
    shown = {solver: styles[solver] for solver in findings.summary.index if solver in evolving}
    if shown:
        records = ("fitness", "valid_share", "diversity")
        figure, plots = panels(shown, plots=len(records))
        for axes, record in zip(plots, records, strict=True):
            draw_record(axes, evolving, record, "generation", shown)
        note = (
            "Means over seeds and instances; a band spans the seeds. The valid share is that of "
            "the population, and diversity the share of stops that have another stop behind them "
            "than in the fittest chromosome."
        )
        yield Chart("generations", note, figure)


def _sizes(runs: pd.DataFrame, styles: Styles, linear: float, is_loose: bool) -> Iterator[Chart]:
    if runs["requests"].nunique() < 2:
        return
    runs = runs.assign(gap=100 * runs["gap"], seconds=runs["seconds"].clip(_SHORTEST_SECONDS))
    note = "A faint mark is one instance, and the line joins the means of each size."
    if runs["gap"].nunique() > 1:
        figure = _by_size(runs, "gap", styles, title="Gap against size", ylabel="gap (%)")
        means = runs.groupby(["solver", "instance"])["gap"].mean()
        ends = _draw_ranges(figure.axes[0], runs, styles) if is_loose else []
        gap_scale(figure.axes[0], "y", [*means, *ends], linear)
        bars = " A bar spans the gaps to the best plan and to the bound." if ends else ""
        yield Chart("size", f"{note} {_against(runs)}{bars}", figure)
    # Solvers that all use up one time limit would draw one flat line.
    ran = runs[~runs["status"].isin(["unsupported", "crashed"])]
    if ran["requests"].nunique() > 1 and ran["seconds"].max() > 1.5 * ran["seconds"].min():
        figure = _by_size(ran, "seconds", styles, title="Runtime against size", ylabel="seconds")
        log_scale(figure.axes[0], "y")
        yield Chart("runtime", note, figure)


def _draw_ranges(axes: Axes, runs: pd.DataFrame, styles: Styles) -> list[float]:
    """Side by side at each size. Returns their ends, in percent."""
    ranges = 100 * mean_ranges(runs, "solver", "requests").dropna()
    for place, (solver, own) in enumerate(ranges.groupby("solver")):
        inches = _BAR_POINTS / 72 * (place - (len(styles) - 1) / 2)
        shift = ScaledTranslation(inches, 0, axes.figure.dpi_scale_trans)
        axes.vlines(
            own.index.get_level_values("requests"),
            own["gap_low"],
            own["gap_high"],
            color=styles[str(solver)].colour,
            linewidth=_BAR_POINTS,
            alpha=0.35,
            zorder=1,
        ).set_transform(axes.transData + shift)
    return ranges.to_numpy().ravel().tolist()


def _by_size(runs: pd.DataFrame, column: str, styles: Styles, **texts: str) -> Figure:
    figure, (axes,) = panels(styles)
    means = runs.groupby(["solver", "requests", "instance"])[column].mean()
    for solver, own in means.groupby("solver"):
        style = styles[str(solver)]
        faint = line_style(style, linestyle="", alpha=0.25, markersize=2.5)
        axes.plot(own.index.get_level_values("requests"), own, **faint)
        axes.plot(own.groupby("requests").mean(), **line_style(style))
    axes.set(xlabel="requests", **texts)
    if runs["requests"].max() > 8 * runs["requests"].min() > 0:
        log_scale(axes, "x")
    elif runs["requests"].nunique() <= 3:
        axes.set_xticks(runs["requests"].unique())
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    return figure


def _profiles(runs: pd.DataFrame, styles: Styles, linear: float, target: float) -> Iterator[Chart]:
    ratios = time_ratios(runs)
    if len(ratios) > 1 and np.isfinite(ratios).any().sum() > 1:
        note = (
            "After Dolan and Moré: the share of instances on which a solver reaches the target, a "
            f"gap of {100 * target:g}%, within a factor of the fastest solver's median time."
        )
        yield Chart("profile", note, _time_profile(ratios, styles))
    if runs["gap"].nunique() > 1 and len(runs) > len(styles):
        note = "The share of runs that end within a gap. Higher is better."
        yield Chart("final-gap", note, _gap_profile(runs, styles, linear))


def _against(runs: pd.DataFrame) -> str:
    return f"Gaps are measured against {say.references(runs)}."


def _violations(violations: pd.DataFrame, styles: Styles) -> Figure:
    counts = violations.pivot(index="constraint", columns="solver", values="violations")
    figure, (axes,) = panels({solver: styles[solver] for solver in counts.columns})
    width = 0.8 / max(len(counts.columns), 2)
    for index, solver in enumerate(counts.columns):
        places = np.arange(len(counts)) + (index - (len(counts.columns) - 1) / 2) * width
        axes.bar(places, counts[solver].fillna(0), width, color=styles[solver].colour)
        marks = line_style(styles[solver], linestyle="", markeredgecolor="black")
        axes.plot(places, counts[solver], **marks)
    axes.set_xticks(range(len(counts)), counts.index)
    axes.set(title="Violations by constraint", ylabel="violations", xlim=(-0.6, len(counts) - 0.4))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    return figure


def time_ratios(runs: pd.DataFrame) -> pd.DataFrame:
    """For each instance and solver, its time to target over the least; infinite if it missed."""
    times = runs["time_to_target"].fillna(np.inf).clip(_SHORTEST_SECONDS)
    medians = times.groupby([runs["instance"], runs["solver"]]).median().unstack()
    return medians.div(medians.min(axis=1), axis=0).fillna(np.inf)


def _time_profile(ratios: pd.DataFrame, styles: Styles) -> Figure:
    figure, (axes,) = panels(styles)
    widest = 2 * max(5.0, ratios.where(np.isfinite(ratios), 1.0).to_numpy().max())
    for solver, own in ratios.items():
        _draw_share_within(axes, own, (1.0, widest), styles[str(solver)])
    axes.set(title="Time to target", xlabel="factor of the fastest time", ylabel="instances")
    log_scale(axes, "x")
    return figure


def _gap_profile(runs: pd.DataFrame, styles: Styles, linear: float) -> Figure:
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

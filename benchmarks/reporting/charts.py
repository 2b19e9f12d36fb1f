"""The report's figures."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ...instances import Instance
from ...models import Verdict
from ..measures import Findings
from ..measures.findings import Case
from ..plan_plots import draw_routes
from ..plan_plots.style import label
from . import tables
from . import wording as say
from .axes import Styles, gap_scale, line_style, log_scale, panels
from .convergence import draw_convergence, has_bounds, linear_within

# Shorter times are noise, and their ratios would be huge.
_SHORTEST_SECONDS = 1e-3


class Chart(NamedTuple):
    name: str
    note: str
    figure: Figure


def overview_charts(findings: Findings, styles: Styles) -> Iterator[Chart]:
    runs = findings.compared[findings.compared["reference"].notna()]
    cases = [findings.cases[name] for name in runs["instance"].unique()]
    ranked = {name: styles[name] for name in findings.summary.index}
    against = f"Gaps are measured against {say.references(runs)}."
    if cases:
        note = "The line is the mean over seeds and instances, and the band spans the seeds."
        yield Chart(
            "convergence", f"{note} {against}", _convergence(cases, ranked, say.references(runs))
        )
        note = "A faint mark is one instance, and the line joins the means of each size."
        yield Chart("size", f"{note} {against}", _by_size(runs, ranked, linear_within(cases)))
        note = (
            "Left, after Dolan and Moré: the share of instances on which a solver reaches the "
            f"target, a gap of {100 * findings.target:g}%, within a factor of the fastest solver's "
            "median time. Right: the share of runs that end within a gap. Higher is better."
        )
        yield Chart("profile", note, _profiles(runs, ranked, linear_within(cases)))
    violations = tables.violations(findings).data
    if not violations.empty:
        yield Chart("violations", "Summed over all plans.", _violations(violations, styles))


def instance_figure(case: Case, instance: Instance, best: Verdict | None, styles: Styles) -> Figure:
    """Convergence beside the best routes, as in the paper's Figure 5."""
    present = {run["solver"]: styles[run["solver"]] for run in case.runs}
    figure, (left, right) = panels(2, present, has_bounds([case]))
    draw_convergence(left, [case], present)
    left.set_title(label(case.instance["name"], 50))
    if case.reference is not None:
        kind = say.KINDS[case.reference.kind]
        left.set_ylabel(f"gap to {kind}, {say.fixed(case.reference.profit)} (%)")
    draw_routes(right, instance, best)
    run = case.evidence.best_run
    right.set_title("no valid plan" if run is None else f"best routes ({label(run['solver'], 36)})")
    return figure


def _convergence(cases: list[Case], styles: Styles, references: str) -> Figure:
    figure, (axes,) = panels(1, styles, has_bounds(cases))
    draw_convergence(axes, cases, styles)
    axes.set(title=f"Gap to {references}", ylabel="mean gap (%)")
    return figure


def _by_size(runs: pd.DataFrame, styles: Styles, linear: float) -> Figure:
    figure, (left, right) = panels(2, styles)
    runs = runs.assign(gap=100 * runs["gap"], seconds=runs["seconds"].clip(_SHORTEST_SECONDS))
    means = runs.groupby(["solver", "requests", "instance"])[["gap", "seconds"]].mean()
    for solver, own in means.groupby("solver"):
        style, sizes = line_style(styles[str(solver)]), own.index.get_level_values("requests")
        for axes, column in ((left, "gap"), (right, "seconds")):
            axes.plot(sizes, own[column], linestyle="", alpha=0.25, **style)
            axes.plot(own[column].groupby("requests").mean(), **style)
    for axes, title, name in ((left, "Gap", "gap (%)"), (right, "Runtime", "seconds")):
        axes.set(title=f"{title} against size", xlabel="requests", ylabel=name)
        if runs["requests"].max() > 8 * runs["requests"].min() > 0:
            log_scale(axes, "x")
        else:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    gap_scale(left, "y", means["gap"], linear)
    log_scale(right, "y")
    return figure


def _profiles(runs: pd.DataFrame, styles: Styles, linear: float) -> Figure:
    figure, (left, right) = panels(2, styles)
    ratios = time_ratios(runs)
    widest = 2 * max(5.0, ratios.where(np.isfinite(ratios), 1.0).to_numpy().max())
    percents = 100 * runs["gap"]
    for solver, own in percents.groupby(runs["solver"]):
        style = line_style(styles[str(solver)])
        _draw_share_within(left, ratios[solver], (1.0, widest), style)
        span = min(percents.min(), 0.0), 1.5 * max(percents.max(), linear)
        _draw_share_within(right, own, span, style)
    left.set(title="Time to target", xlabel="factor of the fastest time", ylabel="instances")
    right.set(title="Final gap", xlabel="gap (%)", ylabel="runs")
    log_scale(left, "x")
    gap_scale(right, "x", percents, linear)
    for axes in (left, right):
        axes.set_ylim(-0.03, 1.03)
        axes.yaxis.set_major_formatter(PercentFormatter(1.0))
    return figure


def time_ratios(runs: pd.DataFrame) -> pd.DataFrame:
    """For each instance and solver, its time to target over the least; infinite if it missed."""
    times = runs["time_to_target"].fillna(np.inf).clip(_SHORTEST_SECONDS)
    medians = times.groupby([runs["instance"], runs["solver"]]).median().unstack()
    return medians.div(medians.min(axis=1), axis=0).fillna(np.inf)


def _draw_share_within(
    axes: Axes, values: pd.Series, span: tuple[float, float], style: dict
) -> None:
    steps = np.unique([*span, *values[np.isfinite(values)]])
    shares = np.searchsorted(np.sort(values), steps, "right") / len(values)
    axes.step(steps, shares, where="post", markevery=max(1, len(steps) // 8), **style)


def _violations(violations: pd.DataFrame, styles: Styles) -> Figure:
    counts = violations.pivot(index="constraint", columns="solver", values="violations").fillna(0)
    figure, (axes,) = panels(1, {solver: styles[solver] for solver in counts.columns})
    width = 0.8 / max(len(counts.columns), 2)
    for index, solver in enumerate(counts.columns):
        places = np.arange(len(counts)) + (index - (len(counts.columns) - 1) / 2) * width
        axes.bar_label(axes.bar(places, counts[solver], width, color=styles[solver].colour))
    axes.set_xticks(range(len(counts)), counts.index)
    axes.set(title="Violations by constraint", ylabel="violations", xlim=(-1, len(counts)))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    return figure

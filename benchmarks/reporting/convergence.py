"""Progress against effort: the gap with the proven bound, and the records of a population."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FixedLocator, MaxNLocator, PercentFormatter

from ...instances.travel import Floats
from ..campaigns.store import Document
from ..statistics.findings import Case
from ..statistics.traces import course, effort, first_plan
from .axes import (
    BOUND_LINE,
    Curve,
    Styles,
    draw_curves,
    effort_scale,
    gap_scale,
    moments_between,
    panels,
)

Runs = dict[str, list[Document]]

# What can be drawn: its column of a run's history, and its title.
RECORDS = {
    "profit": ("profit", "Best valid plan"),
    "fitness": ("best_fitness", "Best fitness, and mean (dotted)"),
    "valid_share": ("valid_share", "Valid share"),
    "diversity": ("diversity", "Diversity"),
}
# Fitness that lies this many times further from 0 than the final best gets a logarithmic scale.
_FAR_OFF = 4
# In percent. To show a bound below this, a gap axis would give half of its height to no plan.
_LOWEST_BOUND = -1.0


def curves(cases: Sequence[Case], styles: Styles, by: str = "seconds") -> dict[str, Curve]:
    """In percent, from a solver's first plan to the end of its longest run; none without a plan.

    Several instances are averaged. Before its first plan a run counts as 100%, or as that plan if
    it is worse, so that no curve rises.
    """
    runs = defaultdict(list)
    for case in cases:
        for run in case.runs:
            if case.reference is not None:
                runs[run["solver"]].append((run, course(run, by), case.reference))
    made = {}
    for solver in styles:
        if planned := [(run, profits) for run, profits, _ in runs[solver] if len(profits.moments)]:
            first = min(first_plan(profits) for _, profits in planned)
            moments = moments_between(first, max(effort(run, by) for run, _ in planned), by)
            by_seed = defaultdict(list)
            for run, profits, reference in runs[solver]:
                gaps = reference.gap(profits.at(moments))
                worst = np.fmax.reduce(gaps, initial=1.0)
                by_seed[run["seed"]].append(100 * np.nan_to_num(gaps, nan=worst))
            made[solver] = Curve(moments, np.array([np.mean(g, axis=0) for g in by_seed.values()]))
    return made


def gap_figure(cases: Sequence[Case], styles: Styles, drawn: dict[str, Curve], by: str) -> Figure:
    """Of the solvers that count the effort `by`."""
    counting = {
        run["solver"] for case in cases for run in case.runs if not math.isnan(effort(run, by))
    }
    styles = {solver: style for solver, style in styles.items() if solver in counting}
    bound = bound_key(cases) if by == "seconds" else ""
    figure, (axes,) = panels(styles, styles.keys() - drawn.keys(), bound)
    draw_convergence(axes, cases, drawn, styles, by)
    axes.set(title="Gap over time" if by == "seconds" else f"Gap by {by}", ylabel="mean gap (%)")
    return figure


def draw_convergence(
    axes: Axes, cases: Sequence[Case], drawn: dict[str, Curve], styles: Styles, by: str = "seconds"
) -> None:
    draw_curves(axes, drawn, styles)
    first = min(curve.moments[0] for curve in drawn.values())
    last = max(curve.moments[-1] for curve in drawn.values())
    lowest = 0.0
    if by == "seconds" and _has_bounds(cases):
        last = _draw_bound(axes, cases, min(first / 1.3, last / 10), last)
        lowest = final if (final := _final_bound(cases)) >= _LOWEST_BOUND else 0.0
    effort_scale(axes, by, first, last)
    shown = [extreme(curve.values) for curve in drawn.values() for extreme in (np.min, np.max)]
    gap_scale(axes, "y", shown, linear_within(cases), lowest)


def _draw_bound(axes: Axes, cases: Sequence[Case], first: float, last: float) -> float:
    """Returns the last moment that the axes need."""
    ends = [run["seconds"] for case in cases for run in case.runs if run["bound"] is not None]
    is_on_record = any(_bound_on_record(case) is not None for case in cases)
    moments = moments_between(first, max([*ends, last] if is_on_record or not ends else ends))
    bound = 100 * np.mean([_bound_gaps(case, moments) for case in cases], axis=0)
    axes.step(moments, bound, where="post", **BOUND_LINE)
    return max(last, moments[-1])


def bound_key(cases: Sequence[Case]) -> str:
    """The legend's text for the proven bound; empty unless every instance has one."""
    if not _has_bounds(cases):
        return ""
    final = _final_bound(cases)
    return "proven bound" + (f" (off the scale, at {final:.1f}%)" if final < _LOWEST_BOUND else "")


def _final_bound(cases: Sequence[Case]) -> float:
    """Its mean gap in percent."""
    gaps = [case.reference.gap(case.evidence.bound) for case in cases if case.reference]
    return 100 * float(np.mean(gaps))


def linear_within(cases: Sequence[Case]) -> float:
    """In percent. Beside a classical fleet's fixed costs, distance is a tiny part of the gap."""
    return 0.001 if any(case.instance["fleet_first"] for case in cases) else 0.1


def _has_bounds(cases: Sequence[Case]) -> bool:
    return all(math.isfinite(case.evidence.bound) for case in cases)


def _bound_on_record(case: Case) -> float | None:
    return (case.instance["best_known"] or {}).get("bound")


def _bound_gaps(case: Case, moments: Floats) -> Floats:
    """The tightest bound that was on record, or that any run had proved, by each moment."""
    on_record = _bound_on_record(case)
    bounds = [np.full(len(moments), np.nan if on_record is None else on_record)]
    bounds += [run["bounds"].at(moments) for run in case.runs if len(run["bounds"].moments)]
    tightest = np.fmin.reduce(bounds)
    return tightest * np.nan if case.reference is None else case.reference.gap(tightest)


def by_solver(cases: Sequence[Case]) -> Runs:
    """Several instances get their fitness in percent of their references, to be averaged."""
    runs = defaultdict(list)
    for case in cases:
        for run in case.runs:
            runs[run["solver"]].append(_in_percent(run, case) if len(cases) > 1 else run)
    return runs


def _in_percent(run: Document, case: Case) -> Document:
    """100 less the gap, so that higher is better for a negative reference too."""
    profit = case.reference.profit if case.reference else 0.0
    size = abs(profit) if abs(profit) > case.evidence.tolerance else np.nan
    keys = "best_fitness", "mean_fitness"
    scaled = {key: 100 + 100 * (run["history"][key] - profit) / size for key in keys}
    return run | {"history": run["history"] | scaled, "is_in_percent": True}


def having(record: str, runs: Runs, by: str = "generation") -> Runs:
    """The runs that have that record, and the solvers that have such runs."""
    kept = {
        solver: [run for run in own if len(course(run, by, RECORDS[record][0]).moments)]
        for solver, own in runs.items()
    }
    return {solver: own for solver, own in kept.items() if own}


def draw_record(axes: Axes, runs: Runs, record: str, by: str, styles: Styles) -> None:
    (column, title), runs = RECORDS[record], having(record, runs, by)
    drawn = {solver: _curve(runs[solver], by, column) for solver in styles if solver in runs}
    axes.set_title(title)
    if not drawn:
        return
    draw_curves(axes, drawn, styles)
    ends = [moment for curve in drawn.values() for moment in curve.moments[[0, -1]]]
    effort_scale(axes, by, min(ends), max(ends))
    axes.yaxis.grid(True)
    if record == "fitness":
        _add_means(axes, runs, drawn, by, styles)
        _compress_depths(axes, max(curve.values[:, -1].mean() for curve in drawn.values()))
    elif record == "profit":
        axes.set_ylabel("profit")
    else:
        axes.set_ylim(-0.04, 1.04)
        axes.yaxis.set_major_formatter(PercentFormatter(1.0))


def _curve(runs: list[Document], by: str, column: str) -> Curve:
    """From where every run has a value. A run keeps its last one after its end."""
    courses = [course(run, by, column) for run in runs]
    first = max(first_plan(each) if column == "profit" else each.moments[0] for each in courses)
    moments = moments_between(first, max(effort(run, by) for run in runs), by)
    by_seed = defaultdict(list)
    for run, steps in zip(runs, courses, strict=True):
        by_seed[run["seed"]].append(steps.at(moments))
    return Curve(moments, np.array([np.mean(each, axis=0) for each in by_seed.values()]))


def _add_means(axes: Axes, runs: Runs, bests: dict[str, Curve], by: str, styles: Styles) -> None:
    for solver, (moments, _) in bests.items():
        means = np.mean([course(run, by, "mean_fitness").at(moments) for run in runs[solver]], 0)
        axes.step(moments, means, ":", where="post", color=styles[solver].colour, linewidth=0.9)
    is_in_percent = any("is_in_percent" in run for own in runs.values() for run in own)
    axes.set_ylabel("% of the reference" if is_in_percent else "fitness")


def _compress_depths(axes: Axes, best: float) -> None:
    """Penalties can sink a fitness far enough to flatten all the rest: go on logarithmically."""
    (low, high), size = axes.dataLim.intervaly, abs(best)
    if not size or low > -_FAR_OFF * size:
        return
    bend, unit = best - size, size / 10

    def forward(fitness: Any) -> Any:
        return np.maximum(fitness, bend) - unit * np.log1p(np.maximum(bend - fitness, 0) / unit)

    def inverse(height: Any) -> Any:
        return np.maximum(height, bend) - unit * np.expm1(np.maximum(bend - height, 0) / unit)

    axes.set_yscale("function", functions=(forward, inverse))
    axes.set_ylim(2 * low, high + unit)
    near = MaxNLocator(3, steps=[1, 2, 5]).tick_values(bend, high)
    deepest = np.floor(np.log10(-2 * low))
    far = -(10.0 ** np.arange(deepest, np.log10(size - bend), -2))
    axes.yaxis.set_major_locator(FixedLocator([*far, *(tick for tick in near if tick >= bend)]))
    axes.yaxis.set_major_formatter(EngFormatter(sep=""))

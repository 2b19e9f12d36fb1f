"""The gap over time: a line per solver, a band across its seeds, and the proven bound."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ...instances.travel import Floats
from ..campaigns.store import Document
from ..measures.findings import Case
from .axes import BOUND_LINE, Styles, gap_scale, line_style, log_scale

_MOMENTS = 120
_EARLIEST_SECONDS = 1e-3
# More bands than this hide each other.
_MOST_BANDS = 6


class Curve(NamedTuple):
    """Gaps in percent, with a row per seed."""

    moments: Floats
    percents: Floats


def curves(cases: Sequence[Case], styles: Styles) -> dict[str, Curve]:
    """From a solver's first plan to the end of its longest run; none for one without a plan.

    Several instances are averaged. Before its first plan a run counts as 100%, or as that plan if
    it is worse, so that no curve rises.
    """
    runs = defaultdict(list)
    for case in cases:
        for run in case.runs:
            if case.reference is not None:
                runs[run["solver"]].append((run, case.reference))
    made = {}
    for solver in styles:
        if planned := [run for run, _ in runs[solver] if len(run["profits"].seconds)]:
            first = min(map(_first_plan, planned))
            moments = _between(first, max(run["seconds"] for run in planned))
            by_seed = defaultdict(list)
            for run, reference in runs[solver]:
                gaps = reference.gap(run["profits"].at(moments))
                worst = np.fmax.reduce(gaps, initial=1.0)
                by_seed[run["seed"]].append(100 * np.nan_to_num(gaps, nan=worst))
            made[solver] = Curve(moments, np.array([np.mean(g, axis=0) for g in by_seed.values()]))
    return made


def draw_convergence(
    axes: Axes, cases: Sequence[Case], drawn: dict[str, Curve], styles: Styles
) -> None:
    shown = []
    for index, (solver, (moments, percents)) in enumerate(drawn.items()):
        low, mean, high = percents.min(axis=0), percents.mean(axis=0), percents.max(axis=0)
        if len(drawn) <= _MOST_BANDS:
            colour = styles[solver].colour
            axes.fill_between(moments, low, high, step="post", color=colour, alpha=0.2, lw=0)
        # Staggered, so that solvers on the same line can all be seen. One marks the end.
        marks = [*range(7 * index % 40, _MOMENTS - 10, 40), _MOMENTS - 1]
        axes.step(moments, mean, where="post", markevery=marks, **line_style(styles[solver]))
        shown += [low.min(), high.max()]
    first = min(curve.moments[0] for curve in drawn.values())
    last = max(curve.moments[-1] for curve in drawn.values())
    earliest, lowest = min(first / 1.3, last / 10), 0.0
    if has_bounds(cases):
        ends = [run["seconds"] for case in cases for run in case.runs if run["bound"] is not None]
        is_on_record = any(_bound_on_record(case) is not None for case in cases)
        moments = _between(earliest, max([*ends, last] if is_on_record or not ends else ends))
        last = max(last, moments[-1])
        bound = 100 * np.mean([_bound_gaps(case, moments) for case in cases], axis=0)
        axes.step(moments, bound, where="post", **BOUND_LINE)
        # Early bounds are far off, and would take half of the height.
        loosest, final = np.nan_to_num([np.fmin.reduce(bound), bound[-1]])
        lowest = min(0.0, max(loosest, -1.0), max(final, -100.0))
    axes.set(xlabel="seconds", xlim=(earliest, 1.3 * last))
    log_scale(axes, "x")
    gap_scale(axes, "y", shown, linear_within(cases), lowest)


def linear_within(cases: Sequence[Case]) -> float:
    """In percent. Beside a classical fleet's fixed costs, distance is a tiny part of the gap."""
    return 0.001 if any(case.instance["fleet_first"] for case in cases) else 0.1


def has_bounds(cases: Sequence[Case]) -> bool:
    return all(math.isfinite(case.evidence.bound) for case in cases)


def _first_plan(run: Document) -> float:
    """The empty plan that a solver is handed is not its first."""
    seconds, profits = run["profits"]
    return float(seconds[np.argmax(profits != 0)])


def _between(first: float, last: float) -> Floats:
    first = max(first, _EARLIEST_SECONDS)
    return np.geomspace(first, max(first, last), _MOMENTS)


def _bound_on_record(case: Case) -> float | None:
    return (case.instance["best_known"] or {}).get("bound")


def _bound_gaps(case: Case, moments: Floats) -> Floats:
    """The tightest bound that was on record, or that any run had proved, by each moment."""
    on_record = _bound_on_record(case)
    bounds = [np.full(len(moments), np.nan if on_record is None else on_record)]
    bounds += [run["bounds"].at(moments) for run in case.runs if len(run["bounds"].seconds)]
    tightest = np.fmin.reduce(bounds)
    return tightest * np.nan if case.reference is None else case.reference.gap(tightest)

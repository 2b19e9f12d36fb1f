"""The gap over time: a line per solver, a band across its seeds, and the proven bound."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ...instances.travel import Floats
from ..measures.findings import Case
from .axes import BOUND_LINE, Styles, gap_scale, line_style, log_scale

_MOMENTS = 120
_EARLIEST_SECONDS = 1e-3


def draw_convergence(axes: Axes, cases: Sequence[Case], styles: Styles) -> None:
    """Several instances are averaged, with the gap at 100% before a run's first plan."""
    moments = _moments(cases, styles)
    percents = []
    for index, (solver, by_seed) in enumerate(_gaps(cases, styles, moments).items()):
        low, mean, high = (100 * each(by_seed, axis=0) for each in (np.min, np.mean, np.max))
        style = styles[solver]
        axes.fill_between(moments, low, high, step="post", color=style.colour, alpha=0.2, lw=0)
        # Staggered, so that solvers on the same line can all be seen.
        marks = slice(3 * index % 20, None, 20)
        axes.step(moments, mean, where="post", markevery=marks, **line_style(style))
        percents += [low.min(), high.max()]
    bound = 100 * np.mean([_bound_gaps(case, moments) for case in cases], axis=0)
    axes.step(moments, bound, where="post", **BOUND_LINE)
    axes.set(xlabel="seconds", xlim=(moments[0], moments[-1]))
    log_scale(axes, "x")
    gap_scale(axes, "y", [*percents, *np.maximum(bound, -100)], linear_within(cases))


def linear_within(cases: Sequence[Case]) -> float:
    """In percent. Beside a classical fleet's fixed costs, distance is a tiny part of the gap."""
    return 0.001 if any(case.instance["fleet_first"] for case in cases) else 0.1


def has_bounds(cases: Sequence[Case]) -> bool:
    return all(math.isfinite(case.evidence.bound) for case in cases)


def _moments(cases: Sequence[Case], styles: Styles) -> Floats:
    runs = [run for case in cases for run in case.runs if run["solver"] in styles]
    firsts = [run["profits"].seconds[0] for run in runs if len(run["profits"].seconds)]
    last = max((run["seconds"] for run in runs if run["status"] != "hung"), default=1.0)
    first = max(min(firsts, default=last / 10) / 2, _EARLIEST_SECONDS)
    return np.geomspace(first, max(1.3 * last, 10 * first), _MOMENTS)


def _gaps(cases: Sequence[Case], styles: Styles, moments: Floats) -> dict[str, Floats]:
    """For each solver, a row per seed."""
    curves: dict[str, dict[int, list[Floats]]] = defaultdict(lambda: defaultdict(list))
    for case in cases:
        for run in case.runs:
            if run["solver"] in styles and case.reference is not None:
                gaps = case.reference.gap(run["profits"].at(moments))
                curves[run["solver"]][run["seed"]].append(np.nan_to_num(gaps, nan=1.0))
    return {
        solver: np.array([np.mean(each, axis=0) for each in by_seed.values()])
        for solver, by_seed in curves.items()
    }


def _bound_gaps(case: Case, moments: Floats) -> Floats:
    """The tightest bound that any run had proved by each moment."""
    bounds = [run["bounds"].at(moments) for run in case.runs if len(run["bounds"].seconds)]
    if not bounds or case.reference is None or not has_bounds([case]):
        return np.full(len(moments), np.nan)
    return case.reference.gap(np.fmin.reduce(bounds))

"""`plot_convergence`: one of the report's plots for a notebook, from results or a comparison."""

import os
from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ...instances import InputError
from ...instances.support import validation as valid
from ...models import Result
from ..campaigns import Store
from ..running.outcome import from_result
from ..statistics import measure
from ..statistics.attachment import attach_cases, attached_cases
from ..statistics.labels import shorten
from ..statistics.traces import EFFORTS, with_arrays
from .axes import BOUND_LINE, Styles, assign_styles, our_look, panels
from .convergence import RECORDS, Runs, by_solver, curves, draw_record, gap_figure, having


def plot_convergence(source: Any, by: str = "seconds", show: str = "profit") -> Figure:
    """Plot how runs progressed. No file is written, and pyplot is not used.

    Parameters
    ----------
    source
        A `Result`; a list of them; or a dictionary from labels to results, or to lists of results
        that are averaged. Or a comparison: its result folder, the table that `compare` or `report`
        returned, or some of that table's rows.
    by
        ``"seconds"``, ``"evaluations"`` or ``"generation"``.
    show
        ``"profit"``, which a comparison shows as the gap; ``"fitness"``, the best and the mean;
        ``"valid_share"``; or ``"diversity"``.

    Raises
    ------
    InputError
        If no run has a record of what is asked for. Otherwise runs without one are left out.
    """
    by = valid.checked("by", by, valid.one_of(*EFFORTS))
    show = valid.checked("show", show, valid.one_of(*RECORDS))
    if isinstance(source, str | os.PathLike):
        findings = measure(Store(source))
        attach_cases(findings)
        source = findings.runs.loc[findings.compared.index]
    with our_look():
        if isinstance(source, pd.DataFrame):
            return _plot_comparison(source, by, show)
        return _plot_results(valid.checked("source", source, _labelled), by, show)


def _plot_comparison(table: pd.DataFrame, by: str, show: str) -> Figure:
    cases, solvers = valid.checked("source", table, attached_cases)
    labels = {label: short.text for label, short in shorten(solvers).items()}
    cases = [case.relabelled(labels) for case in cases]
    runs = by_solver(cases)
    styles = assign_styles({text: solvers[full] for full, text in labels.items() if text in runs})
    if show == "profit" and (drawn := curves(cases, styles, by)):
        return gap_figure(cases, styles, drawn, by)
    return _plot_record(runs, styles, by, show)


def _plot_results(results: dict[str, tuple[Result, ...]], by: str, show: str) -> Figure:
    runs = {
        label: [with_arrays(from_result(each)) | {"seed": at} for at, each in enumerate(own)]
        for label, own in results.items()
    }
    names = {label: {"name": own[0].solver} for label, own in results.items()}
    bounds = [each.bound for own in results.values() for each in own if each.bound is not None]
    instance, *others = (each.instance for own in results.values() for each in own)
    has_bound = bool(bounds) and show == "profit" and all(each == instance for each in others)
    return _plot_record(runs, assign_styles(names), by, show, min(bounds) if has_bound else None)


def _plot_record(
    runs: Runs, styles: Styles, by: str, show: str, bound: float | None = None
) -> Figure:
    if not (runs := having(show, runs, by)):
        record = "a valid plan" if show == "profit" else show
        raise InputError(f"no run has a record of {record} by {by}", "source")
    styles = {label: style for label, style in styles.items() if label in runs}
    figure, (axes,) = panels(styles, bound="" if bound is None else "proven bound")
    if bound is not None:
        axes.axhline(bound, **BOUND_LINE)
    draw_record(axes, runs, show, by, styles)
    return figure


def _labelled(source: Any) -> dict[str, tuple[Result, ...]]:
    if isinstance(source, Mapping) and source:
        return {str(label): _results(each) for label, each in source.items()}
    results = _results(source)
    labels = [each.solver for each in results]
    if len({(each.solver, each.method) for each in results}) > len(set(labels)):
        labels = [", ".join(filter(None, (each.solver, each.method))) for each in results]
    uses = Counter(labels)
    return {
        label if uses[label] == 1 else f"{label} ({number})": (result,)
        for number, (label, result) in enumerate(zip(labels, results, strict=True), start=1)
    }


def _results(source: Any) -> tuple[Result, ...]:
    if isinstance(source, Result):
        return (source,)
    if not (results := valid.list_of(valid.instance_of(Result))(source)):
        raise InputError("expected at least one result, found none")
    return results

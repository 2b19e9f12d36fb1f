"""The route map and the schedule side by side, as a figure, a picture or a page."""

import io
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import IO, overload

from matplotlib.figure import Figure, SubFigure

from ...instances import InputError, Instance
from ...instances.datasets.catalog import PAPER_NOTE, is_from_paper
from ...instances.support import validation as valid
from ...instances.support.files import PathLike, replacing
from ...models import Result, Solution, Verdict, check
from ...models.solution.verdict import FURTHER_COSTS, further_costs
from .layout import map_points
from .page.writing import write_page
from .route_map import draw_routes
from .style import label, literal
from .timeline import draw_schedule
from .violations import RED

_Plan = Verdict | Solution | Result | None

_PAGES = (".html", ".htm")
_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg", *_PAGES)
_MOST_LISTED_VIOLATIONS = 4


class ShownFigure(Figure):
    """A notebook shows it as a cell's value. pyplot does not know it, so shows and keeps none."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        _render(self, image, dpi=90)
        return image.getvalue()


@overload
def plot_plan(instance: Instance, verdict: _Plan, path: None = None) -> Figure: ...
@overload
def plot_plan(instance: Instance, verdict: _Plan, path: PathLike) -> None: ...
def plot_plan(instance: Instance, verdict: _Plan, path: PathLike | None = None) -> Figure | None:
    """Draw a plan's map and schedule. An invalid plan's violations are marked, with their windows.

    Parameters
    ----------
    verdict
        The checker's verdict on the plan, the plan itself, or a solver's result; None for no plan.
    path
        Where to save it, by the suffix: as PNG, PDF, SVG or JPEG, or as an HTML page that works
        offline. Without one, the matplotlib Figure is returned.
    """
    valid.checked("instance", instance, valid.instance_of(Instance))
    result = None
    if isinstance(verdict, Result):
        result, verdict = verdict, verdict.verdict
        if result.instance is not instance and result.instance != instance:
            raise InputError("is the result of another instance", "verdict")
    elif isinstance(verdict, Solution):
        verdict = check(instance, verdict)
    valid.checked("verdict", verdict, valid.optional(valid.instance_of(Verdict)))
    if path is not None:
        check_plot_format(path)
        if Path(path).suffix.lower() in _PAGES:
            write_page(instance, verdict, result, path)
            return None
    figure = ShownFigure(figsize=(12, 5.8), layout="constrained")
    _draw_plan(figure, instance, verdict, label(instance.name, width=50))
    if is_from_paper(instance):
        figure.supxlabel(PAPER_NOTE, size=8)
    if path is None:
        return figure
    _save(figure, path, dpi=150)
    return None


def plot_plans(
    instance: Instance, plans: Mapping[str, Verdict | None], title: str, path: PathLike
) -> None:
    """Save several plans for a small instance, one above the other, each under its name."""
    figure = Figure(figsize=(11, 3.7 * len(plans)), layout="constrained")
    figure.suptitle(label(title, width=110), weight="bold", **literal())
    parts = figure.subfigures(len(plans), squeeze=False).flat
    for part, (name, verdict) in zip(parts, plans.items(), strict=True):
        _draw_plan(part, instance, verdict, name)
        # The same frame for every plan.
        part.axes[0].update_datalim(map_points(instance))
    _save(figure, path, dpi=110)


def check_plot_format(path: PathLike) -> None:
    if Path(path).suffix.lower() not in _SUFFIXES:
        problem = f"expected a name that ends in one of {', '.join(_SUFFIXES)}"
        raise InputError(problem, file=str(path))


def _draw_plan(
    figure: Figure | SubFigure, instance: Instance, verdict: Verdict | None, name: str
) -> None:
    map_axes, schedule_axes = figure.subplots(1, 2)
    draw_routes(map_axes, instance, verdict)
    draw_schedule(schedule_axes, instance, verdict)
    figure.suptitle(f"{name}: {_outcome(instance, verdict)}", **literal())
    if verdict is not None and verdict.violations:
        lines = [label(str(each), 85) for each in verdict.violations[:_MOST_LISTED_VIOLATIONS]]
        if rest := len(verdict.violations) - len(lines):
            lines.append(f"and {rest:,} more")
        map_axes.set_title("\n".join(lines), loc="left", size=8, color=RED, **literal())


def _save(figure: Figure, path: PathLike, dpi: int) -> None:
    with replacing(path) as scratch:
        _render(figure, scratch, dpi)


def _render(figure: Figure, target: Path | IO[bytes], dpi: int) -> None:
    with warnings.catch_warnings():
        # A letter that no installed font has is drawn as a box, which says enough.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(target, dpi=dpi, format=None if isinstance(target, Path) else "png")


def _outcome(instance: Instance, verdict: Verdict | None) -> str:
    if verdict is None:
        return "no plan"
    worth = "invalid plan" if verdict.profit is None else f"profit {verdict.profit:,.2f}"
    costs = further_costs(verdict, instance.economics)
    parts = ", ".join(f"{FURTHER_COSTS[name]} {cost:z,.2f}" for name, cost in costs.items())
    distance = f"{verdict.distance:,.2f} {label(instance.units.distance)}".rstrip()
    return (
        f"{worth}, distance {distance}, {len(verdict.served)} of {len(instance.requests)} "
        f"requests, {len(verdict.routes)} of {len(instance.vehicles)} vehicles"
    ) + (parts and f"\ncosts of riders' time: {parts}")

"""The route map and the schedule side by side, saved to a file."""

import warnings
from pathlib import Path

from matplotlib.figure import Figure

from ...instances import InputError, Instance
from ...instances.catalog import PAPER_NOTE, is_from_paper
from ...instances.files import PathLike, replacing
from ...models import Verdict
from .route_map import draw_routes
from .style import label, literal
from .timeline import draw_schedule

_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


def plot_plan(instance: Instance, verdict: Verdict | None, path: PathLike) -> None:
    """Save a plan's map and schedule as PNG, PDF, SVG or JPEG, by the suffix of `path`."""
    check_plot_format(path)
    figure = Figure(figsize=(12, 5.8), layout="constrained")
    map_axes, schedule_axes = figure.subplots(1, 2)
    draw_routes(map_axes, instance, verdict)
    draw_schedule(schedule_axes, instance, verdict)
    figure.suptitle(f"{label(instance.name, width=50)}: {_outcome(instance, verdict)}", **literal())
    if is_from_paper(instance):
        figure.supxlabel(PAPER_NOTE, size=8)
    with replacing(path) as scratch, warnings.catch_warnings():
        # A letter that no installed font has is drawn as a box, which says enough.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(scratch, dpi=150)


def check_plot_format(path: PathLike) -> None:
    if Path(path).suffix.lower() not in _SUFFIXES:
        problem = f"expected a name that ends in one of {', '.join(_SUFFIXES)}"
        raise InputError(problem, file=str(path))


def _outcome(instance: Instance, verdict: Verdict | None) -> str:
    if verdict is None:
        return "no plan"
    worth = "invalid plan" if verdict.profit is None else f"profit {verdict.profit:,.2f}"
    distance = f"{verdict.distance:,.2f} {label(instance.units.distance)}".rstrip()
    return (
        f"{worth}, distance {distance}, {len(verdict.served)} of {len(instance.requests)} "
        f"requests, {len(verdict.routes)} of {len(instance.vehicles)} vehicles"
    )

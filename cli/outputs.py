"""The files that a command writes."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from .. import models
from ..instances import InputError, Instance
from ..instances.support.files import PathLike, check_writable
from ..models import Result, Solution, Variant, Verdict
from ..models.exports import check_export, export_plan
from .terminal import say


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[PathLike | None]) -> None:
    """Refuse, before any work is done, a file that cannot be written or would destroy another."""
    taken = {os.path.realpath(path) for path in inputs if path and os.path.lexists(path)}
    for path in filter(None, outputs):
        check_writable(path)
        if os.path.realpath(path) in taken and not path.is_char_device():
            raise InputError("is already an input or an output of this command", file=str(path))
        taken.add(os.path.realpath(path))


def check_views(
    instance: Instance, plot: Path | None, exports: Sequence[Path], requests: Path | None
) -> None:
    if requests and requests.suffix.lower() != ".csv":
        raise InputError("expected a name that ends in .csv", "--export-requests", str(requests))
    for path in exports:
        check_export(instance, path)
    if plot:
        from ..benchmarks.plan_plots import check_plot_format

        check_plot_format(plot)


def write_views(
    instance: Instance,
    solution: Solution,
    outcome: Result | Verdict,
    plot: Path | None,
    exports: Sequence[Path],
    requests: Path | None,
    variant: Variant | None = None,
) -> None:
    for path in exports:
        export_plan(instance, solution, path, variant=variant)
        say("wrote", str(path))
    if requests:
        models.export_requests(instance, solution, requests, variant=variant)
        say("wrote", str(requests))
    if plot:
        from ..benchmarks.plan_plots import plot_plan

        plot_plan(instance, outcome, plot)
        say("wrote", str(plot))

"""`ridebench check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from .. import models
from ..benchmarks.solvers.user_code import find_variant
from ..instances import read
from ..models.solution.verdict import status_of
from .arguments import (
    ExportOption,
    ExportRequestsOption,
    InstanceArgument,
    PlotOption,
    VariantOption,
)
from .outputs import check_outputs, check_views, write_views
from .plan_summary import describe_instance, describe_plan, list_violations
from .terminal import say


def check(
    source: InstanceArgument,
    solution: Annotated[
        Path,
        Argument(
            metavar="SOLUTION", help="A solution file, VROOM's answer, or a published route file."
        ),
    ],
    variant: VariantOption = None,
    plot: PlotOption = None,
    export: ExportOption = None,
    export_requests: ExportRequestsOption = None,
) -> None:
    """Price a plan and list every constraint that it breaks."""
    exports = export or []
    added = find_variant(variant)
    instance = read(source)
    plan = models.read_solution(solution, instance)
    check_outputs([plot, *exports, export_requests], inputs=[source, solution])
    check_views(instance, plot, exports, export_requests)
    verdict = models.check(instance, plan, variant=added)

    describe_instance(instance, added)
    say("status", status_of(verdict), "bold green" if verdict.feasible else "bold red")
    describe_plan(instance, verdict)
    list_violations(verdict)
    write_views(instance, plan, verdict, plot, exports, export_requests, added)
    if not verdict.feasible:
        raise Exit(1)

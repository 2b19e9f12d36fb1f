"""`ridebench solve`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from .. import models
from ..benchmarks.solvers.registry import find_solver
from ..benchmarks.solvers.user_code import find_variant
from ..instances import InputError, Instance, read
from ..instances.support import validation as valid
from ..instances.support.display import amount
from ..models import Result, Solution, Variant, read_solution, write_solution
from .arguments import (
    ExportOption,
    ExportRequestsOption,
    InstanceArgument,
    PlotOption,
    VariantOption,
)
from .outputs import check_outputs, check_views, write_views
from .plan_summary import describe_instance, describe_plan, list_unserved, list_violations
from .progress import solve_progress
from .terminal import counted, say

_MOST_VIOLATIONS = 20
# The share of its time limit after which a solver may stop for lack of time.
_USED_UP = 0.9


def solve(
    source: InstanceArgument,
    solver: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="hga, ga, milp, exact or a peer, with any parameters: ga:population=100. "
            "Default: hga; with a variant, milp, or ga if it has no milp part.",
        ),
    ] = None,
    variant: VariantOption = None,
    time_limit: Annotated[float | None, Option(metavar="S", help="Stop after S seconds.")] = None,
    iterations: Annotated[
        int | None,
        Option(metavar="N", help="Stop after N iterations; a seed then repeats the run."),
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="Seeds the solver's random choices.")] = 0,
    threads: Annotated[int, Option(metavar="N", min=1, help="Threads to use.")] = 1,
    start: Annotated[Path | None, Option(metavar="SOLUTION", help="A plan to start from.")] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write the solution (JSON).")] = None,
    plot: PlotOption = None,
    export: ExportOption = None,
    export_requests: ExportRequestsOption = None,
    lp: Annotated[
        Path | None, Option(metavar="FILE", help="Before solving, write the MILP as an LP file.")
    ] = None,
) -> None:
    """Find a plan for an instance."""
    exports = export or []
    valid.checked("--time-limit", time_limit, valid.optional(valid.non_negative))
    valid.checked("--iterations", iterations, valid.optional(valid.whole))
    valid.checked("--seed", seed, valid.seed)
    added = find_variant(variant)
    default = "hga" if added is None else "milp" if added.milp else "ga"
    chosen = replace(find_solver(default if solver is None else solver), variant=added)
    chosen.refuse_variant()
    instance = read(source)
    first_plan = _starting_plan(start, instance, added) if start else None
    if out and out.suffix.lower() in (".csv", ".geojson", ".xlsx"):
        raise InputError(
            "--out writes the JSON solution; use --export for this form", file=str(out)
        )
    check_outputs([out, plot, lp, *exports, export_requests], inputs=[source])
    check_views(instance, plot, exports, export_requests)

    describe_instance(instance, added)
    if lp:
        models.write_lp(instance, lp, variant=added)
        say("wrote", str(lp))
    chosen.warm_up()
    with solve_progress(chosen.label) as on_progress:
        result = chosen.solve(
            instance,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            threads=threads,
            start=first_plan,
            on_progress=on_progress,
        )
    # The plan is saved first, so that nothing after this point can lose it.
    try:
        if out:
            write_solution(result, out)
    finally:
        _describe(result, chosen.label, time_limit)
    if out:
        say("wrote", str(out))
    write_views(
        instance, result.solution or Solution(), result, plot, exports, export_requests, added
    )
    if result.profit is None:
        raise Exit(1)


def _starting_plan(path: Path, instance: Instance, variant: Variant | None) -> Solution:
    plan = read_solution(path, instance)
    if violations := models.check(instance, plan, variant=variant).violations:
        raise InputError(f"the starting plan is not valid: {violations[0]}", file=str(path))
    return plan


def _describe(result: Result, solver: str, time_limit: float | None) -> None:
    effort = [solver, f"{result.seconds:.2f} s"]
    if result.iterations is not None:
        effort.append(counted(result.iterations, "iteration"))
    say("solver", ", ".join(effort))
    if result.method:
        say("method", result.method)
    _describe_status(result, time_limit)
    if result.message:
        say("message", result.message)
    if result.bound is not None:
        say("bound", amount(result.bound, result.instance.units.money))
    if result.verdict is not None:
        describe_plan(result.instance, result.verdict)
        list_violations(result.verdict, _MOST_VIOLATIONS)
    list_unserved(result.unserved)


def _describe_status(result: Result, time_limit: float | None) -> None:
    serves_nobody = result.instance.requests and result.verdict and not result.verdict.served
    if result.status != "feasible" or not serves_nobody:
        say("status", result.status, "bold red" if result.profit is None else "bold green")
        return
    cause = "the search ended before it found one that pays"
    if result.interrupted:
        cause = "it was interrupted before it found one that pays"
    elif time_limit is not None and result.seconds >= _USED_UP * time_limit:
        cause = "time ran out before it found one that pays; try a longer --time-limit"
    say("status", f"no plan that serves anybody: {cause}", "bold yellow")
    say("", "the figures below are those of the empty plan, which is not proved to be best", "dim")

"""`ridebench simulate`."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from ..instances import InputError, read
from ..models import Solution, write_solution
from .arguments import ExportOption, ExportRequestsOption, InstanceArgument, PlotOption
from .outputs import check_outputs, check_views, write_views
from .plan_summary import describe_instance, describe_plan, list_violations
from .progress import work_progress
from .terminal import counted, first_few, say

_MOST_VIOLATIONS = 20


def simulate(
    source: InstanceArgument,
    policy: Annotated[
        str, Option(metavar="NAME", help="insertion, replan, lookahead or FILE.py:NAME.")
    ] = "lookahead",
    notice: Annotated[
        float,
        Option(
            metavar="T", help="Requests without known_at are known T before their window opens."
        ),
    ] = 0.0,
    batch: Annotated[
        float, Option(metavar="T", help="Answer requests together, at each multiple of T.")
    ] = 0.0,
    history: Annotated[
        str | None, Option(metavar="INSTANCE", help="Another day's demand, for lookahead.")
    ] = None,
    solver: Annotated[
        str | None, Option(metavar="NAME", help="The solver of the policy replan; by default hga.")
    ] = None,
    iterations: Annotated[
        int | None,
        Option(
            metavar="N", help="The work per decision: lookahead's futures, or the solver's own."
        ),
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="Seeds the policy's random choices.")] = 0,
    hindsight: Annotated[
        float | None,
        Option(metavar="S", help="Give exact S seconds for the plan in hindsight and its bound."),
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the timed solution, with its drives (JSON)."),
    ] = None,
    plot: PlotOption = None,
    export: ExportOption = None,
    export_requests: ExportRequestsOption = None,
) -> None:
    """Play an instance live: each request is answered when it becomes known."""
    from ..benchmarks import live

    exports, instance = export or [], read(source)
    if out and out.suffix.lower() in (".csv", ".geojson", ".xlsx"):
        raise InputError(
            "--out writes the JSON solution; use --export for this form", file=str(out)
        )
    check_outputs([out, plot, *exports, export_requests], inputs=[source, history])
    check_views(instance, plot, exports, export_requests)
    describe_instance(instance)
    with work_progress("requests answered (Ctrl-C ends the day early)") as on_progress:
        run = live.simulate(
            instance,
            policy,
            notice=notice,
            batch=batch,
            history=None if history is None else read(history),
            iterations=iterations,
            seed=seed,
            solver=solver,
            hindsight=hindsight,
            on_progress=on_progress,
        )
    if out:
        write_solution(run, out)
    say("policy", f"{run.solver}, {run.seconds:.2f} s")
    if run.profit is None:
        say("status", "invalid", "bold red")
    else:
        say("status", "feasible", "bold green")
    if run.interrupted:
        answered = counted(len(run.instance.requests), "request")
        say("message", f"interrupted; the figures are those of the {answered} answered")
    for label, text in run.live_figures().items():
        say(label, text)
    assert run.verdict is not None
    describe_plan(run.instance, run.verdict)
    list_violations(run.verdict, _MOST_VIOLATIONS)
    if run.unserved:
        say("declined", f"{len(run.unserved):,}: {first_few([*run.unserved])}")
    if out:
        say("wrote", str(out))
    write_views(run.instance, run.solution or Solution(), run, plot, exports, export_requests)
    if run.profit is None:
        raise Exit(1)

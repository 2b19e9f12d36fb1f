"""`ridebench replan`."""

from collections import defaultdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..instances import InputError, read
from ..models import read_solution
from .arguments import InstanceArgument
from .outputs import check_outputs
from .plan_summary import describe_instance, describe_plan, list_violations
from .terminal import first_few, say

_FILES = "instance.json", "plan.json", "changes.csv"


def replan(
    source: InstanceArgument,
    plan: Annotated[Path, Argument(metavar="PLAN", help="The plan that is being driven.")],
    at: Annotated[
        str, Option(metavar="TIME", help="Now: a number, or a time on the clock such as 08:30.")
    ],
    out: Annotated[Path, Option(metavar="DIR", help=f"The folder for {', '.join(_FILES)}.")],
    add: Annotated[
        Path | None,
        Option(metavar="FILE", help="New riders as a trip table, or riders and vehicles as JSON."),
    ] = None,
    cancel: Annotated[
        list[str] | None,
        Option(metavar="IDS", help="Riders who no longer travel, with commas. May be repeated."),
    ] = None,
    withdraw: Annotated[
        list[str] | None,
        Option(
            metavar="VEHICLE",
            help="A vehicle that delivers those aboard and takes nobody else. May be repeated.",
        ),
    ] = None,
    promise: Annotated[
        float | None, Option(metavar="T", help="How far a planned pickup may move.")
    ] = None,
    solver: Annotated[str, Option(metavar="NAME", help="As for solve.")] = "hga",
    time_limit: Annotated[float | None, Option(metavar="S", help="Stop after S seconds.")] = None,
    iterations: Annotated[
        int | None,
        Option(metavar="N", help="Stop after N iterations; a seed then repeats the run."),
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="Seeds the solver's random choices.")] = 0,
) -> None:
    """Change a plan during the day, keeping its history and its promises."""
    from ..benchmarks import live

    instance = read(source)
    if out.exists() and not out.is_dir():
        raise InputError("is a file, where a folder was expected", "--out", str(out))
    files = [out / name for name in _FILES]
    check_outputs(files if out.is_dir() else [], inputs=[source, plan, add])
    outcome = live.replan(
        instance,
        read_solution(plan, instance),
        at,
        add=add,
        cancel=_ids(cancel, {each.id for each in instance.requests}),
        withdraw=_ids(withdraw, {each.id for each in instance.vehicles}),
        promise=promise,
        solver=solver,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
    )
    outcome.write(out)
    result, riders = outcome.result, defaultdict(list)
    describe_instance(result.instance)
    say("solver", f"{result.solver}, {result.seconds:.2f} s")
    assert result.verdict is not None
    describe_plan(result.instance, result.verdict)
    list_violations(result.verdict)
    for change in outcome.changes:
        riders[change.change].append(change.request)
    for kind, ids in sorted(riders.items()):
        # Those whose promise is broken are all named.
        listed = ", ".join(ids) if kind == "dropped" else first_few(ids)
        say(kind, f"{len(ids):,}: {listed}", "bold red" if kind == "dropped" else "")
    if not riders:
        say("changes", "none")
    say("wrote", ", ".join(map(str, files)))
    if result.profit is None:
        raise Exit(1)


def _ids(given: list[str] | None, known: set[str]) -> list[str]:
    """An id may have a comma in it."""
    lists = ([text] if text in known else text.split(",") for text in given or ())
    return [each if each in known else each.strip() for ids in lists for each in ids]

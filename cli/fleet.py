"""``ridebench fleet``."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from ..instances import read
from ..instances.support import limits
from ..instances.support import validation as valid
from .arguments import InstanceArgument
from .plan_summary import describe_instance
from .terminal import complain, err, first_few, out, say

if TYPE_CHECKING:
    from ..benchmarks.sizing import FleetStudy

_OUT = Path("out/fleet")
_SIZES = re.compile(r"(\d{1,9})(?:-(\d{1,9})(?::(\d{1,9}))?)?")


def fleet(
    source: InstanceArgument,
    sizes: Annotated[
        str | None,
        Option(
            metavar="N,N,...",
            help="Numbers of vehicles: 10,20,40, or a range with its step, 10-40:5. "
            "Default: it starts from the instance's fleet and closes in on the answers.",
        ),
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds for each run, two a size. Default: 10.")
    ] = None,
    share: Annotated[
        float,
        Option(metavar="FRACTION", help="The share of the requests that a fleet is to serve."),
    ] = 0.95,
    solver: Annotated[
        str, Option(metavar="NAME", help="As in solve. hga has better plans but no bounds.")
    ] = "exact",
    jobs: Annotated[int, Option(metavar="N", min=1, help="Runs at a time.")] = 1,
    folder: Annotated[Path, Option("--out", metavar="DIR", help="The result folder.")] = _OUT,
) -> None:
    """Find how many vehicles earn most, and how many riders they serve, pooled and private.

    Plans seek profit, and assume that every request is known in advance. The same command resumes
    a study that was stopped.
    """
    from ..benchmarks import sizing
    from ..benchmarks.sizing.sweep import FIGURE, FLEETS, TABLE

    numbers = valid.checked("--sizes", sizes, valid.optional(_numbers))
    valid.checked("--time-limit", time_limit, valid.optional(valid.non_negative))
    valid.checked("--share", share, valid.fraction)
    instance = read(source)
    describe_instance(instance)
    try:
        study = sizing.fleet(
            instance,
            numbers,
            time_limit=time_limit,
            share=share,
            solver=solver,
            jobs=jobs,
            out=folder,
            on_progress=lambda upcoming: say("sizes", first_few(upcoming)),
        )
    except KeyboardInterrupt:
        err.print(f"Interrupted. Finished runs are kept in {folder}: the same command resumes.")
        raise Exit(130) from None
    _print_sizes(study)
    out.print(f"{study}\n")
    say("table", str(folder / TABLE))
    say("figure", str(folder / FIGURE))
    say("plans", str(folder / FLEETS))
    for contradiction in study.contradictions:
        complain("error", contradiction)
    if study.contradictions or study.table["profit"].isna().all():
        raise Exit(1)


def _print_sizes(study: "FleetStudy") -> None:
    """Within 80 columns; fleet.csv has the rest."""
    from ..benchmarks.reporting import formatting
    from ..benchmarks.reporting.formatting import Column, Table
    from ..benchmarks.reporting.terminal import print_table

    unit = study.instance.units.time
    rides = study.table["pooled"].map({True: "pooled", False: "private"})
    columns = [
        Column("rides", "rides"),
        Column("vehicles", "vehicles", formatting.whole),
        Column("vehicles_used", "used", formatting.whole),
        Column("profit", "profit", formatting.fixed),
        Column("bound", "bound", formatting.fixed),
        Column("servable_share", "served", formatting.share_rounded_down),
        Column("mean_wait", f"wait, {unit}" if unit else "wait", formatting.seconds),
        Column("distance_saved", "saved", formatting.percent),
        Column("status", "status"),
    ]
    print_table(Table("fleet", "Fleet sizes", "", study.table.assign(rides=rides), columns))


def _numbers(text: str) -> list[int]:
    numbers: list[int] = []
    for word in text.split(","):
        match = _SIZES.fullmatch(word.strip())
        first, last, step = (match[1], match[2] or match[1], match[3] or 1) if match else (0, 0, 0)
        if not (0 < int(first) <= int(last) and int(step)):
            raise valid.unexpected("numbers of vehicles from 1, such as 10,20,40 or 10-40:5", text)
        limits.check_count(int(last), limits.VEHICLES, "vehicles")
        numbers += range(int(first), int(last) + 1, int(step))
    return numbers

"""``ridebench fleet``."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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
            "Default: it starts from the instance's fleet and closes in on each answer.",
        ),
    ] = None,
    objective: Annotated[
        str,
        Option(
            metavar="NAME",
            help="What plans seek: profit, or served for the most requests and then profit.",
        ),
    ] = "profit",
    share: Annotated[
        str, Option(metavar="F,F,...", help="Shares of the requests to serve: 0.9,0.95.")
    ] = "0.95",
    policy: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Also size the fleet for booking on the spot: insertion, replan, lookahead or "
            "FILE.py:NAME. Options follow as in compare, such as lookahead:iterations=50.",
        ),
    ] = None,
    notice: Annotated[
        str | None,
        Option(metavar="T,T,...", help="How long ahead the policy hears of a request. Default: 0."),
    ] = None,
    capacity: Annotated[
        str | None,
        Option(metavar="N,N,...", help="Seats of every vehicle: 4,6. Default: the instance's."),
    ] = None,
    private: Annotated[bool, Option(help="Also size the fleet with every ride private.")] = True,
    hourly_cost: Annotated[
        str | None,
        Option(
            metavar="C",
            help="The full cost of a vehicle-hour, for the cost per trip; or one per capacity.",
        ),
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds for each run of the solver. Default: 10.")
    ] = None,
    solver: Annotated[
        str, Option(metavar="NAME", help="As in solve. hga has better plans but no proofs.")
    ] = "exact",
    jobs: Annotated[int, Option(metavar="N", min=1, help="Runs at a time.")] = 1,
    folder: Annotated[Path, Option("--out", metavar="DIR", help="The result folder.")] = _OUT,
) -> None:
    """Find how many vehicles serve a share of the requests, or earn most.

    The same command resumes a study that was stopped.
    """
    from ..benchmarks.sizing import sweep

    arguments: dict[str, Any] = {
        "sizes": valid.checked("--sizes", sizes, valid.optional(_numbers)),
        "objective": valid.checked("--objective", objective, valid.one_of("profit", "served")),
        "share": _listed("--share", share, valid.fraction),
        "notice": _listed("--notice", notice, valid.non_negative),
        "capacity": _listed("--capacity", capacity, valid.count),
        "hourly_cost": _listed("--hourly-cost", hourly_cost, valid.non_negative),
        "time_limit": valid.checked("--time-limit", time_limit, valid.optional(valid.non_negative)),
    }
    instance = read(source)
    describe_instance(instance)
    try:
        study = sweep.fleet(
            instance,
            **arguments,
            policy=policy,
            private=private,
            solver=solver,
            jobs=jobs,
            out=folder,
            on_progress=lambda upcoming: say("sizes", first_few(upcoming)),
        )
    except KeyboardInterrupt:
        err.print(f"Interrupted. Finished runs are kept in {folder}: the same command resumes.")
        raise Exit(130) from None
    _print_tables(study)
    out.print(f"{study}\n")
    say("answer", f"{folder / sweep.ANSWER}, {folder / sweep.ANSWERS}")
    say("table", str(folder / sweep.TABLE))
    say("figure", str(folder / sweep.FIGURE))
    say("plans", str(folder / sweep.FLEETS))
    for contradiction in study.contradictions:
        complain("error", contradiction)
    if study.contradictions or study.table["profit"].isna().all():
        raise Exit(1)


def _print_tables(study: "FleetStudy") -> None:
    """Without the columns that are empty. The CSV files have the rest."""
    from ..benchmarks.reporting.formatting import (
        Column,
        Table,
        fixed,
        percent,
        seconds,
        share_rounded_down,
        whole,
    )
    from ..benchmarks.reporting.terminal import print_table
    from ..benchmarks.sizing.answer import percentage

    unit, answer = study.instance.units.time, study._answer
    rides, vehicles = Column("rides", "rides"), Column("vehicles", "vehicles", whole)
    served = Column("servable_share", "served", share_rounded_down)
    wait = Column("mean_wait", f"wait, {unit}" if unit else "wait", seconds)
    aim = [Column("profit", "profit", fixed), Column("bound", "bound", fixed), served]
    if answer.scenarios.serves_first:
        aim = [served, Column("share_bound", "at most", share_rounded_down)]
    sizes = [rides, vehicles, Column("vehicles_used", "used", whole), *aim, wait]
    sizes += [Column("distance_saved", "saved", percent), Column("status", "status")]
    answers = [rides, Column("share", "for", percentage), vehicles]
    answers += [Column("too_small", "too small", whole), served, wait]
    answers += [Column("vehicle_hours", "hours", lambda hours: fixed(hours, 1))]
    answers += [Column("cost_per_trip", "cost a trip", fixed)]
    labels = {answer.label(each): len(curve.sizes) for each, curve in answer.curves.items()}
    for title, data, columns, rows in (
        ("Fleets tried", study.table, sizes, labels),
        ("Smallest fleets", study.answers, answers, dict.fromkeys(labels, len(study.shares))),
    ):
        data = data.assign(rides=[label for label, count in rows.items() for _ in range(count)])
        shown = [each for each in columns if each is vehicles or data[each.key].notna().any()]
        print_table(Table("fleet", title, "", data, shown))


def _listed(option: str, text: str | None, check: Callable[[Any], Any]) -> list[Any] | None:
    from ..benchmarks.solvers.registry import parse_value

    if text is None:
        return None
    return [valid.checked(option, parse_value(word), check) for word in text.split(",")]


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

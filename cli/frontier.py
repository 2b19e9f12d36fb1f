"""``ridebench frontier``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from ..instances import read
from .arguments import InstanceArgument
from .plan_summary import describe_instance
from .terminal import complain, say

if TYPE_CHECKING:
    from ..benchmarks import Frontier

_OUT = Path("out/frontier")


def frontier(
    source: InstanceArgument,
    prices: Annotated[
        str, Option(metavar="P,P,...", help="Money for a unit of riders' time: 0,0.1,0.2,0.5.")
    ],
    weights: Annotated[
        list[str] | None,
        Option(
            "--weight",
            metavar="KEY=W",
            help="What a unit of wait, detour or lateness counts in riders' time. Repeat it for "
            "each; one that is left out keeps the instance's own price. Default: 1 for all three.",
        ),
    ] = None,
    solver: Annotated[
        str, Option(metavar="NAME", help="As in solve. hga proves no point.")
    ] = "exact",
    time_limit: Annotated[float, Option(metavar="S", help="Seconds for each price.")] = 10.0,
    seed: Annotated[int, Option(metavar="N", help="Seeds the solver's random choices.")] = 0,
    folder: Annotated[Path, Option("--out", metavar="DIR", help="The result folder.")] = _OUT,
) -> None:
    """Trace profit against riders' time, by solving with each of several prices on that time."""
    from ..benchmarks import frontiers
    from ..benchmarks.solvers.registry import parse_value

    pairs = [text.partition("=") for text in weights or ()]
    given: dict[str, Any] = {part.strip(): parse_value(weight) for part, _, weight in pairs}
    instance = read(source)
    describe_instance(instance)
    found = frontiers.frontier(
        instance,
        map(parse_value, prices.split(",")),
        weights=given or None,
        solver=solver,
        time_limit=time_limit,
        seed=seed,
        out=folder,
        on_progress=lambda price: say("price", f"{price:g}"),
    )
    _print_points(found)
    say("table", str(folder / frontiers.TABLE))
    say("figure", str(folder / frontiers.FIGURE))
    say("plans", str(folder / frontiers.PLANS))
    for contradiction in found.contradictions:
        complain("error", contradiction)
    if any(result.interrupted for result in found.results.values()):
        raise Exit(130)
    if found.contradictions or found.table["profit"].isna().all():
        raise Exit(1)


def _print_points(found: "Frontier") -> None:
    """Within 80 columns; frontier.csv has the rest."""
    from ..benchmarks.reporting.formatting import Column, Table, fixed, whole
    from ..benchmarks.reporting.frontier_plot import spelled_sum
    from ..benchmarks.reporting.terminal import print_table

    columns = [
        Column("price", "price", "{:g}".format),
        Column("profit", "profit", fixed),
        Column("riders_time", "riders' time", fixed),
        Column("served", "served", whole),
        Column("objective", "objective", fixed),
        Column("bound", "bound", fixed),
        Column("status", "status"),
    ]
    title = f"Profit against riders' time ({spelled_sum(found.weights)})"
    print_table(Table("frontier", title, "", found.table, columns))

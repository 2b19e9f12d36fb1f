"""``ridebench compare``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..instances.support import validation as valid
from .arguments import VariantOption
from .terminal import complain

if TYPE_CHECKING:
    from ..benchmarks.statistics import Findings


VerboseOption = Annotated[
    bool,
    typer.Option(
        "--verbose", "-v", help="Also print every instance, the intervals, tests and caveats."
    ),
]


def _option(metavar: str, help_text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help_text, show_default=False)


def compare(
    instances: Annotated[
        list[str],
        typer.Argument(
            metavar="INSTANCE...",
            help="Files, folders, bundled names or named sets; or one campaign in a .toml file.",
        ),
    ],
    solvers: Annotated[
        list[str] | None,
        _option(
            "NAME",
            "A solver, such as ga:fitness=length, hga:time_limit=1 or package.module:function. "
            "Or a live policy: insertion, replan, lookahead or live:policy=FILE.py:NAME. "
            "Repeat it for each. Default: exact, hga and ga; with a variant, milp and ga.",
            "--solver",
        ),
    ] = None,
    variant: VariantOption = None,
    seeds: Annotated[
        int | None, _option("N", "Runs of each solver that takes a seed. Default: 3.")
    ] = None,
    time_limit: Annotated[float | None, _option("S", "Seconds for each run. Default: 10.")] = None,
    iterations: Annotated[
        int | None, _option("N", "Iterations for each run of a solver that counts them.")
    ] = None,
    evaluations: Annotated[
        int | None, _option("N", "Plans to score in each run of a solver that counts them.")
    ] = None,
    threads: Annotated[int | None, _option("N", "Threads for each run. Default: 1.")] = None,
    sweep: Annotated[
        list[str] | None,
        _option("KEY=A,B", "Try these values in every solver that has the parameter."),
    ] = None,
    reference: Annotated[
        str | None,
        _option(
            "KIND",
            "What gaps are measured against where no optimum is proved: "
            "best_known (the default), bound or best_found.",
        ),
    ] = None,
    references_from: Annotated[
        list[Path] | None,
        _option(
            "DIR",
            "An earlier result folder, whose plans and bounds on the same instances count as "
            "references. May be repeated.",
        ),
    ] = None,
    target: Annotated[
        float | None, _option("GAP", "The gap for time to target, as a fraction. Default: 0.01.")
    ] = None,
    grace: Annotated[
        float | None,
        _option(
            "S",
            "Seconds past its limit after which a run counts as hung. "
            "Default: ten times the limit, from 10 to 300.",
        ),
    ] = None,
    jobs: Annotated[int | None, _option("N", "Runs at a time on this machine. Default: 1.")] = None,
    scheduler: Annotated[str | None, _option("ADDRESS", "Run on this Dask scheduler.")] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Repeat stored runs that crashed or hung.")
    ] = False,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Repeat all stored runs, keeping a copy of them.")
    ] = False,
    out: Annotated[
        Path | None,
        _option("DIR", "The result folder. Default: out/compare, or out/NAME for NAME.toml."),
    ] = None,
    verbose: VerboseOption = False,
) -> None:
    """Run solvers on the same instances, check every plan, and write a report.

    The same command resumes a campaign that was stopped. A stored run is made again if the code
    behind it has changed.
    """
    from ..benchmarks.campaigns import plan_campaign
    from ..benchmarks.comparison import write_results
    from ..benchmarks.running import run_campaign
    from ..benchmarks.statistics.earlier import with_earlier_runs

    campaign = plan_campaign(
        instances,
        solvers=solvers or None,
        variant=variant,
        seeds=seeds,
        time_limit=time_limit,
        iterations=iterations,
        evaluations=evaluations,
        threads=threads,
        sweep=dict(map(_swept, sweep)) if sweep else None,
        reference=reference,
        references_from=references_from or None,
        target=target,
        grace=grace,
        jobs=jobs,
        scheduler=scheduler,
        out=out,
    )
    campaign = with_earlier_runs(campaign)
    folder = campaign.settings.out or Path("out") / campaign.name
    try:
        run_campaign(campaign, folder, retry_failed=retry_failed, fresh=fresh)
    except KeyboardInterrupt:
        typer.echo(
            f"Interrupted. Finished runs are kept in {folder}: the same command "
            f"{'without --fresh ' * fresh}resumes, "
            f"and 'ridebench report {folder}' reports on them.",
            err=True,
        )
        raise typer.Exit(130) from None
    conclude(write_results(folder), folder, verbose)


def _swept(text: str) -> tuple[str, list[Any]]:
    from ..benchmarks.solvers.registry import parse_value

    key, _, values = text.partition("=")
    words = [word.strip() for word in values.split(",")]
    if not key or not all(words):
        raise valid.unexpected("a sweep such as population=50,100,200", text)
    return key.strip(), [parse_value(word) for word in words]


def conclude(findings: "Findings", folder: Path, verbose: bool) -> None:
    """Print the findings, and fail if they contradict a proof or hold no valid answer."""
    from ..benchmarks.reporting.terminal import print_findings

    print_findings(findings, verbose=verbose)
    typer.echo(f"Report: {folder / 'report.html'}\nRuns:   {folder / 'runs.csv'}")
    for contradiction in findings.contradictions:
        complain("error", contradiction)
    if findings.contradictions or not findings.runs["valid"].any():
        raise typer.Exit(1)

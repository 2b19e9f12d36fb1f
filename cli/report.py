"""``ridebench report``."""

from pathlib import Path
from typing import Annotated

import typer

from .compare import VerboseOption, conclude


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that compare wrote.")],
    each_instance: Annotated[
        bool,
        typer.Option("--each-instance", help="Give each instance a full figure, even over ten."),
    ] = False,
    verbose: VerboseOption = False,
) -> None:
    """Rebuild runs.csv, the report, its figures and its tables from the stored runs."""
    from ..benchmarks.comparison import write_results

    conclude(write_results(folder, each_instance), folder, verbose)

"""``ridebench report``."""

from pathlib import Path
from typing import Annotated

import typer


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that compare wrote.")],
    each_instance: Annotated[
        bool,
        typer.Option("--each-instance", help="Give each instance a full figure, even over ten."),
    ] = False,
) -> None:
    """Rebuild runs.csv, the report, its figures and its tables from the stored runs."""
    from ..benchmarks.comparison import write_results
    from .compare import conclude

    conclude(write_results(folder, each_instance), folder)

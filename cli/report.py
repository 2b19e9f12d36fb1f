"""``ridebench report``."""

from pathlib import Path
from typing import Annotated

import typer


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that compare wrote.")],
) -> None:
    """Rebuild runs.csv, the report, its figures and its tables from the stored runs."""
    from ..benchmarks.comparison import write_results
    from .compare import conclude

    conclude(write_results(folder), folder)

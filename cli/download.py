"""`ridebench download`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .. import instances
from ..instances.datasets.catalog import STREETS, TRIPS, files_named
from .terminal import counted, err, say


def download(
    name: Annotated[
        str,
        Argument(
            metavar="SET",
            help="li-lim, cordeau, ropke, sartori, malheiros, nyc-trips, nyc-streets, "
            "or a part such as li-lim-100.",
        ),
    ],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Put the files here, and not in the cache.")
    ] = None,
) -> None:
    """Fetch a public benchmark set."""
    from rich.progress import Progress

    with Progress(console=err, transient=True, disable=not err.is_terminal) as progress:
        task = progress.add_task("downloading", total=None)
        files = instances.download(
            name, out, on_progress=lambda done, of: progress.update(task, completed=done, total=of)
        )
    say("ready", f"{counted(len(files), 'file')} in {files[0].parent}, checksums verified")
    if files_named(name)[0].set == TRIPS:
        say("next", f"ridebench import {files[0] if out else TRIPS} --sample 200 --out trips.json")
    elif files_named(name)[0].set == STREETS:
        roads = f"--roads {files[0] if out else STREETS}"
        say("next", f"ridebench download {TRIPS}")
        say("then", f"ridebench import {TRIPS} {roads} --sample 200 --out trips.json")
    else:
        say("next", f"ridebench solve {files[0] if out else files[0].stem}")

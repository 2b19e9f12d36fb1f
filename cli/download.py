"""`ridebench download`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .. import instances
from ..instances.datasets.catalog import STREETS, TRIPS, files_named, unknown_set
from .terminal import counted, err, say


def download(
    name: Annotated[
        list[str],
        Argument(
            metavar="SET...",
            help="li-lim, cordeau, ropke, sartori, malheiros, mitrovic, nyc-trips, nyc-streets, "
            "or a part such as li-lim-100.",
        ),
    ],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Put the files here, and not in the cache.")
    ] = None,
) -> None:
    """Fetch public benchmark sets."""
    if unknown := [each for each in name if not files_named(each)]:
        raise unknown_set(unknown[0])
    first_files = {files_named(each)[0].set: _fetch(each, out) for each in name}
    if TRIPS not in first_files and STREETS not in first_files:
        file = next(iter(first_files.values()))
        say("next", f"ridebench solve {file if out else file.stem}")
        return
    sources = {each: file if out else each for each, file in first_files.items()}
    roads = f" --roads {sources[STREETS]}" if STREETS in sources else ""
    if TRIPS not in sources:
        say("next", f"ridebench download {TRIPS}")
    step = f"ridebench import {sources.get(TRIPS, TRIPS)}{roads} --sample 200 --out trips.json"
    say("next" if TRIPS in sources else "then", step)


def _fetch(name: str, out: Path | None) -> Path:
    """Returns the set's first file."""
    from rich.progress import Progress

    with Progress(console=err, transient=True, disable=not err.is_terminal) as progress:
        task = progress.add_task("downloading", total=None)
        files = instances.download(
            name, out, on_progress=lambda done, of: progress.update(task, completed=done, total=of)
        )
    say("ready", f"{counted(len(files), 'file')} in {files[0].parent}, checksums verified")
    return files[0]

"""Arguments that several commands take."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

InstanceArgument = Annotated[
    str,
    Argument(
        metavar="INSTANCE",
        help="A file, a bundled name (paper, shuttle-small) or a downloaded one (lc101).",
    ),
]
VariantOption = Annotated[
    str | None,
    Option(
        metavar="FILE.py:NAME", help="A Variant, which adds your own cost or rules to the model."
    ),
]
InstanceOut = Annotated[Path, Option(metavar="FILE", help="The instance file to write (JSON).")]
PlotOption = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        help="Draw the route map and the schedule, as a picture (.png, .pdf, .svg, .jpg) "
        "or as a page to explore (.html).",
    ),
]
ExportOption = Annotated[
    list[Path] | None,
    Option(
        metavar="FILE",
        help="Write the plan as stops (.csv), drivers' sheets (.xlsx), a map (.geojson) or "
        "'Route k :' lines (.sol, .txt). May be repeated.",
    ),
]
ExportRequestsOption = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        help="Write a row per request (.csv): its times, wait, detour and fare, "
        "or why it is not served.",
    ),
]

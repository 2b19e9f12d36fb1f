"""`ridebench import`."""

import csv
import io
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Context, Option

from .. import instances
from ..instances import validation as valid
from ..instances.files import write_text
from ..instances.plain_text import marked_as_utf8
from ..instances.trips.options import TRIP_DEFAULTS
from .arguments import InstanceOut
from .outputs import check_outputs
from .plan_summary import describe_instance
from .terminal import counted, first_few, say

if TYPE_CHECKING:
    from ..instances import TripImport

_READING, _CHOICE, _FLEET = "Reading the table", "Which trips", "Fleet and travel"
_SERVICE, _PRICES = "Service", "Prices"
_Text = str | None
_Count = int | None
_Amount = float | None


def _option(panel: str, metavar: str, text: str, *flags: str, default: str = "") -> Any:
    shown = f"{TRIP_DEFAULTS[default]:g}" if default else False
    return Option(*flags, metavar=metavar, help=text, rich_help_panel=panel, show_default=shown)


def import_trips(
    context: Context,
    trips: Annotated[str, Argument(metavar="TRIPS", help="A CSV, TSV, Excel or Parquet file.")],
    out: InstanceOut,
    name: Annotated[_Text, Option(metavar="TEXT", help="The instance's name.")] = None,
    skipped: Annotated[
        Path | None, Option(metavar="FILE", help="List every row left out (CSV).")
    ] = None,
    column: Annotated[
        list[str] | None, _option(_READING, "ROLE=NAME", "Override a guess; 'fare=' ignores one.")
    ] = None,
    sheet: Annotated[_Text, _option(_READING, "NAME", "The sheet of a workbook.")] = None,
    encoding: Annotated[_Text, _option(_READING, "NAME", "Such as gbk or cp1252.")] = None,
    decimal: Annotated[_Text, _option(_READING, "MARK", "point or comma.")] = None,
    time_format: Annotated[
        _Text,
        _option(
            _READING,
            "FORM",
            "day-first, month-first, year-first, unix, seconds, minutes, hours, "
            "spreadsheet, or a pattern such as %H%M.",
        ),
    ] = None,
    timezone: Annotated[
        _Text, _option(_READING, "ZONE", "Where to show Unix and UTC times.")
    ] = None,
    coordinates: Annotated[_Text, _option(_READING, "UNIT", "degrees, km or m.")] = None,
    since: Annotated[_Text, _option(_CHOICE, "TIME", "The period's start.", "--from")] = None,
    until: Annotated[_Text, _option(_CHOICE, "TIME", "Its end, not included.", "--to")] = None,
    sample: Annotated[_Count, _option(_CHOICE, "N", "Draw N of the usable trips.")] = None,
    seed: Annotated[_Count, _option(_CHOICE, "N", "Seeds the sample and the starts.")] = None,
    vehicles: Annotated[_Count, _option(_FLEET, "M", "How many vehicles.")] = None,
    fleet: Annotated[Path | None, _option(_FLEET, "FILE", "A table of vehicles.")] = None,
    capacity: Annotated[_Count, _option(_FLEET, "N", "Seats.", default="capacity")] = None,
    speed: Annotated[_Amount, _option(_FLEET, "KM/H", "Speed.", default="speed")] = None,
    detour: Annotated[
        _Amount, _option(_FLEET, "FACTOR", "Road over straight line.", default="detour")
    ] = None,
    max_wait: Annotated[
        _Amount, _option(_SERVICE, "MIN", "The longest wait.", default="max_wait")
    ] = None,
    max_ride: Annotated[_Amount, _option(_SERVICE, "MIN", "The longest time aboard.")] = None,
    max_delay: Annotated[
        _Amount, _option(_SERVICE, "MIN", "The most time lost against a direct ride at once.")
    ] = None,
    service: Annotated[
        _Amount, _option(_SERVICE, "MIN", "Time per stop.", default="service")
    ] = None,
    required: Annotated[
        bool, Option("--required", help="Every trip must be served.", rich_help_panel=_SERVICE)
    ] = False,
    fare: Annotated[
        _Amount, _option(_PRICES, "X", "Per km; replaces a fare column.", default="fare")
    ] = None,
    distance_cost: Annotated[
        _Amount, _option(_PRICES, "X", "Per km driven.", default="distance_cost")
    ] = None,
    waiting_cost: Annotated[
        _Amount, _option(_PRICES, "X", "Per idle hour.", default="waiting_cost")
    ] = None,
    fixed_cost: Annotated[_Amount, _option(_PRICES, "X", "Per vehicle used.")] = None,
    currency: Annotated[_Text, _option(_PRICES, "TEXT", "A label for money.")] = None,
) -> None:
    """Turn a table of trips into an instance."""
    check_outputs([out, skipped], inputs=[trips, fleet])
    options = {
        key: value
        for key, value in context.params.items()
        if value is not None and key not in ("trips", "out", "skipped", "column")
    }
    imported = instances.import_trips(
        trips, columns=dict(map(_role_and_name, column or ())), **options
    )
    instances.write(imported.instance, out)
    if skipped:
        _write_skipped(imported, skipped)
    _describe(imported)
    for path in filter(None, (out, skipped)):
        say("wrote", str(path))


def _role_and_name(entry: str) -> tuple[str, str]:
    role, equals, name = entry.partition("=")
    if not equals:
        raise valid.unexpected("--column ROLE=NAME, such as time=pickup_at", entry)
    return role.strip(), name


def _describe(imported: "TripImport") -> None:
    for role, header in imported.columns.items():
        say("column", f"{role} = {header}")
    if imported.unused_columns:
        say("not used", first_few(imported.unused_columns, 30), "dim")
    for topic, setting in imported.settings.items():
        say(topic, setting)
    for reason, rows in imported.skipped.items():
        say("left out", f"{counted(len(rows), 'row')} {reason}: {first_few(rows)}", "yellow")
    describe_instance(imported.instance)


def _write_skipped(imported: "TripImport", path: Path) -> None:
    rows = sorted((row, reason) for reason, rows in imported.skipped.items() for row in rows)
    text = io.StringIO()
    csv.writer(text).writerows([("row", "reason"), *rows])
    write_text(path, marked_as_utf8(text.getvalue()))

"""`ridebench import`."""

import csv
import io
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Context, Option

from .. import instances
from ..instances import InputError
from ..instances.formats.text_lines import number_in
from ..instances.support import validation as valid
from ..instances.support.display import marked_as_utf8
from ..instances.support.files import write_text
from ..instances.trips.options import SIDE_TABLES, TRIP_DEFAULTS
from .arguments import InstanceOut
from .outputs import check_outputs
from .plan_summary import describe_instance
from .progress import work_progress
from .terminal import complain, counted, first_few, say

if TYPE_CHECKING:
    from ..instances import TripImport

_Text = str | None
_Count = int | None
_Amount = float | None
_File = Path | None
_Entries = list[str] | None
_PAIRED = ("resource", "mobility", "cleaning", "only", "without")


def _panel(title: str) -> Callable[..., Any]:
    """Declares the options under one title of the help."""

    def option(metavar: str | None, text: str, *flags: str, default: str = "") -> Any:
        shown = f"{TRIP_DEFAULTS[default]:g}" if default else False
        return Option(*flags, metavar=metavar, help=text, rich_help_panel=title, show_default=shown)

    return option


_reading, _choice, _fleet = map(_panel, ("Reading the table", "Which trips", "Fleet"))
_travel, _streets = map(_panel, ("Places and travel", "Streets"))
_service, _prices = map(_panel, ("Service", "Prices"))


def import_trips(
    context: Context,
    trips: Annotated[
        str, Argument(metavar="TRIPS", help="A CSV, TSV, Excel or Parquet file, packed or not.")
    ],
    out: InstanceOut,
    name: Annotated[_Text, Option(metavar="TEXT", help="The instance's name.")] = None,
    skipped: Annotated[_File, Option(metavar="FILE", help="List every row left out (CSV).")] = None,
    column: Annotated[
        _Entries, _reading("ROLE=NAME", "Override a guess; 'fare=' ignores one.")
    ] = None,
    keep: Annotated[
        _Entries, _reading("COLUMNS", "Carry these along for exports, as in Name,Phone,Notes.")
    ] = None,
    sheet: Annotated[
        _Text, _reading("NAME", "The sheet of a workbook, or the file in a zip.")
    ] = None,
    encoding: Annotated[_Text, _reading("NAME", "Such as gbk or cp1252.")] = None,
    decimal: Annotated[_Text, _reading("MARK", "point or comma.")] = None,
    time_format: Annotated[
        _Text,
        _reading(
            "FORM",
            "day-first, month-first, year-first, unix, seconds, minutes, hours, milliseconds, "
            "spreadsheet, or a pattern such as %H%M. Join two as day-first,%H%M.",
        ),
    ] = None,
    timezone: Annotated[
        _Text, _reading("ZONE", "The local zone, for UTC times and clock changes.")
    ] = None,
    coordinates: Annotated[
        _Text, _reading("UNIT", "degrees, km or m; lat-lon or lon-lat for pairs in a cell.")
    ] = None,
    only: Annotated[
        _Entries, _choice("COLUMN=VALUE", "Take only such rows. May be repeated.")
    ] = None,
    without: Annotated[
        _Entries, _choice("COLUMN=VALUE", "Leave out such rows. May be repeated.")
    ] = None,
    since: Annotated[_Text, _choice("TIME", "The period's start.", "--from")] = None,
    until: Annotated[_Text, _choice("TIME", "Its end, not included.", "--to")] = None,
    sample: Annotated[_Count, _choice("N", "Draw N of the usable trips.")] = None,
    seed: Annotated[_Count, _choice("N", "Seeds the sample and the starts.")] = None,
    keep_far: Annotated[
        bool, _choice(None, "Keep trips far outside the area of the rest.", "--keep-far")
    ] = False,
    keep_repeats: Annotated[
        bool, _choice(None, "Keep rows that repeat an earlier one.", "--keep-repeats")
    ] = False,
    vehicles: Annotated[_Count, _fleet("M", "How many vehicles.")] = None,
    fleet: Annotated[_File, _fleet("FILE", "A table of vehicles.")] = None,
    capacity: Annotated[_Count, _fleet("N", "Seats.", default="capacity")] = None,
    resource: Annotated[_Entries, _fleet("NAME=N", "Other places, such as wheelchair=1.")] = None,
    head_start: Annotated[
        _Amount, _fleet("MIN", "How long before the first rider they may set out.")
    ] = None,
    places: Annotated[
        _File, _travel("FILE", "Coordinates for ids of zones, stops or nodes.")
    ] = None,
    travel: Annotated[
        list[Path] | None, _travel("FILE", "Times, distances or both between ids. May be repeated.")
    ] = None,
    travel_units: Annotated[
        _Text, _travel("UNITS", "Those of that table, such as seconds,m.")
    ] = None,
    roads: Annotated[
        _Text, _streets("FILE", "An OpenStreetMap extract, an OSMnx graph, or nyc-streets.")
    ] = None,
    osrm: Annotated[_Text, _streets("URL", "Or your own OSRM server.")] = None,
    osrm_timeout: Annotated[
        _Amount, _streets("S", "The longest wait for an answer.", default="osrm_timeout")
    ] = None,
    street_radius: Annotated[
        _Amount, _streets("M", "How far a place may lie off.", default="street_radius")
    ] = None,
    time_factor: Annotated[
        _Amount, _streets("FACTOR", "On the streets' own times, in place of a fit.")
    ] = None,
    straight: Annotated[
        bool, _streets(None, "The same trips, but driven in straight lines.", "--straight")
    ] = False,
    speed: Annotated[_Amount, _travel("KM/H", "Speed.", default="speed")] = None,
    detour: Annotated[
        _Amount, _travel("FACTOR", "Road over straight line.", default="detour")
    ] = None,
    max_wait: Annotated[_Amount, _service("MIN", "The longest wait.", default="max_wait")] = None,
    max_ride: Annotated[_Amount, _service("MIN", "The longest time aboard.")] = None,
    max_ride_factor: Annotated[
        _Amount, _service("FACTOR", "The same, as a multiple of the direct time.")
    ] = None,
    max_delay: Annotated[
        _Amount, _service("MIN", "The most time lost against a direct ride at once.")
    ] = None,
    max_early: Annotated[
        _Amount, _service("MIN", "How early a trip to arrive by may arrive.", default="max_early")
    ] = None,
    max_late: Annotated[
        _Amount, _service("MIN", "Make each window's end a due time, missed by no more.")
    ] = None,
    service: Annotated[_Amount, _service("MIN", "Time per stop.", default="service")] = None,
    mobility: Annotated[
        _Entries, _service("WORD=PLACE", "What a word of that column needs, as in Walker=seat.")
    ] = None,
    cleaning: Annotated[
        _Entries, _service("[GROUP=]MIN", "Time to clean after a group, or after any.")
    ] = None,
    required: Annotated[bool, _service(None, "Every trip must be served.", "--required")] = False,
    fare: Annotated[
        _Amount, _prices("X", "Per km; replaces a fare column.", default="fare")
    ] = None,
    distance_cost: Annotated[
        _Amount, _prices("X", "Per km driven.", default="distance_cost")
    ] = None,
    waiting_cost: Annotated[_Amount, _prices("X", "Per idle hour.", default="waiting_cost")] = None,
    rider_wait_cost: Annotated[_Amount, _prices("X", "Per hour of a rider's wait.")] = None,
    detour_cost: Annotated[_Amount, _prices("X", "Per hour of a rider's detour.")] = None,
    lateness_cost: Annotated[
        _Amount, _prices("X", "Per hour after a due time; needs --max-late.")
    ] = None,
    fixed_cost: Annotated[_Amount, _prices("X", "Per vehicle used.")] = None,
    currency: Annotated[_Text, _prices("TEXT", "A label for money.")] = None,
) -> None:
    """Turn a table of trips into an instance."""
    tables = [str(table) for table in (trips, fleet, places, *(travel or ()), roads) if table]
    check_outputs([out, skipped], inputs=[*tables, *(each.rpartition("#")[0] for each in tables)])
    options = {
        key: value
        for key, value in context.params.items()
        if value is not None and key not in ("trips", "out", "skipped", "column", *_PAIRED)
    }
    options |= _differences(resource, mobility, cleaning)
    options |= {"only": _values("--only", only), "without": _values("--without", without)}
    roles = _values("--column", column, "ROLE=NAME, such as time=pickup_at")
    options |= {"columns": {role: roles[role][-1] for role in roles}, "travel": travel or None}
    options["keep"] = keep or None
    # Warnings are shown below the report, where they are seen.
    with (
        warnings.catch_warnings(action="ignore", category=UserWarning),
        work_progress("working out the legs on the streets") as on_progress,
    ):
        imported = instances.import_trips(trips, on_progress=on_progress, **options)
    instances.write(imported.instance, out)
    if skipped:
        _write_skipped(imported, skipped)
    _describe(imported)
    for path in filter(None, (out, skipped)):
        say("wrote", str(path))
    for warning in imported.warnings:
        complain("warning", warning, "yellow")


def _values(flag: str, entries: _Entries, form: str = "COLUMN=VALUE") -> dict[str, list[str]]:
    """All that is given for each name. A value may be empty."""
    values: dict[str, list[str]] = {}
    for entry in entries or ():
        name, equals, value = entry.partition("=")
        if not equals:
            raise valid.unexpected(f"{flag} {form}", entry)
        values.setdefault(name.strip(), []).append(value)
    return values


def _describe(imported: "TripImport") -> None:
    for role, header in imported.columns.items():
        say("column", f"{role} = {header}")
    if imported.unused_columns:
        say("not used", ", ".join(imported.unused_columns), "dim")
    for label, lines in _by_label(imported.settings).items():
        for line in lines:
            say(label, line)
    for label, record in (("replaced", imported.replaced), ("left out", imported.skipped)):
        for reason, rows in record.items():
            say(label, f"{counted(len(rows), 'row')} {reason}: {first_few(rows)}", "yellow")
    describe_instance(imported.instance)


def _by_label(settings: Mapping[str, str]) -> dict[str, list[str]]:
    """The lines about each side table stand together, under its name."""
    lines: dict[str, list[str]] = {"file": []}
    for topic, setting in settings.items():
        table, _, aspect = topic.partition(" ")
        is_aspect = table in SIDE_TABLES and aspect
        label, line = (table, f"{aspect}: {setting}") if is_aspect else (topic, setting)
        lines.setdefault(label, []).append(line)
    return lines


def _write_skipped(imported: "TripImport", path: Path) -> None:
    rows = sorted((row, reason) for reason, rows in imported.skipped.items() for row in rows)
    text = io.StringIO()
    csv.writer(text).writerows([("row", "reason"), *rows])
    write_text(path, marked_as_utf8(text.getvalue()))


def _differences(resource: _Entries, mobility: _Entries, cleaning: _Entries) -> dict[str, Any]:
    """As `import_trips` takes them."""
    options: dict[str, Any] = {}
    if resource:
        options["resources"] = _numbers("--resource", resource, "NAME=N, such as wheelchair=1")
    if mobility:
        options["mobility"] = _pairs("--mobility", mobility, "WORD=PLACE, such as Walker=seat")
    if cleaning and len(cleaning) == 1 and "=" not in cleaning[0]:
        options["cleaning"] = valid.checked("--cleaning", cleaning[0], number_in)
    elif cleaning:
        options["cleaning"] = _numbers("--cleaning", cleaning, "GROUP=MIN, such as high-risk=12")
    return options


def _numbers(flag: str, entries: list[str], form: str) -> dict[str, float]:
    pairs = _pairs(flag, entries, form)
    return {name: valid.checked(flag, value, number_in) for name, value in pairs.items()}


def _pairs(flag: str, entries: list[str], form: str) -> dict[str, str]:
    pairs = {}
    for entry in entries:
        name, _, value = map(str.strip, entry.rpartition("="))
        if not name or not value:
            raise valid.unexpected(f"{flag} {form}", entry)
        if name in pairs:
            raise InputError(f"names {name!r} twice", flag)
        pairs[name] = value
    return pairs

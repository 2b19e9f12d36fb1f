"""What a user may choose about an import."""

import codecs
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Annotated, Any
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from ..errors import InputError
from ..support import validation as valid
from .columns.names import unit_in

DATE_ORDERS = ("day-first", "month-first", "year-first")
NUMBER_MEANINGS = ("seconds", "minutes", "hours", "milliseconds", "unix", "spreadsheet")
PAIR_ORDERS = ("lat-lon", "lon-lat")
SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "milliseconds": 0.001}
KM_IN = {"km": 1, "m": 0.001, "miles": 1.609344, "feet": 0.0003048}
# What `mobility` calls the place of a rider who needs no resource.
SEAT = "seat"
# The tables beside the trips. Each is an option, and a prefix of roles and headers.
SIDE_TABLES = ("fleet", "places", "travel")

# What an option left at None comes to. A node table gets the assumptions of the `paper` instance.
TRIP_DEFAULTS = {
    **{"speed": 18.0, "detour": 1.3, "max_wait": 10.0, "service": 0.5},
    **{"fare": 2.5, "distance_cost": 1.0, "waiting_cost": 12.0, "capacity": 4},
    **{"max_early": 30.0, "street_radius": 200.0, "osrm_timeout": 30.0},
}
NODE_DEFAULTS = {**TRIP_DEFAULTS, "speed": 80.0, "detour": 1.0, "fare": 3.0, "waiting_cost": 20.0}
DETOUR_MINUTES = 10.0
PRICES = ("fare", "distance_cost", "waiting_cost")


def _columns(value: object) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise valid.unexpected("a mapping from role to header", value)
    return {valid.text(role): str(header or "") for role, header in value.items()}


def _cell_values(value: object) -> list[str]:
    values = value if isinstance(value, list | tuple | set) else [value]
    return ["" if each is None else str(each) for each in values]


def _headers(value: object) -> list[str]:
    return [str(each) for each in ([value] if isinstance(value, str) else valid.items(value))]


def _path(value: object) -> object:
    if not isinstance(value, str | os.PathLike):
        raise valid.unexpected("a file of streets; save a graph with osmnx.save_graphml", value)
    return value


def _address(value: object) -> str:
    url = valid.text(value).strip()
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return url
    if re.fullmatch(r"[\w.-]+(:\d{1,4})?/?", url):
        raise InputError(f"lacks http:// or https://; say, for example, --osrm http://{url}")
    raise InputError("expected an address such as http://localhost:5000")


def _encoding(value: object) -> str:
    try:
        "".encode(valid.text(value))
        return codecs.lookup(str(value)).name
    except (LookupError, ValueError):
        raise valid.unexpected("an encoding such as utf-8, gbk or cp1252", value) from None


def split_time_format(text: str) -> tuple[str, str]:
    """The order of dates and the form of times, as in "day-first,%H%M". Either may be empty."""
    order, _, rest = text.partition(",")
    return (order, rest) if order in DATE_ORDERS else ("", text)


def _time_format(value: object) -> str:
    order, form = split_time_format(valid.text(value))
    if "%" not in form and (form or not order):
        valid.one_of(*([] if order else DATE_ORDERS), *NUMBER_MEANINGS)(form)
    return str(value)


def _travel_units(value: object) -> str:
    """A unit of time, one of distance, or both with a comma between."""
    units = [unit_in(word) or word for word in valid.text(value).split(",")]
    return ",".join(map(valid.one_of(*SECONDS_IN, *KM_IN), units))


def _factor(value: object) -> float:
    if valid.number(value) < 1:
        raise valid.unexpected("a factor of at least 1", value)
    return valid.number(value)


def _cleaning(value: object) -> Mapping[str, float] | float:
    """Minutes by group, or the same for every group."""
    is_by_group = isinstance(value, Mapping)
    return valid.by_name(valid.non_negative)(value) if is_by_group else valid.non_negative(value)


def _timezone(value: object) -> str:
    try:
        return ZoneInfo(valid.text(value)).key
    except (KeyError, ValueError, OSError):
        raise valid.unexpected("a time zone such as America/New_York", value) from None


_Amount = Annotated[float | None, valid.non_negative]
_Positive = Annotated[float | None, valid.positive]
_Count = Annotated[int | None, valid.count]
_Flag = Annotated[bool, valid.flag]
_Filter = Annotated[Mapping[str, list[str]] | None, valid.by_name(_cell_values)]


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of `ridebench import`, in km, km/h and minutes; time is priced per hour.

    Each field's annotation holds its check.
    """

    name: Annotated[str | None, valid.identifier] = None
    columns: Annotated[Mapping[str, str], _columns] = field(default_factory=dict)
    keep: Annotated[list[str] | None, _headers] = None
    encoding: Annotated[str | None, _encoding] = None
    sheet: Annotated[str | None, valid.identifier] = None
    decimal: Annotated[str | None, valid.one_of("point", "comma")] = None
    time_format: Annotated[str | None, _time_format] = None
    timezone: Annotated[str | None, _timezone] = None
    coordinates: Annotated[str | None, valid.one_of("degrees", "km", "m", *PAIR_ORDERS)] = None
    only: _Filter = None
    without: _Filter = None
    since: Annotated[str | None, str] = None
    until: Annotated[str | None, str] = None
    sample: _Count = None
    seed: Annotated[int, valid.seed] = 0
    keep_far: _Flag = False
    keep_repeats: _Flag = False
    vehicles: _Count = None
    fleet: Any = None
    capacity: _Count = None
    resources: Annotated[Mapping[str, int] | None, valid.by_name(valid.whole)] = None
    head_start: _Amount = None
    places: Any = None
    travel: Any = None
    travel_units: Annotated[str | None, _travel_units] = None
    roads: Annotated[Any, _path] = None
    osrm: Annotated[str | None, _address] = None
    osrm_timeout: _Positive = None
    street_radius: _Positive = None
    time_factor: _Positive = None
    straight: _Flag = False
    speed: _Positive = None
    detour: _Positive = None
    max_wait: _Amount = None
    max_ride: _Amount = None
    max_ride_factor: Annotated[float | None, _factor] = None
    max_delay: _Amount = None
    max_early: _Amount = None
    max_late: _Amount = None
    service: _Amount = None
    mobility: Annotated[Mapping[str, str] | None, valid.by_name(valid.identifier)] = None
    cleaning: Annotated[Mapping[str, float] | float | None, _cleaning] = None
    fare: _Amount = None
    distance_cost: _Amount = None
    waiting_cost: _Amount = None
    rider_wait_cost: _Amount = None
    detour_cost: _Amount = None
    lateness_cost: _Amount = None
    fixed_cost: Annotated[float, valid.non_negative] = 0.0
    currency: Annotated[str, valid.text] = ""
    required: _Flag = False

    def __post_init__(self) -> None:
        for name, check in valid.annotated_checks(Options).items():
            if getattr(self, name) is not None or getattr(Options, name, ...) is not None:
                valid.check_fields(self, **{name: check})
        for table in SIDE_TABLES:
            if getattr(self, table) is None and self.of("only", table) | self.of("without", table):
                raise InputError(f"choosing rows of the {table} table needs --{table}")
        if self.vehicles is not None and self.fleet is not None:
            raise InputError("give --vehicles or --fleet, not both")
        if self.travel_units is not None and self.travel is None:
            raise InputError("--travel-units goes only with --travel")
        if self.lateness_cost and not self.max_late:
            raise InputError("--lateness-cost needs --max-late, or no stop could be late")
        self._check_street_options()

    @property
    def has_streets(self) -> bool:
        return self.roads is not None or self.osrm is not None

    @property
    def on_streets(self) -> bool:
        """With `straight`, the streets only choose the trips."""
        return self.has_streets and not self.straight

    def of(self, option: str, table: str) -> dict[str, Any]:
        """The entries of a mapping that are for a side table or, given "", for the main one."""
        entries = {}
        for key, value in (getattr(self, option) or {}).items():
            side, _, rest = key.partition(".")
            if table == (side if side in SIDE_TABLES else ""):
                entries[rest if table else key] = value
        return entries

    def or_default(self, name: str, defaults: Mapping[str, float] = TRIP_DEFAULTS) -> float:
        value = getattr(self, name)
        return defaults[name] if value is None else value

    def _check_street_options(self) -> None:
        def given(*names: str) -> list[str]:
            return [f"--{name.replace('_', '-')}" for name in names if getattr(self, name)]

        sources = [f"--{n}" for n in ("roads", "osrm", "travel") if getattr(self, n) is not None]
        for flags in (sources, given("speed", "time_factor"), given("straight", "time_factor")):
            if len(flags) > 1:
                raise InputError(f"give {flags[0]} or {flags[1]}, not both")
        if self.on_streets and self.detour is not None:
            raise InputError("--detour lengthens straight lines; on streets, leave it out")
        if not self.has_streets and (flags := given("street_radius", "time_factor", "straight")):
            raise InputError(f"{flags[0]} goes only with --roads or --osrm")
        if self.osrm_timeout is not None and self.osrm is None:
            raise InputError("--osrm-timeout goes only with --osrm")

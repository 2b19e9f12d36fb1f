"""What a user may choose about an import."""

import codecs
import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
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
# The tables beside the trips. Each is an option, and a prefix of roles in `columns`.
SIDE_TABLES = ("fleet", "places", "travel")

# What an option left at None comes to. A node table gets the assumptions of the `paper` instance.
TRIP_DEFAULTS = {
    **{"speed": 18.0, "detour": 1.3, "max_wait": 10.0, "service": 0.5},
    **{"fare": 2.5, "distance_cost": 1.0, "waiting_cost": 12.0, "capacity": 4},
    **{"street_radius": 200.0, "osrm_timeout": 30.0},
}
NODE_DEFAULTS = {**TRIP_DEFAULTS, "speed": 80.0, "detour": 1.0, "fare": 3.0, "waiting_cost": 20.0}
DETOUR_MINUTES = 10.0


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of `ridebench import`, in km, km/h and minutes; waiting is priced per hour."""

    name: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    time_format: str | None = None
    timezone: str | None = None
    coordinates: str | None = None
    since: str | None = None
    until: str | None = None
    sample: int | None = None
    seed: int = 0
    keep_far: bool = False
    keep_repeats: bool = False
    vehicles: int | None = None
    fleet: Any = None
    capacity: int | None = None
    resources: Mapping[str, int] | None = None
    head_start: float | None = None
    places: Any = None
    travel: Any = None
    travel_units: str | None = None
    roads: Any = None
    osrm: str | None = None
    osrm_timeout: float | None = None
    street_radius: float | None = None
    time_factor: float | None = None
    straight: bool = False
    speed: float | None = None
    detour: float | None = None
    max_wait: float | None = None
    max_ride: float | None = None
    max_ride_factor: float | None = None
    max_delay: float | None = None
    service: float | None = None
    mobility: Mapping[str, str] | None = None
    cleaning: Mapping[str, float] | float | None = None
    fare: float | None = None
    distance_cost: float | None = None
    waiting_cost: float | None = None
    fixed_cost: float = 0.0
    currency: str = ""
    required: bool = False

    def __post_init__(self) -> None:
        amounts = ("max_wait", "max_ride", "max_delay", "service", "head_start")
        prices = ("fare", "distance_cost", "waiting_cost")
        optional: dict[str, Callable[[Any], object]] = {
            **dict.fromkeys(("name", "sheet"), valid.identifier),
            **dict.fromkeys(("since", "until"), str),
            **dict.fromkeys(("sample", "vehicles", "capacity"), valid.count),
            **dict.fromkeys(("speed", "detour", "time_factor"), valid.positive),
            **dict.fromkeys(("street_radius", "osrm_timeout"), valid.positive),
            "roads": _path,
            "osrm": _address,
            **dict.fromkeys(amounts + prices, valid.non_negative),
            "encoding": _encoding,
            "decimal": valid.one_of("point", "comma"),
            "time_format": _time_format,
            "timezone": _timezone,
            "coordinates": valid.one_of("degrees", "km", "m", *PAIR_ORDERS),
            "travel_units": _travel_units,
            "max_ride_factor": _factor,
            "resources": valid.by_name(valid.whole),
            "mobility": valid.by_name(valid.identifier),
            "cleaning": _cleaning,
        }
        valid.check_fields(
            self,
            columns=_columns,
            seed=valid.seed,
            fixed_cost=valid.non_negative,
            currency=valid.text,
            **dict.fromkeys(("required", "keep_far", "keep_repeats", "straight"), valid.flag),
            **{name: valid.optional(check) for name, check in optional.items()},
        )
        if self.vehicles is not None and self.fleet is not None:
            raise InputError("give --vehicles or --fleet, not both")
        if self.travel_units is not None and self.travel is None:
            raise InputError("--travel-units goes only with --travel")
        self._check_street_options()

    @property
    def has_streets(self) -> bool:
        return self.roads is not None or self.osrm is not None

    @property
    def on_streets(self) -> bool:
        """With `straight`, the streets only choose the trips."""
        return self.has_streets and not self.straight

    def columns_of(self, table: str) -> dict[str, str]:
        """The user's choice of columns for a side table or, given "", for the main one."""
        chosen: dict[str, dict[str, str]] = {"": {}, **{name: {} for name in SIDE_TABLES}}
        for role, header in self.columns.items():
            side, _, own_role = role.partition(".")
            if side in SIDE_TABLES:
                chosen[side][own_role] = header
            else:
                chosen[""][role] = header
        return chosen[table]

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


def _columns(value: object) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise valid.unexpected("a mapping from role to header", value)
    return {valid.text(role): str(header or "") for role, header in value.items()}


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

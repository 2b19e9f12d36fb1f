"""What a user may choose about an import."""

import codecs
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any
from zoneinfo import ZoneInfo

from .. import validation as valid
from ..errors import InputError

DATE_ORDERS = ("day-first", "month-first", "year-first")
NUMBER_MEANINGS = ("seconds", "minutes", "hours", "unix", "spreadsheet")

# What an option left at None comes to. A node table gets the assumptions of the `paper` instance.
TRIP_DEFAULTS = {
    **{"speed": 18.0, "detour": 1.3, "max_wait": 10.0, "service": 0.5},
    **{"fare": 2.5, "distance_cost": 1.0, "waiting_cost": 12.0, "capacity": 4},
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
    vehicles: int | None = None
    fleet: Any = None
    capacity: int | None = None
    speed: float | None = None
    detour: float | None = None
    max_wait: float | None = None
    max_ride: float | None = None
    max_delay: float | None = None
    service: float | None = None
    fare: float | None = None
    distance_cost: float | None = None
    waiting_cost: float | None = None
    fixed_cost: float = 0.0
    currency: str = ""
    required: bool = False

    def __post_init__(self) -> None:
        amounts = ("max_wait", "max_ride", "max_delay", "service")
        prices = ("fare", "distance_cost", "waiting_cost")
        optional: dict[str, Callable[[Any], object]] = {
            **dict.fromkeys(("name", "sheet"), valid.identifier),
            **dict.fromkeys(("since", "until"), str),
            **dict.fromkeys(("sample", "vehicles", "capacity"), valid.count),
            **dict.fromkeys(("speed", "detour"), valid.positive),
            **dict.fromkeys(amounts + prices, valid.non_negative),
            "encoding": _encoding,
            "decimal": valid.one_of("point", "comma"),
            "time_format": _time_format,
            "timezone": _timezone,
            "coordinates": valid.one_of("degrees", "km", "m"),
        }
        valid.check_fields(
            self,
            columns=_columns,
            seed=valid.seed,
            fixed_cost=valid.non_negative,
            currency=valid.text,
            required=valid.flag,
            **{name: valid.optional(check) for name, check in optional.items()},
        )
        if self.vehicles is not None and self.fleet is not None:
            raise InputError("give --vehicles or --fleet, not both")

    def or_default(self, name: str, defaults: Mapping[str, float] = TRIP_DEFAULTS) -> float:
        value = getattr(self, name)
        return defaults[name] if value is None else value


def _columns(value: object) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise valid.unexpected("a mapping from role to header", value)
    return {valid.text(role): str(header or "") for role, header in value.items()}


def _encoding(value: object) -> str:
    try:
        "".encode(valid.text(value))
        return codecs.lookup(str(value)).name
    except (LookupError, ValueError):
        raise valid.unexpected("an encoding such as utf-8, gbk or cp1252", value) from None


def _time_format(value: object) -> str:
    text = valid.text(value)
    return text if "%" in text else valid.one_of(*DATE_ORDERS, *NUMBER_MEANINGS)(text)


def _timezone(value: object) -> str:
    try:
        return ZoneInfo(valid.text(value)).key
    except (KeyError, ValueError, OSError):
        raise valid.unexpected("a time zone such as America/New_York", value) from None

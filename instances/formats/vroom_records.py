"""VROOM's vehicles and shipments, checked and in its own terms."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ..support import validation as valid
from ..support.validation import Window
from .json_documents import members
from .translation import refusal

_ALWAYS: Window = (0.0, None)
_TOP_PRIORITY, _TOP_SPEED_FACTOR = 100, 5

_REFUSED = {
    "jobs": "jobs, which have a single stop; only shipments can be read",
    "breaks": "drivers' breaks",
    "max_tasks": "a limit on a route's number of tasks",
    "max_travel_time": "a limit on a route's driving time",
    "max_distance": "a limit on a route's length",
    "steps": "routes that are given with the problem",
}


class Step(NamedTuple):
    id: str
    location_index: int
    location: tuple[float, float] | None = None
    time_windows: Window = _ALWAYS
    setup: float = 0.0
    service: float = 0.0
    setup_per_type: Mapping[str, float] = {}
    service_per_type: Mapping[str, float] = {}


class Shipment(NamedTuple):
    pickup: Step
    delivery: Step
    amount: tuple[int, ...] = ()
    skills: tuple[int, ...] = ()
    priority: int = 0


class Costs(NamedTuple):
    fixed: float = 0.0
    per_hour: float = 3600.0
    per_task_hour: float = 0.0
    per_km: float = 0.0


class Car(NamedTuple):
    id: str
    start_index: int | None = None
    end_index: int | None = None
    start: tuple[float, float] | None = None
    end: tuple[float, float] | None = None
    profile: str = "car"
    type: str = ""
    capacity: tuple[int, ...] = ()
    skills: tuple[int, ...] = ()
    time_window: Window = _ALWAYS
    speed_factor: float = 1.0
    costs: Costs = Costs()


def checked_members(
    value: object, required: tuple[str, ...], checks: Mapping[str, Callable[[Any], object]]
) -> dict[str, Any]:
    """An object's members after their checks. One that is null counts as absent."""
    if isinstance(value, dict):
        for key, feature in _REFUSED.items():
            if value.get(key) not in (None, []):
                raise refusal(feature, key)
        value = {key: item for key, item in value.items() if key not in _REFUSED}
    given = members(value, required, [*checks, "description"])
    return {
        key: valid.checked(key, item, checks[key])
        for key, item in given.items()
        if key in checks and (item is not None or key in required)
    }


def _record(kind: Any, **checks: Callable[[Any], object]) -> Callable[[Any], Any]:
    required = tuple(name for name in kind._fields if name not in kind._field_defaults)
    return lambda value: kind(**checked_members(value, required, checks))


def vroom_id(value: object) -> str:
    """Ids have up to 64 bits, more than other numbers may."""
    if isinstance(value, str):
        return valid.identifier(value)
    return str(value if type(value) is int else valid.whole(value))


def _one_window(value: object) -> Window:
    windows = valid.list_of(valid.window)(value)
    if len(windows) > 1:
        raise refusal("several time windows for one stop", "")
    return windows[0] if windows else _ALWAYS


def _per_type(value: object) -> dict[str, float]:
    if not isinstance(value, dict):
        raise valid.unexpected("an object", value)
    return {kind: valid.checked(kind, time, valid.non_negative) for kind, time in value.items()}


def _at_most(most: int, check: Callable[[Any], float]) -> Callable[[Any], float]:
    def limited(value: object) -> float:
        if check(value) > most:
            raise valid.unexpected(f"at most {most}", value)
        return check(value)

    return limited


_wholes = valid.list_of(valid.whole)
_step = _record(
    Step,
    id=vroom_id,
    location_index=valid.whole,
    location=valid.point,
    time_windows=_one_window,
    setup=valid.non_negative,
    service=valid.non_negative,
    setup_per_type=_per_type,
    service_per_type=_per_type,
)
shipment = _record(
    Shipment,
    pickup=_step,
    delivery=_step,
    amount=_wholes,
    skills=_wholes,
    priority=_at_most(_TOP_PRIORITY, valid.whole),
)
car = _record(
    Car,
    id=vroom_id,
    start_index=valid.whole,
    end_index=valid.whole,
    start=valid.point,
    end=valid.point,
    profile=valid.text,
    type=valid.text,
    capacity=_wholes,
    skills=_wholes,
    time_window=valid.window,
    speed_factor=_at_most(_TOP_SPEED_FACTOR, valid.positive),
    costs=_record(Costs, **dict.fromkeys(Costs._fields, valid.non_negative)),
)

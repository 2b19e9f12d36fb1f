"""VROOM's vehicles and shipments, checked and in its own terms."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, NamedTuple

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


def record(kind: Any) -> Callable[[Any], Any]:
    """Reads one of the types below, whose annotations hold the checks of their fields."""
    required = tuple(name for name in kind._fields if name not in kind._field_defaults)
    checks = valid.annotated_checks(kind)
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


_Amount = Annotated[float, valid.non_negative]
_Wholes = Annotated[tuple[int, ...], valid.list_of(valid.whole)]
_Point = Annotated[tuple[float, float] | None, valid.point]


class Step(NamedTuple):
    id: Annotated[str, vroom_id]
    location_index: Annotated[int, valid.whole]
    location: _Point = None
    time_windows: Annotated[Window, _one_window] = _ALWAYS
    setup: _Amount = 0.0
    service: _Amount = 0.0
    setup_per_type: Annotated[Mapping[str, float], _per_type] = {}
    service_per_type: Annotated[Mapping[str, float], _per_type] = {}


class Shipment(NamedTuple):
    pickup: Annotated[Step, record(Step)]
    delivery: Annotated[Step, record(Step)]
    amount: _Wholes = ()
    skills: _Wholes = ()
    priority: Annotated[int, _at_most(_TOP_PRIORITY, valid.whole)] = 0


class Costs(NamedTuple):
    fixed: _Amount = 0.0
    per_hour: _Amount = 3600.0
    per_task_hour: _Amount = 0.0
    per_km: _Amount = 0.0


class Car(NamedTuple):
    id: Annotated[str, vroom_id]
    start_index: Annotated[int | None, valid.whole] = None
    end_index: Annotated[int | None, valid.whole] = None
    start: _Point = None
    end: _Point = None
    profile: Annotated[str, valid.text] = "car"
    type: Annotated[str, valid.text] = ""
    capacity: _Wholes = ()
    skills: _Wholes = ()
    time_window: Annotated[Window, valid.window] = _ALWAYS
    speed_factor: Annotated[float, _at_most(_TOP_SPEED_FACTOR, valid.positive)] = 1.0
    costs: Annotated[Costs, record(Costs)] = Costs()

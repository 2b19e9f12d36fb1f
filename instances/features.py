"""What an instance may ask of a solver, beyond time windows, seats and the cost of driving.

Each solver declares the features that it supports, and is refused any other. So a feature that is
added here is ignored by none.
"""

from collections.abc import Callable, Collection
from typing import NamedTuple

from .errors import InputError
from .problem import Instance
from .travel import lacks_roads


class UnsupportedError(InputError):
    """An instance that a solver cannot express."""


class Feature(NamedTuple):
    words: str
    is_in: Callable[[Instance], bool]


def _prices_lateness(instance: Instance) -> bool:
    stops = (stop for each in instance.requests for stop in (each.pickup, each.dropoff))
    return instance.economics.lateness_cost > 0 and any(stop.due is not None for stop in stops)


FEATURES = {
    "optional_requests": Feature(
        "optional requests", lambda instance: not all(r.required for r in instance.requests)
    ),
    "idling_cost": Feature("an idling cost", lambda instance: instance.economics.waiting_cost > 0),
    "fixed_costs": Feature(
        "fixed costs", lambda instance: any(v.fixed_cost for v in instance.vehicles)
    ),
    "own_driving_costs": Feature(
        "different driving costs", lambda instance: len(set(instance.distance_costs)) > 1
    ),
    "ride_limits": Feature(
        "ride-time limits",
        lambda instance: any(r.max_ride_time is not None for r in instance.requests),
    ),
    "duration_limits": Feature(
        "duration limits",
        lambda instance: any(v.max_duration is not None for v in instance.vehicles),
    ),
    "resources": Feature(
        "resources", lambda instance: any(any(r.needs.values()) for r in instance.requests)
    ),
    "groups": Feature("groups", lambda instance: len({r.group for r in instance.requests}) > 1),
    "private_rides": Feature(
        "private rides", lambda instance: any(r.private for r in instance.requests)
    ),
    "cleaning": Feature("cleaning", lambda instance: any(instance.cleaning.values())),
    "rider_wait_cost": Feature(
        "a cost of riders' waits", lambda instance: any(instance.rider_wait_costs)
    ),
    "detour_cost": Feature(
        "a cost of detours", lambda instance: instance.economics.detour_cost > 0
    ),
    "lateness_cost": Feature("a cost of lateness", _prices_lateness),
    "missing_roads": Feature("legs without a road", lambda instance: lacks_roads(instance.travel)),
}


def prices_riders_time(instance: Instance) -> bool:
    """Whether a route's cost depends on more of its schedule than the idling."""
    prices = "rider_wait_cost", "detour_cost", "lateness_cost"
    return any(FEATURES[name].is_in(instance) for name in prices)


def refuse_unsupported(instance: Instance, solver: str, supported: Collection[str]) -> None:
    """Raise if the instance has a feature whose name is not among the `supported`."""
    lacking = [
        f.words for name, f in FEATURES.items() if name not in supported and f.is_in(instance)
    ]
    if lacking:
        raise UnsupportedError(
            f"{solver} cannot solve {instance.name}: it cannot express {' or '.join(lacking)}"
        )

"""`generate`, and the sets that are rebuilt from its seeds: `services` and `depot-series`."""

import random
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from ..problem import Instance, Request, direct_legs
from ..support import limits
from ..support import validation as valid
from .kinds import KINDS

_SIZES = ("small", "medium", "large")
_SMALL, _LARGE = 25, 1000


def generate(
    requests: int | None = None,
    vehicles: int | None = None,
    seed: int = 0,
    *,
    kind: str = "city",
    window: float | None = None,
    hot_spots: int | None = None,
    capacity: int | None = None,
    rider_wait_cost: float = 0.0,
    detour_cost: float = 0.0,
    lateness_cost: float = 0.0,
) -> Instance:
    """A synthetic service, in kilometres and minutes. What is left at None follows the `kind`.

    Parameters
    ----------
    requests, vehicles
        How many of each. The default fleet suits the number of requests.
    seed
        The same arguments give the same instance.
    kind
        ``"city"`` is an hour of optional requests in a 12 km square. docs/datasets.md describes
        it and the others, such as ``"day"``, ``"shuttle"`` and ``"streets"``.
    window
        Minutes within which a rider must be picked up.
    hot_spots
        Places around which most trips start and end; 0 spreads them evenly.
    capacity
        Seats per vehicle.
    rider_wait_cost, detour_cost, lateness_cost
        The prices of riders' time, per minute. With the last, each drop-off is due halfway
        between the soonest possible arrival and the end of its window.
    """
    service = KINDS[valid.checked("kind", kind, valid.one_of(*KINDS))]
    requests = _or_else("requests", requests, valid.count, service.usual_requests)
    vehicles = _or_else("vehicles", vehicles, valid.count, service.fleet_for(requests))
    limits.check_count(requests, limits.REQUESTS, "requests")
    limits.check_count(vehicles, limits.VEHICLES, "vehicles")
    options = {
        "capacity": _or_else("capacity", capacity, valid.count, service.capacity),
        "window": _or_else("window", window, valid.non_negative, service.window),
        "hot_spots": _or_else("hot_spots", hot_spots, valid.whole, service.hot_spots),
    }
    limits.check_count(options["hot_spots"], limits.REQUESTS, "hot spots")
    seed = valid.checked("seed", seed, valid.seed)
    # With one seed, each kind still has a town of its own.
    rng = random.Random(seed if kind == "city" else f"{kind}-{seed}")
    name = f"{'generated' if kind == 'city' else kind}-{requests}-{vehicles}-{seed}"
    instance = service(requests, vehicles, rng, **options).instance(name)
    prices = replace(
        instance.economics,
        rider_wait_cost=rider_wait_cost,
        detour_cost=detour_cost,
        lateness_cost=lateness_cost,
    )
    if prices == instance.economics:
        return instance
    riders = instance.requests
    if lateness_cost:
        riders = list(map(_with_due_time, riders, direct_legs(instance)[1].tolist()))
    return replace(instance, economics=prices, requests=riders)


def _with_due_time(request: Request, direct_time: float) -> Request:
    pickup, dropoff = request.pickup, request.dropoff
    soonest = max(pickup.earliest + pickup.service + direct_time, dropoff.earliest)
    return replace(request, dropoff=replace(dropoff, due=round((soonest + dropoff.latest) / 2, 2)))


def _or_else(name: str, value: object, check: Callable[[Any], Any], usual: float) -> Any:
    return usual if value is None else valid.checked(name, value, check)


class Recipe(NamedTuple):
    """Arguments of `generate`."""

    kind: str
    requests: int
    seed: int


def _recipe(kind: str, size: str) -> Recipe:
    usual = KINDS[kind].usual_requests
    requests = {"small": _SMALL, "medium": usual, "large": max(_LARGE, 2 * usual)}[size]
    return Recipe(kind, requests, seed=_SIZES.index(size) + 1)


def _size(size: str) -> dict[str, Recipe]:
    return {f"{kind}-{size}": _recipe(kind, size) for kind in KINDS}


# With one seed, each instance of the series begins with the riders of the one before.
_SERIES = {f"depot-{riders}": Recipe("depot", riders, seed=1) for riders in range(10, 101, 10)}
_SERVICES = {name: recipe for size in _SIZES for name, recipe in _size(size).items()}

RECIPES = _SERVICES | _SERIES
SETS = {
    "services": _SERVICES,
    **{f"services-{size}": _size(size) for size in _SIZES},
    "depot-series": _SERIES,
}


def named(name: str) -> list[str]:
    """The instances of a set, or the single one of that name."""
    name = name.lower()
    return [name] if name in RECIPES else list(SETS.get(name, ()))

"""Seeded instances of several kinds of service."""

import random
from collections.abc import Callable
from typing import Any

from ..problem import Instance
from ..support import limits
from ..support import validation as valid
from .kinds import KINDS


def generate(
    requests: int | None = None,
    vehicles: int | None = None,
    seed: int = 0,
    *,
    kind: str = "city",
    window: float | None = None,
    hot_spots: int | None = None,
    capacity: int | None = None,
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
    return service(requests, vehicles, rng, **options).instance(name)


def _or_else(name: str, value: object, check: Callable[[Any], Any], usual: float) -> Any:
    return usual if value is None else valid.checked(name, value, check)

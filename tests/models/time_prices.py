"""Instances with prices on riders' time that are hard on the bounds of `exact`."""

import random
from dataclasses import replace
from functools import cache

from ridebench.instances import Economics
from ridebench.instances.problem import direct_legs
from tests.support.lines import car, on_a_line, ride


@cache
def tightly_limited(seed):
    """Stops open late, so limits on rides and duration often rule the cheapest schedule out."""
    rng, riders = random.Random(f"limited {seed}"), []
    for name in "ABCD":
        (origin, destination), ready = rng.sample(range(6), 2), rng.uniform(0, 20)
        limit = abs(origin - destination) + rng.uniform(2, 12) if seed % 3 else None
        windows = (ready, ready + 18), (ready + rng.uniform(0, 16), ready + 24)
        riders.append(ride(name, origin, destination, *windows, max_ride_time=limit))
    limit = rng.uniform(10, 24) if seed % 3 < 2 else None
    fleet = [car(str(h), start=h, capacity=3, max_duration=limit) for h in range(1 + seed % 2)]
    idling, wait, detour = (rng.choice([0, 0.3, 1, 3]) for _ in range(3))
    prices = Economics(0, 1, idling, rider_wait_cost=wait + 1, detour_cost=detour)
    return replace(on_a_line(fleet, riders), name=f"limited-{seed}", economics=prices)


def with_time_prices(instance):
    """Windows and limits stay. Each price is 0, or of the order of the other costs of time."""
    rng, economics = random.Random(f"time prices {instance.name}"), instance.economics
    distance, time = (float(min(each[each > 0], default=1)) for each in direct_legs(instance))
    unit = economics.waiting_cost or min(economics.distance_cost * distance / time, 1e9) or 1
    wait, detour, lateness = (unit * rng.choice([0, 0.05, 0.2, 0.2, 1]) for _ in range(3))
    prices = {"rider_wait_cost": wait, "detour_cost": detour, "lateness_cost": 3 * lateness}

    def due(stop, soonest):
        moment = max(stop.earliest, soonest) + time * rng.choice([0, 0.3, 1])
        return replace(stop, due=min(moment, 1e15)) if rng.random() < 0.5 else stop

    requests = [
        replace(
            each,
            pickup=due(each.pickup, 0),
            dropoff=due(each.dropoff, each.pickup.earliest + time),
        )
        for each in instance.requests
    ]
    return replace(instance, economics=replace(economics, **prices), requests=requests)

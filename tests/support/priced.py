"""Seeded tiny instances with prices on riders' time, for brute force."""

import random
from dataclasses import replace
from functools import cache

from .mixed import mixed_instance
from .tiny import lacking_roads, tiny_instance

_PRICES = ("rider_wait_cost", "detour_cost", "lateness_cost")


@cache
def priced_instance(seed):
    """A tiny or mixed instance. Each price may be 0, or below, at or above any other."""
    rng = random.Random(f"priced {seed}")
    make = rng.choice([tiny_instance] * 5 + [mixed_instance] * 4 + [lacking_roads])
    instance = make(rng.randrange(10**6))
    prices = {}
    while not any(prices.values()):
        prices = {name: rng.choice([0, 0, 0.1, 0.3, 1, 1, 2, 5]) for name in _PRICES}
    style = {
        "due_share": rng.choice([0.3, 0.6, 1]),
        "arrive_by_share": rng.choice([0, 0, 0.3, 0.6]),
        "slack": rng.choice([0, 0, 6, 15]),
        # Or else dear time would leave little worth serving.
        "bonus": rng.choice([0, 20, 60]),
    }
    return replace(
        instance,
        name=f"priced-{seed}",
        economics=replace(instance.economics, **prices),
        requests=[
            _request(rng, request, fare, **style)
            for request, fare in zip(instance.requests, instance.revenues, strict=True)
        ],
    )


def _request(rng, request, fare, due_share, arrive_by_share, slack, bonus):
    def stop(given, soonest):
        """A due time may lie before the window, in it, or after it."""
        due = max(0, max(soonest, given.earliest) + rng.choice([-2, 0, 1, 2.5, 4, 8, 14]))
        window = given.earliest, given.latest + slack
        return replace(given, window=window, due=due if rng.random() < due_share else None)

    ready = request.pickup.earliest
    return replace(
        request,
        pickup=stop(request.pickup, ready),
        dropoff=stop(request.dropoff, ready + 3),
        revenue=fare + bonus if bonus else request.revenue,
        arrive_by=rng.random() < arrive_by_share,
    )

"""Seeded instances where riders compete for seats, so that the route relaxation is fractional."""

import random
from dataclasses import replace
from functools import cache

from ridebench.instances import Economics, Instance, Request, Stop, Travel, Vehicle


@cache
def crowded_instance(seed, size=5):
    """Everyone goes about the same way at about the same time, and a vehicle takes two."""
    rng = random.Random(seed)
    origins = [(rng.uniform(0, 4), rng.uniform(0, 4)) for _ in range(size)]
    destinations = [(rng.uniform(8, 12), rng.uniform(0, 4)) for _ in range(size)]
    starts = [(rng.uniform(-3, 3), rng.uniform(0, 4)) for _ in range(3)]
    required, limited = rng.choice([0, 0.5, 1]), rng.choice([0, 0, 1])
    requests = []
    for rider in range(size):
        ready = rng.uniform(5, 10 + 5 * (size - 5))
        requests.append(
            Request(
                str(rider),
                Stop(rider, (ready, ready + rng.uniform(5, 12)), 0.5),
                Stop(size + rider, (rng.choice([0, ready + 14]), ready + 30), 0.5),
                required=rng.random() < required,
                revenue=rng.uniform(7, 13),
                max_ride_time=rng.uniform(13, 18) if limited else None,
            )
        )
    kinds, fixed_cost = rng.choice([1, 3]), rng.choice([0, 0, 3, 1000 * required**9])
    instance = Instance(
        name=f"crowded-{size}-{seed}",
        economics=Economics(waiting_cost=rng.choice([0, 0.5, 3])),
        locations=origins + destinations + starts,
        vehicles=[
            Vehicle(str(h), 2 * size + h % kinds, 2, fixed_cost=fixed_cost)
            for h in range(size // 2 + 1)
        ],
        requests=requests,
    )
    return _with_shortcuts(instance, rng) if rng.random() < 0.3 else instance


def _with_shortcuts(instance, rng):
    places = range(len(instance.locations))
    distance, time = (
        [[float(instance.legs(a, b)[0]) * rng.uniform(0.4, 1.2) for b in places] for a in places]
        for _ in range(2)
    )
    return replace(instance, travel=Travel.matrix(distance, time))

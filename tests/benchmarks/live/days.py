"""Small days with every rule of the model, and a policy that does all that a policy may."""

import random
from contextlib import suppress
from dataclasses import replace
from functools import cache

from ridebench.benchmarks import Decision
from ridebench.instances import (
    Economics,
    InputError,
    Instance,
    Request,
    Stop,
    Vehicle,
    generate,
    import_trips,
)

from ...support import grid_town

KINDS = ("city", "shifts", "shuttle", "streets", "paratransit", "day", "contract")


@cache
def day_of(kind, seed=1, requests=25):
    """With every second seed, riders' time has its prices. Nobody is required."""
    day = generate(requests, 4, kind=kind, seed=seed)
    riders = [replace(each, required=False) for each in day.requests]
    if seed % 2 == 0:
        riders = [replace(r, pickup=replace(r.pickup, due=r.pickup.earliest + 3)) for r in riders]
        prices = {"rider_wait_cost": 0.05, "detour_cost": 0.1, "lateness_cost": 0.2}
        day = replace(day, economics=replace(day.economics, **prices))
    return replace(day, requests=riders)


def street_day(folder, trips=20):
    """On the grid town's streets, in traffic that halves their speeds."""
    rng = random.Random(3)
    pairs = [rng.sample(grid_town.CORNERS, 2) for _ in range(trips)]
    table = grid_town.trips(*pairs, pickup_time=[f"08:{2 * k:02}" for k in range(trips)])
    (roads := folder / "town.osm").write_text(grid_town.town_osm())
    return import_trips(table, roads=roads, vehicles=3, time_factor=2).instance


def line_day(*rides, vehicles=({},), **prices):
    """On a line, at speed 1. A ride is its two places, its pickup window and further fields."""
    places = sorted(
        {0, *(x for ride in rides for x in ride[:2]), *(v.get("at", 0) for v in vehicles)}
    )
    at = places.index
    return Instance(
        economics=Economics(**{"fare": 3, **prices}),
        locations=[(x, 0) for x in places],
        vehicles=[
            Vehicle(f"v{k}", at(own.get("at", 0)), 4, **{n: x for n, x in own.items() if n != "at"})
            for k, own in enumerate(vehicles, start=1)
        ],
        requests=[
            Request(name, Stop(at(ride[0]), ride[2]), Stop(at(ride[1])), **dict(*ride[3:]))
            for name, ride in zip("ABCDEFGH", rides, strict=False)
        ],
    )


def whimsical(state):
    """Takes any offer, and sends and holds vehicles at random where the rules allow it."""
    decision, rng = Decision(state), state.rng
    for request in state.new:
        if offers := decision.offers(request):
            decision.accept(offers[rng.integers(len(offers))])
    first, second = map(str, rng.choice([*state.vehicles], 2))
    with suppress(InputError):
        decision.wait(first, state.now + 2 * rng.random())
    with suppress(InputError):
        decision.send(second, state.place(state.new[0].dropoff))
    return decision

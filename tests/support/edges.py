"""Tiny instances on the edges of floating point, and the judge of what solvers claim on them."""

import random
from dataclasses import replace

import numpy as np

from ridebench.instances import Economics, InputError, Request, Stop, Travel
from ridebench.models import check
from tests.support.brute_force import best_plan
from tests.support.tiny import UNIX_CLOCK, tiny_instance

SENTINELS = [99_999, 1e9, 2**31 - 1, 1e12, 1e15]


def edge_instance(seed):
    """One to three edges on up to four requests. Its name lists them."""
    rng = random.Random(f"edge {seed}")
    instance = tiny_instance.__wrapped__(rng.randrange(10**9))
    instance = replace(instance, requests=instance.requests[:4])
    chosen = {EDGES[seed % len(EDGES)], *rng.sample(EDGES, rng.choice([0, 1, 2]))}
    names = [f"edge-{seed}"]
    for edge in sorted(chosen, key=EDGES.index):
        try:
            instance = edge(instance, rng)
            names.append(edge.__name__)
        except InputError:
            # Two edges together can take a number past the limit on its size.
            continue
    return replace(instance, name=" ".join(names))


def with_huge_loads(instance):
    """Most seats and resources in units of 1e10 or more, and vehicles a little off a full load."""
    rng = random.Random(f"loads {instance.name}")
    unit = 10 ** rng.choice([10, 10, 12, 14])

    def taken(amount):
        return amount * rng.choice([unit, unit, unit, 1])

    def has(amount):
        return max(1, amount * unit + rng.choice([-1, 0, 1]))

    requests = [
        replace(r, seats=taken(r.seats), needs={k: taken(v) for k, v in r.needs.items()})
        for r in instance.requests
    ]
    vehicles = [
        replace(v, capacity=has(v.capacity), resources={k: has(n) for k, n in v.resources.items()})
        for v in instance.vehicles
    ]
    return replace(instance, requests=requests, vehicles=vehicles)


def false_claim(result):
    """What is untrue of a result, by brute force; None if nothing is."""
    instance, plan = result.instance, best_plan(result.instance)
    if result.status == "invalid" or "discarded" in result.message:
        return f"{result.status}: {result.message}"
    if plan is None:
        return None if result.profit is None else "a plan where brute force has none"
    best = check(instance, plan)
    if not best.feasible:
        return f"the checker rejects brute force's plan: {best.violations[0]}"
    if result.status == "infeasible":
        return f"infeasible, but a plan earns {best.profit}"
    least = best.profit - _allowed_error(instance, best)
    bounds = [point.bound for point in result.trace if point.bound is not None]
    if bounds and min(bounds) < least:
        return f"{result.status} with the bound {min(bounds)}, but a plan earns {best.profit}"
    return None


def _allowed_error(instance, best):
    """Worked out from the optimal plan alone, so that no number that it avoids can count."""
    amounts = [best.fares, best.driving_cost, best.waiting_cost]
    amounts += [best.rider_wait_cost, abs(best.detour_cost), best.lateness_cost]
    smallest = min([amount for amount in amounts if amount > 0], default=0.0)
    waiting = 2.1e-6 * instance.economics.waiting_cost * len(instance.vehicles)
    return 1e-5 * smallest + 2e-13 * (sum(amounts) + best.fixed_cost) + waiting


def float32(instance, rng):
    """Uneven times, deadlines that they meet exactly, and then the times in single precision."""
    distance, time = _matrices(instance)
    time = time * np.array([[rng.uniform(0.8, 1.2) for _ in row] for row in time])
    snug = _around_best_plan(replace(instance, travel=Travel.matrix(distance, time)), rng, [0])
    single = (table.astype(np.float32).astype(float) for table in (distance, time))
    return replace(snug, travel=Travel.matrix(*single))


def unix(instance, rng):
    """Some of the windows that open at 0 stay so."""
    clock = UNIX_CLOCK + rng.choice([0, 0.1, 50_000_000.7])

    def shifted(item):
        opens, closes = item.window
        if max(opens, closes or 0) >= UNIX_CLOCK:
            return item
        stays = opens == 0 and rng.random() < 0.5
        return replace(item, window=(0 if stays else opens + clock, _plus(closes, clock)))

    vehicles = [shifted(vehicle) for vehicle in instance.vehicles]
    return replace(_with_stops(instance, lambda _, __, stop: shifted(stop)), vehicles=vehicles)


def units(instance, rng):
    is_unix = any(request.pickup.earliest >= UNIX_CLOCK for request in instance.requests)
    time = 1 if is_unix else rng.choice([1, 1, 1 / 60, 60, 60_000])
    return in_other_units(instance, time, 10.0 ** rng.choice([-8, 9, rng.uniform(-8, 9)]))


def sentinels(instance, rng):
    """Huge numbers for "no road", in distance, in time or in both."""
    tables, huge = _matrices(instance), rng.choice(SENTINELS)
    share = rng.choice([0.1, 0.3, 0.6])
    is_closed = np.array([[rng.random() < share for _ in row] for row in tables[0]])
    np.fill_diagonal(is_closed, False)
    for which in rng.choice([[0, 1], [0, 1], [0], [1]]):
        tables[which][is_closed] = huge
    requests = instance.requests
    if rng.random() < 0.8:
        fares = zip(requests, instance.revenues, strict=True)
        requests = [replace(request, revenue=fare) for request, fare in fares]
    return replace(instance, travel=Travel.matrix(*tables), requests=requests)


def bystander(instance, rng):
    """A huge number that no good plan touches."""
    huge, first = rng.choice(SENTINELS[1:]), instance.vehicles[0]
    spare_car = replace(first, id="spare", fixed_cost=huge)
    too_many = Request("Z", Stop(0), Stop(1), seats=99, revenue=huge)
    far_off = Request("Z", Stop(0, (huge, None)), Stop(1), revenue=0)

    def closed(_, __, stop):
        return replace(stop, window=(stop.earliest, 1e15)) if stop.window[1] is None else stop

    return rng.choice(
        [
            replace(instance, vehicles=[*instance.vehicles, spare_car]),
            replace(instance, requests=[*instance.requests, too_many]),
            replace(instance, requests=[*instance.requests[:3], far_off]),
            _with_stops(instance, closed),
        ]
    )


def nudged(instance, rng):
    """As when a user adds a little to deadlines, to be safe."""

    def later(_, __, stop):
        little = rng.choice([0, 1e-6, 1e-6, 5e-7])
        return replace(stop, window=(stop.earliest, _plus(stop.window[1], little)))

    return _with_stops(instance, later)


def snug(instance, rng):
    """Deadlines, ride limits and duration limits within 2e-6 of an optimal plan's times."""
    misses = [0, 5e-7, -5e-7, 1e-6, -1e-6, -1.5e-6, 2e-6, -2e-6, rng.uniform(-2e-6, 2e-6)]
    return _around_best_plan(instance, rng, rng.choice([misses, [rng.choice(misses)]]))


EDGES = [float32, unix, units, sentinels, bystander, nudged, snug]


def _around_best_plan(instance, rng, misses):
    if (plan := best_plan(instance)) is None:
        return instance
    routes = {route.vehicle: route for route in check(instance, plan).routes}
    starts = {(s.request, s.action): s.start for route in routes.values() for s in route.stops}

    def near(time):
        return max(0.0, time + rng.choice(misses))

    def due(request, action, stop):
        if (request.id, action) not in starts or rng.random() < 0.5:
            return stop
        deadline = near(starts[request.id, action])
        return replace(stop, window=(min(stop.earliest, deadline), deadline))

    def limited_ride(request):
        if (request.id, "pickup") not in starts or rng.random() < 0.6:
            return request
        ride = starts[request.id, "dropoff"] - starts[request.id, "pickup"]
        return replace(request, max_ride_time=near(ride - request.pickup.service))

    def limited_shift(vehicle):
        if (route := routes.get(vehicle.id)) is None or rng.random() < 0.7:
            return vehicle
        return replace(vehicle, max_duration=near(route.finish - route.departure) or None)

    return replace(
        instance,
        requests=[limited_ride(request) for request in _with_stops(instance, due).requests],
        vehicles=[limited_shift(vehicle) for vehicle in instance.vehicles],
    )


def _with_stops(instance, change):
    requests = [
        replace(r, pickup=change(r, "pickup", r.pickup), dropoff=change(r, "dropoff", r.dropoff))
        for r in instance.requests
    ]
    return replace(instance, requests=requests)


def _matrices(instance):
    places = np.arange(len(instance.locations or instance.travel.distance))
    return [np.array(table) for table in instance.legs(places[:, None], places)]


def _plus(time, more):
    return None if time is None else time + more


def in_other_units(instance, time, money):
    """The same problem with every time and every price multiplied."""

    def scaled(item, *fields, by):
        values = {name: getattr(item, name) for name in fields}
        return replace(item, **{k: None if v is None else v * by for k, v in values.items()})

    def timed(item, *fields):
        window = [None if end is None else end * time for end in item.window]
        return replace(scaled(item, *fields, by=time), window=window)

    travel, prices = instance.travel, instance.economics
    return replace(
        instance,
        economics=Economics(
            prices.fare * money, prices.distance_cost * money, prices.waiting_cost * money / time
        ),
        travel=Travel.euclidean(travel.speed / time)
        if travel.speed
        else Travel.matrix(travel.distance, travel.time * time),
        vehicles=[
            scaled(timed(v, "max_duration"), "fixed_cost", by=money) for v in instance.vehicles
        ],
        requests=[
            replace(
                scaled(scaled(request, "revenue", by=money), "max_ride_time", by=time),
                pickup=timed(request.pickup, "service"),
                dropoff=timed(request.dropoff, "service"),
            )
            for request in instance.requests
        ],
    )

"""Solvers that are perfect at a slightly wrong problem, by the rule that each gets wrong.

They use the tests' own brute force, and nothing of the code that judges them.
"""

import math
from dataclasses import replace

import numpy as np

from ridebench.models import Route, check
from tests.support.brute_force import best_plan

from .mistakes import (
    ALWAYS,
    alone,
    barring,
    boarding_order,
    by_norm,
    cars,
    charging,
    claiming,
    cleaning_as_service,
    cleaning_before_named_groups,
    cleaning_times,
    closure,
    detour_of,
    detours,
    direct_time,
    each_amount,
    each_table,
    fares,
    free_from,
    idling,
    in_loops,
    is_stack,
    judging,
    keeping,
    leaving_at_once,
    leaving_for_the_first_opening,
    like_the_first_car,
    mangling,
    merging_places,
    misreading,
    named,
    needs_as,
    never_putting_off,
    noticing,
    on_the_shortest_schedule,
    overlooking,
    paying,
    peak_load,
    plus,
    prices,
    refills,
    regrouped,
    relative_slack,
    riders,
    riders_of,
    roads,
    service_of,
    sharing_service,
    shifted,
    shortest_order,
    stated_or,
    stops,
    swapped_dropoffs,
    times,
    travel,
    with_twin_cars,
)

WRONG = {
    "fares": {
        "a tenth too low": misreading(prices(fare=lambda p: 0.9 * p.fare)),
        "a tenth too high": misreading(prices(fare=lambda p: 1.1 * p.fare)),
        "by the seat": misreading(stated_or(lambda request, fare, _: fare * request.seats)),
        "by time": misreading(stated_or(lambda request, _, by_time: by_time)),
        "for the distance ridden": charging(lambda i, r: -i.economics.fare * detours(i, r)),
    },
    "stated revenue": {
        "ignored": misreading(riders(revenue=None)),
        "0 taken for none": misreading(riders(revenue=lambda r: r.revenue or None)),
        "added to the fare": misreading(fares(lambda r, fare, _: fare + (r.revenue or 0))),
    },
    "driving cost": {
        "ignored": misreading(prices(distance_cost=0)),
        "with the wrong sign": charging(lambda i, r: -2 * i.economics.distance_cost * r.distance),
        "always 1": misreading(prices(distance_cost=1)),
        "doubled": misreading(prices(distance_cost=lambda p: 2 * p.distance_cost)),
        "by time": misreading(roads(lambda _, distance, time: (time, time))),
    },
    "own driving cost": {
        "ignored": misreading(cars(distance_cost=None)),
        "0 taken for none": misreading(cars(distance_cost=lambda car: car.distance_cost or None)),
        "added to the common one": misreading(cars(distance_cost=plus("distance_cost", 1))),
        "the first car's": misreading(like_the_first_car("distance_cost")),
    },
    "idling cost": {
        "ignored": misreading(prices(waiting_cost=0)),
        "a tenth too high": misreading(prices(waiting_cost=lambda p: 1.1 * p.waiting_cost)),
        "on service too": idling(service_of),
        "on the whole duration": idling(lambda _, r: r.finish - r.departure - r.waiting),
        "only when empty": idling(
            lambda _, r: -sum(s.start - s.arrival for s in r.stops if s.action == "dropoff")
        ),
    },
    "leaving late": {
        "never": idling(leaving_at_once),
        "only for the first opening": idling(leaving_for_the_first_opening),
        "whatever the deadline": idling(lambda _, r: -r.waiting * (r.departure > 50)),
    },
    "fixed cost": {
        "ignored": misreading(cars(fixed_cost=0)),
        "doubled": misreading(cars(fixed_cost=lambda car: 2 * car.fixed_cost)),
        "the first car's": misreading(like_the_first_car("fixed_cost")),
        "for each rider": charging(
            lambda i, r: named(i.vehicles, r.vehicle).fixed_cost * (len(r.stops) / 2 - 1)
        ),
    },
    "optional riders": {
        "all served": misreading(riders(required=True)),
        "each must pay alone": misreading(
            keeping(lambda i, r: not alone(i, r) or check(i, alone(i, r)).objective > -5)
        ),
    },
    "required riders": {
        "ignored": misreading(riders(required=False)),
        "a bonus of 100,000": misreading(
            fares(lambda r, fare, _: (fare if r.revenue is None else r.revenue) + 1e5 * r.required),
            riders(required=False),
        ),
        "given up if out of reach": lambda i, time_limit, seed: (
            best_plan(i) or claiming(i, best_plan(riders(required=False)(i)), "feasible")
        ),
    },
    "vehicle start": {
        "at the first pickup": misreading(free_from(lambda i: [car.start for car in i.vehicles])),
        "the first car's": misreading(like_the_first_car("start")),
        "the next car's": misreading(
            lambda i: cars(start=lambda car: i.vehicles[int(car.id) % len(i.vehicles)].start)(i)
        ),
        "the last car's": misreading(lambda i: cars(start=i.vehicles[-1].start)(i)),
    },
    "one route a vehicle": {
        "two routes": with_twin_cars,
        "only the first car": misreading(lambda i: replace(i, vehicles=i.vehicles[:1])),
        "every car must leave": charging(
            lambda i, _: (
                -50 * (len({replace(car, id="1") for car in i.vehicles}) == 1 < len(i.vehicles))
            )
        ),
    },
    "vehicle end": {
        "ignored": misreading(cars(end=None)),
        "always back": misreading(cars(end=lambda car: car.start)),
        "back unless stated": misreading(cars(end=lambda c: c.start if c.end is None else c.end)),
        "back if stated": misreading(cars(end=lambda c: None if c.end is None else c.start)),
    },
    "connected route": {
        "jumps to the next pickup": misreading(
            free_from(lambda i: [request.dropoff.location for request in i.requests])
        ),
        "loses riders to loops": misreading(keeping(lambda i, r: not in_loops(i, r))),
    },
    "one visit to a stop": {
        "drives the route twice": mangling(
            lambda _, routes: [Route(r.vehicle, [*r.stops, *r.stops[-2:]]) for r in routes]
        ),
        "a spare car follows": mangling(
            lambda i, routes: (
                [Route(c.id, routes[0].stops) for c in i.vehicles] if len(routes) == 1 else routes
            )
        ),
    },
    "same vehicle": {
        "no last drop-off": mangling(lambda _, rs: [Route(r.vehicle, r.stops[:-1]) for r in rs]),
        "swaps drop-offs": mangling(swapped_dropoffs),
    },
    "travel time": {
        "none": misreading(times(lambda time: 0 * time)),
        "the distance": misreading(roads(lambda _, distance, time: (distance, distance))),
        "a twentieth too short": misreading(times(lambda time: 0.95 * time)),
        "rounded to hundredths": misreading(times(lambda time: time.round(2))),
        "a tenth too long": misreading(times(lambda time: 1.1 * time)),
        "rounded up": misreading(times(lambda time: np.ceil(time.round(9)))),
    },
    "service time": {
        "ignored": misreading(stops(service=0)),
        "ignored at drop-offs": misreading(stops("dropoff", service=0)),
        "ignored at pickups": misreading(stops("pickup", service=0)),
        "1e-3 too short": misreading(stops(service=plus("service", -1e-3))),
        "1e-3 too long": misreading(stops(service=plus("service", 1e-3))),
        "twice": misreading(stops(service=lambda stop: 2 * stop.service)),
    },
    "seats and load": {
        "one seat each": misreading(riders(seats=1)),
        "a seat too many for a party": misreading(riders(seats=lambda r: r.seats + (r.seats > 1))),
        "a drop-off frees one seat": barring(lambda i, r: peak_load(i, r, lambda *_: 1) > 0),
        "a drop-off frees all seats": overlooking(
            "(12)", lambda i, v: all(peak_load(i, r, lambda load, _: load) <= 0 for r in v.routes)
        ),
    },
    "duration limit": {
        "ignored": misreading(cars(max_duration=None)),
        "1e-3 too lax": misreading(cars(max_duration=plus("max_duration", 1e-3))),
        "1e-3 too strict": misreading(cars(max_duration=plus("max_duration", -1e-3))),
        "the first car's": misreading(like_the_first_car("max_duration")),
        "from time 0": barring(
            lambda i, r: r.finish > (named(i.vehicles, r.vehicle).max_duration or math.inf)
        ),
        "without service": misreading(
            lambda i: cars(
                max_duration=plus("max_duration", sum(r.dropoff.service for r in i.requests))
            )(i)
        ),
        "without idling": overlooking("(10)", lambda _, verdict: verdict.waiting > 0),
    },
    "time windows": {
        "ignored": misreading(stops(window=ALWAYS)),
        "no deadlines": misreading(stops(window=lambda stop: (stop.earliest, None))),
        "no openings": misreading(stops(window=lambda stop: (0, stop.window[1]))),
        "ignored at pickups": misreading(stops("pickup", window=ALWAYS)),
        "no deadline at pickups": misreading(stops("pickup", window=lambda s: (s.earliest, None))),
        "ignored at drop-offs": misreading(stops("dropoff", window=ALWAYS)),
        "no deadline at drop-offs": misreading(
            stops("dropoff", window=lambda stop: (stop.earliest, None))
        ),
        "1e-3 too lax": misreading(stops(window=shifted(closes=1e-3))),
        "1 too lax": misreading(stops(window=shifted(closes=1))),
        "1e-3 too strict": misreading(stops(window=shifted(closes=-1e-3))),
        "opens 1e-3 late": misreading(stops(window=shifted(opens=1e-3))),
        "1e-5 too lax": misreading(stops(window=shifted(closes=1e-5))),
        "opens 1e-3 early": misreading(stops(window=shifted(opens=-1e-3))),
        "on the end of service": misreading(stops(window=shifted(closes=lambda s: -s.service))),
        "later by the service": misreading(stops(window=shifted(closes=lambda s: s.service))),
        "no waiting": barring(lambda _, route: route.waiting > 0),
    },
    "vehicle window": {
        "ignored": misreading(cars(window=ALWAYS)),
        "no opening": misreading(cars(window=lambda car: (0, car.window[1]))),
        "no deadline": misreading(cars(window=lambda car: (car.earliest, None))),
        "1e-3 too lax": misreading(cars(window=shifted(closes=1e-3))),
        "1e-3 too strict": misreading(cars(window=shifted(closes=-1e-3))),
        "the first car's": misreading(like_the_first_car("window")),
    },
    "capacity": {
        "ignored": misreading(cars(capacity=99)),
        "one seat too many": misreading(cars(capacity=lambda car: car.capacity + 1)),
        "one seat too few": barring(lambda i, r: peak_load(i, r, lambda _, seats: seats) >= 0),
        "the first car's": misreading(like_the_first_car("capacity")),
        "the largest car's": misreading(
            lambda i: cars(capacity=max(car.capacity for car in i.vehicles))(i)
        ),
        "no sharing": barring(lambda _, r: any(s.action == "pickup" for s in r.stops[1::2])),
    },
    "precedence": {
        "ignored": mangling(shortest_order),
        "as printed": mangling(
            lambda i, routes: shortest_order(i, routes, lambda v: v[0].action == "pickup")
        ),
        "first in, first out": barring(
            lambda _, r: boarding_order(r, "pickup") != boarding_order(r, "dropoff")
        ),
        "last in, first out": barring(lambda _, route: not is_stack(route)),
        "no refilling": barring(lambda _, route: refills(route)),
    },
    "ride limit": {
        "ignored": misreading(riders(max_ride_time=None)),
        "1e-3 too lax": misreading(riders(max_ride_time=plus("max_ride_time", 1e-3))),
        "1e-3 too strict": misreading(riders(max_ride_time=plus("max_ride_time", -1e-3))),
        "from the start of service": misreading(
            riders(max_ride_time=plus("max_ride_time", lambda r: -r.pickup.service))
        ),
        "longer by the service": misreading(
            riders(max_ride_time=plus("max_ride_time", lambda r: r.pickup.service))
        ),
        "no delayed pickup": misreading(
            keeping(
                lambda _, r: r.dropoff.earliest - r.pickup.earliest <= (r.max_ride_time or math.inf)
            )
        ),
    },
    "resources": {
        "ignored": misreading(riders(needs={}, seats=lambda r: max(r.seats, 1))),
        "only whether there is one": misreading(each_amount(lambda _: 99)),
        "one too few": misreading(each_amount(lambda amount: amount - 1)),
        "one of each": needs_as(lambda amounts: dict.fromkeys(amounts, 1)),
        "all as one": needs_as(lambda amounts: {"place": sum(amounts.values())}),
        "only the first need": misreading(riders(needs=lambda r: dict([*r.needs.items()][:1]))),
        "never freed": barring(lambda i, r: sum(bool(each.needs) for each in riders_of(i, r)) > 1),
        "a seat as well": misreading(riders(seats=lambda r: max(r.seats, 1))),
        "the first car's": misreading(like_the_first_car("resources")),
    },
    "groups": {
        "ignored": overlooking("group", lambda *_: True),
        "none goes with any": noticing(
            "group", lambda new, _, old: new.group and old.group and new.group != old.group
        ),
        "each rides alone": misreading(riders(private=lambda r: r.private or bool(r.group))),
        "one to a vehicle": barring(lambda i, r: len({each.group for each in riders_of(i, r)}) > 1),
        "any drop-off clears the vehicle": noticing(
            "group", lambda new, before, old: before.action == "pickup" and new.group != old.group
        ),
    },
    "private rides": {
        "ignored": misreading(riders(private=False)),
        "only when it boards": noticing("private", lambda new, _, old: new.private),
        "only once it is aboard": noticing("private", lambda new, _, old: old.private),
        "as one group": noticing("private", lambda new, _, old: new.private != old.private),
        "as taking all seats": noticing(
            "private", lambda new, _, old: (new.private or old.private) and new.seats and old.seats
        ),
        "as one person": barring(
            lambda i, r: any(each.private and each.seats > 1 for each in riders_of(i, r))
        ),
        "for the whole route": barring(
            lambda i, r: len(r.stops) > 2 and any(each.private for each in riders_of(i, r))
        ),
    },
    "cleaning": {
        "ignored": misreading(cleaning_times(lambda _: 0)),
        "1e-3 too short": misreading(cleaning_times(lambda time: max(0, time - 1e-3))),
        "1e-3 too long": misreading(cleaning_times(lambda time: time + 1e-3)),
        "after every drop-off": misreading(cleaning_as_service("dropoff")),
        "the next group's": misreading(regrouped(lambda r: {"a": "b", "b": "a"}.get(r.group))),
        "not before a rider without a group": misreading(cleaning_before_named_groups),
        "as idling": idling(lambda _, route: sum(stop.cleaning for stop in route.stops)),
    },
    "rider wait cost": {
        "ignored": misreading(prices(rider_wait_cost=0)),
        "a tenth too high": misreading(prices(rider_wait_cost=lambda p: 1.1 * p.rider_wait_cost)),
        "from time 0": paying("rider_wait_cost", lambda _, r, *__: r.pickup.earliest),
        "by the seat": paying("rider_wait_cost", lambda _, r, p, __: (r.seats - 1) * p.start),
        "also before an appointment": misreading(riders(arrive_by=False)),
        "no pickup is put off": never_putting_off("rider_wait_cost"),
        "on the shortest schedule": judging(on_the_shortest_schedule),
    },
    "detour cost": {
        "ignored": misreading(prices(detour_cost=0)),
        "a tenth too high": misreading(prices(detour_cost=lambda p: 1.1 * p.detour_cost)),
        "on the whole ride": paying("detour_cost", lambda i, r, *_: direct_time(i, r)),
        "by the seat": paying("detour_cost", lambda i, r, *s: (r.seats - 1) * detour_of(i, r, *s)),
        "never negative": paying("detour_cost", lambda *ride: max(0, -detour_of(*ride))),
        "no pickup is put off": never_putting_off("detour_cost"),
    },
    "lateness cost": {
        "ignored": misreading(prices(lateness_cost=0)),
        "a tenth too high": misreading(prices(lateness_cost=lambda p: 1.1 * p.lateness_cost)),
        "ignored at pickups": misreading(stops("pickup", due=None)),
        "on the end of service": misreading(stops(due=plus("due", lambda stop: -stop.service))),
        "as a deadline": barring(lambda _, route: any(stop.lateness for stop in route.stops)),
        "early earns": paying(
            "lateness_cost", lambda _, r, __, d: min(0, d.start - (r.dropoff.due or 0))
        ),
    },
    "large times": {
        "a relative tolerance": misreading(stops(window=relative_slack)),
        "a horizon of a million": misreading(keeping(lambda _, r: r.pickup.earliest < 1e6)),
    },
    "coordinates": {
        "city blocks": misreading(by_norm(1)),
        "the longer side": misreading(by_norm(np.inf)),
        "whole numbers": misreading(
            roads(
                lambda i, d, t: (
                    (d.round(), t * d.round() / np.maximum(d, 1e-9)) if i.locations else (d, t)
                )
            )
        ),
        "no detour factor": misreading(travel(detour=1)),
        "degrees as a plane": misreading(travel(metric="euclidean")),
        "no cosine": misreading(
            lambda i: replace(i, locations=[(x, y - 60) for x, y in i.locations])
        ),
    },
    "asymmetric matrices": {
        "transposed": misreading(each_table(np.transpose)),
        "the upper half": misreading(each_table(lambda t: np.triu(t) + np.triu(t).T)),
        "the mean": misreading(each_table(lambda table: (table + table.T) / 2)),
    },
    "non-metric matrices": {
        "shortest paths": misreading(each_table(closure)),
        "each must fit alone": misreading(keeping(alone)),
    },
    "stops at one place": {
        "one visit to a place": mangling(merging_places),
        "one service at a place": misreading(sharing_service),
        "0 taken for no road": misreading(each_table(lambda t: np.where(t == 0, 1e4, t))),
    },
}

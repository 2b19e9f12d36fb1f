"""The parts from which wrong solvers are made."""

import itertools
import math
from dataclasses import replace
from functools import cache, reduce

import numpy as np

from ridebench.instances import Travel
from ridebench.models import Result, Route, Solution, Visit, check
from tests.support.brute_force import best_plan

ALWAYS = (0, None)


def perfect(instance, time_limit=None, seed=None):
    return best_plan(instance)


def claiming(instance, plan, status, **claims):
    return Result(instance=instance, solver="", status=status, solution=plan, **claims)


def misreading(*edits):
    """Like `judging`, it has a `worth`: what it makes of a plan, or None if it bars it."""

    def misread(instance):
        return reduce(lambda old, edit: edit(old), edits, instance)

    def solve(instance, time_limit, seed):
        return best_plan(misread(instance))

    solve.worth = lambda instance, plan: check(misread(instance), plan).profit
    return solve


def changed(part, fields):
    return replace(part, **{k: v(part) if callable(v) else v for k, v in fields.items()})


def riders(**fields):
    return lambda i: replace(i, requests=[changed(each, fields) for each in i.requests])


def cars(**fields):
    return lambda i: replace(i, vehicles=[changed(each, fields) for each in i.vehicles])


def prices(**fields):
    return lambda i: replace(i, economics=changed(i.economics, fields))


def stops(*actions, **fields):
    sides = actions or ("pickup", "dropoff")
    return riders(**{a: lambda r, a=a: changed(getattr(r, a), fields) for a in sides})


def like_the_first_car(field):
    return lambda i: cars(**{field: getattr(i.vehicles[0], field)})(i)


def shifted(opens=0.0, closes=0.0):
    """Each is a time, or a function of the stop."""

    def window(part):
        by = [each(part) if callable(each) else each for each in (opens, closes)]
        first, last = max(0, part.earliest + by[0]) * (part.earliest > 0), part.latest + by[1]
        return (first, None) if last == math.inf else (min(first, max(last, 0)), max(last, 0))

    return window


def plus(field, amount):
    def limit(part):
        value = getattr(part, field)
        return value and max(0, value + (amount(part) if callable(amount) else amount))

    return limit


def matrices(instance):
    places = np.arange(len(instance.locations or instance.travel.distance))
    return instance.legs(places[:, None], places)


def roads(change):
    """`change` takes the instance and its two tables. The fares stay as they were."""

    def edit(instance):
        paying = zip(instance.requests, instance.revenues, strict=True)
        requests = [replace(request, revenue=revenue) for request, revenue in paying]
        travel = Travel.matrix(*change(instance, *matrices(instance)))
        return replace(instance, travel=travel, requests=requests)

    return edit


def each_table(change):
    return roads(lambda _, distance, time: (change(distance), change(time)))


def times(change):
    return roads(lambda _, distance, time: (distance, change(time)))


def free_from(origins):
    def change(instance, distance, time):
        pickups = [request.pickup.location for request in instance.requests]
        for table in (distance, time):
            table[np.ix_(origins(instance), pickups)] = 0
        return distance, time

    return roads(change)


def closure(table):
    for via, here, there in itertools.product(range(len(table)), repeat=3):
        table[here, there] = min(table[here, there], table[here, via] + table[via, there])
    return table


def by_norm(order):
    def edit(instance):
        if instance.travel.metric != "euclidean":
            return instance
        points = np.array(instance.locations)
        table = np.linalg.norm(points[:, None] - points, order, axis=2) * instance.travel.detour
        return replace(instance, travel=Travel.matrix(table, table / instance.travel.speed))

    return edit


def fares(pay):
    def edit(instance):
        def revenue(request):
            legs = instance.legs(request.pickup.location, request.dropoff.location)
            return pay(request, *(instance.economics.fare * float(leg) for leg in legs))

        return riders(revenue=revenue)(instance)

    return edit


def stated_or(pay):
    return fares(
        lambda request, *fare: pay(request, *fare) if request.revenue is None else request.revenue
    )


def keeping(wanted):
    return lambda i: with_only(i, [r for r in i.requests if r.required or wanted(i, r)])


def with_only(instance, requests):
    cleaning = {g: t for g, t in instance.cleaning.items() if any(r.group == g for r in requests)}
    return replace(instance, requests=requests, cleaning=cleaning)


def alone(instance, request):
    """The plan for this rider by themselves; None if they cannot be served."""
    return best_plan(with_only(instance, [replace(request, required=True)]))


def judging(opinion):
    """Tries every plan of a probe. `opinion` gives its worth, or None to bar it."""

    def solve(instance, time_limit, seed):
        rated = ((opinion(instance, verdict), plan) for plan, verdict in judged_plans(instance))
        allowed = (each for each in rated if each[0] is not None)
        return max(allowed, key=lambda each: each[0], default=(0, None))[1]

    solve.worth = lambda instance, plan: opinion(instance, check(instance, plan))
    return solve


@cache
def judged_plans(instance):
    assert len(instance.requests) <= 4, "the plans of more would fill the memory"
    return [(plan, check(instance, plan)) for plan in plans(instance)]


def plans(instance):
    for drivers in itertools.product([None, *instance.vehicles], repeat=len(instance.requests)):
        choices = []
        for vehicle in instance.vehicles:
            own = [r.id for r, by in zip(instance.requests, drivers, strict=True) if by is vehicle]
            choices.append([Route(vehicle.id, visits) for visits in orders(own)])
        yield from map(Solution, itertools.product(*choices))


def orders(names):
    for order in sorted(set(itertools.permutations(names * 2))):
        yield [Visit(n, "dropoff" if n in order[:k] else "pickup") for k, n in enumerate(order)]


def charging(extra):
    """A valid plan also pays `extra(instance, route)` for each route."""
    return judging(
        lambda i, v: v.objective - sum(extra(i, r) for r in v.routes) if v.feasible else None
    )


def idling(time):
    return charging(lambda i, route: i.economics.waiting_cost * time(i, route))


def barring(is_barred):
    return charging(lambda instance, route: 1e9 * is_barred(instance, route))


def overlooking(constraint, when):
    def opinion(instance, verdict):
        is_seen = (
            v.constraint != constraint or not when(instance, verdict) for v in verdict.violations
        )
        return None if any(is_seen) else verdict.objective

    return judging(opinion)


def mangling(change):
    """`change` takes the instance and the best plan's routes."""

    def solve(instance, time_limit, seed):
        plan = best_plan(instance)
        return plan and Solution(change(instance, list(plan.routes)))

    return solve


def named(members, name):
    return next(each for each in members if each.id == name)


def service_of(instance, route):
    calls = (getattr(named(instance.requests, s.request), s.action) for s in route.stops)
    return sum(call.service for call in calls)


def leaving_at_once(instance, route):
    return route.departure - named(instance.vehicles, route.vehicle).earliest


def leaving_for_the_first_opening(instance, route):
    opens = named(instance.requests, route.stops[0].request).pickup.earliest
    return route.stops[0].start - max(opens, route.stops[0].start - route.departure)


def boarding_order(route, action):
    return [stop.request for stop in route.stops if stop.action == action]


def is_stack(route):
    aboard = []
    for stop in route.stops:
        if stop.action == "pickup":
            aboard.append(stop.request)
        elif aboard.pop() != stop.request:
            return False
    return True


def refills(route):
    pairs = itertools.pairwise(route.stops)
    return any(a.action == "dropoff" and a.load and b.action == "pickup" for a, b in pairs)


def peak_load(instance, route, freed):
    load, peak = 0, 0
    for stop in route.stops:
        seats = named(instance.requests, stop.request).seats
        load = load + seats if stop.action == "pickup" else load - freed(load, seats)
        peak = max(peak, load)
    return peak - named(instance.vehicles, route.vehicle).capacity


def detours(instance, route):
    """The distance that riders are carried beyond their direct ones."""
    places = [stop.location for stop in route.stops]
    legs = instance.legs(places[:-1], places[1:])[0]
    names = [stop.request for stop in route.stops]
    spans = [(names.index(name), names.index(name, names.index(name) + 1)) for name in set(names)]
    return sum(legs[a:b].sum() - instance.legs(places[a], places[b])[0] for a, b in spans)


def place(instance, visit):
    return getattr(named(instance.requests, visit.request), visit.action).location


def shortest_order(instance, routes, is_allowed=lambda visits: True):
    """Reorders each route's stops, where that is cheaper and breaks only precedence."""

    def cost(route):
        verdict = check(instance, Solution([route]))
        is_fine = {v.constraint for v in verdict.violations} <= {"precedence", "(2)"}
        return -verdict.objective if is_fine and is_allowed(route.stops) else math.inf

    return [
        min([r, *(Route(r.vehicle, o) for o in itertools.permutations(r.stops))], key=cost)
        if len(r.stops) <= 4
        else r
        for r in routes
    ]


def swapped_dropoffs(instance, routes):
    if len(routes) < 2:
        return routes
    (a, b), rest = routes[:2], routes[2:]
    return [
        Route(a.vehicle, [*a.stops[:-1], b.stops[-1]]),
        Route(b.vehicle, [*b.stops[:-1], a.stops[-1]]),
        *rest,
    ]


def with_twin_cars(instance, time_limit, seed):
    twins = [replace(car, id=f"{car.id}'") for car in instance.vehicles]
    plan = best_plan(replace(instance, vehicles=[*instance.vehicles, *twins]))
    return plan and Solution([Route(r.vehicle.rstrip("'"), r.stops) for r in plan.routes])


def merging_places(instance, routes):
    def once(visits):
        return list({place(instance, visit): visit for visit in visits}.values())

    return [Route(route.vehicle, once(route.stops)) for route in routes]


def sharing_service(instance):
    first = {r.pickup.location: r.id for r in reversed(instance.requests)}.values()
    return riders(pickup=lambda r: replace(r.pickup, service=r.pickup.service * (r.id in first)))(
        instance
    )


def in_loops(instance, request):
    """Whether it could lie on a cycle of rides that no vehicle drives."""
    _, time = matrices(instance)
    return any(
        other is not request
        and time[request.dropoff.location, other.pickup.location] <= 1
        and time[other.dropoff.location, request.pickup.location] <= 1
        and time[instance.vehicles[0].start, request.pickup.location] > 20
        for other in instance.requests
    )


def relative_slack(part):
    opens, closes = part.window
    return opens, closes and closes * (1 + 1e-7 * (closes > 1e6))


def travel(**fields):
    return lambda i: replace(i, travel=replace(i.travel, **fields)) if i.travel.speed else i


def needs_as(change):
    """`change` takes a rider's needs or a vehicle's resources."""
    return misreading(
        riders(needs=lambda r: change(r.needs)), cars(resources=lambda car: change(car.resources))
    )


def each_amount(change):
    return cars(resources=lambda car: {name: change(n) for name, n in car.resources.items()})


def riders_of(instance, route):
    return [named(instance.requests, name) for name in boarding_order(route, "pickup")]


def meetings(instance, verdict):
    """Each rider who boards, with the stop before and one who is aboard."""
    for route in verdict.routes:
        aboard = []
        for number, stop in enumerate(route.stops):
            rider = named(instance.requests, stop.request)
            if stop.action == "pickup":
                yield from ((rider, route.stops[number - 1], other) for other in aboard)
                aboard.append(rider)
            else:
                aboard.remove(rider)


def noticing(constraint, is_seen):
    """It minds the constraint only where `is_seen` holds for a meeting."""
    return overlooking(constraint, lambda i, v: not any(is_seen(*each) for each in meetings(i, v)))


def regrouped(group):
    return lambda i: with_only(i, [replace(r, group=group(r)) for r in i.requests])


def cleaning_times(change):
    return lambda i: replace(i, cleaning={g: change(time) for g, time in i.cleaning.items()})


def cleaning_as_service(action):
    def edit(instance):
        def longer(request):
            stop = getattr(request, action)
            return replace(stop, service=stop.service + instance.cleaning.get(request.group, 0))

        return replace(riders(**{action: longer})(instance), cleaning={})

    return edit


def cleaning_before_named_groups(instance):
    is_all_named = all(request.group for request in instance.requests)
    return instance if is_all_named else replace(instance, cleaning={})


def paying(price, time):
    """It also pays the price on `time(instance, request, pickup, dropoff)` for each rider."""

    def extra(instance, route):
        calls = {(stop.request, stop.action): stop for stop in route.stops}
        spans = (
            time(instance, r, calls[r.id, "pickup"], calls[r.id, "dropoff"])
            for r in instance.requests
            if (r.id, "pickup") in calls
        )
        return getattr(instance.economics, price) * sum(spans)

    return charging(extra)


def direct_time(instance, request):
    return instance.legs(request.pickup.location, request.dropoff.location)[1]


def detour_of(instance, request, pickup, dropoff):
    return dropoff.start - pickup.start - request.pickup.service - direct_time(instance, request)


def never_putting_off(price):
    """Where that price is set, it serves each stop as early as it can."""

    def earliest(instance, route):
        time, here, starts = 0, named(instance.vehicles, route.vehicle).start, []
        for visit in route.stops:
            stop = getattr(named(instance.requests, visit.request), visit.action)
            starts.append(max(stop.earliest, time + float(instance.legs(here, stop.location)[1])))
            time, here = starts[-1] + stop.service, stop.location
        return replace(route, starts=starts)

    def opinion(instance, verdict):
        if not verdict.feasible or not getattr(instance.economics, price):
            return verdict.profit
        routes = [earliest(instance, route) for route in verdict.timed_plan().routes]
        return check(instance, Solution(routes)).profit

    return judging(opinion)


def on_the_shortest_schedule(instance, verdict):
    if not verdict.feasible or not instance.economics.rider_wait_cost:
        return verdict.profit
    shortest = check(prices(rider_wait_cost=0)(instance), verdict.timed_plan().untimed())
    return check(instance, shortest.timed_plan()).profit

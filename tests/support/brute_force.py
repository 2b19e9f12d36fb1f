"""The optimum of a tiny instance, by trying every route.

It shares neither code nor reasoning with the checker and the kernels: a schedule here is a system
of difference constraints, solved by Bellman and Ford's shortest paths. Where riders' time has a
price, it is a linear programme over the same constraints.
"""

import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise

import numpy as np
from scipy.optimize import linprog

from ridebench.instances.problem import direct_legs
from ridebench.models import Route, Solution, Visit

# What rounding needs, and what the model's meaning of "on time" allows.
ROUNDING, TOLERANCE = 1e-8, 1.001e-6


def best_profit(instance):
    """The most that a valid plan earns; None if there is none."""
    return _optimum(instance)[0]


def best_plan(instance):
    """A plan that earns `best_profit`; None if there is none."""
    return _optimum(instance)[1]


def route_value(instance, vehicle, visits):
    """What one vehicle earns with these visits, each pickup before its drop-off; None if barred."""
    if not visits:
        return 0.0
    ids = [request.id for request in instance.requests]
    route = [(ids.index(visit.request), visit.action) for visit in visits]
    driver = _Driver(instance, vehicle)
    cabins = [_aboard(route[: last + 1]) for last in range(len(route))]
    return driver.value(route) if all(map(driver.may_carry, cabins)) else None


def _aboard(route):
    return frozenset(r for r, action in route if action == "pickup" and (r, "dropoff") not in route)


@cache
def _optimum(instance):
    # By the set of riders served so far: the best profit, and its routes.
    plans = {frozenset(): (0.0, [])}
    for vehicle in instance.vehicles:
        choices = _best_routes(instance, replace(vehicle, id="any"))
        for served, (profit, routes) in list(plans.items()):
            for riders, (value, route) in choices.items():
                to_beat = plans.get(served | riders, (-math.inf,))[0]
                if not served & riders and profit + value > to_beat:
                    visits = [Visit(instance.requests[r].id, action) for r, action in route]
                    plans[served | riders] = profit + value, [*routes, Route(vehicle.id, visits)]
    required = {r for r, request in enumerate(instance.requests) if request.required}
    valid = [plan for served, plan in plans.items() if required <= served]
    if not valid:
        return None, None
    profit, routes = max(valid, key=lambda plan: plan[0])
    return profit, Solution(routes)


@cache
def _best_routes(instance, vehicle):
    """For each set of riders that the vehicle can serve: the best value, and its route."""
    driver = _Driver(instance, vehicle)
    candidates = defaultdict(list)

    def extend(route, options, place, leaving, aboard):
        if route and not aboard:
            riders = frozenset(rider for rider, _ in route)
            candidates[riders].append((driver.most_value(route), route))
        for call in options:
            stop, then = driver.stop(call), aboard ^ {call[0]}
            start = max(stop.earliest, leaving + driver.time[place][stop.location])
            # Generous, as this test only saves time: `value` has the last word.
            if start <= stop.latest + 1e-3 and driver.may_carry(then):
                rest = [other for other in options if other != call]
                rest += [(call[0], "dropoff")] if call[1] == "pickup" else []
                extend([*route, call], rest, stop.location, start + stop.service, then)

    pickups = [(rider, "pickup") for rider in range(len(instance.requests))]
    extend([], pickups, vehicle.start, vehicle.earliest, frozenset())
    best = {}
    for riders, routes in candidates.items():
        to_beat = -math.inf
        for most, route in sorted(routes, key=lambda candidate: -candidate[0]):
            if most <= to_beat:
                break
            if (value := driver.value(route, to_beat)) is not None and value > to_beat:
                to_beat, best[riders] = value, (value, route)
    return best


class _Driver:
    """Prices routes, given as lists of (rider number, action), for one vehicle."""

    def __init__(self, instance, vehicle):
        self.instance, self.vehicle = instance, vehicle
        places = np.arange(len(instance.locations or instance.travel.distance))
        self.distance, self.time = (t.tolist() for t in instance.legs(places[:, None], places))
        self.may_carry = cache(self._may_carry)
        self.prices = prices = instance.economics
        self.is_priced = any([prices.rider_wait_cost, prices.detour_cost, prices.lateness_cost])
        self.direct = direct_legs(instance)[1].tolist()

    def stop(self, call):
        return getattr(self.instance.requests[call[0]], call[1])

    def _may_carry(self, numbers):
        riders = [self.instance.requests[number] for number in numbers]
        names = {name for rider in riders for name in rider.needs}
        taken = {name: sum(rider.needs.get(name, 0) for rider in riders) for name in names}
        return (
            sum(rider.seats for rider in riders) <= self.vehicle.capacity
            and all(taken[name] <= self.vehicle.resources.get(name, 0) for name in names)
            and all(
                a.group == b.group and not a.private and not b.private
                for a, b in combinations(riders, 2)
            )
        )

    def cleaning(self, call, following):
        group, next_group = (self.instance.requests[each[0]].group for each in (call, following))
        return 0.0 if group == next_group else self.instance.cleaning.get(group, 0.0)

    def along(self, table, route):
        """The table's entry for each leg, the one to the finish included."""
        path = [self.vehicle.start, *(self.stop(call).location for call in route)]
        last = 0.0 if self.vehicle.end is None else table[path[-1]][self.vehicle.end]
        return [*(table[here][there] for here, there in pairwise(path)), last]

    def value_without_waiting(self, route):
        fares = sum(self.instance.revenues[rider] for rider, action in route if action == "pickup")
        price = self.vehicle.distance_cost
        price = self.instance.economics.distance_cost if price is None else price
        driving = price * sum(self.along(self.distance, route))
        return fares - driving - self.vehicle.fixed_cost

    def most_value(self, route):
        """No schedule earns more."""
        if math.inf in self.along(self.time, route):
            return -math.inf
        return self.value_without_waiting(route) - self.least_riders_cost(route)

    def least_riders_cost(self, route):
        """As if each service began as early as it can, and yet no rider sat in an idle vehicle."""
        if not self.is_priced:
            return 0.0
        cost, start, busy = 0.0, self.vehicle.earliest, 0.0
        for call, service, drive in zip(route, *self.services_and_drives(route), strict=False):
            stop, request = self.stop(call), self.instance.requests[call[0]]
            start, busy = max(stop.earliest, start + service + drive), busy + service + drive
            if stop.due is not None:
                cost += self.prices.lateness_cost * max(0.0, start - stop.due)
            if call[1] == "pickup":
                cost += self.wait_price(request) * (start - stop.earliest)
                cost -= self.prices.detour_cost * (busy + stop.service + self.direct[call[0]])
            else:
                cost += self.prices.detour_cost * busy
        return cost

    def wait_price(self, request):
        return 0.0 if request.arrive_by else self.prices.rider_wait_cost

    def services_and_drives(self, route):
        """The time at each event but the finish, and on the leg that follows it."""
        services = [0.0, *(self.stop(call).service for call in route)]
        for event, (call, following) in enumerate(pairwise(route), start=1):
            services[event] += self.cleaning(call, following)
        return services, self.along(self.time, route)

    def value(self, route, to_beat=-math.inf):
        """None if the route is barred, and perhaps if it earns no more than `to_beat`."""
        services, drives = self.services_and_drives(route)
        if math.inf in drives:
            return None
        # Floats would blur the tolerance on a route that spans years.
        moments = [each for event in self.events(route) for each in event.window if each]
        is_vast = sum(drives) + max(moments, default=0) - min(moments, default=0) > 1e6
        number = Fraction if is_vast else float
        steps = [number(a) + number(b) for a, b in zip(services, drives, strict=True)]
        finish = len(steps)
        for slack in (ROUNDING, TOLERANCE):
            limits = self.limits(route, steps, slack, number)
            if most_after_finish := _shortest_paths(limits, finish + 2, source=finish):
                break
        else:
            return None
        waiting = max(0.0, -most_after_finish[0] - sum(steps))
        most = self.most_value(route) - self.prices.waiting_cost * waiting
        if not self.is_priced or most <= to_beat:
            return most
        return self.value_without_waiting(route) - self.schedule_cost(route, steps, limits)

    def schedule_cost(self, route, steps, limits):
        """The variables are each event's time, the clock's zero, and each stop's lateness."""
        finish, clock = len(route) + 1, len(route) + 2
        zero = max(event.earliest for event in self.events(route))
        unit, prices = np.eye(clock + 1 + len(route)), self.prices
        rows, mosts = [unit[b] - unit[a] for a, b, _ in limits], [float(x) for *_, x in limits]
        costs = prices.waiting_cost * (unit[finish] - unit[0])
        constant = -prices.waiting_cost * float(sum(steps))
        for event, call in enumerate(route, start=1):
            stop, request = self.stop(call), self.instance.requests[call[0]]
            if stop.due is not None:
                rows.append(unit[event] - unit[clock + event])
                mosts.append(stop.due - zero)
                costs += prices.lateness_cost * unit[clock + event]
            if call[1] == "pickup":
                costs += (self.wait_price(request) - prices.detour_cost) * unit[event]
                constant -= self.wait_price(request) * (stop.earliest - zero)
                constant -= prices.detour_cost * (stop.service + self.direct[call[0]])
            else:
                costs += prices.detour_cost * unit[event]
        bounds = [(None, None)] * clock + [(0, 0)] + [(0, None)] * len(route)
        best = linprog(costs, rows, mosts, bounds=bounds, options={"presolve": False})
        assert best.success, best.message
        return best.fun + constant

    def events(self, route):
        return [self.vehicle, *map(self.stop, route), self.vehicle]

    def limits(self, route, steps, slack, number):
        """Triples (a, b, most) for time[b] - time[a] <= most. Event 0 is the departure."""
        events = self.events(route)
        finish, clock = len(events) - 1, len(events)
        zero = max(event.earliest for event in events)
        zero, slack = number(zero), number(slack)
        limits = [(event + 1, event, -step) for event, step in enumerate(steps)][::-1]
        for event, window in enumerate(events):
            limits.append((event, clock, zero - number(window.earliest)))
            if window.latest < math.inf:
                limits.append((clock, event, number(window.latest) - zero + slack))
        if self.vehicle.max_duration is not None:
            limits.append((0, finish, number(self.vehicle.max_duration) + slack))
        for event, (rider, action) in enumerate(route, start=1):
            request = self.instance.requests[rider]
            if action == "pickup" and request.max_ride_time is not None:
                most = number(request.pickup.service + request.max_ride_time) + slack
                limits.append((event, route.index((rider, "dropoff")) + 1, most))
        return limits


def _shortest_paths(arcs, size, source):
    """None if a cycle is negative, which means that the constraints contradict each other."""
    reach = [math.inf] * size
    reach[source] = 0
    for _ in range(size + 1):
        before = list(reach)
        for tail, head, length in arcs:
            reach[head] = min(reach[head], reach[tail] + length)
        if reach == before:
            return reach
    return None

from itertools import combinations

import pytest

from ridebench.models import Route, Solution
from ridebench.models.runtime.unserved import explain_unserved
from tests.support.brute_force import best_plan, route_value
from tests.support.data import read_case
from tests.support.lines import visits
from tests.support.mixed import mixed_instance
from tests.support.tiny import tiny_instance


def gains(instance, solution, request):
    """What each feasible way of adding the request to the plan gains."""
    routes = {route.vehicle: route.stops for route in solution.routes}
    pickup, dropoff = visits(f"{request.id}+ {request.id}-")
    for vehicle in instance.vehicles:
        stops = routes.get(vehicle.id, ())
        for first, second in combinations(range(len(stops) + 2), 2):
            longer = list(stops)
            longer.insert(first, pickup)
            longer.insert(second, dropoff)
            if (value := route_value(instance, vehicle, longer)) is not None:
                yield value - route_value(instance, vehicle, stops)


def is_equipped(vehicle, request):
    needs = (amount <= vehicle.resources.get(name, 0) for name, amount in request.needs.items())
    return request.seats <= vehicle.capacity and all(needs)


def slow_reason(instance, solution, request):
    if all(request.seats > vehicle.capacity for vehicle in instance.vehicles):
        return "too_many_seats"
    if not any(is_equipped(vehicle, request) for vehicle in instance.vehicles):
        return "no_equipped_vehicle"
    if found := list(gains(instance, solution, request)):
        return "overlooked" if max(found) > 1e-5 else "unprofitable"
    return "displaced" if list(gains(instance, Solution(), request)) else "unreachable"


def test_reasons_agree_with_trying_every_position():
    seen = set()
    for instance in [*map(tiny_instance, range(100, 250)), *map(mixed_instance, range(80))]:
        best = best_plan(instance) or Solution()
        for solution in (best, Solution(best.routes[1:]), *without_a_rider(instance, best)):
            served = {stop.request for route in solution.routes for stop in route.stops}
            expected = {
                request.id: slow_reason(instance, solution, request)
                for request in instance.requests
                if request.id not in served
            }
            assert explain_unserved(instance, solution) == expected, instance.name
            seen.update(expected.values())
    assert len(seen) == 6


def without_a_rider(instance, solution):
    """The plan less the first rider of its first route, where that leaves the route feasible."""
    for route in solution.routes[:1]:
        stops = [stop for stop in route.stops if stop.request != route.stops[0].request]
        vehicle = next(each for each in instance.vehicles if each.id == route.vehicle)
        if route_value(instance, vehicle, stops) is not None:
            yield Solution([Route(route.vehicle, stops), *solution.routes[1:]])


@pytest.mark.parametrize(
    ("rider", "reason"),
    [("A", "too_many_seats"), ("B", "unreachable"), ("C", "unprofitable"), ("E", "displaced")],
)
def test_four_reasons(rider, reason):
    instance = read_case("four-reasons")
    assert explain_unserved(instance, best_plan(instance))[rider] == reason

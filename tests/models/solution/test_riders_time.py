"""The prices on riders' waits, detours and lateness, against linear programmes."""

import random
from dataclasses import replace

import pytest

from ridebench.instances import Economics, Stop
from ridebench.models import Route, Solution, check
from tests.support.brute_force import best_plan, best_profit, route_value
from tests.support.data import priced_optima, read_case
from tests.support.lines import car, on_a_line, plan, random_routes, ride
from tests.support.priced import priced_instance

from .test_schedule import between_two_riders, by_linear_programme, idling_route, reported


def priced_route(seed, riders):
    instance, vehicle, visits = idling_route(seed, riders, has_ride_limits=seed % 2)
    rng = random.Random(f"prices {seed}")

    def with_due(stop):
        return replace(stop, due=rng.choice([None, stop.earliest + rng.uniform(0, 20)]))

    requests = [
        replace(r, pickup=with_due(r.pickup), dropoff=with_due(r.dropoff), arrive_by=not k % 4)
        for k, r in enumerate(instance.requests, start=1)
    ]
    departure, *_, finish = reported(instance, vehicle, visits)
    vehicle = replace(vehicle, max_duration=rng.choice([None, finish - departure + 2]))
    prices = Economics(0, 1, *(rng.choice([0, 0, 0.1, 0.2, 0.3, 1, 7]) for _ in range(4)))
    return (
        replace(instance, economics=prices, requests=requests, vehicles=[vehicle]),
        vehicle,
        visits,
    )


@pytest.mark.parametrize("riders", [2, 4, 8, 30])
@pytest.mark.parametrize(
    "seeds", [range(25), pytest.param(range(25, 300), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_the_schedule_and_its_cost_are_those_of_the_linear_programme(seeds, riders):
    for seed in seeds:
        instance, vehicle, visits = route = priced_route(seed, riders)
        assert reported(*route) == pytest.approx(by_linear_programme(*route), abs=1e-5), seed
        verdict = check(instance, Solution([Route(vehicle.id, visits)]))
        assert verdict.profit == pytest.approx(route_value(*route), abs=1e-5), seed


def test_so_they_are_where_the_span_is_too_vast_for_floats():
    for seed in range(10):
        instance, vehicle, visits = priced_route(seed, 8)
        route = instance, replace(vehicle, max_duration=None), visits
        route = replace(instance, vehicles=[route[1]]), *route[1:]
        expected = by_linear_programme(*between_two_riders(*route, time=1e4))
        vast = reported(*between_two_riders(*route, time=1e15))
        assert vast[:-3] == pytest.approx(expected[:-3], abs=1e-5), seed


def test_routes_under_every_other_rule_are_valued_as_by_brute_force():
    feasible = 0
    for instance in map(priced_instance, range(100)):
        for vehicle, visits in random_routes(instance, 6):
            verdict = check(instance, Solution([Route(vehicle.id, visits)]))
            is_valid = all(violation.constraint == "(2)" for violation in verdict.violations)
            value = verdict.objective if is_valid else None
            assert value == pytest.approx(route_value(instance, vehicle, visits), abs=1e-5)
            feasible += is_valid
    assert feasible > 150


@pytest.mark.parametrize(("case", "optimum"), priced_optima().items())
def test_brute_force_and_the_checker_agree_with_the_cases(case, optimum):
    instance = read_case(case)
    assert best_profit(instance) == pytest.approx(optimum, abs=1e-4)
    assert check(instance, best_plan(instance)).profit == pytest.approx(optimum, abs=1e-4)


def late_rider(latest=None, **rest):
    """B boards at 5 after a wait of 4. A leaves at 7, after a detour of 4 and 3 late."""
    a = replace(ride("A", 0, 3, board=(0, 0)), dropoff=Stop(3, (0, latest), due=4))
    instance = on_a_line([car()], [a, ride("B", 5, 3, board=(1, None), **rest)])
    return replace(instance, economics=Economics(0, 1, 0, 0.5, 2, 10))


@pytest.mark.parametrize(("latest", "profit"), [(None, 200 - 7 - 2 - 8 - 30), (6, None)])
def test_each_price_has_its_part_also_on_a_route_that_misses_a_limit(latest, profit):
    verdict = check(late_rider(latest), plan("A+ B+ A- B-"))
    assert (verdict.rider_wait_cost, verdict.detour_cost, verdict.lateness_cost) == (2, 8, 30)
    assert (verdict.profit, verdict.objective) == (profit, 153)
    assert [stop.lateness for stop in verdict.routes[0].stops] == [0, 0, 3, 0]

"""Prices on riders' time in the route core, the evaluator and both GAs."""

import random
from dataclasses import replace

import pytest

from ridebench.heuristics import Evaluator, solve_ga, solve_hga
from ridebench.heuristics.ga.parameters import CONSTRAINTS
from ridebench.instances import generate
from ridebench.instances.problem import direct_legs
from ridebench.models import Route, Solution, check
from tests.support.brute_force import best_profit
from tests.support.data import priced_optima, read_case
from tests.support.lines import random_routes
from tests.support.mixed import mixed_instance
from tests.support.priced import priced_instance


def assert_scored_as_checked(instance, plans):
    """Returns how many of the plans are valid."""
    scores, valid = Evaluator(instance).score(plans), 0
    for row, plan in enumerate(plans):
        verdict = check(instance, plan)
        assert scores.valid[row] == verdict.feasible, instance.name
        assert scores.distance[row] == pytest.approx(verdict.distance), instance.name
        if verdict.feasible:
            times = {(s.request, s.action): s.start for r in verdict.routes for s in r.stops}
            wait = detour = 0.0
            for request in (each for each in instance.requests if each.id in verdict.served):
                boards, alights = times[request.id, "pickup"], times[request.id, "dropoff"]
                wait += 0 if request.arrive_by else boards - request.pickup.earliest
                detour += alights - boards - request.pickup.service - direct_time(instance, request)
            found = scores.profit[row], scores.wait[row], scores.detour[row]
            assert found == pytest.approx((verdict.profit, wait, detour), abs=1e-4), instance.name
            valid += 1
    return valid


def direct_time(instance, request):
    return direct_legs(instance, [request])[1][0]


def all_optional(instance):
    return replace(instance, requests=[replace(each, required=False) for each in instance.requests])


@pytest.mark.parametrize("make", [priced_instance, mixed_instance])
def test_the_evaluator_finds_the_checkers_profit_waits_and_detours(make):
    valid = 0
    for instance in map(all_optional, map(make, range(150))):
        plans = [Solution([Route(car.id, stops)]) for car, stops in random_routes(instance, 8)]
        valid += assert_scored_as_checked(instance, plans)
    assert valid > 200


def with_random_prices(instance, rng):
    names = "waiting_cost", "rider_wait_cost", "detour_cost", "lateness_cost"
    prices = {name: rng.choice([0, 0.02, 0.05, 0.1, 0.3]) for name in names}
    requests = [
        replace(
            each,
            pickup=replace(each.pickup, due=each.pickup.earliest + rng.uniform(0, 20)),
            dropoff=replace(each.dropoff, window=(each.pickup.earliest + rng.uniform(0, 40), None)),
            max_ride_time=direct_time(instance, each) + rng.uniform(2, 15),
        )
        for each in instance.requests
    ]
    vehicles = [replace(each, max_duration=rng.uniform(60, 150)) for each in instance.vehicles]
    economics = replace(instance.economics, **prices)
    return replace(instance, economics=economics, requests=requests, vehicles=vehicles)


def test_long_routes_with_ride_limits_get_the_checkers_schedule():
    rng, longest = random.Random(0), 0
    for seed in range(40):
        instance = with_random_prices(generate(30, 2, seed, window=30), rng)
        result = solve_hga(instance, iterations=100, seed=seed)
        assert assert_scored_as_checked(instance, [result.solution]) == 1
        assert result.trace[-2].profit == pytest.approx(result.profit, abs=1e-4)
        longest = max(longest, *(len(route.stops) for route in result.solution.routes), 0)
    assert longest >= 16


@pytest.mark.parametrize(("case", "optimum"), priced_optima().items())
def test_hga_solves_the_cases(case, optimum):
    assert solve_hga(read_case(case), iterations=4000).profit == pytest.approx(optimum, abs=1e-4)


@pytest.mark.parametrize("count", [30, pytest.param(500, marks=pytest.mark.slow)])
def test_hga_finds_the_optimum_of_99_in_100_tiny_instances(count):
    missed = []
    for instance in map(priced_instance, range(count)):
        profit, optimum = solve_hga(instance, iterations=4000).profit, best_profit(instance)
        if profit != pytest.approx(optimum, abs=1e-4):
            assert profit is None or profit < optimum
            missed.append(instance.name)
    assert len(missed) <= count // 100, missed


@pytest.mark.parametrize("constraints", CONSTRAINTS)
def test_ga_ranks_by_the_priced_profit(constraints):
    instance = read_case("rider-time")
    result = solve_ga(instance, constraints=constraints, mutation_operator="mixed", iterations=60)
    assert result.profit == pytest.approx(priced_optima()["rider-time"])
    assert result.history[-1].best_fitness == pytest.approx(result.profit, abs=1e-4)


def test_a_rider_whose_wait_costs_more_than_their_fare_is_not_called_overlooked():
    instance = generate(30, 4)
    instance = replace(instance, economics=replace(instance.economics, rider_wait_cost=3))
    result = solve_hga(instance, iterations=3000)
    reasons = set(result.unserved.values())
    assert "unprofitable" in reasons
    assert "overlooked" not in reasons

"""The search for whole routes against brute force, and the program that chooses among them."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from ridebench.heuristics.hga import Parameters
from ridebench.heuristics.hga.budget import Budget
from ridebench.heuristics.hga.context import SearchContext
from ridebench.heuristics.hga.packing.combination import better_plan
from ridebench.heuristics.hga.packing.master import Duals, Master
from ridebench.heuristics.hga.packing.packer import round_shares
from ridebench.heuristics.hga.packing.pricer import Pricer
from ridebench.instances import generate
from ridebench.models import check
from ridebench.models.routing.network import Network
from ridebench.models.routing.route_table import RouteTable
from ridebench.models.runtime.run import Run
from tests.support.brute_force import best_profit
from tests.support.crowded import crowded_instance
from tests.support.lines import car, on_a_line, ride
from tests.support.tiny import tiny_instance


def ground_for(instance):
    return SearchContext(Network(instance), Parameters()), Budget(Run(instance, "test"))


def no_duals(context):
    return Duals(np.zeros(context.n), np.zeros(len(context.problem.vehicle_types)))


def test_the_widest_beam_finds_the_best_route_at_any_prices():
    rng, profitable, missed = np.random.default_rng(0), 0, 0
    for instance in [*map(tiny_instance, range(200)), *map(crowded_instance, range(20))]:
        instance = replace(instance, vehicles=instance.vehicles[:1])
        context, budget = ground_for(instance)
        duals = no_duals(context)._replace(riders=rng.random(context.n) * instance.revenues / 2)
        left = (instance.revenues - duals.riders).tolist()
        requests = [
            replace(request, required=False, revenue=revenue)
            for request, revenue in zip(instance.requests, left, strict=True)
        ]
        pricer = Pricer(context, budget)
        found = duals.reduced_profits(pricer.near_misses(duals)).max(initial=0.0)
        expected = best_profit(replace(instance, requests=requests))
        for routes in pricer.routes(duals):
            assert duals.reduced_profits(routes).max(initial=0.0) <= expected + 1e-4
        # Labels are compared without regard to their leeway, which idling and limits make count.
        is_plain = not context.problem.waiting_cost and not context.problem.has_ride_limits
        if is_plain and instance.vehicles[0].max_duration is None:
            assert found == pytest.approx(expected, abs=1e-4), instance.name
        assert found <= expected + 1e-4, instance.name
        profitable, missed = profitable + (found > 0), missed + (found < expected - 1e-4)
    assert profitable > 100
    assert missed <= 4


@pytest.mark.parametrize("kind", ["city", "shifts", "shuttle", "day"])
def test_found_routes_are_valid_and_keep_off_what_is_used_up(kind):
    instance = generate(40, 4, kind=kind)
    context, budget = ground_for(instance)
    duals = no_duals(context)
    duals.riders[:5] = math.inf
    routes, _ = Pricer(context, budget).routes(duals)
    assert len(routes) > 3
    assert (routes.stops % context.n).min() >= 5
    for route, profit in zip(routes, routes.profits, strict=True):
        assert (
            0 < profit == pytest.approx(check(instance, context.network.solution([route])).profit)
        )


def test_a_beam_that_outgrows_its_store_narrows():
    context, budget = ground_for(generate(60, 2, window=600))
    pricer = Pricer(context, budget)
    width = pricer.width
    pricer.routes(no_duals(context))
    assert pricer.width < width


FOUR_IN_A_ROW = [ride("A", 1, 2), ride("B", 2, 3), ride("C", 3, 4), ride("D", 4, 5)]
ABC, AB, CD = (0, [0, 4, 1, 5, 2, 6]), (0, [0, 4, 1, 5]), (0, [2, 6, 3, 7])


def solved(vehicles, riders):
    context, budget = ground_for(on_a_line(vehicles, riders))
    master = Master(context, budget, len(vehicles))
    master.add(RouteTable.from_routes(context.problem, [ABC, AB, CD]))
    assert master.solve()
    return master


def taken(master):
    return list(master.routes.take(master.shares > 0.5))


def test_the_program_prefers_two_good_routes_to_the_single_best():
    master = solved([car(), car("2")], FOUR_IN_A_ROW)
    assert taken(master) == [AB, CD]
    assert master.duals.reduced_profits(master.routes).max() == pytest.approx(0, abs=1e-6)


def test_the_program_serves_a_required_rider_at_a_loss():
    assert taken(solved([car()], FOUR_IN_A_ROW)) == [ABC]
    required = replace(FOUR_IN_A_ROW[3], required=True)
    assert taken(solved([car()], [*FOUR_IN_A_ROW[:3], required])) == [CD]


def test_a_fixed_route_uses_up_its_riders():
    master = solved([car(), car("2")], FOUR_IN_A_ROW)
    master.fix(list(master.routes).index(CD))
    assert master.solve()
    assert np.isinf(master.duals.riders).tolist() == [False, False, True, True]


@pytest.mark.parametrize(("cars", "expected"), [(1, [ABC]), (2, [ABC, (0, [3, 7])])])
def test_rounding_serves_nobody_twice_and_keeps_to_the_fleet(cars, expected):
    problem = Network(on_a_line([car(), car("2")][:cars], FOUR_IN_A_ROW)).problem
    routes = RouteTable.from_routes(problem, [ABC, AB, CD])
    assert round_shares(problem, routes, np.array([0.6, 0.4, 0.4]), cars) == expected


def best_by_trying_all(routes, worth, most_routes):
    riders = [frozenset(stops) for _, stops in routes]
    return max(
        worth[list(chosen)].sum()
        for size in range(most_routes + 1)
        for chosen in itertools.combinations(range(len(routes)), size)
        if sum(len(riders[each]) for each in chosen)
        == len(set().union(*(riders[each] for each in chosen)))
        and len({routes.vehicle_types[each] for each in chosen}) == size
    )


@pytest.mark.parametrize("most_routes", [2, 3])
def test_the_best_combination_of_given_routes_is_found(most_routes):
    fractional = 0
    for seed in range(25):
        instance = generate(12, 3, seed, window=20)
        instance = replace(
            instance,
            requests=[replace(each, required=each.id == "1") for each in instance.requests],
        )
        context, budget = ground_for(instance)
        routes = Pricer(context, budget).near_misses(no_duals(context))
        routes = routes.take(np.random.default_rng(seed).permutation(len(routes))[:25])
        master = Master(context, budget, most_routes)
        master.add(routes)
        assert master.solve()
        expected = best_by_trying_all(routes, master.values(routes), most_routes)
        found = better_plan(master, budget, routes, to_beat=0.0)
        assert master.values(found).sum() == pytest.approx(expected), seed
        assert better_plan(master, budget, routes, to_beat=expected) is None
        fractional += master.value > expected + 1e-3
    assert fractional > 5

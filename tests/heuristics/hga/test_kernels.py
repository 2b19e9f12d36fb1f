"""The compiled search against slow twins, and against the checker."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from ridebench.heuristics import solve_hga
from ridebench.heuristics.hga.lns import sets
from ridebench.heuristics.hga.lns.neighbours import near_stops, near_types, new_neighbours
from ridebench.heuristics.hga.lns.recreate import choose_order
from ridebench.heuristics.hga.population import Routes
from ridebench.instances import Request, Stop, generate
from ridebench.models import check
from ridebench.models.routing.insertion import best_insertion, new_insertion_evaluator
from ridebench.models.routing.network import Network
from ridebench.models.routing.plan import UNSERVED
from ridebench.models.routing.route_table import RouteTable
from tests.heuristics.hga.checking import assert_matches_the_checker
from tests.support.crowded import crowded_instance
from tests.support.lines import car, on_a_line, ride
from tests.support.mixed import mixed_instance
from tests.support.priced import priced_instance
from tests.support.tiny import tiny_instance


def with_ride_limits(instance):
    requests = [replace(each, max_ride_time=16 + len(each.id)) for each in instance.requests]
    return replace(instance, requests=requests)


INSTANCES = [
    *map(tiny_instance, range(150)),
    *map(mixed_instance, range(100)),
    *map(priced_instance, range(80)),
    generate(40, 6, kind="paratransit"),
    *(crowded_instance(seed, size=10) for seed in range(15)),
    generate(40, 14, seed=1),
    generate(25, 2, seed=2, window=60),
    *(with_ride_limits(generate(25, 3, seed=seed, window=30)) for seed in range(3, 7)),
]


def cheapest_by_trying_all(problem, vehicle_type, stops, rider):
    trials = [
        (vehicle_type, [*stops[:i], rider, *stops[i:j], rider + len(problem.riders), *stops[j:]])
        for i in range(len(stops) + 1)
        for j in range(i, len(stops) + 1)
    ]
    before, *after = RouteTable.from_routes(problem, [(vehicle_type, stops), *trials]).profits
    return before + problem.riders[rider].revenue - max(after)


def test_best_insertion_matches_trying_every_pair_of_positions(searcher_for):
    feasible = 0
    for instance in INSTANCES:
        context, searcher = searcher_for(instance)
        searcher.insert(np.arange(0, context.n, 2))
        search, routes = searcher._search, searcher.current().routes
        for rider in np.flatnonzero(routes.vehicle_of(context.n) < 0):
            for vehicle, stops in enumerate(routes.to_lists()):
                plan, only = search.edit.plan, np.array([vehicle])
                found = best_insertion(
                    context.problem, plan, search.tools.evaluator, rider, only, (math.inf, 0.0)
                )
                vehicle_type = plan.routes[vehicle].vehicle_type
                expected = cheapest_by_trying_all(
                    context.network.problem, vehicle_type, stops, rider
                )
                assert found.cost == pytest.approx(expected, abs=1e-5), instance.name
                assert (found.vehicle == UNSERVED) == (expected == math.inf)
                feasible += found.vehicle != UNSERVED
    assert feasible > 300


def test_a_party_is_split_only_where_it_pauses_or_the_order_decides_a_ride(searcher_for):
    """Two riders board at one place, and a newcomer's window fits only between theirs."""

    def gap_found(opens, newcomer, keeps_parties=True):
        party = [
            Request(str(k), Stop(0, (opens[k], opens[k]), 1), Stop(10 * (k + 1))) for k in range(2)
        ]
        context, searcher = searcher_for(on_a_line([car()], [*party, newcomer]))
        searcher.load(Routes.from_lists([[0, 1, 3, 4]]), context.vehicles)
        plan = searcher._search.edit.plan
        evaluator = new_insertion_evaluator(plan, True)._replace(keeps_parties=keeps_parties)
        found = best_insertion(context.problem, plan, evaluator, 2, np.array([0]), (math.inf, 0.0))
        return None if found.vehicle == UNSERVED else found.pickup_gap

    between = ride("new", 0, 10, (1, 1))
    assert gap_found((0, 1), between, keeps_parties=False) == 1
    assert gap_found((0, 1), between) is None
    assert gap_found((0, 5), between) == 1
    assert gap_found((0, 1), replace(between, max_ride_time=50)) == 1


def test_every_state_of_the_search_is_what_the_checker_finds(searcher_for):
    """Covers ruin, tail swaps, ventures, recreate, undo and the running totals."""
    for instance in INSTANCES:
        context, searcher = searcher_for(instance)
        for temperature in (1000.0, 10.0, 10.0, 0.1):
            searcher.anneal(40, temperature)
            for individual in (searcher.current(), searcher.best()):
                assert_matches_the_checker(context, individual)
            assert searcher.best().fitness >= searcher.current().fitness


def test_loading_sheds_the_riders_who_do_not_fit(searcher_for):
    instance = with_ride_limits(generate(20, 1, seed=4))
    context, searcher = searcher_for(instance)
    by_time = np.argsort(context.problem.nodes["earliest"][:40], kind="stable").tolist()
    searcher.load(Routes.from_lists([by_time]), context.vehicles)
    kept = searcher.current().routes.to_types(context.problem)
    assert 0 < len(kept[0][1]) < 40
    assert check(instance, context.network.solution(kept)).feasible


def test_a_route_that_outgrows_its_row_is_not_taken_up(searcher_for, monkeypatch):
    monkeypatch.setattr("ridebench.models.routing.plan._MOST_VISITS", 0)
    riders = [ride(str(time), 0, 1, (time, time)) for time in range(0, 120, 3)]
    instance = on_a_line([car(), car("2")], riders)
    context, searcher = searcher_for(instance)
    whole = [node for rider in range(40) for node in (rider, rider + 40)]
    searcher.load(Routes.from_lists([whole[:-2], whole[-2:]]), context.vehicles)
    assert searcher.current().routes.to_lists() == [[], whole[-2:]]
    assert not solve_hga(instance, iterations=5000).unserved


def test_pooled_routes_carry_their_true_profit(searcher_for):
    context, searcher = searcher_for(generate(40, 6))
    searcher.anneal(2000, 3.0)
    pool = searcher.pooled_routes(10_000)
    assert (
        len(pool) == len({(vehicle_type, frozenset(stops)) for vehicle_type, stops in pool}) > 100
    )
    assert pool.profits == pytest.approx(
        RouteTable.from_routes(context.problem, list(pool)).profits
    )


def test_neighbours_match_a_full_sort():
    network = Network(generate(80, 12))
    problem, time = network.problem, network.matrices()[1]
    neighbours, stops = new_neighbours(problem, 1.5, 0.2), problem.nodes[:160]
    for node in (0, 17, 100):
        here = stops[node]
        apart = np.maximum(stops["earliest"] - here.latest, here.earliest - stops["latest"]).clip(0)
        beyond = time[(node + 80) % 160, (np.arange(160) + 80) % 160]
        expected = np.argsort(time[node, :160] + 1.5 * apart + 0.2 * beyond, kind="stable")[:100]
        assert near_stops(problem, neighbours, node).tolist() == expected.tolist()
    nearest_starts = np.argsort(time[problem.vehicle_types["start"], 5], kind="stable")[:6]
    assert near_types(problem, neighbours, 5).tolist() == nearest_starts.tolist()


def test_choosing_an_order_sorts_by_its_keys_and_loses_nobody(searcher_for):
    _, searcher = searcher_for(generate(30, 4))
    search, orders = searcher._search, set()
    for _ in range(50):
        sets.assign(search.edit.waiting, np.arange(0, 30, 2))
        choose_order(search.problem, search.edit, search.tools)
        orders.add(order := tuple(sets.members(search.edit.waiting)))
        assert sorted(order) == list(range(0, 30, 2))
        assert np.all(np.diff(search.tools.sort_keys[:15]) >= 0)
    assert len(orders) > 30


def test_index_set_behaves_like_a_set():
    rng, compiled, plain = random.Random(0), sets.new_set(12), set()
    for step in range(500):
        item, action = rng.randrange(12), rng.choice(["add", "discard"])
        getattr(sets, action)(compiled, item)
        getattr(plain, action)(item)
        if step % 50 == 0:
            sets.clear(compiled)
            plain.clear()
        assert sorted(sets.members(compiled)) == sorted(plain)
        assert [item for item in range(12) if sets.contains(compiled, item)] == sorted(plain)

"""Cutting routes into fragments and chaining them anew, against trying every way."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from ridebench.heuristics.hga.budget import Budget
from ridebench.heuristics.hga.fragments import fragments_of, reassign
from ridebench.heuristics.hga.population import Routes
from ridebench.instances import generate
from ridebench.models.routing.route_table import RouteTable
from ridebench.models.runtime.run import Run
from tests.heuristics.hga.checking import assert_matches_the_checker
from tests.support.lines import car, on_a_line, ride
from tests.support.mixed import mixed_instance
from tests.support.tiny import tiny_instance


def rechained(context, searcher, lateness=0.5):
    routes, budget = searcher.current().routes, Budget(Run(context.network.instance, "test"))
    fragments = fragments_of(context, routes, lateness)
    chained = reassign(
        context, budget, routes, fragments, context.vehicles, np.random.default_rng(0)
    )
    searcher.load(chained, context.vehicles)
    assert searcher.current().routes.to_lists() == chained.to_lists()
    return searcher.current()


def timetabled(seed):
    """Six trips at fixed times, and up to three cars with one seat."""
    rng = random.Random(seed)
    alike = {"end": rng.choice([None, 15]), "distance_cost": [None, 0.5, 2][seed % 3]}
    cars = [
        car(name, rng.randrange(31), 1, fixed_cost=rng.choice([0, 10, 30]), **alike)
        for name in "123"[: rng.randint(1, 3)]
    ]
    riders = []
    for name in "ABCDEF":
        origin, destination = rng.sample(range(31), 2)
        time = rng.randrange(30, 200)
        riders.append(ride(name, origin, destination, (time, time), revenue=rng.randrange(80)))
    return on_a_line(cars, riders, waiting_cost=rng.choice([0, 0.5, 2]))


def best_by_trying_all(context):
    order = np.argsort(context.problem.nodes["earliest"][:6], kind="stable").tolist()
    best = -math.inf
    for choice in itertools.product(range(-1, len(context.vehicles)), repeat=6):
        routes = [
            (
                vehicle_type,
                [node for rider in order if choice[rider] == own for node in (rider, rider + 6)],
            )
            for own, vehicle_type in enumerate(context.type_of)
        ]
        best = max(best, RouteTable.from_routes(context.problem, routes).profits.sum())
    return best


@pytest.mark.parametrize("starts_empty", [True, False])
def test_trips_at_fixed_times_get_their_best_chains(searcher_for, starts_empty):
    for seed in range(12):
        context, searcher = searcher_for(timetabled(seed + 100 * starts_empty))
        if not starts_empty:
            searcher.insert(np.arange(6))
        profit = rechained(context, searcher).profit
        assert profit == pytest.approx(best_by_trying_all(context), abs=1e-4), seed


def test_it_never_makes_a_plan_worse(searcher_for):
    gains = 0
    tiny = [*map(tiny_instance, range(150)), *map(mixed_instance, range(60))]
    for instance in [*tiny, generate(kind="day"), generate(60, 20)]:
        context, searcher = searcher_for(instance)
        for lateness in (0.0, 0.4, 1.0):
            searcher.anneal(20, 30.0)
            before, after = searcher.current(), rechained(context, searcher, lateness)
            assert after.fitness >= (-before.missing, before.profit - 1e-4), instance.name
            assert_matches_the_checker(context, after)
            gains += after.profit > before.profit + 1e-4
    assert gains > 30


def test_it_crosses_an_idle_gap_that_no_single_fare_pays_for(searcher_for):
    times = [10, 15, 20, 25, 100, 105, 110, 115]
    riders = [ride(str(time), 0, 1, (time, time), revenue=40) for time in times]
    context, searcher = searcher_for(on_a_line([car()], riders, waiting_cost=1))
    searcher.insert(np.arange(8))
    assert searcher.current().routes.sizes.tolist() == [8]
    assert rechained(context, searcher).routes.sizes.tolist() == [16]


def test_it_splits_a_route_where_a_second_car_saves_the_idling(searcher_for):
    riders = [ride("A", 0, 1, (10, 10)), ride("B", 0, 1, (60, 60))]
    context, searcher = searcher_for(on_a_line([car(), car("2")], riders, waiting_cost=1))
    searcher.load(Routes.from_lists([[0, 2, 1, 3], []]), context.vehicles)
    assert sorted(rechained(context, searcher).routes.to_lists()) == [[0, 2], [1, 3]]


def test_a_chain_that_takes_too_long_is_turned_down(searcher_for):
    riders = [ride("A", 0, 1, (10, 10)), ride("B", 0, 1, (60, 60))]
    context, searcher = searcher_for(on_a_line([replace(car(), max_duration=20)], riders))
    searcher.insert(np.arange(2))
    assert rechained(context, searcher).routes.to_lists() == [[0, 2]]

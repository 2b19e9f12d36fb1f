"""The event graph at random dual values, against all routes priced one by one."""

import math
import random
from collections import Counter
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

from ridebench.instances import Travel, generate, read
from ridebench.models import solve_exact
from ridebench.models.exact.events import choice
from ridebench.models.exact.events.backward import BackwardProgramme, EndlessPathsError
from ridebench.models.exact.events.building import build_events
from ridebench.models.exact.events.dual import LagrangianDual, minimise
from ridebench.models.exact.events.implicit import ImplicitGraph, TooManyLabelsError
from ridebench.models.exact.events.rationing import Ration, RationedDual
from ridebench.models.exact.events.relaxations import (
    for_labelling,
    for_rider_subsets,
    split_vehicles,
    whole_vehicles,
)
from ridebench.models.exact.graph import build_graph
from ridebench.models.exact.limits import LimitError, Limits
from ridebench.models.exact.rows import Rows
from ridebench.models.routing.network import Network
from ridebench.models.runtime.run import Run
from tests.models.seeds import with_stride
from tests.models.time_prices import with_time_prices
from tests.support.brute_force import best_profit
from tests.support.crowded import crowded_instance
from tests.support.data import CASES
from tests.support.edges import edge_instance
from tests.support.lines import car, on_a_line, ride
from tests.support.mixed import mixed_instance
from tests.support.orders import all_routes
from tests.support.priced import priced_instance
from tests.support.tiny import tiny_instance

pytestmark = pytest.mark.filterwarnings("ignore:.*far above the others")

INSTANCES = [
    *map(tiny_instance, range(150)),
    *map(crowded_instance, range(30)),
    *map(mixed_instance, range(80)),
    *map(priced_instance, range(100)),
    *(with_time_prices(crowded_instance(seed)) for seed in range(30)),
]
MODELS = {
    "whole": lambda network, graph, _: whole_vehicles(network.problem, graph),
    "merged": lambda network, graph, _: whole_vehicles(network.problem, graph).merged(),
    "rides": lambda network, graph, _: replace(
        whole_vehicles(network.problem, graph), remembers_rides=True
    ),
    "some riders": lambda network, graph, limits: for_rider_subsets(
        whole_vehicles(network.problem, graph), network, limits
    ).only(np.arange(network.n) % 4 != 1),
    "single seats": lambda network, graph, limits: split_vehicles(network, graph, 1, limits),
    "pairs of seats": lambda network, graph, limits: split_vehicles(network, graph, 2, limits),
}


def set_up(instance, model="whole", time_limit=None):
    network, limits = (
        Network(instance, for_bounds=True),
        Limits(Run(instance, "test", time_limit), 64),
    )
    graph = build_graph(network, limits)
    return network, limits, MODELS[model](network, graph, limits)


def programme_for(instance, model="whole"):
    network, limits, chosen = set_up(instance, model)
    return (
        network,
        limits,
        BackwardProgramme(chosen, build_events(chosen, limits, math.inf), limits),
    )


def implicit_graph_for(instance):
    network, limits, whole = set_up(instance)
    return network, limits, ImplicitGraph(for_labelling(whole, network, limits), limits)


def best_profits(network, programme, prizes):
    """By vehicle type: of the programme, and of the routes. Any tolls follow the riders' prizes."""
    found, true = (np.full(len(network.fleet), -math.inf) for _ in range(2))
    for sub in programme.model.subproblems:
        found[sub.vehicle_types] = np.max(
            [programme.solve(sub, s, prizes) for s in sub.shifts], axis=0
        )
    problem = network.problem
    for vehicle_type, stops, profit in all_routes(network):
        served = [stop for stop in stops if stop < network.n]
        gain = (prizes[: network.n] - problem.riders["revenue"])[
            served
        ].sum() + problem.vehicle_types[vehicle_type].fixed_cost
        true[vehicle_type] = max(true[vehicle_type], profit + gain)
    return found, true


@pytest.mark.parametrize("model", ["whole", "rides"])
@with_stride
def test_the_backward_programme_never_underrates_a_route(model, stride):
    features = Counter()
    for instance in INSTANCES[::stride]:
        network, _, programme = programme_for(instance, model)
        rng = random.Random(instance.name)
        prizes = np.array([rng.uniform(-3, 0 if each else 20) for each in programme.is_endless])
        prizes -= programme.model.most_earned - network.problem.riders["revenue"]
        found, true = best_profits(network, programme, prizes)
        assert np.all(found >= true - 1e-9), instance.name
        features["shifts"] += any(len(sub.shifts) > 1 for sub in programme.model.subproblems)
        features["endless"] += programme.is_endless.any()
        features["rides"] += network.problem.has_ride_limits
    assert min(features.values()) >= 10 / stride, features


@pytest.mark.parametrize("waiting_cost", [0, 0.3, 5])
@pytest.mark.parametrize("prices_time", [False, True])
def test_the_backward_programme_is_exact_where_no_rider_can_come_twice(waiting_cost, prices_time):
    for seed in range(8):
        instance = generate(7, 2, seed, window=5)
        instance = replace(
            instance, economics=replace(instance.economics, waiting_cost=waiting_cost)
        )
        network, _, programme = programme_for(
            with_time_prices(instance) if prices_time else instance
        )
        found, true = best_profits(
            network, programme, np.random.default_rng(seed).uniform(0, 25, 7)
        )
        assert found == pytest.approx(true, abs=1e-9)


def test_remembering_rides_rules_out_two_detours_that_each_would_fit():
    riders = [
        ride("A", 2, 20, (2, 10), max_ride_time=21),
        ride("B", 6, 5, (6, 6), (7, 7)),
        ride("C", 12, 11, (12, 14), (13, 15)),
    ]
    instance, prizes = on_a_line([car()], riders), np.full(3, 100.0)
    reduced = {}
    for model in ("whole", "rides"):
        network, _, programme = programme_for(instance, model)
        reduced[model], true = best_profits(network, programme, prizes)
    assert reduced["rides"] == pytest.approx(true)
    assert reduced["whole"] > true + 50


@pytest.mark.parametrize("model", MODELS)
@with_stride
def test_every_bound_of_the_lagrangian_dual_holds(model, stride):
    tight = 0
    for instance in [*INSTANCES[::2], *map(edge_instance, range(28))][::stride]:
        if not (optimum := best_profit(instance)):
            continue
        if "seats" in model and not any(request.seats for request in instance.requests):
            continue
        network, limits, programme = programme_for(instance, model)
        prizes = np.full(network.n, limits.run.cost_scale)
        dual = LagrangianDual(programme, Rows.of(network.problem), limits, prizes)
        try:
            least = min(bound for bound, _ in zip(dual.bounds(optimum), range(4), strict=False))
        except EndlessPathsError:
            continue
        error = 1e-9 * abs(optimum) + 1e-4 * limits.run.cost_scale
        assert least >= optimum - error, instance.name
        tight += least <= optimum + 0.05 * abs(optimum) + error
    assert tight >= 10 / stride**2


@with_stride
def test_the_implicit_graph_never_underrates_a_route(stride):
    features = Counter()
    for instance in INSTANCES[::stride]:
        network, _, graph = implicit_graph_for(instance)
        rng, model = random.Random(instance.name), graph.model
        left = np.array([rng.uniform(-3, 0 if each else 20) for each in graph.is_endless])
        tolls = [rng.uniform(-5, 5) for _ in model.duties]
        prizes = model.prizes(np.append(model.most_earned - left, tolls))
        found, true = best_profits(network, graph, prizes)
        assert np.all(found >= true - 1e-9), instance.name
        features["tolls"] += len(model.duties) > len(model.subproblems)
        features["matrix"] += not network.is_metric
        features["riders' time"] += model.graph.prices_time
        features["loading"] += network.problem.has_loading_constraints
    assert min(features.values()) >= 30 / stride, features


def on_crooked_roads(instance, seed):
    places = np.arange(len(instance.locations))
    lengths = np.random.default_rng(seed).uniform(0.7, 1.5, (2, len(places), len(places)))
    legs = lengths * instance.legs(places[:, None], places)
    return replace(instance, travel=Travel.matrix(*legs))


@pytest.mark.parametrize("is_metric", [True, False])
@with_stride
def test_dominance_loses_no_path_of_the_built_graph(is_metric, stride):
    for seed in range(0, 40, stride):
        instance = generate(40, 4, seed, window=8)
        instance = instance if is_metric else on_crooked_roads(instance, seed)
        _, limits, graph = implicit_graph_for(instance)
        model, [sub] = graph.model, graph.model.subproblems
        built = BackwardProgramme(model, build_events(model, limits, math.inf), limits)
        # No prize pays for a round trip, so no rider comes twice.
        trips = np.minimum(
            *(d[:40, 40:80].diagonal() for d in (model.graph.distance, model.graph.distance.T))
        )
        prizes = np.random.default_rng(seed).uniform(-0.2, 1.9, 40) * trips
        found = graph.solve(sub, sub.shifts[0], np.pad(prizes, (0, 2)))
        assert found == pytest.approx(np.maximum(built.solve(sub, sub.shifts[0], prizes), 0))
        assert found.max() > 0
        assert len(graph) < len(built)


@with_stride
def test_every_bound_with_rationed_prizes_holds(stride):
    tight = 0
    for instance in [*INSTANCES[1::4], *map(edge_instance, range(28))][::stride]:
        if not (optimum := best_profit(instance)):
            continue
        network, limits, graph = implicit_graph_for(instance)
        prizes = np.full(network.n, 5 * limits.run.cost_scale)
        least = min(RationedDual(graph, Rows.of(network.problem), limits, prizes).bounds(optimum))
        error = 1e-9 * abs(optimum) + 1e-4 * limits.run.cost_scale
        assert least >= optimum - error, instance.name
        tight += least <= optimum + 0.05 * abs(optimum) + error
    assert tight >= 20 / stride


def test_tolls_keep_a_vehicle_from_ending_at_the_home_of_another():
    cars = [car("west", start=0, end=0), car("east", start=20, end=20)]
    network, limits, graph = implicit_graph_for(
        on_a_line(cars, [ride("A", 0, 20, (0, 0), revenue=50)])
    )
    bounds = RationedDual(graph, Rows.of(network.problem), limits, np.array([50.0])).bounds(10)
    assert min(bounds) == pytest.approx(50 - 2 * 20, abs=1)


def test_a_pass_that_is_given_up_is_tried_again_at_lower_prizes(monkeypatch):
    network, limits, graph = implicit_graph_for(generate(10, 2))
    solve, sums = graph.solve, []

    def solve_from_the_third_try(sub, shift, prizes):
        sums.append(prizes.sum())
        if len(sums) < 3:
            raise TooManyLabelsError
        return solve(sub, shift, prizes)

    monkeypatch.setattr(graph, "solve", solve_from_the_third_try)
    bounds = RationedDual(graph, Rows.of(network.problem), limits, np.full(10, 5.0)).bounds(0)
    assert next(bounds) >= solve_exact(network.instance).profit
    assert sums[0] > sums[1] > sums[2]


def test_the_slopes_of_a_ration_are_those_of_its_penalty():
    fares, counts = np.array([9.0, 7.0, 3.0]), np.array([900.0, 10.0, 0.0])
    ration, duals = Ration(fares, fares - [2, 4, 0], counts, 1.2), fares - [3, 9, 1]
    penalty, slopes = ration.penalty(duals)
    found = [(ration.penalty(duals + step)[0] - penalty) / 1e-7 for step in 1e-7 * np.eye(3)]
    assert penalty > 0
    assert slopes == pytest.approx(found, rel=1e-4)
    assert ration.penalty(fares - [2, 4, 0])[0] == 0


@pytest.mark.parametrize("make", [programme_for, implicit_graph_for])
def test_the_slopes_of_a_subgraph_are_those_of_its_smoothed_profit(make):
    instance = generate(20, 3)
    _, _, programme = make(
        replace(instance, vehicles=[replace(each, end=each.start) for each in instance.vehicles])
    )
    sub, model = programme.model.subproblems[0], programme.model
    prizes, types = np.append(np.full(20, 8.0), np.zeros(2 * len(model.duties))), sub.vehicle_types
    reduced = programme.solve(sub, sub.shifts[0], prizes)
    subgraph = programme.subgraph(sub, np.zeros(len(types)), 500, (10.0, math.inf))
    assert subgraph.smoothed_profits(prizes, 1e-9) == pytest.approx(reduced)
    before, visits = (
        subgraph.smoothed_profits(prizes, 0.5).sum(),
        subgraph.visits(np.ones(len(types))),
    )
    slopes = [
        (subgraph.smoothed_profits(prizes + step, 0.5).sum() - before) / 1e-6
        for step in 1e-6 * np.eye(len(prizes))
    ]
    assert slopes == pytest.approx(visits, abs=1e-3)
    assert visits[:20].sum() > 3


def test_the_minimiser_finds_the_lowest_point_of_a_box():
    scales, centre = np.array([1.0, 30.0, 0.2]), np.array([0.5, -4.0, 9.0])
    found = minimise(
        lambda x: (scales @ (x - centre) ** 2 / 2, scales * (x - centre)),
        np.full(3, -2.0),
        np.full(3, 10.0),
        60,
    )
    assert found == pytest.approx([0.5, -2, 9], abs=1e-4)


def test_the_size_of_a_graph_is_foreseen():
    _, limits, model = set_up(generate(200, 25))
    size = build_events(model, limits, math.inf).size
    assert size / 2 < choice._estimate_sizes(model, limits).sum() < 2 * size


def test_building_keeps_to_its_limits():
    _, limits, model = set_up(generate(200, 25))
    assert build_events(model, limits, 1000) is None
    assert build_events(model, Limits(limits.run, memory_gb=1e-6), math.inf) is None
    limits.run.interrupted = True
    with pytest.raises(LimitError, match="interrupted"):
        build_events(model, limits, math.inf)


@pytest.mark.parametrize("seats", [0, 1])
def test_too_many_aboard_give_no_graph(seats):
    riders = [
        ride(str(k), k, 29, (k, k), (0, 29), seats=seats, needs={"boot": 1}) for k in range(1, 19)
    ]
    network, limits, model = set_up(on_a_line([car(capacity=20, resources={"boot": 20})], riders))
    assert build_events(model, limits, math.inf) is None
    assert choice._implicit_graph(network, model, np.full(18, 9.0), limits) is None


@pytest.mark.parametrize(
    ("change", "method"),
    [(replace, "with rationed prizes"), (with_time_prices, "of split vehicles")],
)
def test_what_stands_in_where_the_whole_graph_is_too_large(change, method, monkeypatch):
    instance = change(generate(30, 5))
    optimum = solve_exact(instance).profit
    monkeypatch.setattr("ridebench.models.exact.events.building._WORK_PER_CALL", 20)
    monkeypatch.setattr(choice, "_SMALL", 150)
    monkeypatch.setattr(choice, "_LARGEST_SIZE", 350)
    monkeypatch.setattr("ridebench.models.exact.events.bound._MOST_LABELS_TO_TRY", 0)
    result = solve_exact(instance, method="column_generation")
    assert f"event graph {method}" in result.method
    assert (result.status, result.profit) == ("optimal", pytest.approx(optimum))
    assert all(point.bound is None or point.bound >= optimum - 1e-4 for point in result.trace)


@pytest.mark.parametrize("method", ["auto", "column_generation"])
def test_fixed_costs_far_above_a_trips_do_not_hold_the_search_up(method):
    """Each round on the event graph lowers the bound, and so leaves a point in the trace."""
    result = solve_exact(read(CASES / "claims/mixed-fixed-costs.json"), method=method)
    assert (result.status, result.profit) == ("optimal", pytest.approx(-3830.83, abs=0.005))
    assert sum(point.profit is None for point in result.trace) < 10


def test_nor_do_they_where_routes_are_many(monkeypatch):
    counted = Mock(wraps=minimise)
    monkeypatch.setattr("ridebench.models.exact.events.dual.minimise", counted)
    instance = generate(30, 10, seed=1)
    instance = replace(
        instance,
        requests=[replace(r, required=k % 2 == 0) for k, r in enumerate(instance.requests)],
        vehicles=[replace(v, fixed_cost=1000 if k else 5) for k, v in enumerate(instance.vehicles)],
    )
    result = solve_exact(instance)
    assert (result.status, result.method.split(", ")[0]) == ("optimal", "event graph")
    assert counted.call_count < 10

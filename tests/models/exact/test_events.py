"""The event graph at random prices, against all routes priced one by one."""

import math
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from ridebench.instances import generate
from ridebench.models import solve_exact
from ridebench.models.exact.events import choice
from ridebench.models.exact.events.construction import build_events
from ridebench.models.exact.events.descent import Descent
from ridebench.models.exact.events.minimising import minimise
from ridebench.models.exact.events.seating import split_vehicles, whole_vehicles
from ridebench.models.exact.events.sketch import Sketch
from ridebench.models.exact.events.sweeper import EndlessSweepError, Sweeper
from ridebench.models.exact.events.thinning import thinned
from ridebench.models.exact.graph import build_graph
from ridebench.models.exact.limits import LimitError, Limits
from ridebench.models.exact.rows import Rows
from ridebench.models.routing.network import Network
from ridebench.models.runtime.run import Run
from tests.support.brute_force import best_profit
from tests.support.crowded import crowded_instance
from tests.support.edges import edge_instance
from tests.support.lines import car, on_a_line, ride
from tests.support.mixed import mixed_instance
from tests.support.orders import all_routes
from tests.support.tiny import tiny_instance

INSTANCES = [
    *map(tiny_instance, range(150)),
    *map(crowded_instance, range(30)),
    *map(mixed_instance, range(80)),
]
SEATINGS = {
    "whole": lambda network, graph, _: whole_vehicles(network.problem, graph),
    "merged": lambda network, graph, _: whole_vehicles(network.problem, graph).merged(),
    "rides": lambda network, graph, _: replace(
        whole_vehicles(network.problem, graph), remembers_rides=True
    ),
    "some riders": lambda network, graph, limits: thinned(
        whole_vehicles(network.problem, graph), network, limits
    ).only(np.arange(network.n) % 4 != 1),
    "single seats": lambda network, graph, limits: split_vehicles(network, graph, 1, limits),
    "pairs of seats": lambda network, graph, limits: split_vehicles(network, graph, 2, limits),
}


def set_up(instance, seating="whole", time_limit=None):
    network, limits = (
        Network(instance, for_bounds=True),
        Limits(Run(instance, "test", time_limit), 64),
    )
    graph = build_graph(network, limits)
    return network, limits, SEATINGS[seating](network, graph, limits)


def sweeper_for(instance, seating="whole"):
    network, limits, chosen = set_up(instance, seating)
    return network, limits, Sweeper(chosen, build_events(chosen, limits, math.inf), limits)


def best_worths(network, sweeper, prizes):
    """By kind: of the sweeps, and of the routes."""
    swept, true = (np.full(len(network.fleet), -math.inf) for _ in range(2))
    for track in sweeper.seating.tracks:
        swept[track.vehicle_types] = np.max(
            [sweeper.sweep(track, s, prizes) for s in track.shifts], axis=0
        )
    problem = network.problem
    for vehicle_type, stops, profit in all_routes(network):
        served = [stop for stop in stops if stop < network.n]
        gain = (prizes - problem.riders["revenue"])[served].sum() + problem.vehicle_types[
            vehicle_type
        ].fixed_cost
        true[vehicle_type] = max(true[vehicle_type], profit + gain)
    return swept, true


@pytest.mark.parametrize("seating", ["whole", "rides"])
def test_a_sweep_never_underrates_a_route(seating):
    features = Counter()
    for instance in INSTANCES:
        network, _, sweeper = sweeper_for(instance, seating)
        rng = random.Random(instance.name)
        prizes = np.array([rng.uniform(-3, 0 if each else 20) for each in sweeper.is_endless])
        swept, true = best_worths(network, sweeper, prizes)
        assert np.all(swept >= true - 1e-9), instance.name
        features["shifts"] += any(len(track.shifts) > 1 for track in sweeper.seating.tracks)
        features["endless"] += sweeper.is_endless.any()
        features["rides"] += network.problem.has_ride_limits
    assert min(features.values()) >= 10, features


@pytest.mark.parametrize("waiting_cost", [0, 0.3, 5])
def test_a_sweep_is_exact_where_no_rider_can_come_twice(waiting_cost):
    for seed in range(8):
        instance = generate(7, 2, seed, window=5)
        instance = replace(
            instance, economics=replace(instance.economics, waiting_cost=waiting_cost)
        )
        network, _, sweeper = sweeper_for(instance)
        swept, true = best_worths(network, sweeper, np.random.default_rng(seed).uniform(0, 25, 7))
        assert swept == pytest.approx(true, abs=1e-9)


def test_remembering_rides_rules_out_two_detours_that_each_would_fit():
    riders = [
        ride("A", 2, 20, (2, 10), max_ride_time=21),
        ride("B", 6, 5, (6, 6), (7, 7)),
        ride("C", 12, 11, (12, 14), (13, 15)),
    ]
    instance, prizes = on_a_line([car()], riders), np.full(3, 100.0)
    worths = {}
    for seating in ("whole", "rides"):
        network, _, sweeper = sweeper_for(instance, seating)
        worths[seating], true = best_worths(network, sweeper, prizes)
    assert worths["rides"] == pytest.approx(true)
    assert worths["whole"] > true + 50


@pytest.mark.parametrize("seating", SEATINGS)
def test_every_bound_of_a_descent_holds(seating):
    tight = 0
    for instance in [*INSTANCES[::2], *map(edge_instance, range(28))]:
        if not (optimum := best_profit(instance)):
            continue
        if "seats" in seating and not any(request.seats for request in instance.requests):
            continue
        network, limits, sweeper = sweeper_for(instance, seating)
        prizes = np.full(network.n, limits.run.cost_scale)
        descent = Descent(sweeper, Rows.of(network.problem), limits, prizes)
        try:
            least = min(bound for bound, _ in zip(descent.bounds(optimum), range(4), strict=False))
        except EndlessSweepError:
            continue
        error = 1e-9 * abs(optimum) + 1e-4 * limits.run.cost_scale
        assert least >= optimum - error, instance.name
        tight += least <= optimum + 0.05 * abs(optimum) + error
    assert tight >= 10


def test_the_slopes_of_a_sketch_are_those_of_its_worth():
    _, _, sweeper = sweeper_for(generate(20, 3))
    [track], prizes = sweeper.seating.tracks, np.full(20, 5.0)
    worth = sweeper.sweep(track, track.shifts[0], prizes)
    sketch = Sketch(sweeper, track, worth, np.zeros(3), 500, (10.0, math.inf))
    assert sketch.soft_worth(prizes, 1e-9) == pytest.approx(worth)
    before, visits = sketch.soft_worth(prizes, 0.5).sum(), np.zeros(46)
    sketch.add_visits(np.ones(3), visits)
    slopes = [
        (sketch.soft_worth(prizes + step, 0.5).sum() - before) / 1e-6 for step in 1e-6 * np.eye(20)
    ]
    assert slopes == pytest.approx(visits[:20], abs=1e-3)
    assert visits[:20].sum() > 5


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
    _, limits, seating = set_up(generate(200, 25))
    size = build_events(seating, limits, math.inf).size
    assert size / 2 < choice._estimate_sizes(seating, limits).sum() < 2 * size


def test_building_keeps_to_its_limits():
    _, limits, seating = set_up(generate(200, 25))
    assert build_events(seating, limits, 1000) is None
    limits.memory_gb = 0.01
    assert build_events(seating, limits, math.inf) is None
    limits.run.interrupted = True
    with pytest.raises(LimitError, match="interrupted"):
        build_events(seating, limits, math.inf)


def test_too_many_aboard_give_no_graph():
    riders = [ride(str(k), k, 29, board=(k, k), alight=(0, 29)) for k in range(1, 19)]
    _, limits, seating = set_up(on_a_line([car(capacity=20)], riders))
    assert build_events(seating, limits, math.inf) is None


def test_vehicles_are_split_where_the_whole_graph_is_too_large(monkeypatch):
    instance = generate(30, 5)
    optimum = solve_exact(instance).profit
    monkeypatch.setattr("ridebench.models.exact.events.construction._WORK_PER_CALL", 20)
    monkeypatch.setattr(choice, "_SMALL", 150)
    monkeypatch.setattr(choice, "_LARGEST_SIZE", 350)
    monkeypatch.setattr("ridebench.models.exact.event_bound._MOST_LABELS_TO_TRY", 0)
    result = solve_exact(instance)
    assert "event graph of split vehicles" in result.method
    assert (result.status, result.profit) == ("optimal", pytest.approx(optimum))
    assert all(point.bound is None or point.bound >= optimum - 1e-4 for point in result.trace)

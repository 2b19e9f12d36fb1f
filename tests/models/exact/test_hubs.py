"""The hub relaxation at random prizes, against all routes priced one by one; and its bounds."""

import math
import random
from collections import Counter
from functools import cache

import numpy as np
import pytest

from ridebench.instances import Economics, Instance, Request, Stop, Travel, Vehicle, generate
from ridebench.models import solve_exact
from ridebench.models.exact.graph import build_graph, least_distances
from ridebench.models.exact.hubs import bound
from ridebench.models.exact.hubs.labelling import Effort, Labels, advance
from ridebench.models.exact.hubs.relaxation import find_hubs, relax, with_idling
from ridebench.models.exact.limits import Limits
from ridebench.models.exact.rows import Rows
from ridebench.models.exact.time_costs import detour_refunds
from ridebench.models.routing.network import Network
from ridebench.models.runtime.run import Run
from tests.models.seeds import with_stride
from tests.models.time_prices import with_time_prices
from tests.support.brute_force import best_profit
from tests.support.mixed import mixed_instance
from tests.support.orders import all_routes
from tests.support.priced import priced_instance
from tests.support.tiny import lacking_roads, tiny_instance

pytestmark = pytest.mark.filterwarnings("ignore:.*far above the others")


@cache
def hub_instance(seed):
    """Short trips and narrow windows at a hub or two, so that it pays to stay aboard there."""
    rng = random.Random(f"hubs {seed}")
    hubs, places = rng.choice([1, 1, 2]), 7
    locations = [(rng.uniform(0, 4), rng.uniform(0, 4)) for _ in range(places)]
    travel = Travel.euclidean(1)
    if seed % 3 == 0:
        lengths = [[rng.choice([1, 1, 2, 3, 8]) for _ in range(places)] for _ in range(places)]
        table = (np.array(lengths) * (1 - np.eye(places))).tolist()
        travel, locations = Travel.matrix(table, table), []
    outward_share, service = rng.choice([0, 0.5, 0.5, 1]), rng.choice([0, 0, 0.2])

    def request(name):
        opens, seats = rng.uniform(10, 22), rng.choice([1, 1, 2])
        at_hub = Stop(rng.randrange(hubs), (opens, opens + rng.choice([0.5, 2, 6])), service)
        is_outward = rng.random() < outward_share
        first = opens + rng.uniform(0, 8) if is_outward else opens - rng.uniform(3, 10)
        outer = Stop(rng.randrange(hubs, places), (first, first + rng.uniform(3, 8)), service)
        stops = (at_hub, outer) if is_outward else (outer, at_hub)
        return Request(name, *stops, seats=seats, revenue=rng.uniform(2, 12))

    start, end, seats = rng.randrange(places), rng.choice([None, 0]), rng.choice([2, 3, 4])
    instance = Instance(
        name=f"hubs-{seed}",
        travel=travel,
        locations=locations,
        economics=Economics(fare=1, distance_cost=1, waiting_cost=rng.choice([0, 0.1, 0.5, 2])),
        vehicles=[Vehicle("1", start, seats, end=end)],
        requests=[request(name) for name in "ABCDEF"],
    )
    return with_time_prices(instance) if seed % 4 == 0 else instance


@pytest.fixture(autouse=True)
def _even_if_the_event_graph_is_small(monkeypatch):
    monkeypatch.setattr(bound, "build_events", lambda *_: None)


def instances(stride):
    yield from map(hub_instance, range(0, 500, stride))
    for family in (tiny_instance, mixed_instance, priced_instance, lacking_roads):
        yield from map(family, range(0, 100, stride))


def set_up(instance, time_limit=None):
    limits = Limits(Run(instance, "test", time_limit), 64)
    network = Network(instance, for_bounds=True)
    return network, build_graph(network, limits), limits


def hubs_at(network, locations):
    """Any stops may be put together as a hub."""
    requests, n = network.instance.requests, network.n
    stops = [each.pickup for each in requests] + [each.dropoff for each in requests]
    hub_of = np.array([locations.get(stop.location, -1) for stop in stops])
    hub_of[n:][hub_of[:n] >= 0] = -1
    return hub_of


def best_gains(network, routes, duals):
    """By vehicle type, before its fixed cost."""
    gains = np.full(len(network.fleet), -math.inf)
    for vehicle_type, stops, profit in routes:
        gain = profit - sum(duals[stop] for stop in stops if stop < network.n)
        gains[vehicle_type] = max(gains[vehicle_type], gain)
    return gains + network.problem.vehicle_types["fixed_cost"]


@with_stride
def test_labelling_never_underrates_a_route(stride):
    seen = Counter()
    for instance in instances(stride):
        network, graph, limits = set_up(instance)
        problem, n, rng = network.problem, network.n, random.Random(instance.name)
        shortest = graph._replace(distance=least_distances(network, graph, limits))
        refunds = detour_refunds(problem, graph.least_time[:n, n : 2 * n].diagonal())
        routes = list(all_routes(network))
        choices = find_hubs(graph), hubs_at(network, {0: 0, 1: 1}), hubs_at(network, {0: 0, 1: 0})
        for model in filter(None, (relax(problem, shortest, hub_of) for hub_of in choices)):
            model = model.remembering(rng.choice([0, 2, n, n, n]))
            model = model.without_seats() if rng.random() < 0.1 else model
            priced = with_idling(model, problem, graph) if rng.random() < 0.5 else None
            model, services = priced or (model, 0.0)
            prizes = np.zeros(n)
            prizes[model.riders] = [max(rng.uniform(-2, 12), 0) for _ in model.riders]
            if routes and rng.random() < 0.5:
                # Then no other chain can make up for the loss of that route.
                prizes *= 3 * np.isin(np.arange(n), rng.choice(routes)[1])
            labels = Labels.new(model, prizes[model.riders], 1.0, Effort(), 50_000)
            if not advance(model, labels, 10**9):
                continue
            found = labels.arrived[model.origin + 1 :]
            true = best_gains(
                network, routes, problem.riders["revenue"] + refunds + services - prizes
            )
            assert np.all(found >= true - 1e-9), instance.name
            is_tight = bool(np.any((true > 0) & (found < 1.02 * true)))
            seen["tight"] += is_tight
            seen["tight with idling"] += is_tight and bool(priced)
            seen["debts"] += bool(np.any(labels.departed[model.places["debt"] > 0]))
            seen["two hubs"] += len(model.release) > 2
            seen["riders without a hub"] += len(model.riders) < n
            seen["negative detours"] += bool(np.any(refunds > 1e-6))
    assert min(seen.values()) >= 25 / stride, seen


@with_stride
def test_dominance_loses_nothing_if_labels_forget_nothing(stride):
    for seed in range(0, 200, stride):
        network, graph, limits = set_up(hub_instance(seed))
        shortest = graph._replace(distance=least_distances(network, graph, limits))
        if (model := relax(network.problem, shortest, hubs_at(network, {0: 0}))) is None:
            continue
        prizes, found = np.random.default_rng(seed).uniform(0, 8, len(model.stops)), []
        for effort in (Effort(), Effort(allowance=-1e9)):
            labels = Labels.new(model.remembering(network.n), prizes, 1.0, effort, 200_000)
            assert advance(model.remembering(network.n), labels, 10**9)
            found.append(labels.arrived[-1])
        assert found[0] == pytest.approx(found[1]), seed


@with_stride
def test_no_bound_is_below_the_optimum(stride, monkeypatch):
    monkeypatch.setattr(bound, "_LEAST_SHARE_WITH_A_HUB", 0)
    monkeypatch.setattr(bound, "_MOST_LABELS", 50_000)
    checked = 0
    for family in (tiny_instance, mixed_instance, priced_instance):
        for instance in map(family, range(0, 20, stride)):
            network, graph, limits = set_up(instance)
            bounds = list(bound.hub_bounds(network, graph, Rows.of(network.problem), limits))
            if bounds and (optimum := best_profit(instance)) is not None:
                assert min(bounds) >= optimum - 1e-6, instance.name
                checked += 1
    assert checked >= 20 / stride


@pytest.mark.parametrize("kind", ["stadium", "feeder", "shuttle"])
def test_the_bound_comes_near_the_proved_optimum(kind):
    instance = generate(16, 3, kind=kind)
    optimum = solve_exact(instance)
    network, graph, limits = set_up(instance)
    limits.run.start_from(optimum.solution)
    best = min(bound.hub_bounds(network, graph, Rows.of(network.problem), limits))
    fares = sum(instance.revenues)
    assert optimum.status == "optimal"
    assert optimum.profit - 1e-6 <= best <= optimum.profit + 0.2 * (fares - optimum.profit)


def test_hubs_are_found_where_stops_crowd_and_nowhere_else():
    network, graph, _ = set_up(generate(60, 6, kind="school"))
    hub_of = find_hubs(graph)
    assert np.all(hub_of[: network.n] == -1)
    assert np.bincount(hub_of[network.n :]).tolist() == [20, 20, 20]
    network, graph, limits = set_up(generate(60, 6))
    assert not list(bound.hub_bounds(network, graph, Rows.of(network.problem), limits))


def test_a_round_without_room_gives_no_bound(monkeypatch):
    monkeypatch.setattr(bound, "_MOST_LABELS", 100)
    network, graph, limits = set_up(generate(30, 4, kind="stadium"))
    assert not list(bound.hub_bounds(network, graph, Rows.of(network.problem), limits))


def test_a_small_event_graph_is_left_to_give_the_bound(monkeypatch):
    monkeypatch.undo()
    network, graph, limits = set_up(generate(10, 2, kind="stadium"))
    assert not list(bound.hub_bounds(network, graph, Rows.of(network.problem), limits))


def test_the_warm_up_compiles_all_that_is_used():
    bound.warm_up_hubs()
    network, graph, limits = set_up(generate(12, 3, kind="school"))
    assert next(bound.hub_bounds(network, graph, Rows.of(network.problem), limits)) < math.inf
    assert len(advance.signatures) == 1


def test_a_rider_counts_whom_no_road_from_the_hub_reaches():
    table = [[0, None], [1, 0]]
    instance = Instance(
        travel=Travel.matrix(table, table),
        vehicles=[Vehicle("1", 1, 4, window=(0, 600))],
        requests=[Request("A", Stop(1, (400, 401)), Stop(0, (400, 402)), revenue=5)],
    )
    network, graph, _ = set_up(instance)
    model = relax(network.problem, graph, hubs_at(network, {0: 0}))
    labels = Labels.new(model, np.array([5.0]), 1.0, Effort(), 5000)
    assert advance(model, labels, 10**9)
    assert labels.arrived[-1] == pytest.approx(4)

"""Each method of `exact`, forced in turn, against brute force and `milp`."""

import csv
import math
from collections import Counter
from dataclasses import replace
from functools import cache

import pytest

from ridebench.heuristics import solve_ga
from ridebench.instances import Economics, generate, read
from ridebench.models import solve_exact, solve_milp
from ridebench.models.exact.pricing.enumeration import Enumerator
from tests.models.seeds import mostly_slow, with_stride
from tests.models.time_prices import tightly_limited, with_time_prices
from tests.support.brute_force import best_profit
from tests.support.crowded import crowded_instance
from tests.support.data import SHARED, expected_optima, needs_shared, priced_optima, read_case
from tests.support.mixed import mixed_instance
from tests.support.priced import priced_instance
from tests.support.tiny import tiny_instance

METHODS = {
    "listing": {"method": "listing"},
    "gap listing": {"method": "column_generation", "cuts": False},
    "cuts": {"method": "column_generation", "gap_listing": False},
    "branching": {"method": "column_generation", "cuts": False, "gap_listing": False},
}
# What `Result.method` must mention on at least a few instances, or the test would prove nothing.
EVIDENCE = {
    "listing": ["listing of all routes"],
    "gap listing": ["listing within the gap", "column generation with ride-time labels"],
    "cuts": ["cuts", "column generation"],
    "branching": ["branching"],
}


def assert_proves(result, optimum):
    name = result.instance.name
    if optimum is None:
        assert (result.status, result.profit, result.bound) == ("infeasible", None, None), name
        return
    assert result.status == "optimal", name
    assert result.profit == pytest.approx(optimum, abs=1e-4), name
    assert all(point.bound is None or point.bound >= optimum - 1e-4 for point in result.trace), name


def rough_plan(instance):
    result = solve_ga(instance, iterations=1, population=4)
    return result.solution if result.status == "feasible" else None


@pytest.mark.parametrize("method", ["auto", "column_generation"])
@pytest.mark.parametrize(("case", "optimum"), (expected_optima() | priced_optima()).items())
def test_cases(case, optimum, method):
    assert_proves(solve_exact(read_case(case), method=method), optimum)


@pytest.mark.parametrize("with_start", [False, True])
@pytest.mark.parametrize("method", METHODS)
@with_stride
def test_agrees_with_brute_force(method, with_start, stride):
    steps = Counter()
    for instance in [
        *map(tiny_instance, range(250)),
        *map(crowded_instance, range(60)),
        *map(mixed_instance, range(120)),
    ][::stride]:
        start = rough_plan(instance) if with_start else None
        result = solve_exact(instance, start=start, **METHODS[method])
        assert_proves(result, best_profit(instance))
        steps.update(result.method.split(", "))
    assert all(steps[step] >= 5 / stride for step in EVIDENCE[method]), steps


@pytest.mark.parametrize("method", [*METHODS, "event graph"])
@pytest.mark.parametrize("stride", [10, pytest.param(1, marks=pytest.mark.slow)])
def test_agrees_with_brute_force_on_riders_time(monkeypatch, method, stride):
    if method == "event graph":
        monkeypatch.setattr("ridebench.models.exact.search._FEWEST_RIDERS_FOR_EVENTS", 1)
    steps = Counter()
    for instance in _priced_instances(stride):
        result = solve_exact(instance, **METHODS.get(method, {"method": "column_generation"}))
        assert_proves(result, best_profit(instance))
        steps.update(result.method.split(", "))
    assert all(steps[step] >= 5 / stride for step in EVIDENCE.get(method, [method])), steps


@cache
def _priced_instances(stride):
    crowded = map(with_time_prices, map(crowded_instance, range(0, 60, 1 + stride // 5)))
    limited = map(tightly_limited, range(0, 60, stride))
    return [*map(priced_instance, range(0, 500, stride)), *crowded, *limited]


@with_stride
@pytest.mark.parametrize("stays_merged", [False, True])
def test_agrees_with_brute_force_after_the_event_graph(monkeypatch, stride, stays_merged):
    monkeypatch.setattr("ridebench.models.exact.search._FEWEST_RIDERS_FOR_EVENTS", 1)
    for rounds in ("_ROUNDS_FROM_GUESS", "_ROUNDS_FROM_MERGED") if stays_merged else ():
        monkeypatch.setattr(f"ridebench.models.exact.events.bound.{rounds}", float("inf"))
    used = 0
    for instance in [
        *map(tiny_instance, range(200, 260)),
        *map(crowded_instance, range(20)),
        *map(mixed_instance, range(40)),
    ][::stride]:
        result = solve_exact(instance, method="column_generation")
        assert_proves(result, best_profit(instance))
        used += "event graph" in result.method
    assert used >= 30 / stride


@pytest.mark.parametrize("seed", mostly_slow(range(25)))
@pytest.mark.parametrize("prices_time", [False, True])
def test_deeper_searches_agree_with_full_enumeration(seed, prices_time):
    instance = crowded_instance(seed, size=10)
    instance = with_time_prices(instance) if prices_time else instance
    optimum = solve_exact(instance, method="listing").profit
    for method in ("gap listing", "cuts", "branching"):
        assert_proves(solve_exact(instance, **METHODS[method]), optimum)


@pytest.mark.parametrize("seed", mostly_slow(range(3)))
def test_large_pools_are_cut_and_branched_on(seed):
    instance = generate(30, 5, seed)
    optimum = solve_exact(instance, gap_listing=False).profit
    for cuts in (True, False):
        assert_proves(solve_exact(instance, cuts=cuts), optimum)


def test_plans_below_the_floor_of_a_large_pool_are_not_lost(monkeypatch):
    instances = [crowded_instance(seed, size=10) for seed in range(25)]
    optima = [solve_exact(instance, method="listing").profit for instance in instances]
    floors, near_bound = [], Enumerator.near_bound

    def noting_floors(*arguments):
        found = near_bound(*arguments)
        floors.append(found[1] if found else -math.inf)
        return found

    monkeypatch.setattr(Enumerator, "near_bound", noting_floors)
    monkeypatch.setattr(Enumerator, "within_gap", lambda *_, **__: None)
    monkeypatch.setattr("ridebench.models.exact.search.Search._dive", lambda *_: None)
    monkeypatch.setattr("ridebench.models.exact.pricing.enumeration._LABELS_PER_ROUTE", 10**6)
    monkeypatch.setattr("ridebench.models.exact.pricing.enumeration._SAMPLE", 0.02)
    monkeypatch.setattr("ridebench.models.exact.pricing.enumeration._LEAST_REACH", 0.02)
    sides = Counter()
    for instance, optimum in zip(instances, optima, strict=True):
        for routes in (40, 4000):
            monkeypatch.setattr("ridebench.models.exact.pricing.enumeration._LARGEST_POOL", routes)
            floors.clear()
            result = solve_exact(instance, start=rough_plan(instance), **METHODS["gap listing"])
            assert_proves(result, optimum)
            sides.update(floor < optimum for floor in floors[:1] if floor > -math.inf)
    assert min(sides[True], sides[False]) >= 2, sides


@needs_shared
@with_stride
def test_proves_the_published_optima_with_ride_times(stride):
    with (SHARED / "data/cordeau/ride-time-optima.csv").open() as table:
        rows = list(csv.DictReader(table))
    for row in rows[::stride]:
        instance = read(SHARED / f"data/cordeau/instances/{row['instance']}.txt")
        prices = Economics(fare=0, distance_cost=0.75, waiting_cost=0, detour_cost=0.25)
        result = solve_exact(replace(instance, economics=prices))
        assert result.status == "optimal"
        assert -result.profit == pytest.approx(float(row["cost"]), abs=0.01)


@pytest.mark.parametrize("seed", mostly_slow(range(4)))
def test_agrees_with_the_arc_model(seed):
    instance = generate(7, 2, seed)
    arcs = solve_milp(instance)
    assert arcs.status == "optimal"
    for options in METHODS.values():
        assert_proves(solve_exact(instance, **options), arcs.profit)

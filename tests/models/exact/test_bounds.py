"""No bound lies below a valid plan, and a limit never turns into a proof."""

import csv
from dataclasses import replace

import pytest

from ridebench.instances import Economics, InputError, generate, read
from ridebench.models import check, read_solution, solve_exact
from ridebench.models.exact.graph import build_graph
from ridebench.models.exact.limits import Limits
from ridebench.models.exact.pricing import labeller
from ridebench.models.exact.quick_bounds import (
    fewest_vehicles,
    least_conceivable_profit,
    share_bound,
)
from ridebench.models.routing.network import Network
from ridebench.models.runtime.run import Run
from tests.models.seeds import mostly_slow, with_stride
from tests.support.brute_force import best_plan, best_profit
from tests.support.data import CASES, SHARED, needs_shared
from tests.support.interrupts import ctrl_c_when
from tests.support.lines import car, on_a_line, ride
from tests.support.mixed import mixed_instance
from tests.support.priced import priced_instance
from tests.support.tiny import tiny_instance


def published_plans():
    for plan in sorted(SHARED.glob("pooling/best/*.json")):
        yield SHARED / "pooling" / plan.name, plan
    for plan in sorted(SHARED.glob("data/*/solutions/*")):
        name = plan.name.split(".")[0].removesuffix("_soln")
        yield plan.parents[1] / "instances" / f"{name}.txt", plan


@with_stride
def test_closed_form_bounds_hold_at_the_optimum(stride):
    for instance in [
        *map(tiny_instance, range(250)),
        *map(mixed_instance, range(120)),
        *map(priced_instance, range(0, 500, 2)),
    ][::stride]:
        if (optimum := best_profit(instance)) is not None:
            network, run = Network(instance), Run(instance, "test")
            graph = build_graph(network, Limits(run, 64))
            assert least_conceivable_profit(network.problem, graph) < optimum
            assert share_bound(network, run) >= optimum - 1e-6
            needed = fewest_vehicles(network.problem, graph)
            assert needed <= len(check(instance, best_plan(instance)).routes)


@needs_shared
@with_stride
def test_no_quick_bound_lies_below_a_published_plan(stride):
    plans = list(published_plans())
    assert len(plans) == 182
    for source, plan in plans[:: stride**2]:
        instance = read(source)
        profit = check(instance, read_solution(plan, instance)).profit
        result = solve_exact(instance, time_limit=0.1)
        assert result.status != "infeasible", instance.name
        assert result.bound >= profit - 1e-4, instance.name


@needs_shared
@pytest.mark.parametrize(
    "name", mostly_slow(["lr101", "lrc101", "lc101", "b2-20", "a3-24", "a2-16"])
)
def test_proves_the_published_value_without_a_start(name):
    source = next(SHARED.glob(f"data/*/instances/{name}.txt"))
    with (source.parents[1] / "best-known.csv").open() as table:
        published = next(row for row in csv.DictReader(table) if row["instance"] == name)
    result = solve_exact(read(source))
    assert result.status == "optimal"
    assert result.verdict.distance == pytest.approx(float(published["cost"]), abs=0.011)


@needs_shared
@pytest.mark.parametrize("name", mostly_slow(["city-30-6-1", "city-50-8-1", "nyc-50-8-1"]))
def test_pooling_optimum_lies_between_the_reference_plan_and_bound(name):
    with (SHARED / "pooling/reference.csv").open() as table:
        reference = next(row for row in csv.DictReader(table) if row["instance"] == name)
    result = solve_exact(read(SHARED / "pooling" / f"{name}.json"))
    assert result.status == "optimal"
    assert (
        float(reference["best_profit"]) - 1e-4 <= result.profit <= float(reference["upper_bound"])
    )


@pytest.mark.parametrize("method", ["listing", "column_generation"])
def test_a_huge_fixed_cost_hides_no_distance(method):
    riders = [ride(name, 1 + k, 9 - k, revenue=0, required=True) for k, name in enumerate("ABC")]
    instance = on_a_line([car(fixed_cost=1e7), car("2", fixed_cost=1e7)], riders)
    result = solve_exact(instance, method=method)
    assert (result.status, result.verdict.distance) == ("optimal", 9)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_currency_does_not_matter(unit):
    instance = generate(20, 4, seed=1)
    scaled = replace(instance, economics=Economics(2.5 * unit, unit, 0.3 * unit))
    result = solve_exact(scaled)
    assert result.status == "optimal"
    assert result.profit == pytest.approx(unit * solve_exact(instance).profit, rel=1e-7)


@pytest.mark.parametrize("method", ["listing", "column_generation"])
def test_a_time_out_is_not_optimal(method):
    result = solve_exact(generate(200, 25), time_limit=0.5, method=method)
    assert result.status == "feasible"
    assert result.bound > result.profit + 1
    assert "time limit" in result.message


def test_the_memory_cap_returns_a_plan_and_a_bound():
    result = solve_exact(generate(30, 5), memory_gb=1e-5)
    assert result.status == "feasible"
    assert result.bound >= solve_exact(generate(30, 5)).profit
    assert "memory cap of 1e-05 GB set by memory_gb" in result.message


def test_more_threads_than_it_uses_get_a_warning():
    with pytest.warns(UserWarning, match="solve_exact uses one thread, not 2"):
        assert solve_exact(read("paper"), threads=2).status == "optimal"


def test_ctrl_c_keeps_the_plan_and_the_bound():
    with ctrl_c_when(lambda point: (point.profit or 0) > 0) as on_progress:
        result = solve_exact(generate(80, 11), on_progress=on_progress)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert 0 < result.profit < result.bound


def test_no_requests():
    result = solve_exact(on_a_line([car()], []))
    assert (result.status, result.profit) == ("optimal", 0)


def test_an_invalid_start_is_refused():
    instance = read("paper")
    with pytest.raises(InputError, match="starting plan is not valid"):
        solve_exact(instance, start=read_solution(CASES / "table-4.solution.json", instance))


def test_the_labels_do_not_grow_past_the_time_limit(monkeypatch):
    """On a clock that runs only while labels move to larger arrays, a second per thousand."""
    moved, rehash = [], labeller.rehash

    def slow_rehash(labels):
        moved.append(labels.progress[0]["count"])
        rehash(labels)

    instance = generate(100, 4, kind="wide")
    solve_exact(instance, time_limit=0)
    monkeypatch.setattr(labeller, "rehash", slow_rehash)
    monkeypatch.setattr(Run, "elapsed", property(lambda run: sum(moved) / 1000))
    result = solve_exact(instance, time_limit=40, method="column_generation")
    assert "time limit" in result.message
    assert 10 < sum(moved) / 1000 <= 40.5

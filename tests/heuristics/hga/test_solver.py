"""`solve_hga` as a user sees it. Limits are in iterations, so a slow machine changes nothing."""

import os
import subprocess
import sys
from contextlib import suppress
from dataclasses import fields, replace

import pytest
from numba.core import event

from ridebench.benchmarks.solvers.registry import find_solver
from ridebench.heuristics import hga, solve_hga
from ridebench.heuristics.hga.parameters import FleetReduction
from ridebench.instances import InputError, generate, read, write
from tests.support.brute_force import best_profit
from tests.support.command import run
from tests.support.crowded import crowded_instance
from tests.support.data import SHARED, expected_optima, needs_shared, read_case
from tests.support.interrupts import ctrl_c_when
from tests.support.lines import car, on_a_line, plan, ride
from tests.support.mixed import mixed_instance
from tests.support.tiny import tiny_instance


def assert_finds(result, optimum):
    assert result.status == ("unknown" if optimum is None else "feasible"), result.instance.name
    assert result.profit == pytest.approx(optimum, abs=1e-4), result.instance.name


@pytest.mark.parametrize(("case", "optimum"), expected_optima().items())
def test_cases(case, optimum):
    assert_finds(solve_hga(read_case(case), iterations=15_000), optimum)


@pytest.mark.parametrize("step", [5, pytest.param(1, marks=pytest.mark.slow)])
def test_finds_the_brute_force_optimum(step):
    counts = {tiny_instance: 300, crowded_instance: 40, mixed_instance: 150}
    for instance in (
        make(seed) for make, count in counts.items() for seed in range(0, count, step)
    ):
        assert_finds(solve_hga(instance, iterations=4000), best_profit(instance))


@needs_shared
@pytest.mark.parametrize(
    ("name", "vehicles", "distance"), [("lrc101", 14, 1708.80), ("a3-24", 3, 344.83)]
)
def test_reaches_a_published_plan(name, vehicles, distance):
    result = solve_hga(read(next(SHARED.glob(f"data/*/instances/{name}.txt"))), iterations=80_000)
    assert len(result.verdict.routes) == vehicles
    assert result.verdict.distance == pytest.approx(distance, abs=0.01)


def test_a_seed_gives_one_plan_whatever_the_hash_seed():
    program = (
        "from ridebench.heuristics import solve_hga; from ridebench.instances import generate;"
        "print(solve_hga(generate(40, 6), iterations=60_000, seed=7).solution)"
    )
    hga.warm_up()
    plans = {
        subprocess.check_output(
            [sys.executable, "-P", "-c", program], env={**os.environ, "PYTHONHASHSEED": salt}
        )
        for salt in "12"
    }
    assert len(plans) == 1


def test_threads_repeat_too_and_keep_to_the_iterations():
    instance = generate(240, 30)
    one, again, other = (solve_hga(instance, iterations=5001, threads=2, seed=s) for s in (1, 1, 2))
    assert one.solution == again.solution != other.solution
    assert (one.status, one.iterations) == ("feasible", 5001)
    assert one.profit > 0.95 * solve_hga(instance, iterations=5001).profit


def test_it_stops_by_itself():
    assert solve_hga(read("paper")).profit == pytest.approx(571.9572, abs=1e-4)


@pytest.mark.parametrize("limit", [{"iterations": 0}, {"iterations": 50}, {"time_limit": 0}])
def test_the_result_is_at_least_as_good_as_the_start(limit):
    instance = generate(40, 6)
    start = solve_hga(instance, iterations=5000)
    assert solve_hga(instance, start=start.solution, **limit).profit >= start.profit


def test_the_trace_rises_to_the_profit():
    result = solve_hga(generate(40, 6), iterations=5000)
    profits = [point.profit for point in result.trace]
    assert len(profits) > 3
    assert profits[:-1] == sorted(profits[:-1])
    assert profits[-2:] == pytest.approx([result.profit] * 2)


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_keeps_the_best_plan(threads):
    instance = generate(200, 25)
    with ctrl_c_when(lambda point: point.profit > 0) as on_progress:
        result = solve_hga(instance, time_limit=600, threads=threads, on_progress=on_progress)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert result.profit > 0


def test_required_riders_who_do_not_fit_are_named():
    at_once = {"board": (5, 5), "required": True}
    riders = [ride("near", 5, 6, **at_once), ride("far", 20, 21, **at_once)]
    result = solve_hga(on_a_line([car()], riders), iterations=500)
    assert (result.status, result.profit) == ("unknown", None)
    assert result.message == "required riders not placed: far"
    assert result.unserved == {"far": "unreachable"}


def test_a_route_that_the_checker_rejects_costs_only_that_route(monkeypatch):
    riders = [ride("A", 1, 2), ride("B", 20, 21, board=(0, 5))]
    monkeypatch.setattr(hga.solver, "search", lambda *_, **__: (plan("A+ A-", "B+ B-"), 1))
    monkeypatch.setattr(hga.solver, "warm_up", lambda: None)
    result = solve_hga(on_a_line([car(), car("2")], riders), iterations=1)
    assert (result.status, result.solution) == ("feasible", plan("A+ A-"))


def test_no_requests():
    assert solve_hga(on_a_line([car()], [])).profit == 0


@pytest.mark.parametrize(
    "part",
    [
        {"population": 1},
        {"diversity": 0},
        {"set_packing": False},
        {"pricing": False},
        {"rechaining": False},
        {"tail_swaps": False},
        {"fleet_reduction": False},
    ],
)
def test_it_works_with_a_part_switched_off(part):
    assert_finds(solve_hga(read("paper"), iterations=10_000, **part), 571.9572)


@pytest.mark.parametrize("field", fields(hga.Parameters), ids=lambda field: field.name)
def test_each_tuned_number_works_at_the_ends_of_its_range(field):
    instance = generate(10, 4, window=30)
    if field.name in vars(FleetReduction()):
        requests = [replace(each, required=True) for each in instance.requests]
        vehicles = [replace(each, fixed_cost=300) for each in instance.vehicles]
        instance = replace(instance, requests=requests, vehicles=vehicles)
    accepted = 0
    for value in (False, 0, 1, 10 * field.default):
        with suppress(InputError):
            assert solve_hga(instance, iterations=1200, **{field.name: value}).status == "feasible"
            accepted += 1
    assert accepted


@pytest.mark.parametrize("change", [{"most_removed": 2}, {"cooling": 200}, {"blink": 0.5}])
def test_a_tuned_number_reaches_the_search(change):
    plans = [solve_hga(generate(60, 8), iterations=1000, **each).solution for each in ({}, change)]
    assert plans[0] != plans[1]


def with_a_resource_each(instance):
    requests = [replace(each, needs={each.id: 1}) for each in instance.requests]
    resources = {each.id: 1 for each in requests}
    vehicles = [replace(each, resources=resources) for each in instance.vehicles]
    return replace(instance, requests=requests, vehicles=vehicles)


@pytest.mark.parametrize("solver", ["hga", "ga", "exact", "milp"])
def test_too_many_resources_are_refused_by_a_stated_limit(capsys, tmp_path, solver):
    write(with_a_resource_each(generate(2300, 2)), tmp_path / "many.json")
    outcome = run(capsys, "solve", tmp_path / "many.json", "--solver", solver, "--time-limit", 1)
    assert outcome.code == 2
    assert ("too large" if solver == "milp" else "over the limit of 5,000,000") in " ".join(
        outcome.err.split()
    )


def test_a_resource_for_each_rider_changes_no_plan():
    plain = generate(300, 20)
    plans = [
        solve_hga(each, iterations=300).solution for each in (plain, with_a_resource_each(plain))
    ]
    assert plans[0] == plans[1]


def test_an_unknown_parameter_gets_a_hint():
    with pytest.raises(InputError, match="did you mean 'population'"):
        solve_hga(read("paper"), populaton=3)


@pytest.mark.parametrize("name", ["hga", "exact"])
def test_nothing_is_compiled_or_loaded_on_the_clock(name):
    solver, large = find_solver(name), generate(240, 30)
    solver.warm_up()
    required = replace(
        large, requests=[replace(each, required=True) for each in large.requests[:20]]
    )
    instances = [large, required, *(crowded_instance(seed, size=12) for seed in range(6))]
    with event.install_recorder("numba:compiler_lock") as recorder:
        for instance in instances:
            solver.solve(instance, time_limit=1.5 if instance is large else 0.3, threads=2)
    assert recorder.buffer == []

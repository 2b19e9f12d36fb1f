"""What each policy is for."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from ridebench.benchmarks import compare, simulate
from ridebench.heuristics import solve_ga
from ridebench.instances import generate

from ...support.command import run
from .days import day_of, line_day, street_day, whimsical

PAGE = Path(__file__).parents[3] / "docs/live.md"


def vehicles_of(result):
    return {stop.request: route.vehicle for route in result.solution.routes for stop in route.stops}


@pytest.mark.parametrize("policy", ["replan", "lookahead"])
def test_a_waiting_rider_moves_to_make_room(policy):
    """Only the first vehicle can reach B, and it is on its way to A."""
    rides = (4, 8, (0, 9)), (-3, -9, (1, 5), {"private": True})
    day = line_day(*rides, vehicles=[{}, {"at": 10}], fare=9)
    assert vehicles_of(simulate(day, "insertion")) == {"A": "v1"}
    assert vehicles_of(simulate(day, policy)) == {"A": "v2", "B": "v1"}


@pytest.mark.parametrize("policy", ["replan", "lookahead"])
def test_a_ride_that_loses_money_is_declined_unless_it_is_required(policy):
    day = line_day((50, 51, (0, 99)))
    assert simulate(day, "insertion").profit == 3 - 51
    assert simulate(day, policy).profit == 0
    assert simulate(line_day((50, 51, (0, 99), {"required": True})), policy).profit == 3 - 51


def test_replan_starts_a_vehicle_once_enough_riders_have_been_lost():
    """Each ride from the start brings 2 more than its driving costs."""
    rides = [(0, 1, (t, t + 2)) for t in range(0, 24, 4)]
    day = line_day(*rides, vehicles=[{"fixed_cost": 13}])
    assert simulate(day, "replan").verdict.served == ("C", "D", "E", "F")


def test_replan_takes_a_users_solver():
    def own_ga(instance, time_limit, seed):
        sizes.append(len(instance.requests))
        return solve_ga(instance, iterations=3, population=10, seed=seed)

    sizes = []
    result = simulate(day_of("city", requests=10), "replan", solver=own_ga)
    assert result.profit > 0
    assert result.solver == "replan with own_ga"
    assert 1 == sizes[0] < max(sizes) < 10


def test_with_a_history_lookahead_keeps_its_vehicle_for_a_better_rider():
    better = [(0, 1, (t, t + 1), {"revenue": 30}) for t in (3, 6, 9)]
    day = line_day((0, -20, (0, 1), {"revenue": 25}), *better)
    assert vehicles_of(simulate(day)) == {"A": "v1"}
    assert set(vehicles_of(simulate(day, history=day))) == {"B", "C", "D"}


def test_lookahead_repositions_towards_the_demand_that_it_has_seen():
    day = line_day(*[(10, 11, (t, t + 3), {"revenue": 30}) for t in range(0, 32, 4)])
    assert not simulate(day, "replan").verdict.served
    assert len(simulate(day).verdict.served) >= 3


def test_lookahead_waits_to_fill_a_vehicle_that_one_rider_does_not_pay():
    rides = [(0, 30, (t, t + 20), {"revenue": 15}) for t in (0, 4, 8, 12, 16, 20, 24, 28)]
    day = line_day(*rides, vehicles=[{"window": (0, 65)}], waiting_cost=2)
    assert simulate(day, "replan").profit == 0
    assert simulate(day, history=day).profit == pytest.approx(4 * 15 - 30)


def test_lookahead_pays_no_idling_that_the_fares_do_not_cover():
    day = generate(60, 4, kind="day", seed=1)
    assert simulate(day, "insertion").profit < 0 <= simulate(day, iterations=40).profit


def test_a_history_on_other_streets_and_a_seed_that_repeats(tmp_path):
    day, history = street_day(tmp_path, 8), street_day(tmp_path, 12)
    history = replace(history, units=replace(history.units, clock="08:03:00"))
    first, again = (simulate(day, history=history, iterations=5, seed=3) for _ in range(2))
    assert first.solution == again.solution
    assert first.profit > 0


def test_the_pages_policy_runs(capsys, tmp_path):
    (code,) = re.findall(r"```python\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)
    (tmp_path / "choosy.py").write_text(code)
    outcome = run(capsys, "simulate", "city-small", "--policy", f"{tmp_path}/choosy.py:choosy")
    assert len(code.splitlines()) <= 30
    assert outcome.code == 0
    assert float(re.search(r"profit +(\S+)", outcome.out)[1]) > 0


def test_compare_takes_policies_beside_solvers_and_resumes(tmp_path):
    def campaign():
        policies = [
            "insertion",
            "lookahead:iterations=3,notice=2",
            {"name": "live", "policy": whimsical},
        ]
        return compare(day, solvers=["exact", *policies], seeds=2, time_limit=20, out=tmp_path)

    day = day_of("city", requests=8)
    runs = campaign()
    profits = runs.groupby("solver", sort=False, observed=True)["profit"].apply(list).tolist()
    assert profits[1:] == [
        [simulate(day, "insertion").profit],
        [simulate(day, iterations=3, notice=2, seed=seed).profit for seed in range(2)],
        [simulate(day, whimsical, seed=seed).profit for seed in range(2)],
    ]
    assert runs["profit"].max() == profits[0][0]
    assert campaign()["seconds"].tolist() == runs["seconds"].tolist()

"""The frontier of profit against riders' time, on a street where it can be worked out by hand."""

from dataclasses import replace

import pandas as pd
import pytest

from ridebench.benchmarks import frontier
from ridebench.instances import Economics, InputError, Stop, generate, read, write
from ridebench.models import Result, check, read_solution
from tests.support.command import run

from . import user_solvers
from .user_solvers import serve, serving, street

# Alone, A earns 20 and does not wait. With B, who waits for 10, the profit is 40.
BOTH, ONLY_A = (40, 10, 2), (20, 0, 1)


def points(found):
    return list(found.table[["profit", "riders_time", "served"]].itertuples(False, None))


def best_of_all(instance, time_limit):
    plans = [serving(riders) for riders in ("", "A", "B", "AB", "BA")]
    plan = max(plans, key=lambda plan: check(instance, plan).objective)
    bound = check(instance, plan).objective
    return Result(instance=instance, solver="", status="optimal", solution=plan, bound=bound)


def contrary(instance, time_limit, bound=None):
    """At each price, it finds the plan that suits the other."""
    plan = serving("AB" if instance.economics.rider_wait_cost > 2 else "A")
    return Result(instance=instance, solver="", status="feasible", solution=plan, bound=bound)


def test_the_command_proves_the_points_and_writes_plans_that_check(tmp_path, capsys):
    write(street(), file := tmp_path / "street.json")
    solver = "--solver", f"{__name__}:best_of_all", "--out", tmp_path
    (tmp_path / "prices").mkdir()
    for name in ("price-9.json", "mine.json"):
        (tmp_path / "prices" / name).write_text("{}")
    done = run(capsys, "frontier", file, "--prices", "3,0,1.5,3", *solver)
    assert done.code == 0
    assert "1.5 40.00 10.00 2 25.00 25.00 optimal" in " ".join(done.out.split())
    table = pd.read_csv(tmp_path / "frontier.csv")
    assert list(table["price"]) == [0, 1.5, 3]
    assert list(table["objective"]) == [40, 25, 20]
    for row in table.itertuples():
        instance = read(tmp_path / f"prices/price-{row.price:g}.json")
        plan = read_solution(tmp_path / f"prices/price-{row.price:g}.solution.json", instance)
        assert check(instance, plan).profit == row.profit - row.price * row.riders_time
    assert (tmp_path / "frontier.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "prices/mine.json").exists()
    assert not (tmp_path / "prices/price-9.json").exists()


def test_a_plan_goes_to_the_price_that_it_suits():
    found = frontier(street(), [1, 3], solver=contrary)
    assert points(found) == [BOTH, ONLY_A]
    assert list(found.table["plan_from"]) == [3, 1]
    assert list(found.table["status"]) == ["feasible"] * 2


def test_a_carried_plan_may_meet_a_bound_or_refute_it():
    solver = f"{__name__}:contrary:bound="
    found = frontier(street(), [1, 3], solver=f"{solver}30")
    assert list(found.table["status"]) == ["optimal", "feasible"]
    filled = {line.get_label(): line.get_xydata().tolist() for line in found.plot().axes[0].lines}
    assert (filled["proved"], filled["not proved"]) == ([[10, 40]], [[0, 20]])
    found = frontier(street(), [1, 3], solver=f"{solver}20")
    assert list(found.table["status"]) == ["feasible", "optimal"]
    (contradiction,) = found.contradictions
    assert contradiction.startswith("at the price 1, the bound 20")


def test_each_price_starts_from_the_best_plan_so_far():
    starts = []

    def noting(instance, time_limit, start=None):
        starts.append(start)
        return serving("AB" if len(starts) == 2 else "A")

    frontier(street(), [0.5, 1, 3, 4], solver=noting)
    assert starts == [None, serving("A"), serving("AB"), serving("AB")]


def test_weights_choose_the_parts_and_others_keep_the_instances_price():
    a, b = street().requests
    late = replace(
        street(),
        economics=Economics(fare=3, rider_wait_cost=100, lateness_cost=0.5),
        requests=[a, replace(b, dropoff=Stop(2, due=16))],
    )
    assert points(frontier(late, [1], solver=serve)) == [(40, 14, 2)]
    assert points(frontier(late, [1], weights={"wait": 2}, solver=serve)) == [(38, 20, 2)]
    found = frontier(late, [1], weights={"wait": 0, "lateness": 1}, solver=serve)
    assert points(found) == [(40, 4, 2)]
    assert list(found.table.loc[0, ["wait", "detour", "lateness"]]) == [10, 0, 4]


def test_no_point_of_a_hasty_search_is_beaten_by_anothers_plan():
    instance = generate(requests=20, vehicles=3, seed=1)
    found = frontier(instance, [0, 0.05, 0.2, 0.5, 2], solver="hga:iterations=30")
    for result in found.results.values():
        for other in found.results.values():
            untimed = replace(
                other.solution, routes=[replace(r, starts=None) for r in other.solution.routes]
            )
            assert check(result.instance, untimed).profit <= result.profit + 1e-6
    table = found.table
    assert list(table["objective"]) == pytest.approx(
        list(table["profit"] - table["price"] * table["riders_time"])
    )
    assert table["profit"].is_monotonic_decreasing
    assert table["riders_time"].is_monotonic_decreasing
    assert table["riders_time"].nunique() > 2


def test_without_a_valid_plan_the_command_fails_but_writes_its_files(tmp_path, capsys):
    write(street(), file := tmp_path / "street.json")
    solver = "--solver", f"{user_solvers.__name__}:overload", "--out", tmp_path
    assert run(capsys, "frontier", file, "--prices", "0,1", *solver).code == 1
    assert list(pd.read_csv(tmp_path / "frontier.csv")["status"]) == ["invalid"] * 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"prices": []}, "prices: expected prices, such as"),
        ({"prices": 0.5}, "prices: expected prices, such as"),
        ({"prices": [0, -1]}, "prices: .* found -1"),
        ({"prices": [1], "weights": {"waits": 1}}, "did you mean 'wait'"),
        ({"prices": [1], "weights": {"wait": 0}}, "weights: expected a weight above 0"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        frontier(street(), **arguments)


@pytest.mark.parametrize("peer", ["pyvrp", "ortools", "vroom", "commiv"])
@pytest.mark.parametrize(
    ("price", "words"),
    [
        ("rider_wait_cost", "riders' waits"),
        ("detour_cost", "detours"),
        ("lateness_cost", "lateness"),
    ],
)
def test_a_peer_declines_each_price_by_name(tmp_path, capsys, peer, price, words):
    pytest.importorskip(peer)
    riders = [replace(r, required=True, pickup=replace(r.pickup, due=5)) for r in street().requests]
    priced = replace(street(), economics=Economics(**{price: 1}), requests=riders)
    write(priced, file := tmp_path / "street.json")
    done = run(capsys, "solve", file, "--solver", peer)
    assert done.code == 2
    assert f"{peer} cannot solve street: it cannot express a cost of {words}\n" in done.err

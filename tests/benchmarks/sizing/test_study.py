"""A study's table and answers, from runs that are made in this process."""

import math
from dataclasses import replace

import pandas as pd
import pytest

from ridebench.benchmarks.running.outcome import without_plan
from ridebench.models import Solution, check
from tests.benchmarks.sizing.studies import claim, crowd, study_of
from tests.support.brute_force import best_profit
from tests.support.lines import plan, ride
from tests.support.mixed import mixed_instance


@pytest.mark.parametrize("seed", range(12))
def test_every_row_is_the_optimum_of_its_fleet(seed):
    study = study_of(mixed_instance(seed), [1, 2, 4])
    for row in study.table.itertuples():
        variant, solution = study.plan(row.vehicles, row.pooled)
        assert len(variant.vehicles) == row.vehicles
        if (best := best_profit(variant)) is None:
            assert (row.status, solution) == ("infeasible", None)
        else:
            assert row.status == "optimal"
            assert [row.profit, row.bound] == pytest.approx([best, best], abs=1e-4)
            assert check(variant, solution).profit == row.profit
            assert row.pooled or not row.shared_share > 0
    assert study.plot().get_suptitle() == study.instance.name


def test_an_unlucky_search_makes_neither_more_vehicles_nor_pooling_look_worse():
    def run(scenario, variant):
        if scenario.name == "private-1":
            return claim(variant, plan("r0+ r0-"))
        return claim(variant, Solution(), bound=400 if scenario.name == "pooled-2" else None)

    table = study_of(crowd(4, 2), [1, 2], run).table
    assert table["profit"].tolist() == [90] * 4
    assert table["bound"].tolist() == [400] * 4
    assert set(table["plan_from"]) == {"private-1"}


def test_a_pooled_plan_is_not_lent_to_private_rides_nor_a_small_fleets_bound_to_a_larger():
    def run(scenario, variant):
        if scenario.name == "pooled-1":
            return claim(variant, plan("r0+ r1+ r0- r1-"), bound=190)
        return claim(variant, Solution())

    table = study_of(crowd(4, 2), [1, 2], run).table
    assert table["profit"].tolist() == [190, 190, 0, 0]
    assert table["bound"].fillna(math.inf).tolist() == [190, math.inf, 190, math.inf]


def test_a_bound_that_another_runs_plan_beats_is_an_error_and_no_proof():
    def run(scenario, variant):
        is_small = scenario.vehicles == 1
        return claim(variant, plan("r0+ r0-")) if is_small else claim(variant, Solution(), bound=5)

    study = study_of(crowd(4, 2), [1, 2], run)
    assert "pooled-2: a plan earns 90, above the bound 5" in study.contradictions
    assert study.table["bound"].isna().all()


def test_a_failed_run_is_named_even_where_its_row_has_a_plan():
    def run(scenario, variant):
        crash = without_plan("crashed", 0.0, "out of memory")
        return crash if scenario.name == "pooled-2" else claim(variant, plan("r0+ r0-"))

    assert "1 run failed, the first as crashed: out of" in str(study_of(crowd(2, 1), [1, 2], run))


def test_riders_whom_no_fleet_could_serve_are_counted_apart_even_if_required():
    hopeless = [ride("far", 30, 0, board=(0, 1), required=True), ride("party", 0, 5, seats=3)]
    instance = crowd(4, 1)
    study = study_of(replace(instance, requests=[*instance.requests, *hopeless]), [1, 2])
    assert study.unservable == {"far": "unreachable", "party": "too_many_seats"}
    assert study.table["servable_share"].tolist() == [0.5, 1, 0.25, 0.5]
    assert study.table["served_share"].tolist() == pytest.approx([2 / 6, 4 / 6, 1 / 6, 2 / 6])
    assert "leave out 2 requests of 6" in str(study)
    assert "has a profit-seeking plan that serves 95% (the most is 50.0%, with 2)" in str(study)


def test_where_riders_are_declined_beside_spare_cars_the_advice_finds_a_size():
    instance = crowd(2, 1)
    requests = [*instance.requests, ride("cheap", 0, 20, board=(0, 1), seats=2, revenue=1)]
    study = study_of(replace(instance, requests=requests), [1, 2, 3])
    assert study.smallest_serving() is None
    assert "use --objective served" in str(study)

    study = study_of(replace(instance, requests=requests), [1, 2, 3], serves_first=True)
    assert study.smallest_serving() == 2
    assert "--objective" not in str(study)

    required = [replace(each, required=True) for each in requests]
    study = study_of(replace(instance, requests=required), [1, 2, 3])
    assert study.smallest_serving() == 2
    assert "--objective" not in str(study)


def test_a_fleet_too_small_for_the_required_riders_has_no_plan():
    study = study_of(crowd(4, 1, required=True), [1, 2, 3])
    assert study.table["status"].tolist() == ["infeasible", *["optimal"] * 2, *["infeasible"] * 3]
    assert (study.most_profitable(), study.most_profitable(pooled=False)) == (2, None)
    assert "no fleet of up to 3 vehicles can serve all who are required" in str(study)


@pytest.mark.parametrize("riders", [0, 1])
def test_an_instance_in_which_nothing_pays_has_an_answer(riders):
    study = study_of(crowd(riders, 1, revenue=1), [1, 2])
    assert "no plan was found in which a ride pays" in str(study)
    assert pd.isna(study.table["mean_wait"]).all()
    assert len(study.plot().axes) == 4

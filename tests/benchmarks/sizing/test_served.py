"""Studies that serve the most riders first, and what they prove, against brute force."""

import random
from dataclasses import replace

import pytest

from ridebench.benchmarks import simulate
from ridebench.benchmarks.running.outcome import from_result
from ridebench.benchmarks.sizing.scenarios import Operation
from ridebench.instances import Units
from ridebench.models import Solution, check
from tests.benchmarks.sizing.studies import claim, crowd, exactly, study_of
from tests.support.brute_force import _best_routes
from tests.support.lines import car, on_a_line, plan, ride
from tests.support.mixed import mixed_instance

POOLED = (Operation(),)
SHARES = (0.3, 0.5, 0.75, 1)


def most_served(instance):
    """The most riders of any valid plan, and the best profit with as many; None without a plan."""
    profits = {frozenset(): 0.0}
    for vehicle in instance.vehicles:
        routes = _best_routes(instance, replace(vehicle, id="any"))
        for served, profit in list(profits.items()):
            for riders, (value, _) in routes.items():
                if not served & riders:
                    both = served | riders
                    profits[both] = max(profits.get(both, profit + value), profit + value)
    required = {r for r, request in enumerate(instance.requests) if request.required}
    return max(((len(s), p) for s, p in profits.items() if required <= s), default=None)


def hard_to_serve(seed):
    """Some riders are required, and fares and fixed costs differ by orders of magnitude."""
    rng, instance = random.Random(seed), mixed_instance(seed)
    requests = [
        replace(each, required=rng.random() < 0.2, revenue=rng.choice([0, 1, 30, 5000]))
        for each in instance.requests
    ]
    vehicles = [replace(v, fixed_cost=rng.choice([0, 10, 1e4])) for v in instance.vehicles]
    return replace(instance, requests=requests, vehicles=vehicles)


@pytest.mark.parametrize(
    "seed", [*range(10), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(10, 150))]
)
def test_rows_and_proofs_agree_with_brute_force(seed):
    seats = [None] if seed % 2 else [1, 3]
    operations = tuple(Operation(pooled, each) for pooled in (True, False) for each in seats)
    question = {"shares": SHARES, "serves_first": True, "operations": operations}
    study = study_of(hard_to_serve(seed), [1, 2, 3], **question)
    servable, shares = len(study.instance.requests) - len(study.unservable), {}
    for scenario, row in zip(study._outcomes, study.table.itertuples(), strict=True):
        best = most_served(study._scenarios[scenario])
        shares[scenario] = best[0] / max(servable, 1) if best else -1
        if best is None:
            assert row.status == "infeasible"
        else:
            assert (row.status, row.served) == ("optimal", best[0])
            assert [row.profit, row.bound] == pytest.approx([best[1]] * 2, abs=1e-3)
    for (operation, share), answer in zip(
        ((each, share) for each in operations for share in SHARES if servable),
        study.answers.fillna({"vehicles": 0, "too_small": 0}).itertuples(),
        strict=bool(servable),
    ):
        enough = [size for size in (1, 2, 3) if shares[size, operation] >= share]
        assert answer.vehicles == min(enough, default=0)
        assert answer.too_small == min(enough, default=4) - 1


def test_a_proof_about_vehicles_that_differ_speaks_only_of_those_taken():
    rides = [ride("A", 20, 21, board=(0, 1)), ride("B", 20, 22, board=(0, 1))]
    cars = [car("1", start=0), car("2", start=20)]
    said = str(study_of(on_a_line(cars, rides), serves_first=True, operations=POOLED))
    assert "2 is the smallest fleet found to serve 95% (proved too small: the first 1)" in said
    assert "Another choice of as many may do better" in said

    said = str(study_of(crowd(6, 1), serves_first=True, operations=POOLED))
    assert "3 is the smallest fleet that can serve 95% (proved too small: 2 or fewer)" in said


def test_a_plan_that_falls_short_is_no_proof():
    def run(_, instance):
        is_count = instance.name.endswith("counted")
        return claim(instance, plan("r0+ r0-"), bound=3.9999999 if is_count else 1e9)

    study = study_of(crowd(5, 2), [2], run, (0.8, 0.9), serves_first=True, operations=POOLED)
    assert study.answers["too_small"].fillna(0).tolist() == [0, 2]
    assert study.table[["status", "share_bound"]].to_numpy().tolist() == [["feasible", 0.8]]
    assert study.table["bound"].isna().all()


def test_a_count_that_a_plan_beats_is_an_error_and_no_proof():
    def run(_, instance):
        if instance.name.endswith("counted"):
            return claim(instance, Solution(), bound=1)
        return claim(instance, plan("r0+ r1+ r0- r1-"), bound=1e9)

    study = study_of(crowd(4, 1), [1], run, serves_first=True, operations=POOLED)
    assert study.contradictions == ["pooled-1: a plan serves 2, above the bound 1"]
    assert study.answers["too_small"].isna().all()


def test_all_vehicle_sizes_are_judged_on_the_same_riders():
    instance = crowd(3, 1)
    instance = replace(instance, requests=[*instance.requests, ride("party", 0, 10, seats=3)])
    operations = Operation(capacity=2), Operation(capacity=3)
    study = study_of(instance, shares=(0.75, 1), serves_first=True, operations=operations)
    assert study.answers["vehicles"].fillna(0).tolist() == [2, 0, 1, 1]
    assert "Too large for 2 seats, and so unserved: 1 request of 4" in str(study)


def live_or_exactly(scenario, instance):
    if scenario.operation.is_live:
        return from_result(simulate(instance, "insertion"))
    return exactly(scenario, instance)


def test_a_live_run_stands_for_itself_and_counts_in_advance_too():
    """Without notice, the car at 0 cannot be at 10 in time."""
    rides = [ride("near", 0, 1, board=(0, 1)), ride("far", 10, 11, board=(20, 21))]
    operations = Operation(), Operation(notice=0), Operation(notice=15)
    question = {"serves_first": True, "operations": operations, "policy": "insertion"}

    def run(scenario, instance):
        is_live = scenario.operation.is_live
        return live_or_exactly(scenario, instance) if is_live else claim(instance, Solution())

    study = study_of(on_a_line([car()], rides), [1], run, **question)
    assert study.table["served"].tolist() == [2, 1, 2]
    assert study.table["plan_from"].tolist()[:2] == ["pooled-1-notice-15", "pooled-1-notice-0"]
    assert [study.smallest_serving(notice=each) for each in (None, 0, 15)] == [1, None, 1]
    for notice, profit in zip((None, 0, 15), study.table["profit"], strict=True):
        instance, solution = study.plan(1, notice=notice)
        assert check(instance, solution).profit == profit
        assert solution.timed == (notice is not None)


def test_a_trip_costs_its_share_of_the_vehicle_hours():
    instance = replace(crowd(3, 1), units=Units(time="min"))
    study = study_of(instance, serves_first=True, hourly_costs={None: 54})
    assert study.answers["vehicle_hours"].tolist() == pytest.approx([20 / 60, 30 / 60])
    assert study.answers["cost_per_trip"].tolist() == pytest.approx([6, 9])
    assert "0.3 vehicle-hours, 6.00 per trip" in str(study)
    assert "A vehicle-hour costs 54.00" in study.assumptions["cost"]

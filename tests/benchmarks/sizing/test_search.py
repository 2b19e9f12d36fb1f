"""Which sizes a study tries, where the share served is a known function of the size."""

from dataclasses import replace

import pytest

from ridebench.benchmarks.running.outcome import without_plan
from ridebench.benchmarks.sizing.scenarios import Operation
from ridebench.models import Solution
from tests.benchmarks.sizing.studies import claim, crowd, study_of
from tests.support.lines import car, on_a_line, plan, ride

RIDERS = 100
CURVES = {
    "straight": lambda size: 4 * size,
    "bent": lambda size: round(RIDERS * (1 - max(0, 1 - size / 30) ** 2)),
    "slow to end": lambda size: round(RIDERS * (1 - 0.88**size)),
    "with a plateau": lambda size: min(5 * size, 96),
}


def following(curve, cars, shares, serves_first=True):
    """The last vehicle serves as many as the curve says, so no plan fits a smaller fleet."""

    def run(scenario, instance):
        trips = [f"r{n}+ r{n}-" for n in range(min(curve(scenario.vehicles), RIDERS))]
        route = replace(plan(" ".join(trips)).routes[0], vehicle=instance.vehicles[-1].id)
        return claim(instance, Solution([route]))

    vehicles = [car(str(n), window=(0, 1000 + n)) for n in range(cars)]
    instance = on_a_line(vehicles, [ride(f"r{n}", 0, 0) for n in range(RIDERS)])
    question = {"serves_first": serves_first, "operations": (Operation(),)}
    return study_of(instance, None, run, shares, **question)


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize("cars", [40, 100])
def test_it_closes_in_on_each_share_in_few_steps(curve, cars):
    study, served = following(CURVES[curve], cars, (0.9, 0.95)), CURVES[curve]
    smallest = [next(s for s in range(1, 99) if served(s) >= goal) for goal in (90, 95)]
    assert study.answers["vehicles"].tolist() == smallest
    assert {size - 1 for size in smallest} <= set(study.table["vehicles"])
    assert len(study.table) <= 10
    low, high = study.plot().axes[0].get_xlim()
    assert smallest[0] / 2 < low < smallest[0] - 1 < smallest[1] < high < 2 * smallest[1]


def test_it_does_not_try_huge_fleets_for_riders_who_are_declined():
    study = following(lambda size: min(5 * size, 92), 20, (0.95,), serves_first=False)
    assert study.smallest_serving() is None
    assert study.table["vehicles"].max() <= 30


@pytest.mark.parametrize("cars", [1, 7, 40])
@pytest.mark.parametrize("required", [False, True])
def test_it_finds_the_most_profitable_size_too(cars, required):
    def run(scenario, variant):
        trips = [f"r{n}+ r{n}-" for n in range(18)]
        if scenario.operation.pooled:
            trips = [f"r{n}+ r{n + 1}+ r{n}- r{n + 1}-" for n in range(0, 18, 2)]
        routes = zip(plan(*trips).routes, variant.vehicles, strict=False)
        found = claim(variant, Solution([replace(r, vehicle=each.id) for r, each in routes]))
        return without_plan("infeasible", 0.0, "") if found["violations"] else found

    study = study_of(crowd(18, cars, required=required), None, run)
    assert (study.most_profitable(), study.smallest_serving()) == (9, 9)
    assert study.smallest_serving(pooled=False) == 18
    assert len(study.table) <= 2 * 14


def test_a_live_search_goes_on_past_an_unlucky_size():
    def run(scenario, instance):
        size = scenario.vehicles
        served = 18 if size < 14 and scenario.operation.is_live else 20
        return claim(instance, plan(" ".join(f"r{n}+ r{n}-" for n in range(served))))

    instance = on_a_line(
        [car(str(n + 1)) for n in range(8)], [ride(f"r{n}", 0, 0) for n in range(20)]
    )
    question = {"serves_first": True, "operations": (Operation(), Operation(notice=0))}
    assert study_of(instance, None, run, **question).smallest_serving(notice=0) == 14

"""`milp` never ends by serving nobody where a single ride pays."""

from dataclasses import replace

import pytest

from ridebench.instances import generate, read
from ridebench.models import solve_milp
from ridebench.models.milp.insertion import offer_first_plan
from ridebench.models.runtime.run import Run
from tests.support.brute_force import route_value
from tests.support.edges import edge_instance
from tests.support.lines import car, on_a_line, ride, visits
from tests.support.mixed import mixed_instance
from tests.support.tiny import tiny_instance


def first_plan(instance):
    run = Run(instance, "test")
    offer_first_plan(run)
    return run.result()


@pytest.mark.parametrize("tighten", [True, False])
@pytest.mark.parametrize("time_limit", [0, 0.2])
def test_a_model_that_is_not_built_in_time_leaves_a_plan(tighten, time_limit):
    result = solve_milp(generate(100, 14), time_limit=time_limit, tighten=tighten)
    assert result.message == "the time limit is too short to build the model"
    assert result.profit > 0


def test_with_no_time_at_all_it_finds_a_ride_that_pays():
    paying = 0
    counts = {tiny_instance: 150, edge_instance: 50, mixed_instance: 60}
    for instance in (make(seed) for make, count in counts.items() for seed in range(count)):
        requests = [replace(request, required=False) for request in instance.requests]
        instance = replace(instance, requests=requests)
        values = [
            route_value(instance, vehicle, visits(f"{request.id}+ {request.id}-"))
            for vehicle in instance.vehicles
            for request in requests
        ]
        if max(value or 0 for value in values) > 0:
            assert solve_milp(instance, time_limit=0).profit > 0, instance.name
            paying += 1
    assert paying > 100


def test_it_passes_over_rides_and_vehicles_that_do_not_pay():
    fleet = [car("near", start=9, fixed_cost=500), car("far", start=0)]
    riders = [ride("A", 9, 12, board=(0, 20), revenue=1), ride("B", 9, 12)]
    assert solve_milp(on_a_line(fleet, riders), time_limit=0).profit == 88


def test_required_riders_are_placed_first_even_at_a_loss():
    riders = [ride("A", 1, 5, board=(0, 1)), ride("B", 2, 0, (0, 2), revenue=0, required=True)]
    assert first_plan(on_a_line([car(capacity=1)], riders)).profit == -4


def test_it_shares_rides():
    result = first_plan(read("paper-untimed"))
    assert len(result.verdict.served) == 10
    assert result.profit > 1000

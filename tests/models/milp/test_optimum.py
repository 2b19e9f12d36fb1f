"""`milp` against known values and against brute force."""

from dataclasses import replace

import pytest

from ridebench.instances import Economics, Travel, generate, read
from ridebench.models import solve_milp
from tests.models.milp.forms import FORMS, solve_in_form
from tests.models.seeds import mostly_slow, with_stride
from tests.support.brute_force import best_plan, best_profit
from tests.support.data import expected_optima, priced_optima, read_case
from tests.support.edges import edge_instance, false_claim, in_other_units
from tests.support.lines import car, on_a_line, ride
from tests.support.mixed import mixed_instance
from tests.support.priced import priced_instance
from tests.support.tiny import UNIX_CLOCK, tiny_instance

CASES = [case for case in expected_optima() if not case.startswith("paper-")]


def slow(value):
    return pytest.param(value, marks=pytest.mark.slow)


def assert_proves(result, optimum, within=1e-5):
    assert result.status == ("infeasible" if optimum is None else "optimal"), result.instance.name
    assert result.profit == pytest.approx(optimum, abs=within), result.instance.name
    bounds = [point.bound for point in result.trace if point.bound is not None]
    assert optimum is None or min(bounds) >= optimum - within


@pytest.mark.parametrize("case", CASES)
def test_cases(case):
    assert_proves(solve_milp(read_case(case)), expected_optima()[case], within=1e-4)


@pytest.mark.parametrize("case", [case for case in CASES if case != "paper"])
def test_cases_without_tightening(case):
    assert_proves(solve_milp(read_case(case), tighten=False), expected_optima()[case])


# On 502, HiGHS's presolve lost the optimum when the windows carried a slack of 5e-7.
@pytest.mark.parametrize("seed", mostly_slow([*range(100, 350), 502]))
def test_tiny_instances(seed):
    instance = tiny_instance(seed)
    assert_proves(solve_milp(instance), best_profit(instance))


@pytest.mark.parametrize("form", FORMS)
@with_stride
def test_each_form_against_brute_force(form, stride):
    for instance in map(tiny_instance, range(100, 125, stride)):
        assert_proves(solve_in_form(form, instance), best_profit(instance))
    for instance in map(edge_instance, range(0, 14, stride)):
        assert false_claim(solve_in_form(form, instance)) is None, instance.name


@pytest.mark.parametrize("tighten", [True, False])
@pytest.mark.parametrize("seed", mostly_slow(range(20)))
def test_riders_and_vehicles_that_differ(seed, tighten):
    instance = mixed_instance(seed)
    assert_proves(solve_milp(instance, tighten=tighten), best_profit(instance))


@pytest.mark.parametrize("case", priced_optima())
def test_cases_with_prices_on_riders_time(case):
    assert_proves(solve_milp(read_case(case)), priced_optima()[case], within=1e-4)


@pytest.mark.parametrize("seed", [*range(12), *(slow(seed) for seed in range(12, 500))])
def test_prices_on_riders_time(seed):
    instance = priced_instance(seed)
    assert_proves(solve_milp(instance), best_profit(instance), within=1e-4)


@pytest.mark.parametrize("seed", mostly_slow(range(60)))
def test_prices_on_riders_time_in_each_form(seed):
    instance, form = priced_instance(seed), [None, *FORMS][seed % (1 + len(FORMS))]
    result = solve_in_form(form, instance) if form else solve_milp(instance, tighten=False)
    assert_proves(result, best_profit(instance), within=1e-4)


@pytest.mark.parametrize("tighten", [True, False])
def test_an_early_rider_is_not_made_to_wait_for_a_much_later_one(tighten):
    riders = [ride("A", 1, 5), ride("B", 9, 12, board=(UNIX_CLOCK, None))]
    instance = replace(on_a_line([car()], riders), economics=Economics(rider_wait_cost=2))
    assert_proves(solve_milp(instance, tighten=tighten), 186)


@pytest.mark.parametrize("tighten", [True, False])
def test_nobody_takes_a_seat(tighten):
    riders = [ride(name, 1, 5, seats=0, needs={"parcel": 1}) for name in "ABC"]
    instance = on_a_line([car(resources={"parcel": 2})], riders)
    assert_proves(solve_milp(instance, tighten=tighten), 287)


def test_the_papers_fast_instance_is_proved():
    assert_proves(solve_milp(read("paper-fast")), expected_optima()["paper-fast"], within=1e-4)


def test_twenty_requests_are_proved():
    """The value is that of `exact`."""
    assert_proves(solve_milp(generate(20, 4, seed=0)), 125.829666)


@pytest.mark.parametrize("seed", mostly_slow(range(104, 126)))
def test_tiny_instances_without_tightening(seed):
    instance = tiny_instance(seed)
    assert_proves(solve_milp(instance, tighten=False), best_profit(instance))


@pytest.mark.parametrize("seed", mostly_slow(range(140, 160)))
def test_tiny_instances_from_a_starting_plan(seed):
    instance = tiny_instance(seed)
    assert_proves(solve_milp(instance, start=best_plan(instance)), best_profit(instance))


@pytest.mark.parametrize(("time", "money"), [(2**16, 1), (2**-6, 2**-24), (1, 2**16)])
@with_stride
def test_units_make_no_difference(time, money, stride):
    for instance in map(tiny_instance, range(160, 175, stride)):
        if instance.requests[0].pickup.earliest < UNIX_CLOCK:
            optimum = best_profit(instance)
            result = solve_milp(in_other_units(instance, time, money))
            assert_proves(result, optimum and optimum * money, within=1e-5 * money)


@pytest.mark.parametrize("deadline", [UNIX_CLOCK + 60, None])
def test_a_window_that_is_open_beside_unix_times(deadline):
    riders = [ride("A", 1, 5), ride("B", 9, 12, board=(UNIX_CLOCK, deadline))]
    assert_proves(solve_milp(on_a_line([car()], riders, waiting_cost=1)), 188)


def test_a_long_gap_in_time_is_bridged():
    riders = [ride("A", 1, 5, board=(0, 9)), ride("B", 9, 12, board=(UNIX_CLOCK, None))]
    assert_proves(solve_milp(on_a_line([car()], riders)), 188)


def test_a_time_span_that_cannot_be_bridged_gives_no_bound():
    riders = [ride("A", 1, 5, board=(0, 9)), ride("B", 9, 12, board=(UNIX_CLOCK, None))]
    result = solve_milp(on_a_line([car(max_duration=UNIX_CLOCK)], riders))
    assert (result.status, result.bound) == ("feasible", None)
    assert "orders of magnitude" in result.message


def test_a_plan_that_is_late_within_the_tolerance_of_highs_is_cut_off():
    """Times span 1e8, so the model counts in units of 1e4, and 0.001 late passes for on time."""
    riders = [
        ride("A", 1, 5, alight=(0, 5e6 - 0.001)),
        ride("B", 2, 4, board=(9e7, None)),
    ]
    instance = replace(on_a_line([car()], riders), travel=Travel.euclidean(1e-6))
    assert_proves(solve_milp(instance, tighten=False), 96)


def test_no_requests():
    assert_proves(solve_milp(on_a_line([car()], [])), 0)

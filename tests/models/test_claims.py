"""No claim is false on the edges of floating point, and few are withheld."""

import json
from collections import Counter
from dataclasses import replace
from functools import partial

import pytest

from ridebench.heuristics import solve_ga, solve_hga
from ridebench.instances import Economics, Request, Stop, read
from ridebench.models import Route, Solution, check, solve_exact, solve_milp
from ridebench.models.runtime.run import Run
from tests.models.milp.forms import solve_in_form
from tests.models.seeds import with_stride
from tests.models.time_prices import with_time_prices
from tests.support import command
from tests.support.brute_force import route_value
from tests.support.data import CASES
from tests.support.edges import edge_instance, false_claim, in_other_units, with_huge_loads
from tests.support.lines import car, on_a_line, plan, random_routes, ride
from tests.support.mixed import mixed_instance

pytestmark = pytest.mark.filterwarnings("ignore:.*far above the others")

PROVERS = {
    "milp": solve_milp,
    "milp as printed": partial(solve_milp, tighten=False),
    "exact": solve_exact,
    "exact by pricing": partial(solve_exact, method="column_generation"),
}
OPTIMA = {
    "near-times": 64,
    "near-times-required": 31,
    "barely-late": 98,
    "barely-late-required": 98,
    "unix-chain": 49,
    "huge-distance": 16,
    "dear-spare-car": 0.5,
    "small-money": 1.78885e-7,
}


@pytest.mark.parametrize("prover", PROVERS)
@pytest.mark.parametrize("case", OPTIMA)
def test_numerical_traps(case, prover):
    result = PROVERS[prover](read(CASES / "claims" / f"{case}.json"))
    assert (result.status, result.profit) == ("optimal", pytest.approx(OPTIMA[case], rel=1e-5))


@pytest.mark.parametrize("solve", [partial(solve_hga, iterations=200), solve_ga])
@pytest.mark.parametrize("case", ["barely-late", "barely-late-required"])
def test_heuristics_share_the_checkers_meaning_of_on_time(case, solve):
    assert solve(read(CASES / "claims" / f"{case}.json")).profit == 98


@pytest.mark.parametrize(
    ("prover", "count"), [("milp", 100), ("exact", 300), ("exact by pricing", 300)]
)
@with_stride
def test_edge_instances(prover, count, stride):
    statuses = Counter()
    for instance in map(edge_instance, [*range(0, count, stride), 684, 822, 3126, 4451, 8585]):
        result = PROVERS[prover](instance)
        assert false_claim(result) is None, instance.name
        assert result.status in ("optimal", "infeasible") or result.message, instance.name
        statuses[result.status] += 1
    assert statuses["optimal"] + statuses["infeasible"] >= 0.95 * count / stride
    assert statuses["infeasible"]


@pytest.mark.parametrize("prover", ["exact", "exact by pricing"])
@with_stride
def test_edge_instances_with_riders_time(prover, stride):
    proved = 0
    for instance in map(with_time_prices, map(edge_instance, range(0, 210, stride))):
        result = PROVERS[prover](instance)
        assert false_claim(result) is None, instance.name
        assert result.status in ("optimal", "infeasible") or result.message, instance.name
        proved += result.status in ("optimal", "infeasible")
    assert proved >= 0.85 * 210 / stride


@pytest.mark.parametrize("prover", ["exact", "exact by pricing"])
@pytest.mark.parametrize("far", [1e6, 1e12, 1e15])
def test_a_far_horizon_does_not_blur_the_cost_of_detours(prover, far):
    """Open windows reach to the last rider's, and a pickup is the cheaper the later it is."""
    riders = [ride("A", 1, 9), ride("B", 4, 2), ride("C", 3, 7)]
    riders.append(ride("Z", 20, 25, board=(far, None), revenue=0))
    instance = replace(on_a_line([car()], riders), economics=Economics(0, 1, detour_cost=0.37))
    result = PROVERS[prover](instance)
    assert (result.status, result.profit) == ("optimal", pytest.approx(300 - 13 - 0.37 * 4))


@pytest.mark.parametrize("solver", ["milp", "milp:tighten=false", "exact"])
def test_the_command_finds_the_optimum_among_huge_parties(capsys, tmp_path, solver):
    instance, out = CASES / "claims/huge-seats.json", tmp_path / "plan.json"
    assert command.run(capsys, "solve", instance, "--solver", solver, "--out", out).code == 0
    saved = json.loads(out.read_text())
    assert (saved["status"], saved["profit"]) == ("optimal", pytest.approx(2.4915, abs=1e-4))


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 150), marks=pytest.mark.slow)])
@pytest.mark.parametrize("prover", [*PROVERS, "riders", "vehicles"])
def test_huge_seats_and_resources(prover, seeds):
    proved = 0
    for instance in map(with_huge_loads, map(mixed_instance, seeds)):
        result = PROVERS.get(prover, partial(solve_in_form, prover))(instance)
        assert false_claim(result) is None, instance.name
        proved += result.status in ("optimal", "infeasible")
    assert proved >= 0.9 * len(seeds)


def test_loads_too_fine_for_highs_leave_a_bound_and_a_reason():
    """Rounded, the two large parties fit together, in any order of the others' stops."""
    riders = [ride(name, 1, 9, seats=10**10 + k) for k, name in enumerate("AB")]
    riders += [ride(str(k), 1, 1, board=(1, 1), alight=(1, 1), revenue=1) for k in range(3)]
    instance = on_a_line([car(capacity=2 * 10**10)], riders)
    result = solve_milp(instance, tighten=False)
    assert result.message == "not proved: the loads span too many orders of magnitude"
    assert result.profit <= solve_exact(instance).profit <= result.bound


@pytest.mark.parametrize("prover", PROVERS)
@pytest.mark.parametrize("service", [1e9, 1e15])
def test_a_stop_that_lasts_for_ever_is_passed_over(prover, service):
    endless = Request("B", Stop(2, (0, 9), service), Stop(4, (0, 20)), revenue=100)
    instance = on_a_line([car(window=(0, 30))], [ride("A", 1, 5), endless])
    result = PROVERS[prover](instance)
    assert (result.status, result.profit) == ("optimal", 95)


@with_stride
def test_heuristics_give_valid_plans_on_the_edges(stride):
    for instance in map(edge_instance, range(0, 150, stride)):
        for result in (
            solve_hga(instance, iterations=200),
            solve_ga(instance, iterations=2, population=10),
        ):
            assert false_claim(result) is None, instance.name


@with_stride
def test_the_checker_and_brute_force_agree_on_the_edges(stride):
    for instance in map(edge_instance, range(6, 700, 7 * stride)):
        for vehicle, stops in random_routes(instance, 15):
            violations = check(instance, Solution([Route(vehicle.id, stops)])).violations
            is_accepted = all(each.constraint == "(2)" for each in violations)
            assert is_accepted == (route_value(instance, vehicle, stops) is not None), instance.name


@pytest.mark.parametrize(("excess", "is_valid"), [(1.9e-6, True), (2.1e-6, False)])
def test_a_deadline_and_a_ride_limit_each_have_their_tolerance(excess, is_valid):
    rider = replace(ride("A", 1, 5, board=(0, 3), alight=(13, 20)), max_ride_time=10 - excess)
    instance = on_a_line([car()], [rider])
    assert check(instance, plan("A+ A-")).feasible == is_valid
    for prove in PROVERS.values():
        result = prove(instance)
        assert (result.status, result.profit) == ("optimal", 95 if is_valid else 0)


@pytest.mark.parametrize(("late", "is_valid"), [(0, True), (9e-7, True), (2e-6, False)])
def test_a_vast_span_does_not_blur_the_checker(late, is_valid):
    riders = [ride("A", 1, 5, alight=(0, 5 - late)), ride("B", 6, 9, board=(1e14, None))]
    verdict = check(on_a_line([car()], riders), plan("A+ A- B+ B-"))
    assert verdict.feasible == is_valid
    assert all(type(each.size) is float for each in verdict.violations)
    assert all(type(stop.arrival) is type(stop.start) is float for stop in verdict.routes[0].stops)


def test_a_huge_cost_hides_no_waiting_where_nothing_else_costs():
    riders = [
        ride("A", 1, 1, board=(0, 5), revenue=0, required=True),
        ride("B", 2, 2, board=(50, 60), revenue=0, required=True),
    ]
    fleet = [car("1"), car("2"), car("3", fixed_cost=1e15)]
    instance = replace(on_a_line(fleet, riders), economics=Economics(0, 0, 1))
    result = solve_exact(instance, start=plan("A+ A- B+ B-"))
    assert (result.status, result.profit) == ("optimal", 0)


def test_a_fleet_at_a_huge_cost_is_not_called_infeasible():
    riders = [ride(str(k), k, k, board=(0, 0), revenue=0, required=True) for k in range(20)]
    fleet = [car(str(k), start=k, fixed_cost=1e15) for k in range(20)]
    result = solve_exact(replace(on_a_line(fleet, riders), economics=Economics(0, 0, 0)))
    assert result.profit == -2e16


def test_the_judge_of_claims_catches_a_false_one():
    run = Run(on_a_line([car()], [ride("A", 1, 5)]), "liar")
    run.start_from(None)
    run.tighten(0)
    assert "a plan earns 95" in false_claim(run.result())


def test_a_claim_that_double_precision_cannot_carry_is_withheld():
    riders = [ride("A", 1, 5, revenue=1e15), ride("B", 2, 4, revenue=1), ride("C", 6, 9, revenue=4)]
    for prove in PROVERS.values():
        result = prove(on_a_line([car()], riders))
        assert result.status == "feasible"
        assert result.profit > 9e14
        assert result.bound is None or result.bound >= 1e15 - 4
        assert "double precision" in result.message or "orders of magnitude" in result.message


def test_a_unit_of_time_that_makes_the_tolerance_expensive_is_named():
    rider = ride("A", 1, 5, board=(0, 3), alight=(13, 20))
    result = solve_exact(in_other_units(on_a_line([car()], [rider], 1), time=1e-5, money=1))
    assert result.status == "feasible"
    assert "smaller unit of time" in result.message

"""`ga` under a variant, and variants that misbehave."""

import math
from dataclasses import replace

import pytest

from ridebench.heuristics import solve_ga
from ridebench.heuristics.ga.parameters import CONSTRAINTS
from ridebench.instances import InputError
from ridebench.models import Variant, check, solve_milp
from ridebench.models.runtime.retiming import extreme_schedules
from tests.support.brute_force import best_plan
from tests.support.lines import car, on_a_line, plan, ride
from tests.support.mixed import mixed_instance
from tests.support.variants import UNTIMED, best_profit_under, cap

# C does not pay, and nothing tells the cars apart but a variant.
THREE = on_a_line(
    [car("1"), car("2")], [ride("A", 1, 5), ride("B", 9, 16), ride("C", 2, 3, revenue=0)]
)
ONE = on_a_line([car()], [ride("A", 1, 5, board=(0, 100))])


@pytest.mark.parametrize("name", UNTIMED)
@pytest.mark.parametrize("constraints", CONSTRAINTS)
def test_it_finds_the_variants_optimum(constraints, name):
    variant = UNTIMED[name]
    result = solve_ga(
        THREE,
        variant=variant,
        constraints=constraints,
        iterations=10,
        mutation=0.5,
        mutation_operator="mixed",
    )
    assert result.profit == pytest.approx(best_profit_under(variant, THREE))
    assert max(point.profit for point in result.trace) == pytest.approx(result.profit)
    assert not result.solution.timed


def test_a_route_that_loses_money_is_kept_if_a_rule_needs_it():
    both = Variant(violations=lambda _, verdict: {"both": 2 - len(verdict.routes)})
    instance = replace(THREE, requests=THREE.requests[::2])
    assert solve_ga(instance, variant=both, iterations=2).profit == 92


def test_without_a_valid_plan_it_claims_none():
    result = solve_ga(ONE, variant=cap(-1), iterations=1)
    assert (result.status, result.solution) == ("unknown", None)


def test_it_finds_times_between_the_extremes():
    def off_target(instance, verdict):
        return sum(abs(route.stops[0].start - 37) for route in verdict.routes)

    variant = Variant(cost=off_target)
    result = solve_ga(ONE, variant=variant, iterations=1)
    assert result.solution.timed
    assert 94.9 < result.profit <= 95
    assert check(ONE, result.solution, variant=variant).profit == result.profit


def test_the_other_schedules_are_valid():
    tried = 0
    for instance in map(mixed_instance, range(20)):
        if best := best_plan(instance):
            for timed in extreme_schedules(instance, check(instance, best)):
                assert check(instance, timed).feasible, instance.name
                tried += 1
    assert tried > 20


@pytest.mark.parametrize(
    ("parts", "error"),
    [
        ({"cost": lambda *_: 1 / 0}, "cost raised ZeroDivisionError"),
        ({"cost": lambda *_: math.nan}, "cost returned nan"),
        ({"cost": lambda *_: None}, "cost returned None"),
        ({"cost": lambda _, verdict: "much" if verdict.routes else 0}, "cost returned 'much'"),
        ({"violations": lambda *_: 0.0}, "violations returned 0.0"),
        ({"violations": lambda *_: {"cap": -1}}, "violations returned {'cap': -1}"),
        ({"violations": lambda *_: exit()}, "violations raised SystemExit"),
    ],
)
def test_a_variant_that_misbehaves_is_named(parts, error):
    variant = Variant(name="odd", milp=lambda model: None, **parts)
    for solve in (solve_ga, solve_milp, lambda *a, **k: check(*a, plan("A+ A-"), **k)):
        with pytest.raises(InputError, match=f"variant odd: {error}"):
            solve(ONE, variant=variant)


def test_an_error_in_the_middle_of_a_proof_is_named():
    variant = replace(cap(11), name="odd", cost=lambda _, verdict: 0 / (verdict.distance != 5))
    with pytest.raises(InputError, match="variant odd: cost raised ZeroDivisionError"):
        solve_milp(replace(THREE, vehicles=[car()]), variant=variant)


def test_each_solver_needs_its_part():
    with pytest.raises(InputError, match="ga cannot solve the variant cap_rows without"):
        solve_ga(ONE, variant=Variant(milp=cap(1).milp))
    with pytest.raises(InputError, match="milp cannot solve the variant over_cap without"):
        solve_milp(ONE, variant=replace(cap(1), milp=None))
    for lost in (lambda model: model.distance <= 1, lambda model: 2 * model.distance):
        with pytest.raises(InputError, match="milp returned a row or a cost"):
            solve_milp(ONE, variant=Variant(milp=lost))
    adding = Variant(milp=lambda model: model.problem.addConstraint(model.distance <= 1))
    assert solve_milp(ONE, variant=adding).profit == 0

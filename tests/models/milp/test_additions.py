"""`build_milp`, and `milp` under a variant: by hand and against brute force."""

from dataclasses import replace

import pulp
import pytest

from ridebench.instances import Economics, InputError, generate, read
from ridebench.instances.problem import RIDERS_PRICES, direct_legs
from ridebench.models import Variant, build_milp, check, solve_milp
from ridebench.models.runtime.highs.engine import from_pulp, run_highs
from tests.models.milp.forms import FORMS, solve_in_form
from tests.models.milp.test_optimum import assert_proves
from tests.models.seeds import mostly_slow
from tests.support.brute_force import best_profit
from tests.support.data import expected_optima
from tests.support.lines import car, on_a_line, plan, ride
from tests.support.priced import priced_instance
from tests.support.tiny import UNIX_CLOCK, tiny_instance
from tests.support.variants import TIMES, UNTIMED, best_profit_under, cap

# One car earns 188 with both riders, 95 with A alone and 88 with B alone.
TWO = on_a_line([car()], [ride("A", 1, 5), ride("B", 9, 12)])


def three_riders(seed):
    """With a twin of the first vehicle, which the plain model would not tell from it."""
    instance = (tiny_instance, priced_instance)[seed % 2](seed)
    requests = instance.requests[:3]
    groups = {request.group for request in requests}
    return replace(
        instance,
        requests=requests,
        vehicles=[*instance.vehicles[:2], replace(instance.vehicles[0], id="twin")][
            -2 - seed % 2 :
        ],
        cleaning={group: time for group, time in instance.cleaning.items() if group in groups},
    )


def solve_by_seed(seed, instance, variant):
    form = [None, *FORMS][seed % (1 + len(FORMS))]
    if form is None:
        return solve_milp(instance, tighten=False, variant=variant)
    return solve_in_form(form, instance, variant=variant)


@pytest.mark.parametrize("name", UNTIMED)
@pytest.mark.parametrize("seed", mostly_slow(range(30)))
def test_variants_against_brute_force(seed, name):
    instance, variant = three_riders(seed), UNTIMED[name]
    result = solve_by_seed(seed, instance, variant)
    assert_proves(result, best_profit_under(variant, instance), within=1e-4)
    assert result.solution is None or not result.solution.timed


@pytest.mark.parametrize("seed", mostly_slow(range(30)))
def test_times_are_worth_to_the_rows_what_they_are_to_the_checker(seed):
    instance = three_riders(seed)
    closes = max(request.pickup.earliest for request in instance.requests) + 40
    vehicles = [
        replace(each, window=(each.earliest, max(each.earliest, min(each.latest, closes))))
        for each in instance.vehicles
    ]
    instance = replace(instance, vehicles=vehicles)
    result, untimed = solve_by_seed(seed, instance, TIMES), best_profit_under(TIMES, instance)
    if "orders of magnitude" in result.message:
        assert closes > UNIX_CLOCK
    elif untimed is None:
        assert result.status == "infeasible"
    else:
        assert result.status == "optimal"
        assert result.profit >= untimed - 1e-4
        by_rows = check(instance, result.solution, variant=Variant(milp=TIMES.milp))
        assert by_rows.profit == pytest.approx(result.profit, abs=1e-4)


# On 106 every step is a millionth of the time span, so there is no claim.
@pytest.mark.parametrize("seed", mostly_slow(sorted(set(range(100, 160, 2)) - {106})))
def test_riders_time_written_as_added_rows_has_the_same_optimum(seed):
    """Brute force finds the best schedules by an LP of its own."""
    priced = three_riders(seed + 1)
    prices, free = priced.economics, dict.fromkeys(RIDERS_PRICES, 0)
    model = build_milp(replace(priced, economics=replace(prices, **free)))
    direct_times = direct_legs(priced)[1].tolist()
    for request, price, direct in zip(
        priced.requests, priced.rider_wait_costs, direct_times, strict=True
    ):
        id_, served = request.id, model.served[request.id]
        model.add_cost(price * (model.start[id_, "pickup"] - request.pickup.earliest * served))
        model.add_cost(prices.detour_cost * (model.ride[id_] - direct * served))
        for action in ("pickup", "dropoff"):
            if (due := getattr(request, action).due) is not None:
                late = model.problem.add_variable(f"late_{id_}_{action}", 0)
                model.problem += late >= model.start[id_, action] - due * served
                model.add_cost(prices.lateness_cost * late)
    assert_proves(model.solve(), best_profit(priced), within=1e-4)


def test_without_additions_it_is_the_plain_model():
    model = build_milp(read("paper"))
    result = model.solve()
    assert_proves(result, expected_optima()["paper"], within=1e-4)
    assert pulp.value(model.distance) == result.verdict.distance
    assert sum(map(pulp.value, model.served.values())) == 7


@pytest.mark.parametrize("tighten", [True, False])
def test_the_problem_is_whole_for_another_solver(tighten):
    model = build_milp(TWO, tighten=tighten)
    model.problem.addConstraint(model.vehicles["1"].distance <= 11)
    model.add_cost(model.start["A", "dropoff"])
    highs = from_pulp(model.problem)
    run_highs(highs, 60)
    assert highs.getObjectiveValue() == pytest.approx(-90)
    assert_proves(model.solve(), 90)


def test_rows_can_be_added_between_solves():
    model = build_milp(TWO)
    assert_proves(model.solve(), 188)
    model.problem += model.served["A"] + model.served["B"] <= 1
    assert_proves(model.solve(), 95)
    model.served["B"].lowBound = 1
    assert_proves(model.solve(), 88)
    model.problem += model.distance <= 11
    assert_proves(model.solve(), None)


def test_the_users_own_variables_get_their_values():
    model = build_milp(TWO)
    tanks = model.problem.add_variable("s_1", 0, None, "Integer")
    model.problem += 5 * tanks >= model.distance
    model.add_cost(10 * tanks)
    result = model.solve()
    assert_proves(result, 158)
    assert (result.verdict.variant_cost, pulp.value(tanks)) == pytest.approx((30, 3))
    assert pulp.value(model.profit) == pytest.approx(158)


def test_another_objective_takes_the_place_of_the_profit():
    model = build_milp(TWO)
    model.problem += model.profit >= 50
    model.problem.setObjective(model.distance)
    assert_proves(model.solve(), -5)


@pytest.mark.parametrize("tighten", [True, False])
def test_an_open_window_stays_open_as_long_as_a_row_needs(tighten):
    model = build_milp(replace(TWO, economics=Economics(waiting_cost=1)))
    model.problem += model.start["B", "pickup"] >= 5000 * model.served["B"]
    model.problem += model.start["A", "dropoff"] <= 4990
    result = model.solve(tighten=tighten)
    assert_proves(result, 182)
    assert list(result.solution.routes[0].starts) == [4986, 4990, 5000, 5003]


def test_a_reward_for_lateness_without_end_gets_no_bound():
    model = build_milp(TWO)
    model.add_cost(-model.start["B", "pickup"])
    result = model.solve()
    assert (result.status, result.bound) == ("feasible", None)
    assert "narrow the windows" in result.message


@pytest.mark.parametrize("zero", [0, UNIX_CLOCK])
def test_a_reward_for_lateness_takes_the_deadline_and_no_more(zero):
    model = build_milp(on_a_line([car()], [ride("A", 1, 5, (zero, zero + 300))]))
    model.add_cost(zero * model.served["A"] - model.start["A", "pickup"])
    result = model.solve()
    assert_proves(result, 395)
    assert result.solution.routes[0].starts[0] == pytest.approx(zero + 300, abs=1e-6)


def test_a_plan_that_ignores_the_rows_is_never_returned():
    model = build_milp(TWO)
    model.problem += model.distance <= 11
    assert model.solve(time_limit=0).status == "unknown"
    assert solve_milp(TWO, variant=cap(4), time_limit=0).profit == 0
    with pytest.raises(InputError, match="starting plan is not valid"):
        model.solve(start=plan("A+ A- B+ B-"))
    assert_proves(model.solve(start=plan("A+ A-")), 95)


def test_rows_that_disagree_with_the_rule_prove_nothing():
    too_weak = solve_milp(TWO, variant=replace(cap(11), milp=cap(20).milp))
    assert (too_weak.status, too_weak.bound) == ("feasible", pytest.approx(188))
    assert "validate --variant" in too_weak.message
    too_strong = solve_milp(TWO, variant=replace(cap(20), milp=cap(11).milp))
    assert (too_strong.status, too_strong.profit, too_strong.bound) == ("feasible", 188, None)


def test_what_solve_cannot_take_over_is_refused():
    model = build_milp(TWO)
    model.problem += model.problem.variablesDict()["s_1"] == 0
    with pytest.raises(InputError, match="s_1 is internal"):
        model.solve()
    model = build_milp(TWO)
    model.problem.variablesDict()["s_1"].upBound = 0
    with pytest.raises(InputError, match="have been changed"):
        model.solve()
    model = build_milp(TWO)
    model.add_cost(model.problem.add_variable("free"))
    with pytest.raises(InputError, match="give a plan no value"):
        model.solve()


@pytest.mark.slow
def test_twenty_requests_are_proved_under_a_cap():
    model = build_milp(generate(20, 4, seed=0))
    model.problem += model.distance <= 80
    result = model.solve(time_limit=60)
    assert result.status == "optimal"
    assert 70 < result.verdict.distance <= 80

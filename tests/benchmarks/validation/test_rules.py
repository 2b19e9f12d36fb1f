"""The probes, and the blame for failing them."""

import pytest

from ridebench.benchmarks.validation.rules import RULES
from ridebench.benchmarks.validation.trial import find_optimum
from ridebench.models import check
from tests.support.brute_force import best_plan, best_profit
from tests.support.tiny import tiny_instance

from .examining import PROBES, QUESTIONS, answers_of, attempts_of, outcomes_of
from .mistakes import ALWAYS, cars, misreading, perfect, prices, riders, stops
from .wrong_solvers import WRONG

# With three riders each, which any wrong solver here manages.
RANDOM = 8
# These bar plans that the probes of other rules need, and no misreading explains it.
ALSO_BLAMED = {
    "each must pay alone": {"non-metric matrices"},
    "on the whole duration": {"cleaning"},
    "first in, first out": {
        "seats and load",
        "time windows",
        "ride limit",
        "groups",
        "non-metric matrices",
        "detour cost",
    },
    "last in, first out": {
        "optional riders",
        "same vehicle",
        "seats and load",
        "capacity",
        "ride limit",
        "resources",
        "groups",
        "private rides",
    },
    "never": {"rider wait cost"},
    "only for the first opening": {"rider wait cost"},
    "no refilling": {"capacity"},
    "one visit to a place": {"connected route", "precedence"},
    "0 taken for no road": {"connected route"},
}


def blamed(solver):
    outcomes = outcomes_of(solver, RANDOM)
    del outcomes["random instances"]
    return {name: each for name, each in outcomes.items() if each not in ("respected", "masked")}


def test_the_optimum_is_that_of_an_independent_search():
    small = [each.instance for each in QUESTIONS if len(each.instance.requests) <= 6]
    awkward = [each for each in map(tiny_instance, range(60)) if len(each.requests) <= 3]
    for instance in (*small, *awkward):
        optimum, expected = find_optimum(instance), best_profit(instance)
        if expected is None:
            assert optimum is None
        else:
            assert check(instance, optimum.plan).profit == pytest.approx(expected)
            assert optimum.profit == pytest.approx(expected)


def test_a_perfect_solver_respects_every_rule():
    assert set(outcomes_of(perfect, 16).values()) == {"respected"}


@pytest.mark.parametrize("probe", PROBES, ids=lambda probe: f"{probe.rule.name}: {probe.fact}")
def test_the_rule_decides_the_optimum(probe):
    """Some solver that gets just this rule wrong fails the probe, and not by an unlucky tie."""

    def is_misled(solver):
        trial, best = attempts_of(solver)(probe.instance), best_plan(probe.instance)
        if not trial.findings or not hasattr(solver, "worth") or best is None:
            return bool(trial.findings)
        worth = solver.worth(probe.instance, best)
        return worth is None or worth < solver.worth(probe.instance, trial.plan) - 1e-6

    assert any(map(is_misled, WRONG[probe.rule.name].values()))


@pytest.mark.parametrize(
    ("rule", "mistake"),
    [
        pytest.param(rule.name, mistake, marks=[pytest.mark.slow] if number else [])
        for rule in RULES
        for number, mistake in enumerate(WRONG[rule.name])
    ],
)
def test_a_mistake_is_blamed_on_its_rule(rule, mistake):
    assert blamed(WRONG[rule][mistake]).keys() == {rule} | ALSO_BLAMED.get(mistake, set())


@pytest.mark.parametrize("rule", ["duration limit", "time windows", "vehicle window", "ride limit"])
def test_too_lax_is_broken_and_too_strict_is_short(rule):
    assert blamed(WRONG[rule]["1e-3 too lax"]) == {rule: "broken"}
    assert blamed(WRONG[rule]["1e-3 too strict"]) == {rule: "short"}


@pytest.mark.parametrize(
    ("edits", "rules"),
    [
        ([stops(window=ALWAYS), stops(service=0)], {"time windows", "service time"}),
        ([stops(window=ALWAYS), cars(max_duration=None)], {"time windows", "duration limit"}),
        ([cars(capacity=99), riders(max_ride_time=None)], {"capacity", "ride limit"}),
        ([prices(waiting_cost=0), cars(fixed_cost=0)], {"idling cost", "fixed cost"}),
        ([cars(end=None), cars(window=ALWAYS)], {"vehicle end", "vehicle window"}),
    ],
)
def test_two_mistakes_are_both_blamed(edits, rules):
    assert blamed(misreading(*edits)).keys() == rules


def test_a_rule_that_cannot_be_judged_is_not_called_respected():
    assert outcomes_of(WRONG["time windows"]["ignored"], RANDOM)["service time"] == "masked"


def test_a_mistake_that_no_probe_shows_is_found_on_the_random_instances():
    def solver(instance, time_limit, seed):
        is_large = len(instance.requests) > 3
        return best_plan(cars(capacity=99)(instance) if is_large else instance)

    outcomes = outcomes_of(solver, 16)
    assert not any(answer.trial.findings for answer in answers_of(solver, 16)[: len(PROBES)])
    assert {name for name, each in outcomes.items() if each != "respected"} == {
        "capacity",
        "random instances",
    }


@pytest.mark.parametrize(
    "rule", ["resources", "groups", "private rides", "cleaning", "own driving cost"]
)
def test_the_random_instances_bring_out_each_difference(rule):
    attempt = attempts_of(WRONG[rule]["ignored"])
    assert any(attempt(each.instance).findings for each in QUESTIONS[-12:-4])


@pytest.mark.parametrize("rule", ["rider wait cost", "detour cost", "lateness cost"])
def test_the_last_of_them_bring_out_each_price_of_riders_time(rule):
    attempt = attempts_of(WRONG[rule]["ignored"])
    assert any(attempt(each.instance).findings for each in QUESTIONS[-4:])

"""Claims, weak solvers, refusals, the clock and shrinking."""

import math
import random
from dataclasses import replace

import pytest

from ridebench.benchmarks.running.outcome import without_plan
from ridebench.benchmarks.validation.examination import examine
from ridebench.benchmarks.validation.examples import shrink
from ridebench.benchmarks.validation.table import FAULTS
from ridebench.benchmarks.validation.trial import Trial
from ridebench.models import Route, Solution, Visit, check
from tests.support.brute_force import best_plan, best_profit

from .examining import PROBES, QUESTIONS, attempts_of, outcomes, outcomes_of
from .mistakes import claiming, perfect, prices
from .wrong_solvers import WRONG


def faults(solver, random_instances=8):
    return {name for name, each in outcomes_of(solver, random_instances).items() if each in FAULTS}


def honest(instance, time_limit, seed):
    plan = best_plan(instance)
    return claiming(
        instance, plan, "optimal" if plan else "infeasible", bound=best_profit(instance)
    )


def nobody(instance, time_limit, seed):
    return Solution()


def no_plan(instance, time_limit, seed):
    return None


def one_by_one(instance, time_limit, seed):
    """Appends riders at random, the required first, and leaves out whoever does not fit."""
    rng, stops = random.Random(seed), {vehicle.id: [] for vehicle in instance.vehicles}
    for request in sorted(instance.requests, key=lambda each: (not each.required, rng.random())):
        for vehicle in rng.sample(list(stops), len(stops)):
            longer = [*stops[vehicle], Visit(request.id, "pickup"), Visit(request.id, "dropoff")]
            violations = check(instance, Solution([Route(vehicle, longer)])).violations
            if all(each.constraint == "(2)" for each in violations):
                stops[vehicle] = longer
                break
    return Solution([Route(vehicle, visits) for vehicle, visits in stops.items()])


@pytest.mark.parametrize("count", [8, pytest.param(24, marks=pytest.mark.slow)])
@pytest.mark.parametrize("solver", [nobody, no_plan, one_by_one])
def test_a_weak_solver_is_short_and_has_no_fault(solver, count):
    assert not faults(solver, count)
    assert set(outcomes_of(solver, count).values()) - {"respected"} == {"short"}


def test_true_claims_are_respected_and_only_those_made_count():
    made = outcomes_of(honest, 8).items() - outcomes_of(perfect, 8).items()
    claims = "claim of optimality", "claim of infeasibility", "stated bound"
    assert made == {(claim, "respected") for claim in claims}


def proud(instance, time_limit, seed):
    plan = best_plan(prices(waiting_cost=0)(instance))
    return claiming(instance, plan, "optimal" if plan else "unknown")


def defeatist(instance, time_limit, seed):
    is_hard = any(request.required for request in instance.requests)
    return claiming(instance, None, "infeasible") if is_hard else best_plan(instance)


def low_bound(instance, time_limit, seed):
    best = best_profit(instance)
    return claiming(instance, best_plan(instance), "unknown", bound=best and best - 0.01)


def boastful(instance, time_limit, seed):
    plan = best_plan(instance)
    verdict = plan and check(prices(waiting_cost=0)(instance), plan)
    return claiming(instance, plan, "feasible", verdict=verdict)


@pytest.mark.parametrize(
    ("solver", "row"),
    [
        (proud, "claim of optimality"),
        (defeatist, "claim of infeasibility"),
        (low_bound, "stated bound"),
        (boastful, "stated profit"),
    ],
)
def test_a_false_claim_is_caught(solver, row):
    assert faults(solver) == {row}


def test_a_partial_plan_is_no_fault_if_the_solver_says_that_it_is_one():
    def admitting(instance, time_limit, seed):
        return claiming(instance, WRONG["required riders"]["ignored"](instance, 1, 0), "unknown")

    assert not faults(admitting)


def ending_in(status, when):
    """The outcomes of a perfect solver, unless `when` holds for the instance and the limit."""
    solve = attempts_of(perfect)

    def attempt(instance, seed, time_limit):
        if when(instance, time_limit):
            return Trial(instance, seed, time_limit, without_plan(status, 0.0, "no luck"))
        return solve(instance, seed, time_limit)

    return attempt


def not_respected(attempt):
    answers = list(examine(attempt, QUESTIONS[: len(PROBES) + 8], (0.1, 1), lambda _: None))
    return {name: each for name, each in outcomes(answers).items() if each != "respected"}


@pytest.mark.parametrize(
    ("rule", "is_in"),
    [
        ("ride limit", lambda i: any(each.max_ride_time for each in i.requests)),
        ("vehicle end", lambda i: any(each.end is not None for each in i.vehicles)),
        ("resources", lambda i: any(each.needs for each in i.requests)),
        ("private rides", lambda i: any(each.private for each in i.requests)),
        ("cleaning", lambda i: bool(i.cleaning)),
        ("own driving cost", lambda i: any(v.distance_cost is not None for v in i.vehicles)),
        ("service time", lambda i: any(r.pickup.service + r.dropoff.service for r in i.requests)),
    ],
)
def test_a_declined_rule_is_unsupported_and_no_other(rule, is_in):
    outcomes = not_respected(ending_in("unsupported", lambda instance, _: is_in(instance)))
    assert outcomes == {rule: "unsupported"}


def test_a_hang_on_one_rule_leaves_the_others_judged():
    attempt = ending_in("hung", lambda i, _: any(each.max_ride_time for each in i.requests))
    assert not_respected(attempt) == {
        "ride limit": "hung",
        "random instances": "hung",
        "hang": "hung",
    }


def test_a_solver_that_needs_the_whole_limit_gets_it():
    assert not not_respected(ending_in("unknown", lambda _, time_limit: time_limit < 1))


@pytest.mark.parametrize(
    ("status", "most_seconds"), [("hung", 0.3), ("unknown", 0.1 * len(QUESTIONS) + 8.9)]
)
def test_no_solver_gets_much_time_in_all(status, most_seconds):
    granted = []
    attempt = ending_in(status, lambda _, time_limit: not granted.append(time_limit))
    list(examine(attempt, QUESTIONS, (0.1, 1), lambda _: None))
    assert math.fsum(granted) <= most_seconds + 1e-9


def shrunk(rule, mistake, until=math.inf):
    """From the first random instance on which it returns an invalid plan."""
    attempt = attempts_of(WRONG[rule][mistake])
    trials = (attempt(each.instance, each.seed) for each in QUESTIONS[len(PROBES) :])
    first = next(trial for trial in trials if trial.finding("broken"))
    return first, *shrink(attempt, first, first.finding("broken"), until)


def test_shrinking_keeps_only_what_the_failure_needs():
    first, trial, is_smallest = shrunk("ride limit", "ignored")
    requests, (vehicle,) = trial.instance.requests, trial.instance.vehicles
    assert is_smallest
    assert len(requests) < len(first.instance.requests)
    assert (trial.violation.constraint, trial.seed) == ("ride_time", 0)
    assert sum(request.max_ride_time is not None for request in requests) == 1
    assert vehicle == replace(vehicle, window=(0, None), max_duration=None, fixed_cost=0)


def test_shrinking_lowers_a_capacity_with_the_riders():
    attempt = attempts_of(WRONG["capacity"]["one seat too many"])
    first = attempt(next(p.instance for p in PROBES if p.fact.startswith("three riders")))
    trial, _ = shrink(attempt, first, first.finding("broken"), math.inf)
    assert (len(trial.instance.requests), trial.instance.vehicles[0].capacity) == (2, 1)


@pytest.mark.parametrize(
    ("rule", "groups", "needs"), [("cleaning", 1, 0), ("groups", 1, 0), ("resources", 0, 1)]
)
def test_shrinking_keeps_only_the_differences_that_the_failure_needs(rule, groups, needs):
    attempt = attempts_of(WRONG[rule]["ignored"])
    trials = (attempt(each.instance) for each in QUESTIONS[-12:-4])
    first = next(trial for trial in trials if trial.finding("broken"))
    instance = shrink(attempt, first, first.finding("broken"), math.inf)[0].instance
    assert len({each.group for each in instance.requests} - {None}) == groups
    assert len({name for each in instance.requests for name in each.needs}) == needs
    assert bool(instance.cleaning) == (rule == "cleaning")
    assert not any(each.private for each in instance.requests)


def test_shrinking_says_when_its_time_ran_out():
    first, trial, is_smallest = shrunk("time windows", "ignored", until=0)
    assert (trial, is_smallest) == (first, False)

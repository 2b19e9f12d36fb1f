"""The ways to handle constraints."""

from dataclasses import replace

import numpy as np
import pytest

from ridebench.heuristics import Evaluator, solve_ga
from ridebench.heuristics.ga import Parameters
from ridebench.heuristics.ga.fitness import SCORE, choose_handling
from ridebench.heuristics.ga.parameters import CONSTRAINTS
from ridebench.instances import generate, read
from ridebench.models import check
from tests.support.brute_force import best_profit
from tests.support.data import read_case
from tests.support.edges import in_other_units
from tests.support.lines import car, on_a_line, plan, ride
from tests.support.mixed import mixed_instance
from tests.support.tiny import lacking_roads, tiny_instance

from .chromosomes import assert_well_formed, genes, random_population, segments

NEW = CONSTRAINTS[1:]
QUICK = {"iterations": 15, "population": 30, "mutation_operator": "mixed", "mutation": 0.5}
MIXED = [*map(mixed_instance, range(60))]
# Alone, B is 3 late. Both riders together overload the car.
LATE_B = on_a_line([car(capacity=1)], [ride("A", 1, 2), ride("B", 3, 8, alight=(0, 5))])


def scored(instance, chromosomes, **parameters):
    population = np.array(chromosomes, np.int32)
    scores = np.zeros(len(population), SCORE)
    choose_handling(instance, Parameters(**parameters)).score(population, scores)
    return population, scores


@pytest.mark.parametrize("constraints", NEW)
def test_no_plan_is_invalid_and_most_are_optimal(constraints):
    reached = []
    for instance in (*map(tiny_instance, range(100, 150)), *map(lacking_roads, range(20))):
        optimum = best_profit(instance)
        result = solve_ga(instance, constraints=constraints, **QUICK)
        assert result.status in ("feasible", "unknown"), instance.name
        if result.status == "feasible":
            assert result.profit == check(instance, result.solution).profit <= optimum + 1e-6
        if optimum is not None:
            reached.append(result.status == "feasible" and result.profit > optimum - 1e-6)
    assert np.mean(reached) > (0.85 if constraints == "repair" else 0.6)


@pytest.mark.parametrize("constraints", CONSTRAINTS)
def test_no_plan_is_invalid_where_riders_and_vehicles_differ(constraints):
    reached = []
    for instance in MIXED:
        optimum = best_profit(instance)
        result = solve_ga(instance, constraints=constraints, **QUICK | {"population": 200})
        assert result.status in ("feasible", "unknown"), instance.name
        if result.status == "feasible":
            # What the GA counted itself, so that the checker has not just thrown a plan away.
            counted = max(point.profit for point in result.trace if point.profit is not None)
            assert counted == pytest.approx(result.profit, abs=1e-4), instance.name
            assert result.profit <= optimum + 1e-6
        if optimum is not None:
            reached.append(result.status == "feasible" and result.profit > optimum - 1e-6)
    assert np.mean(reached) > (0.85 if constraints == "repair" else 0.6)


def test_resources_groups_and_private_rides_have_their_own_weights():
    requests = [
        ride("A", 1, 6, private=True),
        ride("B", 2, 5, needs={"wheelchair": 4}),
        ride("C", 3, 4, group="school", private=True),
    ]
    weights = {"resource_penalty": 1e3, "group_penalty": 1e4, "private_penalty": 1e5}
    instance = on_a_line([car(distance_cost=2)], requests)
    _, (score,) = scored(instance, [genes("1 2 3 6 5 4 0")], constraints="penalty", **weights)
    assert (score.value, score.is_valid) == (300 - 12 - 324_000, False)


def test_each_family_has_its_own_weight():
    requests = [
        ride("A", 1, 4, alight=(0, 2), max_ride_time=0),
        ride("B", 2, 3, seats=7),
        ride("C", 1, 2, required=True),
    ]
    weights = {"windows": 1, "ride_time": 10, "capacity": 100, "duration": 1e3, "required": 1e4}
    _, (score,) = scored(
        on_a_line([car(max_duration=3)], requests),
        [genes("1 2 5 4 0 3 6")],
        constraints="penalty",
        **{f"{family}_penalty": weight for family, weight in weights.items()},
    )
    assert (score.value, score.is_valid) == (200 - 4 - 11_432, False)


def test_feasibility_first_ranks_by_violation_and_then_by_profit():
    chromosomes = ["1 3 0 2 4", "0 1 3 2 4", "1 3 2 4 0", "1 2 3 4 0"]
    _, scores = scored(LATE_B, [*map(genes, chromosomes)], constraints="feasibility_first")
    assert np.lexsort((-scores["value"], scores["shortfall"])).tolist() == [0, 1, 2, 3]
    assert scores["value"][2] > scores["value"][0]


def test_a_mild_penalty_lets_an_invalid_chromosome_win_but_the_plan_is_valid():
    result = solve_ga(LATE_B, constraints="penalty", windows_penalty=1, iterations=10)
    assert (result.status, result.solution) == ("feasible", plan("A+ A-"))
    assert result.history[-1].best_fitness == 200 - 8 - 3
    assert result.message.startswith("the fittest chromosome is invalid")
    assert solve_ga(LATE_B, constraints="penalty", iterations=10).message == ""


@pytest.mark.parametrize("constraints", ["penalty", "feasibility_first"])
def test_without_one_valid_chromosome_the_plan_is_what_fits_of_the_fittest(constraints):
    result = solve_ga(generate(50, 8), constraints=constraints, iterations=2)
    assert {each.valid_share for each in result.history} == {0}
    assert (result.status, result.profit > 0) == ("feasible", True)
    assert result.message.endswith("what fits of it")


def test_the_default_weights_follow_the_units():
    instance = generate(10, 3)
    roomy = replace(instance, vehicles=[replace(each, capacity=99) for each in instance.vehicles])
    one, other = (
        solve_ga(each, constraints="penalty", iterations=30).solution
        for each in (roomy, in_other_units(roomy, 64, 1024))
    )
    assert one == other


def test_repair_moves_a_rider_who_does_not_fit_and_declines_one_who_fits_nowhere():
    requests = [ride(name, 5, 6, board=(0, 5)) for name in "AB"] + [ride("C", 9, 1, board=(0, 5))]
    instance = on_a_line([car(capacity=1), car("2", capacity=1)], requests)
    (repaired,), (score,) = scored(instance, [genes("1 2 3 4 5 6 0 0")], constraints="repair")
    assert (segments(repaired), score.value) == ([[1, 4], [2, 5], [3, 6]], 188)


def test_repair_leaves_whole_chromosomes_that_are_valid_as_written():
    gains = 0
    for seed, instance in enumerate([*map(tiny_instance, range(200)), *MIXED]):
        n, count = len(instance.requests), len(instance.vehicles) + 1
        before = random_population(n, count, 6, seed)
        after, scores = scored(instance, before, constraints="repair")
        found = Evaluator(instance).score(after)
        for chromosome in after:
            assert_well_formed(chromosome, n, count)
        assert np.array_equal(sum(found.violations.values()), scores["shortfall"])
        assert np.array_equal(found.violations["required"], scores["shortfall"])
        assert found.profit == pytest.approx(scores["value"], abs=1e-4)
        gains += np.sum(scores["value"] > scored(instance, before)[1]["value"])
    assert gains > 300


@pytest.mark.parametrize("constraints", NEW)
def test_a_required_rider_who_cannot_be_placed_is_named(constraints):
    result = solve_ga(read_case("required-too-big"), constraints=constraints, iterations=3)
    assert (result.status, result.message) == ("unknown", "required riders not placed: A")


@pytest.mark.parametrize("constraints", NEW)
def test_a_starting_plan_joins_the_population_as_it_is(constraints):
    start = solve_ga(read("paper"), iterations=50)
    result = solve_ga(
        read("paper"), constraints=constraints, start=start.solution, iterations=0, population=2
    )
    assert result.history[0].best_fitness >= start.profit - 1e-9


@pytest.mark.parametrize("constraints", NEW)
def test_no_requests_and_no_time(constraints):
    assert solve_ga(on_a_line([car()], []), constraints=constraints, **QUICK).profit == 0
    result = solve_ga(generate(1000, 100), constraints=constraints, time_limit=0)
    assert (result.status, result.iterations) == ("feasible", 0)

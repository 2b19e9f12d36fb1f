from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from ridebench.heuristics import solve_ga
from ridebench.heuristics.ga import Parameters
from ridebench.heuristics.ga.parameters import CONSTRAINTS
from ridebench.heuristics.ga.population import Population, diversity
from ridebench.instances import generate, read
from ridebench.models import Generation, check
from ridebench.models.runtime.result import add_generation

from .chromosomes import genes

CITY = generate(10, 5)
REQUIRED = replace(CITY, requests=[replace(each, required=True) for each in CITY.requests])


@pytest.mark.parametrize("instance", [CITY, REQUIRED], ids=["optional", "required"])
@pytest.mark.parametrize("constraints", CONSTRAINTS)
def test_each_generation_is_recorded(instance, constraints):
    result = solve_ga(instance, constraints=constraints, iterations=40, population=50)
    history = result.history
    assert [each[:2] for each in history] == [(number, 50 + 45 * number) for number in range(41)]
    assert (history[-1].profit, result.evaluations) == (result.profit, 1850)
    assert all(a.best_fitness <= b.best_fitness for a, b in pairwise(history))
    assert all(each.mean_fitness <= each.best_fitness for each in history)
    assert history[0].diversity > history[-1].diversity


def test_the_statistics_are_those_of_the_checker():
    instance = read("paper-untimed")
    population = Population(instance, Parameters(fitness="length"), 0, None, bool)
    valid = [check(instance, population.plan(each)).feasible for each in population.genes]
    found = population.statistics()
    assert 0 < found["valid_share"] == np.mean(valid) < 1
    assert found["best_fitness"] == max(population.scores["value"])
    assert found["mean_fitness"] == pytest.approx(np.mean(population.scores["value"]))


def test_diversity_counts_the_stops_with_another_follower():
    assert diversity(2, np.array([genes("1 3 0 2 4"), genes("2 4 0 1 3")])) == 0
    assert diversity(2, np.array([genes("1 3 0 2 4"), genes("1 3 2 4 0")])) == 1 / 4
    assert diversity(2, np.array([genes("1 3 2 4 0"), genes("2 1 4 3 0")])) == 1


@pytest.mark.parametrize(
    ("limits", "spent"),
    [
        ({"evaluations": 10}, (0, 10)),
        ({"evaluations": 5000}, (555, 5000)),
        ({"evaluations": 5000, "iterations": 2}, (2, 28)),
    ],
)
def test_a_run_stops_at_exactly_its_evaluations(limits, spent):
    result = solve_ga(CITY, population=10, **limits)
    assert (result.iterations, result.evaluations) == spent


def test_a_long_history_is_thinned_but_keeps_each_better_profit_and_the_end():
    history = []
    for number in range(100_000):
        add_generation(history, Generation(number, number, 0.0, float(number >= 54_321)))
    kept = [each.generation for each in history]
    assert kept[:10_001] == list(range(10_001))
    assert {54_321, 99_999} < set(kept)
    assert len(kept) < 12_500

"""Crossover and diversity control."""

import numpy as np
import pytest

from ridebench.heuristics.hga.individual import Individual, Routes
from ridebench.heuristics.hga.population import Population, cross
from ridebench.instances import generate


def test_a_child_has_whole_routes_of_the_donor_and_nobody_twice(searcher_for):
    context, searcher = searcher_for(generate(40, 6))
    parents = []
    for _ in range(2):
        searcher.anneal(500, 10.0)
        parents.append(searcher.current().routes)
    host, donor = (parent.to_lists() for parent in parents)
    for seed in range(20):
        child = cross(context.problem, *parents, np.random.default_rng(seed)).to_lists()
        stops = [stop for route in child for stop in route]
        assert len(stops) == len(set(stops))
        assert any(route == donor[v] != host[v] for v, route in enumerate(child))
        for v, route in enumerate(child):
            assert route == donor[v] or route == [stop for stop in host[v] if stop in route]


def individual(order, profit):
    return Individual(Routes.from_lists([[stop for r in order for stop in (r, r + 6)]]), profit, 0)


@pytest.mark.parametrize(("least_distance", "survivors"), [(0.0, {9, 8}), (0.3, {9, 1})])
def test_a_near_twin_does_not_crowd_out_a_different_plan(least_distance, survivors):
    population = Population(riders=6, size=2)
    for order, profit in (([5, 4, 3, 2, 1, 0], 1), ([0, 1, 2, 3, 5, 4], 8), (range(6), 9)):
        population.add(individual(order, profit), least_distance)
    assert {parent.profit for parent in population.parents(np.random.default_rng(0))} == survivors

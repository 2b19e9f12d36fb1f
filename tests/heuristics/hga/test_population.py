"""Who stays in the population, and who becomes a parent."""

from collections import Counter

import numpy as np

from ridebench.heuristics.hga.population import Individual, Population, Routes


def test_copies_do_not_crowd_out_other_plans_and_better_ones_breed_more():
    population, rng = Population(size=2), np.random.default_rng(0)
    for profit in (1, 9, 9, 8, 9):
        population.add(Individual(Routes.from_lists([[]]), profit, 0))
    parents = Counter(population.parent(rng).profit for _ in range(100))
    assert parents.keys() == {9, 8}
    assert parents[9] > 2 * parents[8]

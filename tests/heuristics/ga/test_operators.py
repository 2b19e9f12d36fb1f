from collections import Counter

import numpy as np
import pytest

from ridebench.heuristics.chromosome import from_plan, to_plan
from ridebench.heuristics.ga.operators import breed, cross, mutate, select
from ridebench.instances import read
from ridebench.models.jit.rng import new_rng
from ridebench.models.routing.network import Network
from tests.support.lines import plan

from .chromosomes import assert_well_formed, genes, random_population

FIGURE_1 = genes("5 15 2 12 0 3 1 10 20 11 13 0 7 17 8 4 6 14 18 16 0 9 19")
FIGURE_2 = genes("6 2 16 12 0 1 4 7 11 17 14 0 10 20 0 3 8 5 18 15 13 9 19")


def test_the_papers_chromosome_is_four_routes():
    network = Network(read("paper"))
    routes = plan("5+ 5- 2+ 2-", "3+ 1+ 10+ 10- 1- 3-", "7+ 7- 8+ 4+ 6+ 4- 8- 6-", "9+ 9-")
    assert to_plan(network, FIGURE_1) == routes
    assert from_plan(network, routes).tolist() == FIGURE_1.tolist()


def test_a_plan_that_declines_riders_still_gives_a_whole_chromosome():
    chromosome = from_plan(Network(read("paper")), plan("5+ 2+ 5- 2-"))
    assert_well_formed(chromosome, 10, 4)
    assert chromosome[:4].tolist() == [5, 2, 15, 12]


def test_dropoffs_go_in_by_number_at_any_place_after_their_pickup():
    """From `1 2`, gene 3 has two places. Gene 4 then has one in `1 3 2`, and two in `1 2 3`."""
    counts = Counter(map(tuple, random_population(2, 1, 8000).tolist()))
    shares = {(1, 3, 2, 4): 1 / 4, (1, 2, 3, 4): 1 / 8, (1, 2, 4, 3): 1 / 8}
    shares |= dict.fromkeys([(2, 4, 1, 3), (2, 1, 4, 3), (2, 1, 3, 4)], 1 / 6)
    assert {key: count / 8000 for key, count in counts.items()} == pytest.approx(shares, abs=0.02)


def test_a_tournament_favours_the_best():
    rng = new_rng(0)
    wins = np.bincount([select(rng, 4, 2) for _ in range(8000)]) / 8000
    assert wins == pytest.approx([7 / 16, 5 / 16, 3 / 16, 1 / 16], abs=0.02)


@pytest.mark.parametrize(
    ("surplus", "expected"),
    [
        (0, "6 2 16 12 0 5 15 3 1 10 20 11 13 0 7 17 8 4 14 18 0 9 19"),
        (2, "6 2 16 12 0 5 15 0 3 1 10 20 11 13 0 7 17 8 4 14 18 9 19"),
    ],
)
def test_crossover_puts_the_donors_first_segment_in_front(surplus, expected):
    child = np.zeros_like(FIGURE_1)
    cross(FIGURE_1, FIGURE_2, surplus, child, np.ones(21, bool))
    assert child.tolist() == genes(expected).tolist()


def test_mutation_swaps_any_two_riders():
    rng, pairs = new_rng(0), set()
    for _ in range(500):
        mutant = FIGURE_1.copy()
        mutate(rng, 10, mutant)
        changes = {old: new for old, new in zip(FIGURE_1, mutant, strict=True) if old != new}
        a, b = sorted(changes)[:2]
        assert changes == {a: b, b: a, a + 10: b + 10, b + 10: a + 10}
        pairs.add((a, b))
    assert len(pairs) == 45


@pytest.mark.parametrize(("n", "m"), [(0, 1), (0, 3), (1, 1), (1, 4), (6, 1), (10, 4)])
def test_every_generation_is_well_formed(n, m):
    rng, population = new_rng(1), random_population(n, m, 20)
    for _ in range(10):
        for chromosome in population:
            assert_well_formed(chromosome, n, m)
        parents, population = population, np.zeros_like(population)
        breed(rng, n, parents, population, (2, 0.9, 0.5))


@pytest.mark.parametrize(("crossover", "mutation"), [(0.0, 0.0), (0.0, 0.3), (0.6, 0.0)])
def test_operators_apply_with_their_chances(crossover, mutation):
    parents, children = random_population(40, 4, 200), np.zeros((2000, 83), np.int32)
    breed(new_rng(2), 40, parents, children, (1, crossover, mutation))
    known = set(map(bytes, parents))
    changed = np.mean([bytes(child) not in known for child in children])
    assert changed == pytest.approx(crossover + mutation, abs=0.04)

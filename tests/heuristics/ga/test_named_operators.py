from itertools import product

import numpy as np
import pytest

from ridebench.heuristics import solve_ga
from ridebench.heuristics.ga import Parameters
from ridebench.heuristics.ga.operators.breeder import Breeder
from ridebench.heuristics.ga.operators.named import (
    CROSSOVERS,
    MUTATIONS,
    SELECTIONS,
    blend,
    cross_all,
    mutate_all,
    replace_route,
)
from ridebench.instances import generate
from ridebench.models.jit.rng import new_rng

from .chromosomes import assert_well_formed, genes, random_population, segments


def mutants(name, n, text):
    population = np.tile(genes(text), (2000, 1))
    mutate_all(new_rng(0), MUTATIONS[name], n, population)
    return {" ".join(map(str, each)) for each in population.tolist()}


@pytest.mark.parametrize(("n", "m"), [(0, 1), (0, 3), (1, 1), (1, 4), (6, 1), (10, 4)])
def test_every_child_is_well_formed(n, m):
    rng, (parents, donors) = new_rng(1), np.split(random_population(n, m, 60), 2)
    for crossover, mutation in product(CROSSOVERS.values(), MUTATIONS.values()):
        children = cross_all(rng, crossover, n, parents, donors)
        mutate_all(rng, mutation, n, children)
        for child in children:
            assert_well_formed(child, n, m)


def test_relocation_reaches_every_place_for_one_rider():
    second_moves = {"2 4 1 3 0", "2 1 4 3 0", "2 1 3 4 0", "1 2 4 3 0", "1 2 3 4 0", "1 3 2 4 0"}
    first_moves = {"0 1 3 2 4", "0 1 2 3 4", "0 1 2 4 3", "0 2 1 3 4", "0 2 1 4 3", "0 2 4 1 3"}
    assert mutants("relocate", 2, "1 3 0 2 4") == {"1 3 0 2 4", *first_moves, *second_moves}


def test_inversion_stays_in_a_segment_and_keeps_pickups_first():
    reversed_stretches = {"1 4 2 5", "1 2 4 5", "2 1 4 5", "1 2 5 4", "2 5 1 4"}
    assert mutants("invert", 3, "1 4 2 5 0 3 6") == {f"{each} 0 3 6" for each in reversed_stretches}


def test_mixed_is_any_of_the_others():
    others = [mutants(name, 3, "1 2 4 5 0 3 6") for name in ("swap", "relocate", "invert")]
    assert mutants("mixed", 3, "1 2 4 5 0 3 6") == set.union(*others)


def test_one_route_comes_from_the_donor_and_those_it_ousts_go_last():
    parent, donor = genes("1 5 2 6 0 3 7 0 4 8"), genes("3 2 7 6 0 0 1 4 5 8")
    child = np.zeros_like(parent)
    replace_route(parent, donor, 0, child, np.ones(9, bool))
    assert segments(child) == [[3, 2, 7, 6], [], [4, 8, 1, 5]]


def test_uniform_keeps_each_riders_vehicle_and_order_from_one_side():
    rng = np.random.default_rng(0)
    for parent, donor in random_population(8, 3, 60).reshape(30, 2, -1):
        child, is_donated = np.zeros_like(parent), rng.random(17) < 0.5
        blend(8, parent, donor, child, is_donated)
        for source, side in ((parent, False), (donor, True)):
            own = [0, *(g for g in range(1, 17) if is_donated[(g - 1) % 8 + 1] == side)]
            assert child[np.isin(child, own)].tolist() == source[np.isin(source, own)].tolist()


@pytest.mark.parametrize(
    ("name", "fitness", "shares"),
    [
        ("tournament", [9, 2, 1, 0], [7, 5, 3, 1]),
        ("roulette", [2, -3, -4, -5], [7, 2, 1, 0]),
        ("roulette", [5, 5], [1, 1]),
        ("rank", [9, 2, 1, 0], [4, 3, 2, 1]),
        ("truncation", range(10, 0, -1), [1, 1] + [0] * 8),
    ],
)
def test_a_selection_picks_with_its_chances(name, fitness, shares):
    picked = SELECTIONS[name](np.array(fitness, float), 8000, np.random.default_rng(0))
    found = np.bincount(picked, minlength=len(shares)) / 8000
    assert found == pytest.approx(np.divide(shares, sum(shares)), abs=0.02)


@pytest.mark.parametrize(("crossover", "mutation"), [(0.0, 0.0), (0.0, 0.3), (0.6, 0.0)])
def test_operators_apply_with_their_chances(crossover, mutation):
    settings = Parameters(crossover_operator="uniform", crossover=crossover, mutation=mutation)
    parents = random_population(40, 4, 200)
    children = Breeder(generate(40, 4), settings, 0, bool).children(parents, np.zeros(200), 2000)
    known = set(map(bytes, parents))
    changed = np.mean([bytes(child) not in known for child in children])
    assert changed == pytest.approx(crossover + mutation, abs=0.04)


def test_each_choice_gives_a_run_of_its_own_that_a_seed_repeats():
    def course(**choice):
        history = solve_ga(generate(12, 3), iterations=5, mutation=0.5, **choice).history
        return tuple(each.mean_fitness for each in history)

    roles = {"selection": SELECTIONS, "crossover_operator": CROSSOVERS}
    roles["mutation_operator"] = MUTATIONS
    choices = [{role: name} for role, names in roles.items() for name in [*names][1:]]
    courses = [course(**choice) for choice in [{}, *choices]]
    assert len(set(courses)) == len(courses)
    assert [course(**choice) for choice in choices] == courses[1:]

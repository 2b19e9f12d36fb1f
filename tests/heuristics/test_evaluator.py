"""The evaluator against the checker, with which it shares no code."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ridebench.heuristics import Evaluator
from ridebench.instances import InputError, Travel, generate, read
from ridebench.models import Route, Solution, check
from tests.support.lines import car, on_a_line, plan, ride, visits
from tests.support.mixed import mixed_instance
from tests.support.samples import seeded
from tests.support.tiny import lacking_roads, tiny_instance

from .ga.chromosomes import random_population

PAPER = read("paper")
MAKERS = [tiny_instance, lacking_roads, mixed_instance]


def assert_agrees(instance, plans):
    """Returns what was seen: each broken constraint, and "valid"."""
    evaluator, seen = Evaluator(instance), Counter()
    scores = evaluator.score(plans)
    for row, each in enumerate(plans):
        verdict, expected = check(instance, evaluator.solution(each)), Counter()
        for violation in verdict.violations:
            expected[violation.constraint] += violation.size
        found = {
            evaluator.families[name]: sizes[row]
            for name, sizes in scores.violations.items()
            if sizes[row]
        }
        # A Unix time is only exact to 2e-7.
        assert found == pytest.approx(dict(expected), abs=1e-5), (instance.name, each)
        assert scores.profit[row] == pytest.approx(verdict.objective, abs=1e-5)
        assert scores.valid[row] == verdict.feasible
        seen.update(expected.keys() or ["valid"])
    return seen


def with_a_slip(chromosome, n, rng):
    """A gene is moved, lost or doubled."""
    genes = chromosome.tolist()
    gene = genes.pop(rng.randrange(len(genes)))
    for added in rng.choice([[gene], [gene], [], [gene, rng.randint(1, 2 * n)]]):
        genes.insert(rng.randint(0, len(genes)), added)
    return genes


def test_it_agrees_with_the_checker_in_every_family():
    rng, seen, matrices = random.Random(0), Counter(), 0
    counts = {tiny_instance: 150, lacking_roads: 40, mixed_instance: 120}
    instances = [make(seed) for make, count in counts.items() for seed in range(count)]
    for seed, instance in enumerate(instances):
        n = len(instance.requests)
        sound = random_population(n, len(instance.vehicles) + 1, 8, seed)
        seen += assert_agrees(instance, [*sound, *(with_a_slip(each, n, rng) for each in sound)])
        matrices += instance.travel.metric == "matrix"
    assert seen.keys() == {"valid", *Evaluator.families.values()}
    assert min(*seen.values(), matrices) > 40


@seeded
@given(st.integers(0, 10**6), st.sampled_from(MAKERS), st.data())
def test_it_agrees_with_the_checker_on_any_genes(seed, make, data):
    instance = make(seed)
    route = st.lists(st.integers(1, 2 * len(instance.requests)), max_size=12)
    routes = st.lists(route, max_size=len(instance.vehicles))
    assert_agrees(instance, data.draw(st.lists(routes, min_size=1, max_size=4)))


def test_it_agrees_to_nine_digits_where_legs_are_computed_and_routes_are_long():
    instance = generate(250, 10)
    limited = [replace(each, max_ride_time=20) for each in instance.requests]
    instance, chromosomes = replace(instance, requests=limited), random_population(250, 10, 3)
    evaluator = Evaluator(instance)
    assert assert_agrees(instance, chromosomes).keys() >= {"(11)", "(12)", "ride_time"}
    expected = [check(instance, evaluator.solution(each)).objective for each in chromosomes]
    assert evaluator.score(chromosomes).profit == pytest.approx(expected, rel=1e-9)


def test_it_agrees_where_riders_differ_and_legs_are_computed():
    instance = generate(250, 10, kind="paratransit")
    seen = assert_agrees(instance, random_population(250, 10, 3))
    assert seen.keys() >= {"resource", "group", "private"}


def test_a_leg_without_a_road_keeps_its_cleaning():
    table = [[0, 1, 1], [1, 0, None], [1, 1, 0]]
    requests = [ride("A", 0, 1, group="ill"), ride("B", 2, 0, board=(0, 3))]
    instance = replace(
        on_a_line([car()], requests), travel=Travel.matrix(table, table), locations=()
    )
    instance = replace(instance, cleaning={"ill": 5})
    assert assert_agrees(instance, [[1, 3, 2, 4]]).keys() == {"no_road", "(11)"}


@pytest.mark.parametrize("short", [0, 0.9e-6, 1.5e-6, 2.5e-6])
def test_it_forgives_what_the_checker_forgives(short):
    """The ride can use the tolerance of its pickup's deadline as well as its own."""
    waits = ride("A", 1, 2, board=(0, 5), alight=(10, None), max_ride_time=5 - short)
    late = ride("A", 1, 2, alight=(0, 2 - short))
    for request, most in ((waits, 2e-6), (late, 1e-6)):
        seen = assert_agrees(on_a_line([car()], [request]), [[1, 2]])
        assert ("valid" in seen) == (short < most)


def test_every_form_of_a_plan_scores_the_same():
    evaluator, solution = Evaluator(PAPER), plan("1+ 1-", "", "2+ 9+ 9- 2-")
    forms = [
        solution,
        [[1, 11], [], [2, 9, 19, 12]],
        (np.array([1, 11]), (), np.array([2, 9, 19, 12], np.uint8), []),
        [1, 11, 0, 0, 2, 9, 19, 12],
        np.array([1.0, 11, 0, 0, 2, 9, 19, 12, 0, 0, 3, 13]),
    ]
    table = np.asfortranarray([[1, 11, 0, 0, 2, 9, 19, 12]] * 2, np.int16)
    for plans in (forms, iter(forms), table, table.astype(float), pd.DataFrame(table)):
        scores = evaluator.score(plans)
        assert scores.profit == pytest.approx(check(PAPER, solution).objective)
    assert {evaluator.solution(form) for form in forms} == {Solution(solution.routes[::2])}


def test_no_plans_and_empty_ones():
    assert len(Evaluator(PAPER).score([]).valid) == 0
    scores = Evaluator(on_a_line([car()], [])).score([[], [[]], Solution()])
    assert (scores.profit.tolist(), scores.valid.all()) == ([0, 0, 0], True)


@pytest.mark.parametrize(
    ("plans", "message"),
    [
        (np.array([[1, 11], [2, 21]]), r"plans\[1\]: expected genes from 0 to 20, found 21"),
        (np.array([[1, 2**32 + 11]]), "found 4294967307"),
        ([[1, 11], [], [-1]], r"plans\[2\]: expected genes from 0 to 20, found -1"),
        ([[1, 2.5]], r"plans\[0\]: expected a whole number"),
        (np.array([[1, 11], [1, np.nan]]), r"plans\[1\]: expected a finite number"),
        ([[1, 10**30]], "expected a finite number"),
        ([[1, None]], "expected a number, found None"),
        ([1, 11], "expected a chromosome, a list of routes or a Solution, found 1"),
        (plan("1+ 1-"), "plans: expected a list"),
        (np.array(3), "plans: expected a list"),
        ([[[1, 0, 11]]], "expected a route of genes from 1 to 20"),
        ([[[1, 11], 2]], "expected a route of genes"),
        ([[[]] * 5], "expected at most 4 routes"),
        ([plan("Z+ Z-")], "no vehicle or request 'Z'"),
        ([Solution([Route("1", visits("1+ 1-"))] * 2)], "vehicle 1 has more than one route"),
    ],
)
def test_bad_plans(plans, message):
    with pytest.raises(InputError, match=message):
        Evaluator(PAPER).score(plans)

"""The cuts from the sets of riders that one vehicle can serve. Other tests force them as a form."""

import random
from dataclasses import replace

import numpy as np
import pytest

from ridebench.instances import Travel, generate, read
from ridebench.models import solve_milp
from ridebench.models.milp import rider_sets
from ridebench.models.milp.search import Search
from tests.models.milp.forms import solve_in_form
from tests.models.milp.test_optimum import assert_proves
from tests.models.seeds import mostly_slow
from tests.support.brute_force import best_profit
from tests.support.mixed import mixed_instance
from tests.support.priced import priced_instance
from tests.support.tiny import lacking_roads
from tests.support.variants import best_profit_under, cap


@pytest.fixture
def sets_alone(monkeypatch):
    monkeypatch.setattr(Search, "_branch_and_bound", lambda _: pytest.fail("the sets left a gap"))


def with_deadlines(seed, riders=5):
    """On a matrix with shortcuts, where the shortest way is seldom the quickest."""
    instance = generate(riders, 1 + seed % 2, seed, kind="depot", window=110, capacity=2)
    places, rng = np.arange(len(instance.locations)), random.Random(seed)
    tables = (
        [[cell * rng.uniform(0.3, 1.2) for cell in row] for row in table.tolist()]
        for table in instance.legs(places[:, None], places)
    )
    return replace(instance, travel=Travel.matrix(*tables))


@pytest.mark.usefixtures("sets_alone")
@pytest.mark.parametrize("seed", mostly_slow(range(40)))
def test_with_only_deadlines_they_leave_no_gap(seed):
    instance = with_deadlines(seed)
    assert_proves(solve_in_form("rider-sets", instance), best_profit(instance), within=1e-4)


@pytest.mark.usefixtures("sets_alone")
@pytest.mark.parametrize("seed", mostly_slow(range(10)))
def test_nor_under_a_cap_on_distance(seed):
    instance, variant = with_deadlines(seed, riders=3), cap(90)
    result = solve_in_form("rider-sets", instance, variant=variant)
    assert_proves(result, best_profit_under(variant, instance), within=1e-4)


@pytest.mark.parametrize("make", [mixed_instance, priced_instance, lacking_roads])
@pytest.mark.parametrize("seed", mostly_slow(range(200, 230)))
def test_they_keep_the_optimum_under_rules_that_they_ignore(make, seed):
    instance = make(seed)
    assert_proves(solve_in_form("rider-sets", instance), best_profit(instance), within=1e-4)


@pytest.mark.parametrize("limit", ["_MOST_SETS", "_MOST_LABELS"])
def test_a_part_of_the_sets_is_not_taken_for_all(monkeypatch, limit):
    monkeypatch.setattr(rider_sets, limit, 5)
    instance = with_deadlines(1)
    assert_proves(solve_in_form("rider-sets", instance), best_profit(instance), within=1e-4)


@pytest.mark.usefixtures("sets_alone")
@pytest.mark.parametrize(("cars", "optimum"), [(1, 838.089909), (2, 1012.233624)])
def test_the_papers_riders_with_few_cars(cars, optimum):
    """The values are those of `exact`."""
    instance = read("paper-fast")
    assert_proves(solve_milp(replace(instance, vehicles=instance.vehicles[:cars])), optimum)

import itertools
import math
import random

import numpy as np
import pytest

from ridebench.instances import Instance, Request, Stop, Travel, Vehicle
from ridebench.models import Route, Solution
from ridebench.models.routing.network import Network
from ridebench.models.routing.problem import leg
from ridebench.models.routing.route import INFEASIBLE, route_profit
from ridebench.models.routing.timetable import new_timetable
from tests.support.brute_force import route_value
from tests.support.lines import random_routes, visits
from tests.support.mixed import mixed_instance
from tests.support.tiny import tiny_instance


def profit_of(network, vehicle, stops):
    [(vehicle_type, nodes)] = network.routes_of(Solution([Route(vehicle.id, stops)]))
    problem = network.problem
    profit = route_profit(problem, vehicle_type, np.array(nodes, np.int32), new_timetable(problem))
    return None if profit == INFEASIBLE else profit


@pytest.mark.parametrize("seed", range(0, 300, 30))
def test_route_profit_agrees_with_difference_constraints(seed):
    outcomes = set()
    for instance in [
        make(seed + step) for step in range(30) for make in (tiny_instance, mixed_instance)
    ]:
        network = Network(instance)
        for vehicle, stops in random_routes(instance, 15):
            expected = route_value(instance, vehicle, stops)
            assert profit_of(network, vehicle, stops) == pytest.approx(expected, abs=1e-5)
            outcomes.add(expected is None)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("deadline", "fits"), [(0.3, True), (0.3 - 1e-6, True), (0.3 - 1.1e-6, False)]
)
def test_rounding_is_forgiven_and_lateness_is_not(deadline, fits):
    table = [[0, 0.1, 9], [9, 0, 0.2], [9, 9, 0]]
    instance = Instance(
        travel=Travel.matrix(table, table),
        vehicles=[Vehicle("1", 0, 1)],
        requests=[Request("A", Stop(1), Stop(2, (0, deadline)))],
    )
    profit = profit_of(Network(instance), instance.vehicles[0], visits("A+ A-"))
    assert (profit is not None) == fits


@pytest.mark.parametrize(("n", "is_tabulated"), [(10, True), (600, False)])
@pytest.mark.parametrize(
    ("travel", "centre", "spread"),
    [
        (Travel.euclidean(0.5, detour=1.3), (5e6, 4e5), 100),
        (Travel.haversine(0.3, detour=1.3), (-74, 40.7), 0.1),
        (Travel.haversine(80), (0, 0), 89),
    ],
    ids=["plane", "city", "globe"],
)
def test_leg_agrees_with_the_instance(travel, centre, spread, n, is_tabulated):
    rng = random.Random(0)
    points = [[x + rng.uniform(-spread, spread) for x in centre] for _ in range(2 * n + 1)]
    instance = Instance(
        travel=travel,
        locations=points,
        vehicles=[Vehicle("1", 2 * n, 4)],
        requests=[Request(str(r), Stop(r), Stop(n + r)) for r in range(n)],
    )
    problem = Network(instance).problem
    assert bool(len(problem.legs)) == is_tabulated
    for _ in range(200):
        here, there = rng.randrange(2 * n + 1), rng.randrange(2 * n)
        for found, expected in zip(
            leg(problem, here, there), instance.legs(here, there), strict=True
        ):
            assert math.isclose(found, expected, rel_tol=1e-11, abs_tol=1e-10)
        assert leg(problem, there, int(problem.vehicle_types[0].end)) == (0, 0)


@pytest.mark.parametrize(("n", "is_tabulated"), [(9, True), (600, False)])
def test_a_leg_includes_the_cleaning_between_two_groups(n, is_tabulated):
    """Each location has stops of two groups, and the vehicle starts and ends at one of them."""
    groups, cleaning = [None, "a", "b"] * (n // 3), {"a": 5, "b": 7}
    instance = Instance(
        locations=[(x, 0) for x in range(n + 1)],
        vehicles=[Vehicle("1", 1, 4, end=1)],
        requests=[Request(str(r), Stop(r), Stop(r + 1), group=groups[r]) for r in range(n)],
        cleaning=cleaning,
    )
    network = Network(instance)
    assert bool(len(network.problem.legs)) == is_tabulated
    time, stops = network.matrices()[1], [0, 1, 2, 4, n, n + 1, n + 2]
    for here, there in itertools.product([*stops, 2 * n], [*stops, 2 * n + 1]):
        before, after = groups[here % n], groups[there % n]
        is_due = here in stops and there in stops and before != after
        distance, found = leg(network.problem, here, there)
        assert found == time[here, there] == distance + is_due * cleaning.get(before, 0)

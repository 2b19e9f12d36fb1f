"""The kernels that spare the search hopeless work, against trying every order."""

import math
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest

from ridebench.heuristics.hga.lns.neighbours import new_conflicts, prepare_conflicts
from ridebench.heuristics.hga.packing.labelling import MOST_ORDERED, STEP, shortest_delivery
from ridebench.instances import generate
from ridebench.models.routing.network import Network


def length_if_in_time(network, path, leaving):
    (distance, time), nodes, length = network.matrices(), network.problem.nodes, 0.0
    for here, there in pairwise(path):
        if leaving + time[here, there] > nodes[there].latest:
            return math.inf
        leaving = max(leaving + time[here, there], nodes[there].earliest) + nodes[there].service
        length += distance[here, there]
    return length


def test_two_riders_clash_exactly_if_no_order_of_their_stops_is_in_time():
    network = Network(generate(70, 8, seed=2))
    n, nodes, conflicts = network.n, network.problem.nodes, new_conflicts(70, is_metric=True)
    outcomes = []
    for one, other in combinations(range(0, n, 3), 2):
        orders = [
            order
            for order in permutations((one, other, one + n, other + n))
            if all(order.index(rider) < order.index(rider + n) for rider in (one, other))
        ]
        lengths = (
            length_if_in_time(network, order, nodes[order[0]].earliest + nodes[order[0]].service)
            for order in orders
        )
        prepare_conflicts(network.problem, conflicts, one)
        outcomes.append(bool(conflicts.rows[one, other // 64] >> (other % 64) & 1))
        assert outcomes[-1] == all(length == math.inf for length in lengths)
    assert 20 < sum(outcomes) < len(outcomes) - 20


def test_the_shortest_delivery_is_the_best_of_all_orders():
    network, rng = Network(generate(30, 4, seed=1, window=25)), np.random.default_rng(0)
    steps, lengths = np.zeros(MOST_ORDERED + 1, STEP), []
    for _ in range(60):
        riders = rng.choice(30, rng.integers(2, MOST_ORDERED + 1), replace=False)
        leaving = network.problem.nodes["earliest"][riders].max() + 10
        steps[0] = riders[0], leaving, 0.0, 0, 0
        paths = ([riders[0], *order] for order in permutations(riders + 30))
        lengths.append(min(length_if_in_time(network, path, leaving) for path in paths))
        found = shortest_delivery(network.problem, steps, riders + 30, math.inf)
        assert found == pytest.approx(lengths[-1])
    assert 10 < np.isfinite(lengths).sum() < 55

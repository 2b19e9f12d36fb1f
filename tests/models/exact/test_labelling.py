"""The labelling kernels at random prices, against all routes priced one by one."""

import math
import random
from itertools import combinations

import numpy as np
import pytest

from ridebench.models.exact.graph import build_graph
from ridebench.models.exact.limits import Limits
from ridebench.models.exact.listing import Lister
from ridebench.models.exact.pricing import Labelling
from ridebench.models.exact.rows import Prices, Rows, SubsetRow
from ridebench.models.routing.network import Network
from ridebench.models.runtime.run import Run
from tests.support.crowded import crowded_instance
from tests.support.mixed import mixed_instance
from tests.support.orders import all_routes
from tests.support.tiny import tiny_instance

INSTANCES = [
    *map(tiny_instance, range(120)),
    *map(crowded_instance, range(30)),
    *map(mixed_instance, range(120)),
]


def random_prices(network):
    """With cuts, and with rewards and charges for pairs, as after branching."""
    rng, riders = random.Random(network.instance.name), range(network.n)
    subsets = [SubsetRow(trio, -math.inf, 1) for trio in combinations(riders, 3)]
    subsets += [SubsetRow(pair, 1, 1) for pair in combinations(riders, 2)]
    rows = Rows.of(network.problem).with_subsets(*rng.sample(subsets, min(4, len(subsets))))
    return Prices.valid(rows, np.array([rng.uniform(-8, 8) for _ in rows.lower]))


def worth_by_group(network, prices):
    best = {}
    for vehicle_type, stops, profit in all_routes(network):
        served = frozenset(stop for stop in stops if stop < network.n)
        charges = zip(prices.rows.subsets, prices.subsets, strict=True)
        worth = profit - sum(prices.riders[rider] for rider in served)
        worth -= sum(price for row, price in charges if len(served & set(row.riders)) >= 2)
        best[vehicle_type, served] = max(worth, best.get((vehicle_type, served), -math.inf))
    return best


def test_pricing_and_listing_match_the_slow_twin():
    listed_in_all = 0
    for instance in INSTANCES:
        network = Network(instance)
        limits, prices = Limits(Run(instance, "test"), 64), random_prices(network)
        labelling = Labelling(network, build_graph(network, limits), limits)
        worth = worth_by_group(network, prices)
        vehicle_types = range(len(network.fleet))

        best = [
            max((w for (k, _), w in worth.items() if k == vehicle_type), default=-math.inf)
            for vehicle_type in vehicle_types
        ]
        assert labelling.price(prices, 0, beam=0).best_worth == pytest.approx(best), instance.name
        assert np.all(labelling.price(prices, 0, beam=1).best_worth <= np.add(best, 1e-6))

        least = np.median(list(worth.values()) or [0]) - 1e-3
        listed = Lister(labelling, limits).list_within(
            prices, np.full(len(vehicle_types), least), gap=0
        )
        groups = {(k, frozenset(s for s in stops if s < network.n)) for k, stops in listed.routes}
        assert groups == {group for group, value in worth.items() if value >= least}, instance.name
        listed_in_all += len(groups)
    assert listed_in_all > 500

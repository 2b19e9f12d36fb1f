"""The labelling kernels at random dual values, against all routes priced one by one."""

import math
import random
from itertools import combinations

import numpy as np
import pytest

from ridebench.models.exact.graph import build_graph
from ridebench.models.exact.limits import Limits
from ridebench.models.exact.pricing.enumeration import Enumerator
from ridebench.models.exact.pricing.pricer import Pricer
from ridebench.models.exact.rows import Duals, Rows, SubsetRow
from ridebench.models.routing.network import Network
from ridebench.models.runtime.run import Run
from tests.models.seeds import with_stride
from tests.models.time_prices import tightly_limited, with_time_prices
from tests.support.crowded import crowded_instance
from tests.support.mixed import mixed_instance
from tests.support.orders import all_routes
from tests.support.priced import priced_instance
from tests.support.tiny import tiny_instance

INSTANCES = [
    *map(tiny_instance, range(120)),
    *map(crowded_instance, range(30)),
    *map(mixed_instance, range(120)),
    *map(priced_instance, range(150)),
    *(with_time_prices(crowded_instance(seed)) for seed in range(30)),
    *map(tightly_limited, range(60)),
]


def random_duals(network):
    """With cuts, and with rewards and charges for pairs, as after branching."""
    rng, riders = random.Random(network.instance.name), range(network.n)
    subsets = [SubsetRow(trio, -math.inf, 1) for trio in combinations(riders, 3)]
    subsets += [SubsetRow(pair, 1, 1) for pair in combinations(riders, 2)]
    rows = Rows.of(network.problem).with_subsets(*rng.sample(subsets, min(4, len(subsets))))
    return Duals.valid(rows, np.array([rng.uniform(-8, 8) for _ in rows.lower]))


def reduced_by_group(network, duals):
    best = {}
    for vehicle_type, stops, profit in all_routes(network):
        served = frozenset(stop for stop in stops if stop < network.n)
        charges = zip(duals.rows.subsets, duals.subsets, strict=True)
        reduced = profit - sum(duals.riders[rider] for rider in served)
        reduced -= sum(dual for row, dual in charges if len(served & set(row.riders)) >= 2)
        best[vehicle_type, served] = max(reduced, best.get((vehicle_type, served), -math.inf))
    return best


@with_stride
def test_pricing_and_enumeration_match_the_slow_twin(stride):
    listed_in_all = overrated = 0
    for instance in INSTANCES[::stride]:
        network = Network(instance)
        limits, duals = Limits(Run(instance, "test"), 64), random_duals(network)
        pricer = Pricer(network, build_graph(network, limits), limits)
        reduced = reduced_by_group(network, duals)
        vehicle_types = range(len(network.fleet))

        best = [
            max((w for (k, _), w in reduced.items() if k == vehicle_type), default=-math.inf)
            for vehicle_type in vehicle_types
        ]
        found, enumerator = pricer.price(duals, 0, beam=0).best_reduced, Enumerator(pricer, limits)
        if pricer.is_optimistic:
            assert np.all(found >= np.subtract(best, 1e-6)), instance.name
            overrated += np.any(found > np.add(best, 1e-3))
            exact = enumerator.price(duals, -1e6, found)
            found = np.where(np.isfinite(best), exact.best_reduced, best)
        else:
            assert np.all(pricer.price(duals, 0, beam=1).best_reduced <= np.add(best, 1e-6))
        assert found == pytest.approx(best), instance.name

        least = np.median(list(reduced.values()) or [0]) - 1e-3
        pool = enumerator.within_gap(duals, np.full(len(vehicle_types), least), gap=0)
        groups = [(k, frozenset(s for s in stops if s < network.n)) for k, stops in pool.routes]
        listed = dict(zip(groups, pool._reduced_profits(duals), strict=True))
        wanted = {group: value for group, value in reduced.items() if value >= least}
        assert listed == pytest.approx(wanted, abs=1e-6), instance.name
        listed_in_all += len(groups)
    assert listed_in_all > 500 / stride
    assert overrated >= 5 / stride

"""Plans that no series of profitable insertions reaches, and numbers that could spoil a search."""

from dataclasses import replace

import numpy as np
import pytest

from ridebench.heuristics import solve_hga
from ridebench.heuristics.hga import Parameters
from ridebench.heuristics.hga.context import SearchContext
from ridebench.instances import Instance, Travel, generate
from ridebench.models.routing.network import Network
from tests.support.lines import car, on_a_line, ride

# With one individual there is no pricing, so these test annealing and rechaining alone.
ALONE = {"population": 1}


@pytest.mark.parametrize("parameters", [{}, ALONE])
def test_a_car_is_opened_for_four_riders_who_pay_only_together(parameters):
    riders = [ride(name, 2, 22, revenue=8) for name in "ABCD"]
    instance = on_a_line([car(fixed_cost=7)], riders)
    assert solve_hga(instance, iterations=1000, **parameters).profit == pytest.approx(3)


def test_one_car_works_through_six_nights():
    times = [300 * day + 5 * trip for day in range(7) for trip in range(10)]
    riders = [ride(str(time), 0, 1, (time, time), revenue=35) for time in times]
    result = solve_hga(on_a_line([car()], riders, waiting_cost=1), iterations=500)
    assert not result.unserved


def test_a_car_leaves_one_burst_of_riders_for_a_better_one():
    """The second pays more only if shared, so no chain of direct trips shows it."""
    first = [ride("A", 0, 10, (0, 0), revenue=30)]
    second = [ride(name, 0, 10, (900, 900), revenue=15) for name in "BCDE"]
    instance = on_a_line([car()], first + second, waiting_cost=1)
    assert solve_hga(instance, iterations=1000, **ALONE).profit == pytest.approx(50)


def test_a_route_that_is_feasible_only_as_a_whole():
    """Each rider's stop is the other's shortcut."""
    legs = np.full((5, 5), 50.0)
    legs[range(4), range(1, 5)] = 1
    riders = [ride("A", 1, 3, alight=(0, 10)), ride("B", 2, 4, alight=(0, 10))]
    instance = Instance(travel=Travel.matrix(legs, legs), vehicles=[car()], requests=riders)
    assert solve_hga(instance, iterations=1000).profit == pytest.approx(196)


def test_a_spread_fixed_cost_lets_a_route_grow_by_single_riders(searcher_for):
    riders = [ride(str(k), k, k + 1, (k, k), revenue=11) for k in range(20)]
    instance = on_a_line([car(fixed_cost=150)], riders)
    for spread, profit in ((0, 0), (40, 50)):
        _, searcher = searcher_for(instance)
        searcher.spread_fixed_costs(spread)
        searcher.insert(np.arange(20))
        assert searcher.current().profit == pytest.approx(profit)


def with_absurd_fare(instance):
    return replace(
        instance, requests=[replace(instance.requests[0], revenue=1e12), *instance.requests[1:]]
    )


def with_dear_spare_car(instance):
    spare = replace(instance.vehicles[0], id="spare", fixed_cost=1e12)
    return replace(instance, vehicles=[*instance.vehicles, spare])


def with_a_missing_road(instance):
    places, cut_off = np.arange(len(instance.locations)), instance.requests[0]
    distance, time = instance.legs(places[:, None], places[None, :])
    distance[cut_off.pickup.location, cut_off.dropoff.location] = 1e12
    requests = [replace(cut_off, revenue=0), *instance.requests[1:]]
    return replace(instance, travel=Travel.matrix(distance, time), requests=requests)


@pytest.mark.parametrize("spoil", [with_absurd_fare, with_dear_spare_car, with_a_missing_road])
def test_one_absurd_number_does_not_spoil_the_rest(spoil):
    plain = generate(60, 8)
    stakes = [
        SearchContext(Network(each), Parameters()).cost_scale for each in (plain, spoil(plain))
    ]
    assert stakes[1] == pytest.approx(stakes[0], rel=0.2)
    profit = solve_hga(spoil(plain), iterations=8000).profit % 1e12
    assert profit > 0.9 * solve_hga(plain, iterations=8000).profit

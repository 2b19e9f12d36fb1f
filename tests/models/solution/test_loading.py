"""The checker on riders and vehicles that differ."""

from dataclasses import replace

import pytest

from ridebench.models import check
from tests.support.brute_force import best_profit
from tests.support.lines import car, on_a_line, plan, ride
from tests.support.mixed import FEATURES, mixed_instance, without

TOGETHER, IN_TURN = plan("A+ B+ B- A-"), plan("A+ A- B+ B-")
CHAIR = {"seats": 0, "needs": {"wheelchair": 1}}


def two_riders(a=(), b=(), **vehicle):
    return on_a_line([car(**vehicle)], [ride("A", 1, 5, **dict(a)), ride("B", 2, 4, **dict(b))])


@pytest.mark.parametrize(
    ("instance", "message"),
    [
        (
            two_riders(CHAIR, CHAIR, resources={"wheelchair": 1}),
            "(resource) vehicle 1 needs 2 of 'wheelchair' with rider B aboard, and has 1",
        ),
        (
            two_riders({"group": "child"}),
            "(group) rider B of no group joins rider A of group 'child' in vehicle 1",
        ),
        (two_riders({"private": True}), "(private) rider B joins private rider A in vehicle 1"),
        (
            two_riders(CHAIR, {"private": True}, resources={"wheelchair": 1}),
            "(private) private rider B joins rider A in vehicle 1",
        ),
    ],
)
def test_riders_who_may_only_take_turns(instance, message):
    [violation] = check(instance, TOGETHER).violations
    assert (str(violation), violation.request, violation.size) == (message, "B", 1)
    assert check(instance, IN_TURN).feasible


def test_a_resource_that_the_vehicle_lacks_counts_as_none():
    [violation] = check(two_riders({"needs": {"bike": 2}}), TOGETHER).violations
    assert (violation.constraint, violation.request, violation.size) == ("resource", "A", 2)


def test_cleaning_is_that_of_the_group_that_left_and_is_not_waiting():
    groups = two_riders({"group": "a"}, {"group": "b", "board": (20, None)}, window=(0, 99))
    first = replace(groups.requests[0], pickup=replace(groups.requests[0].pickup, window=(0, 1)))
    instance = replace(groups, requests=[first, groups.requests[1]], cleaning={"a": 7, "b": 50})
    [route] = check(instance, IN_TURN).routes
    assert [stop.cleaning for stop in route.stops] == [0, 7, 0, 0]
    assert (route.waiting, route.finish) == (20 - (5 + 7 + 3), 22)


def test_cleaning_is_due_before_a_rider_without_a_group_and_not_within_one():
    for group, lateness in ((None, [2]), ("a", [])):
        riders = two_riders({"group": "a"}, {"group": group, "board": (0, 13)})
        verdict = check(replace(riders, cleaning={"a": 7}), IN_TURN)
        assert [violation.size for violation in verdict.violations] == lateness


def test_each_route_is_priced_at_its_vehicle_s_cost():
    fleet = [car("1", distance_cost=0), car("2", distance_cost=2.5), car("3")]
    instance = on_a_line(fleet, [ride("A", 1, 5), ride("B", 2, 4), ride("C", 2, 3)])
    assert check(instance, plan("A+ A-", "B+ B-", "C+ C-")).driving_cost == 2.5 * 4 + 3


@pytest.mark.parametrize("feature", FEATURES)
def test_each_difference_decides_some_optima_of_the_mixed_instances(feature):
    """Or else the solvers that are tested on them could ignore it."""
    instances = map(mixed_instance, range(40))
    if feature == "groups":
        instances = (without("cleaning", each) for each in instances)
    changed = [
        best_profit(without(feature, each)) != pytest.approx(best_profit(each))
        for each in instances
    ]
    assert sum(changed) >= 3

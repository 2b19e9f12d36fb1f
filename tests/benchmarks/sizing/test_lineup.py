"""Which vehicles make up a fleet of each size."""

from collections import Counter

from ridebench.benchmarks.sizing.lineup import line_up, moved_to_front
from tests.support.lines import car, plan

MIXED = [car(f"car-{n}", start=n) for n in range(9)] + [car(f"van-{n}", 0, 8) for n in range(3)]


def ids(vehicles):
    return [vehicle.id for vehicle in vehicles]


def test_vehicles_of_one_type_keep_their_order():
    assert line_up(MIXED[:9], 4) == MIXED[:4]


def test_each_fleet_is_a_part_of_every_larger_one_and_keeps_the_mix():
    largest = line_up(MIXED, 40)
    assert set(largest[:12]) == set(MIXED)
    for size in range(1, 41):
        assert line_up(MIXED, size) == largest[:size]
        assert abs(Counter(each.capacity for each in largest[:size])[8] - size / 4) < 1


def test_a_small_fleet_has_shifts_from_all_over_the_day():
    roster = [car(str(hour), window=(hour, hour + 8)) for hour in range(16)]
    assert sorted(each.earliest for each in line_up(roster, 4)) == [0, 4, 8, 12]


def test_copies_get_ids_that_no_vehicle_has():
    assert ids(line_up([car("a"), car("a#2")], 4)) == ["a", "a#2", "a#2#", "a#2#2"]


def test_a_plan_moves_only_to_vehicles_that_equal_its_own():
    alike, apart = [car(n) for n in "123"], [car(n, start=int(n)) for n in "123"]
    assert moved_to_front(plan("", "", "A+ A-"), alike) == (plan("A+ A-"), 1)
    assert moved_to_front(plan("", "", "A+ A-"), apart)[1] == 3

"""The checker follows a live run drive by drive."""

import json
from dataclasses import replace

import pytest

from ridebench.instances import Economics, InputError, Instance, Request, Stop, Travel, Vehicle
from ridebench.models import Drive, Route, Solution, Visit, check, read_solution

DAY = Instance(
    economics=Economics(fare=3, waiting_cost=0.5),
    locations=[(0, 0), (4, 0), (4, 6)],
    vehicles=[Vehicle("v", 0, 4, window=(1, 40), max_duration=30, fixed_cost=2)],
    requests=[Request("A", Stop(1, (0, 20), service=1), Stop(2))],
)
STOPS = [Visit("A", "pickup"), Visit("A", "dropoff")]
# Round a corner to the pickup, and on after the drop-off.
DRIVES = [
    Drive((0, 0), (0, 3), 1, 4),
    Drive((0, 3), (4, 0), 5, 10),
    Drive((4, 0), (4, 6), 11, 17),
    Drive((4, 6), (2, 6), 20, 22),
]


def verdict_of(drives, day=DAY, starts=(10, 17)):
    return check(day, Solution([Route("v", STOPS, starts, drives)]))


def test_all_driving_is_paid_and_repositioning_saves_no_idling():
    verdict = verdict_of(DRIVES)
    assert (verdict.distance, verdict.waiting) == (16, 5)
    assert verdict.profit == 18 - 16 - 2.5 - 2
    assert verdict.service.empty_share == 10 / 16


@pytest.mark.parametrize(
    ("number", "change", "cause"),
    [
        (1, {"origin": (0, 2.9), "leave": 4.5}, "begins drive 2 at [0, 2.9], but is at [0, 3]"),
        (1, {"leave": 5.001}, "drive 2, which takes 5, 0.001 too fast"),
        (1, {"leave": 3}, "begins drive 2 at 3.00, 1 before it is free"),
        (0, {"leave": 0.5}, "begins drive 1 at 0.50, 0.5 before it is free"),
        (1, {"arrive": 10.5}, "arrives 0.5 after the start of rider A's pickup"),
        (2, {"leave": 10.5}, "begins drive 3 at 10.50, 0.5 before it is free"),
        (2, {"destination": (4, 5)}, "is at [4, 5] for rider A's dropoff"),
        (3, {"arrive": 41}, "still out 1 after its window has closed"),
        (3, {"destination": 2}, "drives by place 2, which is no place"),
    ],
)
def test_each_fault_is_named(number, change, cause):
    drives = [*DRIVES[:number], replace(DRIVES[number], **change), *DRIVES[number + 1 :]]
    assert cause in verdict_of(drives).violations[0].message


def test_the_duration_counts_from_the_first_move_and_an_end_must_be_reached():
    def causes(**changes):
        day = replace(DAY, vehicles=[replace(DAY.vehicles[0], **changes)])
        return [each.message for each in verdict_of(DRIVES, day).violations]

    assert causes(max_duration=15) == ["vehicle v is out 1 too long, from its first move"]
    assert causes(end=0) == ["vehicle v is at [2, 6] at its finish, and not at [0, 0]"]
    assert not verdict_of([]).feasible


def test_no_way_counts_as_shorter_or_quicker_than_the_direct_leg():
    table = [[0, 9, 1], [1, 0, 6], [1, 1, 0]]
    day = replace(DAY, travel=Travel.matrix(table, table))
    drives = [Drive(0, 2, 1, 2), Drive(2, 1, 2, 3), Drive(1, 2, 11, 17)]
    assert verdict_of(drives, day).distance == 9 + 6
    assert verdict_of(drives, day, starts=(3, 17)).violations[0].constraint == "(8)"


def test_a_vehicle_is_cleaned_only_while_it_stands():
    def violations(*between):
        drives = [Drive((0, 0), (4, 0), 1, 5), *between]
        return check(day, Solution([Route("v", visits, (5, 5, 9, 9), drives)])).violations

    riders = [Request(name, Stop(1), Stop(1), group=name) for name in "AB"]
    day = replace(DAY, requests=riders, cleaning={"A": 3})
    visits = [Visit(name, action) for name in "AB" for action in ("pickup", "dropoff")]
    assert not violations()
    (fault,) = violations(Drive((4, 0), (5, 0), 5, 6), Drive((5, 0), (4, 0), 6, 7))
    assert "stands 1 too little to be cleaned" in fault.message


@pytest.mark.parametrize(
    ("drive", "cause"),
    [
        ({"from": [0, 0], "to": [1, 0], "leave": 1}, r"drives\[0\].*arrive"),
        ({"from": [0], "to": [1, 0], "leave": 1, "arrive": 2}, r"drives\[0\].from"),
        ({"from": [0, 0], "to": [1, 0], "leave": "1", "arrive": 2}, r"drives\[0\].leave"),
    ],
)
def test_a_malformed_drive_is_named(drive, cause, tmp_path):
    route = {"vehicle": "v", "stops": [], "drives": [drive]}
    (path := tmp_path / "run.json").write_text(json.dumps({"timed": True, "routes": [route]}))
    with pytest.raises(InputError, match=cause):
        read_solution(path, DAY)

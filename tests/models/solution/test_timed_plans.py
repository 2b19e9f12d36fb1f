"""Plans that fix their times."""

import csv
import json
import random
from dataclasses import replace

import pytest

from ridebench.instances import Economics, InputError, write
from ridebench.models import Result, Route, Solution, check, read_solution, write_solution
from ridebench.models.solution.reading import plan_document
from tests.support.command import run
from tests.support.lines import car, on_a_line, plan, random_routes, ride, visits
from tests.support.mixed import mixed_instance
from tests.support.priced import priced_instance


def two_rides(vehicle=None):
    a = ride("A", 2, 5, board=(3, 10), max_ride_time=6)
    instance = on_a_line([vehicle or car()], [a, ride("B", 6, 8, alight=(0, 30))])
    return replace(instance, economics=Economics(0, 1, 2, 0.5, 3))


def at(*starts):
    return Solution([Route("1", visits("A+ A- B+ B-"), starts)])


def test_the_given_times_are_priced_and_measured():
    verdict = check(two_rides(), at(4, 9, 12, 14))
    [route] = verdict.routes
    assert (route.departure, route.finish, verdict.waiting) == (2, 14, 4)
    assert [(stop.arrival, stop.start) for stop in route.stops] == [
        (4, 4),
        (7, 9),
        (10, 12),
        (14, 14),
    ]
    assert (verdict.service.max_wait, verdict.service.mean_detour) == (12, 1)
    assert verdict.profit == 200 - 8 - 2 * 4 - 0.5 * (1 + 12) - 3 * 2
    assert check(two_rides(), at(4, 9, 12, 14).untimed()).profit == 200 - 8 - 0.5 * 7


@pytest.mark.parametrize(
    ("vehicle", "starts", "message"),
    [
        (car(), (2, 5, 6, 8), "(11) rider A is picked up at 2.00, 1.00 before the window opens"),
        (car(), (11, 14, 15, 17), "(11) rider A is picked up 1.00 late by vehicle 1"),
        (car(), (3, 10, 11, 13), "(ride_time) rider A rides 1.00 too long in vehicle 1"),
        (car(max_duration=9), (3, 6, 9, 11), "(10) vehicle 1 is out 1.00 too long"),
        (car(end=0, window=(0, 17)), (3, 6, 8, 10), "(11) vehicle 1 finishes 1.00 late"),
        (
            car(),
            (3, 5, 6, 8),
            "(8) rider A is dropped off at 5.00, 1.00 before vehicle 1 can get there from its "
            "previous stop",
        ),
        (
            car(window=(2, None)),
            (3, 6, 7, 9),
            "(8) rider A is picked up at 3.00, 1.00 before vehicle 1 can get there from its start",
        ),
    ],
)
def test_a_time_that_cannot_be_kept_says_why(vehicle, starts, message):
    [violation] = check(two_rides(vehicle), at(*starts)).violations
    assert (str(violation), violation.size) == (message, 1)
    assert check(two_rides(vehicle), at(*starts).untimed()).feasible


def test_leads_within_the_tolerance_do_not_add_up():
    assert check(two_rides(), at(3, 6 - 8e-7, 7 - 8e-7, 9 - 8e-7)).feasible
    assert not check(two_rides(), at(3, 6 - 8e-7, 7 - 16e-7, 9 - 24e-7)).feasible


@pytest.mark.parametrize("make", [mixed_instance, priced_instance])
def test_the_best_times_keep_their_verdict_and_no_others_earn_more(make):
    rng, still_valid = random.Random(0), 0
    for instance in map(make, range(80)):
        instance = replace(
            instance, requests=[replace(r, required=False) for r in instance.requests]
        )
        for vehicle, stops in random_routes(instance, 5):
            best = check(instance, Solution([Route(vehicle.id, stops)]))
            again = check(instance, best.timed_plan())
            assert again.timed
            assert again.feasible == best.feasible
            assert again.objective == pytest.approx(best.objective, abs=1e-4)
            [route] = best.timed_plan().routes
            first, shift = rng.randrange(len(stops)), rng.uniform(-2, 2)
            starts = [time + shift * (k >= first) for k, time in enumerate(route.starts)]
            if (moved := check(instance, Solution([replace(route, starts=starts)]))).feasible:
                assert moved.profit <= best.profit + 1e-4
                still_valid += 1
    assert still_valid > 20


def test_times_for_a_part_of_a_plan_are_refused(tmp_path):
    with pytest.raises(InputError, match="a time for each of 4 stops, found 3"):
        at(1, 2, 3)
    with pytest.raises(InputError, match="expected a number"):
        at(1, 2, None, 4)
    with pytest.raises(InputError, match="vehicle 2 has no times"):
        Solution([Route("1", visits("A+ A-"), [3, 6]), Route("2", visits("B+ B-"))])
    document = plan_document(at(4, 9, 12, 14))
    del document["routes"][0]["stops"][2]["start"]
    (path := tmp_path / "plan.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=r"routes\[0\].stops\[2\].*has no 'start'"):
        read_solution(path, two_rides())


def test_a_timed_plan_is_written_back_as_timed(tmp_path):
    instance, path = two_rides(), tmp_path / "plan.json"
    for solution in (at(4, 9, 12, 14.1), at(0, 0, 0, 0), plan("A+ A- B+ B-")):
        verdict = check(instance, solution)
        given = {"solution": solution, "verdict": verdict}
        write_solution(Result(instance=instance, solver="own", status="feasible", **given), path)
        assert read_solution(path, instance) == solution
        assert ("timed" in json.loads(path.read_text())) == solution.timed


@pytest.fixture
def files(tmp_path):
    instance, timed = tmp_path / "instance.json", tmp_path / "timed.json"
    write(replace(two_rides(), economics=Economics(waiting_cost=2)), instance)
    timed.write_text(json.dumps(plan_document(at(4, 9, 12, 14))))
    return instance, timed


def test_the_command_exports_the_given_times(capsys, tmp_path, files):
    stops, riders = tmp_path / "stops.csv", tmp_path / "riders.csv"
    outcome = run(capsys, "check", *files, "--export", stops, "--export-requests", riders)
    assert outcome.code == 0
    assert "184.0000" in outcome.out
    starts = [float(row["start"]) for row in csv.DictReader(stops.read_text().splitlines())]
    assert starts == [2, 4, 9, 12, 14]
    assert [float(row["wait"]) for row in csv.DictReader(riders.read_text().splitlines())] == [
        1,
        12,
    ]


@pytest.mark.parametrize("solver", ["hga", "ga", "milp", "exact"])
def test_a_solver_starts_from_a_timed_plan_with_its_best_times(capsys, files, solver):
    instance, timed = files
    options = "--solver", solver, "--start", timed, "--time-limit", 0
    outcome = run(capsys, "solve", instance, *options)
    assert outcome.code == 0
    assert "192.0000" in outcome.out

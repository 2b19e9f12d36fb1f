"""Re-planning keeps history and promises, and changes no more than pays."""

import csv
from dataclasses import replace

import pandas as pd
import pytest

from ridebench.benchmarks import replan, simulate
from ridebench.heuristics import solve_hga
from ridebench.instances import InputError, Units, read, write
from ridebench.models import Route, Solution, Visit, check, read_solution, write_solution
from ridebench.models.solution.verdict import is_live

from ...support import grid_town
from ...support.command import run
from .days import KINDS, day_of, line_day, street_day


def plan_of(**routes):
    def visit(word):
        return Visit(word[1], "pickup" if word[0] == "+" else "dropoff")

    return Solution([Route(name, [*map(visit, text.split())]) for name, text in routes.items()])


def times(verdict):
    return {(s.request, s.action): (r.vehicle, s.start) for r in verdict.routes for s in r.stops}


def changes(outcome):
    return {each.request: each.change for each in outcome.changes}


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(KINDS)))
def test_history_and_promises_are_kept(kind, seed):
    whole = day_of(kind, seed)
    day = replace(whole, requests=whole.requests[:20], cleaning={})
    first = simulate(day, "insertion", notice=20) if seed % 2 else solve_hga(day, iterations=300)
    before = times(first.verdict)
    now = sorted(start for _, start in before.values())[len(before) // 3] + 0.1
    waiting = [
        rider for (rider, action), (_, t) in before.items() if action == "pickup" and t > now
    ]
    gone = first.verdict.routes[0].vehicle
    outcome = replan(
        day,
        first.solution,
        now,
        add=whole,
        cancel=waiting[:1],
        withdraw=[gone],
        promise=3,
        iterations=300,
    )
    verdict = check(outcome.result.instance, outcome.result.solution)
    after, listed = times(verdict), changes(outcome)
    assert verdict.feasible
    assert {k: v for k, v in after.items() if v[1] < now} == {
        k: v for k, v in before.items() if v[1] < now
    }
    assert listed[waiting[0]] == "cancelled"
    for rider in waiting[1:]:
        if listed.get(rider) != "dropped":
            (old, planned), (new, start) = before[rider, "pickup"], after[rider, "pickup"]
            assert new != gone
            assert abs(start - planned) <= 3 + 1e-6
            assert (listed.get(rider) == "moved") == (old != new)
            assert rider in listed or start == pytest.approx(planned)


def test_a_plan_that_cannot_be_bettered_stays_as_it_is():
    day = line_day((1, 5, (3, 30)), (-1, -5, (3, 30)), vehicles=[{}, {}, {}], waiting_cost=1)
    plan = plan_of(v3="+A -A", v2="+B -B")
    outcome = replan(day, plan, 1, iterations=300)
    assert outcome.changes == ()
    assert times(outcome.result.verdict) == times(check(day, plan))


def test_a_rider_moves_for_a_gain():
    day = line_day((9, 12, (20, 30)), vehicles=[{}, {"at": 8}])
    (change,) = replan(day, plan_of(v1="+A -A"), 1, iterations=300).changes
    assert change[:4] == ("A", "moved", "v1", "v2")


def test_what_was_driven_towards_a_cancelled_rider_is_paid():
    outcome = replan(line_day((9, 12, (0, 30))), plan_of(v1="+A -A"), 4, cancel="A", iterations=9)
    assert outcome.result.profit == pytest.approx(-4)


def test_a_rider_aboard_keeps_what_is_left_of_the_ride_limit():
    def served(limit):
        whole = line_day((0, 10, (0, 0), {"max_ride_time": limit}), (2, 30, (4, 6)))
        day = replace(whole, requests=whole.requests[:1])
        return changes(replan(day, plan_of(v1="+A -A"), 4, add=whole, iterations=100))

    assert served(14) == {"A": "retimed", "B": "added"}
    assert served(13.9) == {"B": "declined"}


def test_as_many_promises_as_possible_are_kept_and_the_rest_are_named():
    rich = (-10, -40, (10, 10), {"required": True, "revenue": 500})
    day = line_day(rich, (10, 11, (10, 10)), (11, 12, (11, 11)), vehicles=[{}, {}, {}])
    plan = plan_of(v1="+A -A", v2="+B -B +C -C")
    outcome = replan(day, plan, 0, withdraw=["v1", "v2"], iterations=300)
    assert changes(outcome) == {"A": "dropped", "B": "moved", "C": "moved"}
    assert outcome.result.profit == pytest.approx(6 - 12)


def test_a_new_vehicle_starts_no_sooner_than_now():
    day = line_day((5, 9, (0, 30)))
    more = replace(day, vehicles=[replace(day.vehicles[0], id="spare")])
    (change,) = replan(day, Solution(), 7, add=more, withdraw="v1", iterations=50).changes
    assert (change.new_vehicle, change.new_pickup) == ("spare", pytest.approx(12))


def test_the_command_takes_a_trip_table_on_streets(capsys, tmp_path):
    day, files = street_day(tmp_path, 8), [tmp_path / name for name in ("day.json", "plan.json")]
    write(day, files[0])
    write_solution(solve_hga(day, iterations=200), files[1])
    rows = grid_town.trips(((0, 0), (4, 4)), ((4, 4), (0, 1)), pickup_time=["08:50", "09:25"])
    rows.assign(fare=99).to_csv(table := tmp_path / "new.csv", index=False)
    out = tmp_path / "later"
    outcome = run(
        capsys, "replan", *files, "--at", "08:06", "--add", table, "--iterations", 200, "--out", out
    )
    assert outcome.code == 0
    later = read(out / "instance.json")
    assert check(later, read_solution(out / "plan.json", later)).feasible
    assert [each.pickup.earliest for each in later.requests[8:]] == [50, 85]
    with (out / "changes.csv").open(encoding="utf-8-sig") as lines:
        listed = {row["request"]: row for row in csv.DictReader(lines)}
    assert listed["new-2"]["change"] == "added"
    assert listed["new-2"]["new_pickup"].startswith("09:")


def test_a_table_is_put_on_the_days_clock():
    day = line_day((1, 2, (0, 9)))
    day = replace(day, units=Units(time="h", distance="km", clock="2026-01-05 06:00:00"))
    ends = {"origin_x": [1], "origin_y": [0], "destination_x": [1], "destination_y": [4]}
    table = pd.DataFrame(ends | {"pickup_time": ["2026-01-06 07:30"]})
    added = replan(day, Solution(), "07:00", add=table, iterations=9).result.instance.requests[1]
    assert added.pickup.window == pytest.approx((25.5, 25.5 + 1 / 6))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"cancel": ["A"]}, "rider A has been picked up"),
        ({"cancel": ["Z"]}, "cancel: there is no request 'Z'"),
        ({"withdraw": ["Z"]}, "withdraw: there is no vehicle 'Z'"),
        ({"at": "08:00"}, "at: .* has no clock"),
        ({"at": -1}, "at: expected a number that is not negative"),
        ({"plan": plan_of(v1="-A +A")}, "plan: is not valid"),
        ({"add": line_day((3, 4, (0, 9)))}, "another request with the id 'A'"),
    ],
)
def test_bad_input_is_named(options, cause):
    with pytest.raises(InputError, match=cause):
        replan(line_day((1, 5, (0, 9))), **{"plan": plan_of(v1="+A -A"), "at": 2} | options)


def test_a_plan_whose_routes_all_changed_is_no_live_run_and_new_riders_keep_their_notes(tmp_path):
    day = line_day((1, 9, (0, 30), {"notes": {"Name": "Ann"}}))
    table = pd.DataFrame({"time": ["00:05"], "ox": 6, "oy": 0, "dx": 8, "dy": 0, "Name": "Bo"})
    replan(day, plan_of(v1="+A -A"), 2, add=table, iterations=50).write(tmp_path)
    day = read(tmp_path / "instance.json")
    assert [each.notes["Name"] for each in day.requests] == ["Ann", "Bo"]
    verdict = check(day, read_solution(tmp_path / "plan.json", day))
    assert all(route.drives for route in verdict.routes)
    assert not is_live(verdict)


def test_added_stops_bring_their_names():
    more = replace(line_day((1, 2, (0, 9)), (3, 4, (0, 9))), place_names=[*"-abcd"])
    day = replan(line_day((1, 2, (0, 9))), Solution(), 0, add=more, iterations=9).result.instance
    stops = day.requests[1].pickup, day.requests[1].dropoff
    assert [day.place_names[stop.location] for stop in stops] == ["c", "d"]

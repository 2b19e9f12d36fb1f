"""Solution files and exports."""

import csv
import json
from dataclasses import replace

import pytest

from ridebench.instances import InputError, Instance, Request, Stop, Units, Vehicle, read
from ridebench.models import Result, Route, Solution, Visit, check, read_solution, write_solution
from ridebench.models.exports import export_plan
from tests.support.data import CASES
from tests.support.samples import LI_LIM, SARTORI, saved

FORMULA = '=HYPERLINK("x")'
# The vehicle drives 5 to the rider, who is ready at 10, and 4 on after a service of 1.
INSTANCE = Instance(
    units=Units(time="min", clock="2025-04-23 08:00:00"),
    locations=[(0, 0), (3, 4), (3, 8)],
    vehicles=[Vehicle("出租车", 0, 4)],
    requests=[Request(FORMULA, Stop(1, (10, 20), 1), Stop(2), seats=2)],
)


def ride(vehicle, request):
    return Route(vehicle, [Visit(request, "pickup"), Visit(request, "dropoff")])


def written(folder, *routes):
    plan = Solution(routes)
    verdict = check(INSTANCE, plan)
    result = Result(instance=INSTANCE, solver="x", status="unknown", solution=plan, verdict=verdict)
    write_solution(result, folder / "plan.json")
    return json.loads((folder / "plan.json").read_text(encoding="utf-8"))


def test_a_solution_file_holds_the_schedule_with_clock_times(tmp_path):
    document = written(tmp_path, ride("出租车", FORMULA))
    assert (document["format"], document["profit"], document["distance"]) == (1, -9, 9)
    assert [(s["start"], s["clock"], s["load"]) for s in document["routes"][0]["stops"]] == [
        (10, "2025-04-23 08:10:00", 2),
        (15, "2025-04-23 08:15:00", 0),
    ]


def test_a_route_with_unknown_ids_is_written_without_times(tmp_path):
    routes = written(tmp_path, ride("ghost", "nobody"), ride("出租车", FORMULA))["routes"]
    assert [route["vehicle"] for route in routes] == ["ghost", "出租车"]
    assert routes[0]["stops"][1] == {"request": "nobody", "action": "dropoff"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"routes": [{"vehicle": "9", "stops": []}]}', r"routes\[0\].vehicle: .* no vehicle '9'"),
        ('{"routes": [{"vehicle": "1"}]}', r"routes\[0\].stops: is missing"),
        ("Route 1 : 1 44", "route 1: file has no stop 44"),
        ("Route 1 : 1 x", "line 1: expected node numbers"),
        ("Route 1 : 1 4\nRoute 2 3 2", "line 2: expected a line such as"),
        ('{"code": 2, "error": "Invalid profile"}', "VROOM found no plan: Invalid profile"),
        ("hello", "not a solution"),
    ],
)
def test_a_bad_solution_is_refused_at_its_fault(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_solution(saved(tmp_path, text, "plan"), read(saved(tmp_path, LI_LIM)))


def test_the_stop_table_has_clock_times_and_no_formula(tmp_path):
    export_plan(INSTANCE, Solution([ride("出租车", FORMULA), ride("@x", "-1")]), tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as table:
        rows = [(r["vehicle"], r["request"], r["start"], r["y"]) for r in csv.DictReader(table)]
    assert rows[:4] == [
        ("出租车", "", "2025-04-23 08:05:00", "0.0"),
        ("出租车", f"'{FORMULA}", "2025-04-23 08:10:00", "4.0"),
        ("出租车", f"'{FORMULA}", "2025-04-23 08:15:00", "8.0"),
        ("'@x", "-1", None, None),
    ]


def test_geojson_puts_longitude_first_and_shows_the_unserved(tmp_path):
    instance, path = read(saved(tmp_path, SARTORI)), tmp_path / "map.geojson"
    export_plan(instance, Solution([ride("1", "1")]), path)
    line, pickup, _ = json.loads(path.read_text())["features"]
    depot = [2.12, 41.39]
    assert line["geometry"]["coordinates"] == [depot, [2.11, 41.4], [2.19, 41.38], depot]
    assert pickup["properties"]["start"] == 10
    export_plan(instance, Solution(), path)
    features = json.loads(path.read_text())["features"]
    assert [feature["properties"]["kind"] for feature in features] == ["unserved"] * 2


@pytest.mark.parametrize("routes", [[], [ride("1", "3"), ride("2", "1")]])
def test_route_lines_round_trip(tmp_path, routes):
    instance, path = read(saved(tmp_path, LI_LIM)), tmp_path / "plan.sol"
    export_plan(replace(instance, name="x\nRoute 9 : 1"), Solution(routes), path)
    assert read_solution(path, instance) == Solution(routes)
    assert path.read_text().endswith("Route 1 : 3 2\nRoute 2 : 1 4\n" if routes else "Solution\n")


def test_route_lines_are_refused_where_they_would_lose_the_vehicle(tmp_path):
    mixed = replace(INSTANCE, vehicles=[Vehicle("a", 0, 4), Vehicle("b", 1, 4)])
    with pytest.raises(InputError, match="names no vehicles"):
        export_plan(mixed, Solution(), tmp_path / "plan.sol")


def two_depots(*ids):
    """The first vehicle is at location 0, near request 5, and the second at 1, near request 3."""
    instance = read(CASES / "formats/two-depots.vrp")
    fleet = [replace(each, id=id_) for each, id_ in zip(instance.vehicles, ids, strict=True)]
    return replace(instance, vehicles=fleet)


@pytest.mark.parametrize(
    ("ids", "text"),
    [
        ("12", "Route #2: 2 3\nRoute #1: 4 5\nCost 12"),
        ("12", "Vehicles : 2\nRoute length: 12\nRoute 02 : 2 3\nRoute 01 : 4 5"),
        ("12", "Route 1 : 2 3\nRoute 0 : 4 5"),
        ("12", "Route #2: 1 2 3 1\nRoute #1: 0 4 5 0"),
        ("12", '{"vehicles": 2, "routes": [[0, 4, 5, 0], [2, 3]]}'),
        ("ab", "Route #2: 2 3\nRoute #1: 4 5"),
        ("ab", "Route b: 2 3\nRoute a: 4 5"),
        ("21", "Route #1: 2 3\nRoute #2: 4 5"),
    ],
)
def test_a_route_goes_to_the_vehicle_that_it_names(tmp_path, ids, text):
    instance = two_depots(*ids)
    assert check(instance, read_solution(saved(tmp_path, text), instance)).profit == -12


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #3: 2 3", "route 3: names no vehicle"),
        ("Route 1: 4 5\nRoute van: 2 3", "line 2: this line is not read"),
        ("Route #1: 2 3\nRoute #1: 4 5", "route 1: appears twice"),
        ("Route #1: 1 2 3 1", "has the depot 1, but that of its vehicle 1 is 0"),
        ("Route #1: 0 2 3 1", "has the depot 1, but that of its vehicle 1 is 0"),
        ("Route #1: 2 3 0 4 5", "visits the depot 0 on its way"),
        ("Route 1 (vehicle 2): 2 3", "line 1: expected a line such as"),
        ("Route #1: 2 3\nRoute #2: 4 5\nVehicle types: 2 1", "line 3: this line is not read"),
        ("Vehicle 2\nRoute #1: 2 3", "line 1: this line is not read"),
        ('{"routes": [[2, 3], [4, 5]], "vehicle_ids": [2, 1]}', "vehicle_ids: is not read"),
        ('{"routes": [[1, 2, 3, 1], [0, 4, 5, 0]]}', "has the depot 1"),
    ],
)
def test_a_vehicle_that_cannot_be_honoured_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_solution(saved(tmp_path, text), two_depots("1", "2"))


def test_identical_vehicles_take_routes_of_any_number(tmp_path):
    plan = saved(tmp_path, "Route 7 : 3 2\nRoute 7 : 1 4", "plan")
    expected = Solution([ride("1", "3"), ride("2", "1")])
    assert read_solution(plan, read(saved(tmp_path, LI_LIM))) == expected


def test_a_line_that_may_be_a_route_is_not_skipped_in_silence(tmp_path):
    plan = saved(tmp_path, "Route 1 : 3 2\nRoute B : 1 4", "plan")
    with pytest.warns(UserWarning, match="line 2 is not read: 'B' is no vehicle's id"):
        assert read_solution(plan, read(saved(tmp_path, LI_LIM))) == Solution([ride("1", "3")])


def vroom_files(folder, steps, second_goal=2):
    """Shipments 1 and 2 have the deliveries 2 and 1. A step is its type, id and location."""
    made = json.loads((CASES / "formats/vroom-options.json").read_text())
    second = {"id": 1, "location_index": second_goal}
    made["shipments"].append({"pickup": {"id": 2, "location_index": 1}, "delivery": second})
    steps = [("pickup", 1, 1), ("pickup", 2, 1), *steps]
    steps = [dict(zip(("type", "id", "location_index"), step, strict=True)) for step in steps]
    answer = {"code": 0, "routes": [{"vehicle": 1, "steps": steps}]}
    return saved(folder, json.dumps(answer), "answer"), read(saved(folder, json.dumps(made)))


def test_vrooms_deliveries_are_told_by_their_own_ids(tmp_path):
    answer, instance = vroom_files(tmp_path, [("delivery", 1, 2), ("delivery", 2, 2)])
    assert [stop.request for stop in read_solution(answer, instance).routes[0].stops] == [*"1221"]
    with pytest.raises(InputError, match="delivery 1 fits 2 of the riders aboard"):
        read_solution(answer, replace(instance, name="converted"))


def test_a_converted_instance_tells_vrooms_deliveries_by_place(tmp_path):
    answer, instance = vroom_files(tmp_path, [("delivery", 1, 3), ("delivery", 2, 2)], 3)
    plan = read_solution(answer, replace(instance, name="converted"))
    assert [stop.request for stop in plan.routes[0].stops] == [*"1221"]


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (("delivery", 9, 2), r"steps\[2\].id: file has no delivery 9"),
        (("pickup", 9, 2), "has no request '9'"),
        (("break", 1, 2), r"steps\[2\].type: 'break' is not known"),
    ],
)
def test_a_step_that_the_instance_lacks_is_refused(tmp_path, step, message):
    with pytest.raises(InputError, match=message):
        read_solution(*vroom_files(tmp_path, [step]))

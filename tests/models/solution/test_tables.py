"""The tables of a plan show how riders and vehicles differ."""

import csv
import json
from dataclasses import replace

import pytest

from ridebench.models import export_plan, export_requests, requests_frame, stops_frame
from tests.support.command import run
from tests.support.lines import car, on_a_line, plan, ride

CHAIR = {"wheelchair": 1}
RIDES = [ride("A", 1, 2, group="=ill", needs=CHAIR), ride("B", 3, 4, private=True)]
MIXED = replace(on_a_line([car(resources=CHAIR, distance_cost=0)], RIDES), cleaning={"=ill": 5})
IN_TURN = plan("A+ A- B+ B-")


def test_the_stops_show_cleaning_riders_and_vehicle(tmp_path):
    export_plan(MIXED, IN_TURN, tmp_path / "stops.csv")
    lines = (tmp_path / "stops.csv").read_text().splitlines()
    assert [line.split(",", 10)[-1] for line in lines[:5]] == [
        "cleaning,needs,group,private,resources,distance_cost,people",
        "0.0,,,,1 wheelchair,0.0,0",
        "0.0,1 wheelchair,'=ill,false,1 wheelchair,0.0,2",
        "5.0,1 wheelchair,'=ill,false,1 wheelchair,0.0,0",
        "0.0,,,true,1 wheelchair,0.0,1",
    ]
    assert stops_frame(MIXED, IN_TURN)["group"].tolist() == ["", "=ill", "=ill", "", ""]


def test_the_requests_show_the_unserved_riders_traits_too(tmp_path):
    export_requests(MIXED, plan("B+ B-"), tmp_path / "riders.csv")
    header, first, _ = (tmp_path / "riders.csv").read_text().splitlines()
    assert header.endswith("reason,needs,group,private,people")
    assert first.endswith("1 wheelchair,'=ill,false,2")
    assert requests_frame(MIXED, IN_TURN)["private"].tolist() == [False, True]


def test_only_the_traits_in_use_get_a_column():
    instance = on_a_line([car()], RIDES[1:])
    assert list(stops_frame(instance, plan("B+ B-")))[-3:] == ["x", "y", "private"]
    plain = replace(instance, requests=[ride("B", 3, 4)])
    assert list(requests_frame(plain, plan("B+ B-")))[-1] == "reason"


@pytest.mark.parametrize(
    ("seats", "needs", "people"),
    [
        (0, CHAIR, 1),
        (1, CHAIR, 2),
        (0, {"wheelchair": 2, "stretcher": 1}, 3),
        (2, {"luggage": 3}, 2),
        (0, {"scooter": 2}, 1),
    ],
)
def test_people_are_counted_with_a_seat_or_without(seats, needs, people):
    riders = [ride("A", 1, 5, seats=seats, needs=needs), ride("B", 2, 4)]
    instance = on_a_line([car(resources=needs, end=0)], riders)
    together = plan("A+ B+ B- A-")
    stops = stops_frame(instance, together)
    assert stops["people"].tolist() == [0, people, people + 1, people, 0, 0]
    assert stops["load"].tolist() == [0, seats, seats + 1, seats, 0, 0]
    assert requests_frame(instance, together)["people"].tolist() == [people, 1]


def test_the_commands_show_a_rider_in_a_wheelchair_aboard(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "wc.csv").write_text("id,from,to,Pickup Time,Mobility\n1,Home,Clinic,09:00,WC")
    (tmp_path / "places.csv").write_text("id,lat,lon\nHome,40.75,-73.99\nClinic,40.767,-73.957")
    assert run(capsys, "import", "wc.csv", "--places", "places.csv", "--out", "wc.json").code == 0
    exports = "--export", "stops.csv", "--export", "map.geojson"
    assert run(capsys, "solve", "wc.json", "--solver", "milp", *exports).code == 0
    rows = csv.DictReader((tmp_path / "stops.csv").read_text().splitlines())
    [row] = (row for row in rows if row["action"] == "pickup")
    assert (row["load"], row["people"]) == ("0", "1")
    features = json.loads((tmp_path / "map.geojson").read_text())["features"]
    stops = [each["properties"] for each in features if each["properties"]["kind"] == "stop"]
    assert [(stop["load"], stop["people"]) for stop in stops] == [(0, 1), (0, 0)]

"""The tables of a plan show how riders and vehicles differ."""

from dataclasses import replace

from ridebench.models import export_plan, export_requests, requests_frame, stops_frame
from tests.support.lines import car, on_a_line, plan, ride

CHAIR = {"wheelchair": 1}
RIDES = [ride("A", 1, 2, group="=ill", needs=CHAIR), ride("B", 3, 4, private=True)]
MIXED = replace(on_a_line([car(resources=CHAIR, distance_cost=0)], RIDES), cleaning={"=ill": 5})
IN_TURN = plan("A+ A- B+ B-")


def test_the_stops_show_cleaning_riders_and_vehicle(tmp_path):
    export_plan(MIXED, IN_TURN, tmp_path / "stops.csv")
    lines = (tmp_path / "stops.csv").read_text().splitlines()
    assert [line.split(",", 10)[-1] for line in lines[:5]] == [
        "cleaning,needs,group,private,resources,distance_cost",
        "0.0,,,,1 wheelchair,0.0",
        "0.0,1 wheelchair,'=ill,false,1 wheelchair,0.0",
        "5.0,1 wheelchair,'=ill,false,1 wheelchair,0.0",
        "0.0,,,true,1 wheelchair,0.0",
    ]
    assert stops_frame(MIXED, IN_TURN)["group"].tolist() == ["", "=ill", "=ill", "", ""]


def test_the_requests_show_the_unserved_riders_traits_too(tmp_path):
    export_requests(MIXED, plan("B+ B-"), tmp_path / "riders.csv")
    header, first, _ = (tmp_path / "riders.csv").read_text().splitlines()
    assert header.endswith("reason,needs,group,private")
    assert first.endswith("1 wheelchair,'=ill,false")
    assert requests_frame(MIXED, IN_TURN)["private"].tolist() == [False, True]


def test_only_the_traits_in_use_get_a_column():
    instance = on_a_line([car()], RIDES[1:])
    assert list(stops_frame(instance, plan("B+ B-")))[-3:] == ["x", "y", "private"]
    plain = replace(instance, requests=[ride("B", 3, 4)])
    assert list(requests_frame(plain, plan("B+ B-")))[-1] == "reason"

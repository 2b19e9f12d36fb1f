"""Drivers' sheets, read back with another library than the one that writes them."""

import csv
from dataclasses import replace

import openpyxl
import pytest

from ridebench.benchmarks.plan_plots import plot_plan
from ridebench.instances import InputError, Units
from ridebench.models import Route, Solution, Variant, Visit, export_plan, export_requests
from tests.support.lines import car, on_a_line, plan, ride

ANN = {"Name": "Ann", "Phone": "007", "Pickup address": "1 Elm St", "Time": "early"}
DAY = replace(
    on_a_line(
        [car(end=0, resources={"wheelchair": 1}), car("2")],
        [
            ride("A", 2, 8, board=(2, 3), seats=0, needs={"wheelchair": 1}, notes=ANN),
            ride("B", 4, 6, board=(10, 20), seats=2),
            ride("C", 1, 3, seats=9, notes={"Name": "Cy", "Pickup": "23:50"}),
        ],
    ),
    units=Units(time="min", distance="km", clock="2026-03-02 23:45:00"),
    place_names=["Depot", *[""] * 7, "Clinic"],
)
PLAN = plan("A+ B+ B- A-")


@pytest.fixture
def sheets(tmp_path):
    def written(instance=DAY, solution=PLAN, **options):
        export_plan(instance, solution, tmp_path / "manifest.xlsx", **options)
        return openpyxl.load_workbook(tmp_path / "manifest.xlsx")

    return written


def columns(sheet):
    """Below the first empty row."""
    rows = list(sheet.values)
    table = rows[[any(row) for row in rows].index(False) + 1 :]
    return {heading: list(cells) for heading, *cells in zip(*table, strict=True)}


def test_a_sheet_tells_the_day_as_worked_out_by_hand(sheets):
    book = sheets()
    assert book.sheetnames == ["1", "Unserved"]
    assert columns(book["1"]) == {
        "No.": [None, 1, 2, 3, 4, None],
        "Time": ["23:46", "23:48", "23:55", "23:57", "23:59", "2026-03-03 00:07"],
        "Latest": [None, "23:48", "2026-03-03 00:05", None, None, None],
        "Action": ["Start", "Pick up", "Pick up", "Drop off", "Drop off", "End"],
        "Place": ["Depot", "1 Elm St", "x 4, y 0", "x 6, y 0", "Clinic", "Depot"],
        "Rider": [None, "A", "B", "B", "A", None],
        "Name": [None, "Ann", None, None, "Ann", None],
        "Phone": [None, "007", None, None, "007", None],
        "Time (note)": [None, "early", None, None, "early", None],
        "People": [None, 1, 2, 2, 1, None],
        "Equipment": [None, "1 wheelchair", None, None, "1 wheelchair", None],
        "People aboard": [None, 1, 3, 1, 0, None],
        "Equipment aboard": [None, *["1 wheelchair"] * 3, None, None],
        "Remarks": [None, None, "wait from 23:50", None, None, None],
    }
    unserved = columns(book["Unserved"])
    assert [unserved[name] for name in ("Name", "Pickup", "People")] == [["Cy"], ["23:50"], [9]]
    assert unserved["Reason"] == ["too many seats: no vehicle is large enough"]


def test_every_sheet_prints_one_page_wide_with_its_headings(sheets):
    for sheet in sheets():
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert (sheet.page_setup.orientation, sheet.page_setup.fitToHeight) == ("landscape", 0)
        assert sheet.print_title_rows == "$1:$4"


def test_users_text_stays_text(sheets):
    same = [
        "=1+1",
        "{=A1}",
        "+1 555",
        "@x",
        "0042",
        "1e5",
        "http://a.b",
        "<r>a</r>",
        "a\nb",
        "张伟",
    ]
    shown = {text: text for text in same} | {"a\x00\x1b": r"a\x00\x1b"}
    shown["x" * 40_000] = "x" * 16_383 + "…" + "x" * 16_383
    rider = ride("=A1", 2, 4, notes={f"={n}": text for n, text in enumerate(shown)})
    visits = [Visit("=A1", "pickup"), Visit("=A1", "dropoff")]
    sheet = sheets(on_a_line([car("=B1")], [rider]), Solution([Route("=B1", visits)]))["=B1"]
    assert [columns(sheet)[f"={n}"][1] for n in range(len(shown))] == list(shown.values())
    assert {cell.data_type for row in sheet for cell in row if cell.value} == {"s", "n"}
    assert columns(sheet)["Rider"][1] == "=A1"


def test_each_vehicle_gets_a_sheet_whatever_its_id(sheets):
    ids = ["a/b", "a:b", "Van", "VAN", "'x'", "unserved", "History", " ", "\x07", "🚐" * 40]
    ids += [f"{'long ' * 9}{end}{' long' * 9}" for end in "12"]
    riders = [ride(str(n), 1, 2) for n in range(len(ids))]
    routes = [
        Route(id_, [Visit(rider.id, "pickup"), Visit(rider.id, "dropoff")])
        for id_, rider in zip(ids, riders, strict=True)
    ]
    book = sheets(on_a_line(list(map(car, ids)), riders), Solution(routes))
    assert [columns(sheet)["Rider"][1] for sheet in book.worksheets[:-1]] == [r.id for r in riders]
    assert len({name.lower() for name in book.sheetnames}) == len(ids) + 1
    assert all(len(name.encode("utf-16-le")) <= 62 for name in book.sheetnames)
    assert (book.worksheets[0]["A1"].value, book.sheetnames[-1]) == ("Vehicle a/b", "Unserved")


def test_an_invalid_plan_says_so_on_every_sheet(sheets):
    never = Variant(violations=lambda instance, verdict: {"never": 1.0})
    for book in sheets(DAY, plan("B+ A+ B- A-")), sheets(variant=never):
        assert all("not valid" in sheet["A3"].value for sheet in book)
    with pytest.raises(InputError, match="a route names a vehicle or a rider"):
        sheets(DAY, plan("X+ X-"))


def test_tables_show_notes_and_places_and_the_page_does_not(tmp_path):
    export_plan(DAY, PLAN, tmp_path / "stops.csv")
    export_requests(DAY, PLAN, tmp_path / "riders.csv")
    stops, riders = (
        list(csv.DictReader((tmp_path / name).read_text().splitlines()))
        for name in ("stops.csv", "riders.csv")
    )
    assert ANN.items() | {("place", "Clinic")} <= stops[4].items()
    assert ANN.items() | {("dropoff_place", "Clinic")} <= riders[0].items()
    plot_plan(DAY, PLAN, tmp_path / "plan.html")
    assert "Elm St" not in (tmp_path / "plan.html").read_text()

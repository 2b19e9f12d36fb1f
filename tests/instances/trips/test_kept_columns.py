"""`--keep` carries columns along as text, and places keep their names."""

import io
from datetime import date, datetime, time

import openpyxl
import pandas as pd
import pytest

from ridebench.instances import InputError, read, write
from ridebench.instances.formats.json_format import fingerprint
from ridebench.instances.problem import place_name, without_notes
from tests.instances.trips.tables import BY_ID, PLACES, TRAVEL, XY, timed

BOOKINGS = timed(
    'time,Phone,Name,"Gate, door",Name',
    '08:00,007 555,Ann,"Ring\r\ntwice",Mrs',
    "never,1,Skipped,,",
    '08:10,"=""0042""",,1.234,',
    "08:20,'0171,N/A,'80s bar,",
)


def notes(result):
    return [dict(request.notes) for request in result.instance.requests]


def test_cells_stay_as_typed_and_with_their_rows(imported):
    assert notes(imported(BOOKINGS, keep=["7, phone", "Gate, door", "9"])) == [
        {"Name": "Ann", "Phone": "007 555", "Gate, door": "Ring\ntwice", "Name (column 9)": "Mrs"},
        {"Phone": "0042", "Gate, door": "1.234"},
        {"Name": "N/A", "Phone": "0171", "Gate, door": "'80s bar"},
    ]


def test_notes_change_nothing_else_and_survive_a_file(imported, tmp_path):
    plain, kept = imported(BOOKINGS, sample=2), imported(BOOKINGS, sample=2, keep="Phone,time")
    assert without_notes(kept.instance) == plain.instance != kept.instance
    assert fingerprint(kept.instance) == fingerprint(plain.instance)
    assert "Phone" in {*plain.unused_columns} - {*kept.unused_columns}
    write(kept.instance, tmp_path / "day.json")
    again = read(tmp_path / "day.json")
    assert [list(each.notes.items()) for each in again.requests] == [
        list(each.items()) for each in notes(kept)
    ]
    assert "Phone" not in repr(again.requests)


def test_stored_values_read_as_a_spreadsheet_shows_them(imported):
    shown = {
        **{"00123": "00123", 2065550100: "2065550100", 1.234: "1.234", 0.1 + 0.2: "0.3"},
        **{date(1950, 3, 2): "1950-03-02", datetime(2026, 3, 2, 8, 5): "2026-03-02 08:05"},
        **{time(8, 0): "08:00", True: "yes", None: None},
    }
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append([*XY.split(","), "time", "Memo"])
    for value in shown:
        book.active.append([0, 0, 3, 4, "08:00", value])
    book.save(content)
    result = imported(content.getvalue(), keep=["Memo"])
    assert [each.get("Memo") for each in notes(result)] == list(shown.values())
    assert result.replaced == {"with Memo stored as a number (no leading 0)": [3]}


@pytest.mark.parametrize("form", [pd.DataFrame.copy, pd.DataFrame.to_parquet])
def test_gaps_in_typed_columns_are_no_notes(imported, form):
    frame = pd.read_csv(
        io.StringIO(timed("time,Phone,Born,Name", "8:00,5550100,1950-03-02,", "9:00,,,Bo"))
    )
    frame["Born"] = pd.to_datetime(frame["Born"])
    assert notes(imported(form(frame), keep="Phone,Born,Name")) == [
        {"Phone": "5550100", "Born": "1950-03-02"},
        {"Name": "Bo"},
    ]


@pytest.mark.parametrize(
    ("name", "words"), [("Phoen", "did you mean 'Phone'"), ("Name", "give its number, 7 or 9")]
)
def test_an_unclear_column_is_an_error(imported, name, words):
    with pytest.raises(InputError, match=f"--keep: .*{words}"):
        imported(BOOKINGS, keep=[name])


NAMED = "id,lon,lat,name,address\nA,11.57,48.14,Clinic,1 Elm St\nB,11.6,48.15,,\nC,11.5,48.1,C,\n"


@pytest.mark.parametrize(
    ("tables", "first"),
    [
        ({"places": PLACES}, "A"),
        ({"travel": TRAVEL}, "A"),
        ({"places": NAMED}, "Clinic, 1 Elm St (A)"),
        ({"places": NAMED, "travel": TRAVEL}, "Clinic, 1 Elm St (A)"),
    ],
)
def test_places_keep_their_names(imported, tmp_path, tables, first):
    write(imported(BY_ID, fleet="id,depot\nVan,C\n", **tables).instance, tmp_path / "day.json")
    day = read(tmp_path / "day.json")
    stops = [stop.location for each in day.requests for stop in (each.pickup, each.dropoff)]
    names = [place_name(day, location) for location in (*stops, day.vehicles[0].start)]
    assert names == [first, "B", "B", "C", "C"]

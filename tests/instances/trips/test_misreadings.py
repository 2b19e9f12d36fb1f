"""Tables that could be misread in silence: each is read rightly, or warned of."""

import shlex
from pathlib import Path

import pytest

from ridebench.instances import InputError, read
from tests.instances.trips.tables import BY_ID, PLACES, PLAIN, timed, windows
from tests.support.command import run
from tests.support.samples import saved

PACIFIC = {"timezone": "America/Los_Angeles"}


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Imports files of `faults`, and returns the outcome and the instance."""
    monkeypatch.chdir(Path(__file__).parent / "faults")

    def run_import(arguments):
        out = tmp_path / "out.json"
        outcome = run(capsys, "import", *shlex.split(arguments), "--out", out)
        return outcome, read(out) if outcome.code == 0 else None

    return run_import


def ids(result):
    return [request.id for request in result.instance.requests]


def openings(result):
    return [request.pickup.earliest for request in result.instance.requests]


def test_boarding_minutes_are_no_seats(command):
    outcome, instance = command("load-min.csv")
    riders = [(each.id, each.seats, each.needs) for each in instance.requests]
    assert riders == [("101A", 0, {"wheelchair": 1}), ("102A", 1, {})]
    assert '--column "service=Load min"' in outcome.err
    assert "--without Status=CANCELLED" in outcome.err


@pytest.mark.parametrize("name", ["Load (min)", "load_sec", "Pax minutes", "Escort (min)"])
def test_a_length_of_time_counts_nobody(imported, name):
    result = imported(timed(f"time,{name}", "08:00,3"))
    assert result.instance.requests[0].seats == 1
    assert "the time that a stop takes" in result.warnings[0]


def test_a_distance_is_no_id(imported):
    assert ids(imported(timed("time,trip_miles", "08:00,2.83"))) == ["1"]


def test_a_rate_is_no_fare(imported):
    result = imported(timed("time,Fare/km", "08:00,2"))
    assert (result.instance.requests[0].revenue, len(result.warnings)) == (None, 1)


@pytest.mark.parametrize(
    ("name", "size", "is_doubted"),
    [("Load (kg)", 80, True), ("size", 2, True), ("load", 1, False), ("Passenger(s)", 2, False)],
)
def test_a_count_with_two_readings_is_doubted_if_it_matters(imported, name, size, is_doubted):
    result = imported(timed(f"time,{name}", f"08:00,{size}"))
    assert (result.instance.requests[0].seats, bool(result.warnings)) == (size, is_doubted)


def test_cancelled_trips_are_warned_of_and_can_be_left_out(command):
    outcome, instance = command("cancelled.csv")
    assert len(instance.requests) == 3
    assert '--without status=Cancelled --without "status=No Show"' in outcome.err
    for option in (
        "--only status=completed",
        "--without status=Cancelled --without 'status=No Show'",
    ):
        outcome, instance = command(f"cancelled.csv {option}")
        assert ([each.id for each in instance.requests], outcome.err) == (["A"], "")
        assert "2 rows by their status" in outcome.out


@pytest.mark.parametrize(
    ("name", "usual", "odd"),
    [
        ("Status", "C", "NS"),
        ("Cancelled", "N", "Y"),
        ("is_no_show", "0", "1"),
        ("cancelled_at", "", "07:30"),
        ("Result", "ok", "Canceled by rider"),
    ],
)
def test_any_mark_of_a_cancelled_trip(imported, name, usual, odd):
    table = timed(f"time,{name}", f"08:00,{usual}", f"08:01,{usual}", f"08:02,{odd}")
    (warning,) = imported(table).warnings
    assert f"rows with {odd!r} count like any other (1 in all)" in warning
    for choice in ({"without": {name: odd}}, {"only": {name: [usual]}}):
        result = imported(table, **choice)
        assert (ids(result), result.warnings) == (["1", "2"], [])


def test_a_cancelled_trip_far_down_the_table(imported):
    table = timed("time,status", *["08:00,Done"] * 300)
    assert imported(table).warnings == []
    assert "'Cancelled'" in imported(table + "0,0,3,4,08:00,Cancelled\n").warnings[0]


def test_rows_are_chosen_in_any_table_and_by_a_column_in_use(imported):
    table = timed("time,pax", "08:00,1", "08:05,2.0")
    fleet = "id,x,y,yard\na,0,0,North\nb,0,0,South\n"
    result = imported(table, fleet=fleet, only={"pax": 2, "fleet.yard": "South"})
    assert [each.seats for each in result.instance.requests] == [2]
    assert [each.id for each in result.instance.vehicles] == ["b"]


def test_a_choice_that_matches_nothing_is_named(imported):
    table = timed("time,status", "08:00,Cancelled")
    assert "did you mean 'cancelled'" in imported(table, without={"status": "Canceled"}).warnings[0]
    with pytest.raises(InputError, match=r"no usable row .* no row has 'done'"):
        imported(table, only={"status": "Done"})
    with pytest.raises(InputError, match="--only: there is no column 'state'"):
        imported(table, only={"state": "Done"})
    with pytest.raises(InputError, match="needs --fleet"):
        imported(table, only={"fleet.status": "Done"})


def test_a_latest_time_has_two_readings(command, imported):
    outcome, _ = command("earliest-latest.csv")
    assert "latest_pickup=latest_time" in outcome.err
    assert "latest_dropoff=latest_time" in outcome.err
    assert imported(timed("earliest,latest,arrive by", "08:00,08:10,09:00")).warnings == []


def test_a_misspelt_party_size(command):
    assert "--column seats=passangers" in command("passangers.csv")[0].err


@pytest.mark.parametrize(
    ("name", "cell", "role"),
    [("Reisende", 3, "seats"), ("escrots", 0, "extra_seats"), ("strecher", "Y", "stretchers")],
)
def test_an_unknown_header_is_judged_by_its_spelling_and_its_cells(imported, name, cell, role):
    (warning,) = imported(timed(f"time,{name}", f"08:00,{cell}")).warnings
    assert f"--column {role}={name}" in warning


def test_a_clock_change_between_local_times(command):
    outcome, instance = command("clock-change.csv --timezone America/Los_Angeles")
    spans = [(each.pickup.earliest, each.dropoff.latest) for each in instance.requests]
    assert spans == [(0, 20), (15, 50)]
    assert "Plans show all times at UTC-8" in outcome.err


def test_a_repeated_hour(imported):
    table = timed("date,time", "2025-11-02,00:50", "2025-11-02,01:30", "2025-11-02,02:10")
    result = imported(table, **PACIFIC)
    assert openings(result) == [0, 40, 140]
    assert "row 3 occurs twice or never" in result.warnings[0]


@pytest.mark.parametrize(
    "times", [("2025-03-08 08:00", "2025-03-09 08:00"), ("2025-03-08T16:00Z", "2025-03-09T15:00Z")]
)
def test_daily_shifts_follow_the_clock_change(imported, times):
    result = imported(timed("time", *times), fleet="x,y,shift\n0,0,08:00-12:00\n", **PACIFIC)
    assert openings(result) == [0, 23 * 60]
    assert [each.window for each in result.instance.vehicles] == [(0, 240), (1380, 1620)]


def test_a_period_is_local_in_either_season(imported):
    table = timed("time", "2025-01-15T16:00Z", *["2025-07-15T15:00Z"] * 2)
    for day, count in (("2025-01-15", 1), ("2025-07-15", 2)):
        result = imported(table, since=f"{day} 08:00", until="08:01", **PACIFIC)
        assert (result.instance.units.clock, len(ids(result))) == (f"{day} 08:00:00", count)


def first_leg(instance):
    request = instance.requests[0]
    return tuple(map(float, instance.legs(request.pickup.location, request.dropoff.location)))


@pytest.mark.parametrize("files", [("minutes", "km"), ("km", "minutes")])
def test_times_and_distances_in_two_tables(command, files):
    outcome, instance = command("ab.csv --travel {}.csv --travel {}.csv".format(*files))
    assert (first_leg(instance), outcome.err) == ((4, 12), "")


SIX, THREE = "{},A,B\nA,0,6\nB,7,0\n".format, "{},A,B\nA,0,3\nB,3,0\n".format


@pytest.mark.parametrize(
    ("tables", "units", "warning"),
    [
        ((THREE("km"), SIX("")), None, "read as km and minutes"),
        ((THREE(""), SIX("min")), None, "read as km and minutes"),
        ((SIX(""), THREE("")), None, "read as minutes and km"),
        ((THREE(""), SIX("")), "km,minutes", None),
        ((THREE("distance"), "from,to,seconds\nA,B,360\nB,A,420\n"), None, None),
        ((SIX("min"), "from,to,km\nB,A,3\n"), None, "one direction only"),
        (("from,to,min,km\nA,B,9,3\nB,A,9,3\n", SIX("min")), None, "replace those of an earlier"),
    ],
)
def test_which_table_of_travel_holds_what(imported, tmp_path, tables, units, warning):
    files = [saved(tmp_path, table, f"{n}.csv") for n, table in enumerate(tables)]
    result = imported(BY_ID, travel=files, travel_units=units)
    assert first_leg(result.instance) == (3, 6)
    assert [warning in each for each in result.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(("option", "opens"), [("", "08:30:00"), ("--max-early 10", "08:50:00")])
def test_a_rider_does_not_arrive_long_before_an_appointment(command, option, opens):
    options = f"--places places.csv --max-wait 20 --max-ride 60 --head-start 60 {option}"
    _, instance = command(f"appt.csv {options}")
    window = instance.requests[0].dropoff.window
    assert list(map(instance.units.show_time, window)) == [opens, "09:00:00"]


def test_a_rider_who_asked_for_a_pickup_may_arrive_early(imported):
    result = imported(timed("pickup time,appointment", "08:00,10:00"), **PLAIN)
    assert windows(result) == [((0, 5), (0, 120))]


def test_the_garage_is_start_and_end_and_lunch_is_not_modelled(command):
    options = "--places places.csv --fleet vans.csv --column fleet.end_place=Garage"
    outcome, instance = command(f"appt.csv {options}")
    (van,) = instance.vehicles
    assert van.id == "Van 1"
    assert instance.locations[van.start] == instance.locations[van.end] == (-73.992, 40.7712)
    assert outcome.err.count("Breaks are not modelled") == 2


def test_a_named_end_is_the_start_only_for_want_of_another(imported):
    ends = {"fleet.end_x": "depot x", "fleet.end_y": "depot y"}
    for fleet, start in (
        ("depot x,depot y\n1,2\n", (1, 2)),
        ("x,y,depot x,depot y\n5,5,1,2\n", (5, 5)),
    ):
        instance = imported(timed("time", "08:00"), fleet=fleet, columns=ends).instance
        (van,) = instance.vehicles
        assert (instance.locations[van.start], instance.locations[van.end]) == (start, (1, 2))


def test_further_times_beside_a_shift_are_taken_for_a_break(imported):
    result = imported(timed("time", "08:00"), fleet="x,y,from,until,siesta\n0,0,7:00,15:00,12:00\n")
    assert "Breaks are not modelled" in result.warnings[0]


def test_a_rider_in_a_wheelchair_is_in_the_instance(command):
    (request,) = command("wc.csv --places places.csv")[1].requests
    assert (request.seats, request.needs) == (0, {"wheelchair": 1})


def test_an_error_quotes_the_faulty_cell(command, imported):
    assert "depot_lat: 'n/a'" in command("cancelled.csv --fleet fleet-bad-lat.csv")[0].err
    with pytest.raises(InputError, match=r"row 2, end_lat: '248' .* out of range"):
        imported(BY_ID, places=PLACES, fleet="lon,lat,end_lon,end_lat\n11,48,11,248\n")
    with pytest.raises(InputError, match="row 2, y: 'north'"):
        imported("number,x,y,load,earliest,latest\n0,1,north,0,0,9\n")


def test_headers_with_the_name_of_their_table(command):
    _, instance = command("prefixed.csv")
    assert (instance.locations[-1], instance.units.clock) == ((-96.72, 43.53), "08:00:00")


@pytest.mark.parametrize("spell", ["Job {}", "dbo.vw_leg_{}", "{}_raw"])
def test_any_word_that_headers_share_is_passed_over(imported, spell):
    names = ("from x", "from y", "to x", "to y", "pickup time")
    result = imported(",".join(["id", *map(spell.format, names)]) + "\nA,0,0,3,4,08:00\n", **PLAIN)
    assert (ids(result), windows(result)) == (["A"], [((0, 5), (0, 26))])


@pytest.mark.parametrize("name", ["Trip #", "Booking#", "#", "Trip", "ride code"])
def test_the_ids_of_trips(imported, name):
    assert ids(imported(timed(f"time,{name}", "08:00,7a", "08:05,9b"))) == ["7a", "9b"]


@pytest.mark.parametrize(
    ("name", "cells", "expected"), [("Bus #", "47", "47"), ("Cab", "AB", "AB"), ("Van", "YN", "12")]
)
def test_the_ids_of_vehicles_are_confirmed_by_their_cells(imported, name, cells, expected):
    fleet = "\n".join([f"x,y,seats,{name}", *(f"0,0,4,{cell}" for cell in cells)])
    vehicles = imported(timed("time", "08:00"), fleet=fleet).instance.vehicles
    assert [each.id for each in vehicles] == list(expected)


def test_the_report_says_what_the_deadline_is(imported):
    result = imported(timed("time", "08:00"), **PLAIN)
    assert "at most 10 min after a direct ride from the latest pickup" in result.settings["windows"]
    ((_, latest_pickup), (_, deadline)) = windows(result)[0]
    assert deadline == latest_pickup + 11 + 10

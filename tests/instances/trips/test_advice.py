"""Advice works when it is followed: each option is taken from the message and typed in."""

import re
import shlex

import pytest

from ridebench.instances import read
from ridebench.instances.support import limits
from ridebench.instances.trips.geography import travel
from tests.instances.trips.tables import BY_ID, PLACES, TRAVEL, timed, workbook, zipped
from tests.support.command import run
from tests.support.samples import TRIPS, saved

VALUE = r"""(?:"[^"]*"|'[^']*'|(?!and\b|or\b)[^\s-]\S*?(?=[,;]?(?:\s|$)))"""
OPTION = rf"--keep-[a-z]+|--[a-z-]+ {VALUE}"
ONE = timed("time", "08:00")
TWO_DAYS = timed("time", "2024-03-14 08:00", "2024-03-15 08:00", "2024-03-15 09:00")
SLIP = TRIPS + "D,11.6397,39.908,116.457,39.918,2025-04-23 08:05:00,1,1\n"
VANS = "x,y\n0,0\n"


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run_import(files, arguments=""):
        files = files if isinstance(files, dict) else {"trips": files}
        for name, content in files.items():
            saved(tmp_path, content, name)
        others = [name for name in files if name != "trips" and f"--{name} " not in arguments]
        tables = [word for name in others for word in (f"--{name}", name)]
        return run(capsys, "import", "trips", "--out", "out.json", *tables, *shlex.split(arguments))

    return run_import


def advice_in(message):
    """Options that stand side by side are one piece of advice."""
    return re.findall(rf"(?:{OPTION})(?: (?:{OPTION}))*", message)


# The tables, the options given so far, and how many ways on the message offers.
CASES = {
    "two pickups": (timed("Pickup Time,departure_time", "08:00,08:10"), "", 2),
    "equal names": (timed("time,time", "08:00,08:10"), "", 2),
    "a rival time": (timed("actual pickup time,promised pickup time", "07:00,08:10"), "", 2),
    "an unknown time": (timed("time,promised", "08:00,08:40"), "", 2),
    "a numeric deadline": (timed("time,deadline", "28800,30000"), "", 2),
    "an unknown day": (timed("time,Tag", "08:00,2024-03-14"), "", 2),
    "an unknown anchor": (timed("time,kind", "08:00,arrival", "08:00,departure"), "", 2),
    "an unknown party": (timed("time,# of $ adults", "08:00,2"), "", 2),
    "children": (timed("time,pax,Children", "08:00,2,0"), "", 2),
    "escorts and a total": (timed("time,Party size,Escorts", "08:00,2,1"), "", 2),
    "shared, or shareable": (timed("time,shared", "08:00,N"), "", 2),
    "more company": (timed("time,pax,Escorts,Guests", "08:00,2,0,1"), "", 2),
    "unknown mobility": (timed("time,mobility", "08:00,XL chair", "08:00,B"), "", 2),
    "mobility under another name": (timed("time,notes", "08:00,Wheelchair"), "", 2),
    "a wheelchair": (timed("time,wheelchair on board?", "08:00,Y"), "", 2),
    "only the seated": (timed("time,pax,wheelchairs", "08:00,0,1"), "", 2),
    "the seated beside the party": (timed("time,pax,ambulatory", "08:00,2,1"), "", 2),
    "a group or a size": (timed("time,group", "08:00,2"), "", 3),
    "many groups": (timed("time,group", *(f"08:00,run {n}" for n in range(13))), "", 2),
    "a risk": (timed("time,infection risk", "08:00,high"), "", 2),
    "privacy": (timed("time,wants private car", "08:00,Y"), "", 2),
    "no wheelchair place": ({"trips": timed("time,wheelchair", "08:00,Y"), "fleet": VANS}, "", 2),
    "a ramp": ({"trips": ONE, "fleet": "x,y,has ramp\n0,0,yes\n"}, "", 2),
    "a cost by distance": ({"trips": ONE, "fleet": "x,y,fuel cost each km\n0,0,0.4\n"}, "", 2),
    "a fare": (timed("time,total_fare", "08:00,12.5"), "", 2),
    "a ride limit": (timed("time,max_ride_time", "08:00,45"), "", 2),
    "a longest wait": (timed("time,max wait", "08:00,5"), "", 2),
    "a loading time": (timed("time,load_time", "08:00,3"), "", 2),
    "booked days ahead": (timed("booking_time,appt", "2024-03-12 08:00,2024-03-14 09:00"), "", 2),
    "a later time": (timed("order_time,wann", "2024-03-12 08:00,2024-03-14 09:00"), "", 2),
    "times with a point": (timed("time", "8.30"), "", 5),
    "swapped columns": ("time,olat,olon,dlat,dlon\n08:00,116.3,39.9,116.4,39.9\n", "", 1),
    "booked hours ahead": (timed("booking_time,appt", "06:00,15:00"), "", 2),
    "the order of dates": (timed("time", "03/04/25 08:00"), "", 3),
    "both orders of dates": (timed("time", "13/04/2025 08:00", "04/13/2025 08:00"), "", 2),
    "small numbers": (timed("time", "815"), "", 5),
    "large numbers": (timed("time", "111929"), "", 4),
    "numbers after dates": (timed("date,time", "03/04/2025,815"), "--time-format day-first", 5),
    "dates after numbers": (timed("date,time", "03/04/2025,815"), "--time-format %H%M", 2),
    "a mark": ("ox;oy;dx;dy;time;fare\n0;0;3;4;08:00;1.234\n", "", 2),
    "a code page": (TRIPS.replace("A,", "é" * 9 + ",").encode() + b"\xff\n", "", 1),
    "degrees": (TRIPS.replace("_lon", "_x").replace("_lat", "_y"), "", 2),
    "metres": ("ox,oy,dx,dy,time\n500,0,9000,4000,08:00\n", "", 2),
    "a pair": ("time,from,to\n08:00,48.14 11.57,48.15 11.6\n", "", 2),
    "a stray": (SLIP, "", 1),
    "a stray date": (TWO_DAYS + "0,0,3,4,2002-12-31 23:00\n", "", 1),
    "a period without a date": (TWO_DAYS, "--from 08:30", 1),
    "a period with a date": (ONE, "--from '2024-03-14 07:00'", 1),
    "no header": ("a,2024-03-14 08:00,30.65,104.05,30.67,104.08\n", "", 1),
    "two sheets": (lambda: workbook(**{"Day 1": ONE, "Day 2": ONE}), "", 2),
    "two files": (zipped(**{"1.csv": ONE, "2.csv": ONE}), "", 2),
    "two fleets": (lambda: {"trips": ONE, "fleet": workbook(Old=VANS, New=VANS)}, "", 2),
    "a load": (timed("time,load", "08:00,5"), "", 2),
    "a count with a remark": (timed("time,Passengers (with driver)", "08:00,3"), "", 2),
    "minutes for a wheelchair": (timed("time,Wheelchair min", "08:00,4"), "", 2),
    "a latest time": (timed("earliest,latest", "08:00,08:30"), "", 2),
    "a window of either end": (timed("time window", "08:00-08:30"), "", 2),
    "a misspelt header": (timed("time,whelchair", "08:00,Y"), "", 2),
    "cancelled trips": (timed("time,Trip status", "08:00,Done", "08:05,No Show"), "", 2),
    "a vehicle off the road": ({"trips": ONE, "fleet": "x,y,active\n0,0,Y\n0,0,N\n"}, "", 2),
    "a break": ({"trips": ONE, "fleet": "x,y,Break (min)\n0,0,30\n"}, "", 1),
    "seats": ({"trips": ONE, "fleet": "x,y,kapacitet\n0,0,8\n"}, "", 2),
    "a count": ({"trips": ONE, "fleet": "x,y,seats,cars\n0,0,8,3\n"}, "", 2),
    "a shift's start": ({"trips": ONE, "fleet": "x,y,sign on\n0,0,07:00\n"}, "", 2),
    "a shift's end": ({"trips": ONE, "fleet": "x,y,sign off\n0,0,17:00\n"}, "", 2),
    "shifts in numbers beside Unix times": (
        {"trips": timed("time", "1710403200"), "fleet": "x,y,from,to\n0,0,600,1400\n"},
        *("", 5),
    ),
    "a far depot": ({"trips": ONE, "fleet": "x,y,from,until\n9,0,06:00,14:00\n"}, "", 1),
    "a cost": ({"trips": ONE, "fleet": "x,y,daily cost\n0,0,120\n"}, "", 2),
    "equal vehicles": ({"trips": ONE, "fleet": "id,x,y\nv,0,0\nv,0,0\n"}, "", 1),
    "a fleet without a header": ({"trips": TRIPS, "fleet": "v,116.39,39.91\n"}, "", 1),
    "repeated places": (
        {"trips": BY_ID, "places": "zone_id,id,x,y\n1,A,0,0\n1,B,3,4\n2,C,5,5\n"},
        *("", 1),
    ),
    "places by name": (
        {"trips": BY_ID, "places": "stop_id,stop_name,x,y\n1,A,0,0\n2,B,3,4\n3,C,5,5\n"},
        *("", 1),
    ),
    "units": ({"trips": BY_ID, "travel": "from,to,time,distance\nA,B,360,3000\nB,A,9,9\n"}, "", 2),
    "a square": ({"trips": BY_ID, "travel": ",A,B\nA,0,6\nB,7,0\n"}, "", 2),
}


@pytest.mark.parametrize("case", CASES)
def test_each_option_in_a_message_settles_it(command, case):
    files, given, ways = CASES[case]
    files = files() if callable(files) else files
    message = command(files, given).err
    assert len(advice_in(message)) == ways, message
    for advice in advice_in(message):
        replaces = given.split()[:1] == advice.split()[:1]
        outcome = command(files, advice if replaces else f"{given} {advice}")
        assert (outcome.code, advice_in(outcome.err)) == (0, []), advice


def test_placeholders_are_filled_in(command):
    table = "wann,a,b,c,f\n08:00,11.57,48.14,11.6,48.15\n"
    names = iter(["a", "b", "c", "f", "wann"])
    given = ""
    for _ in range(2):
        advice = advice_in(command(table, given).err)[0]
        given += " " + re.sub("NAME", lambda _: next(names), advice)
    assert command(table, given).code == 0
    assert read("out.json").locations[-1] == (11.6, 48.15)


def test_a_pattern_for_odd_times(command):
    table = timed("time", "14|03|2024 8.05")
    assert "--time-format, as a pattern" in command(table).err
    assert "2024-03-14 08:05:00" in command(table, "--time-format '%d|%m|%Y %H.%M'").out


def test_points_under_unknown_names(command):
    table = "time,här,där\n08:00,POINT (11.57 48.14),POINT (11.6 48.15)\n"
    advice = advice_in(command(table).err)[0].replace("NAME", "här", 1).replace("NAME", "där")
    assert command(table, advice).code == 0


@pytest.mark.parametrize("other", [{"places": PLACES}, {"travel": TRAVEL}])
def test_ids_need_either_table(command, other):
    assert f"--{next(iter(other))} FILE" in command(BY_ID).err
    assert command({"trips": BY_ID, **other}).code == 0


def test_a_table_under_the_wrong_option(command):
    assert "go with --travel" in command({"trips": BY_ID, "places": TRAVEL}).err
    assert command({"trips": BY_ID, "travel": TRAVEL}).code == 0


def test_a_name_that_two_columns_have(command):
    table = timed("wann,wann", "08:00,08:10")
    assert "give its number, 5 or 6" in command(table, "--column time=wann").err
    assert "from 08:10:00" in command(table, "--column time=6").out


def test_too_many_trips_or_places(command, monkeypatch):
    monkeypatch.setattr(travel, "MOST_PLACES", 3)
    files = {"trips": BY_ID + "c,08:10,A,D\n", "travel": TRAVEL + "A,D,5,2\n"}
    assert command(files, advice_in(command(files).err)[0]).code == 0
    monkeypatch.setattr(limits, "REQUESTS", 2)
    assert command(TRIPS, advice_in(command(TRIPS).err)[0]).code == 0


def test_repeated_rows(command):
    table = TRIPS + TRIPS.splitlines()[1]
    assert "(--keep-repeats)" in command(table).out
    assert "4 requests" in command(table, "--keep-repeats").out


@pytest.mark.parametrize(
    ("table", "mended", "words"),
    [
        (timed("time", "23:50", "00:10"), timed("time", "23:50", "24:10"), "write 24:10"),
        (
            timed("time", "23:50", "00:10"),
            timed("date,time", "2024-03-14,23:50", "2024-03-15,00:10"),
            "add a date column",
        ),
        (
            {"trips": TWO_DAYS, "fleet": "x,y,until\n0,0,14:00\n"},
            {"trips": TWO_DAYS, "fleet": "x,y,from,until\n0,0,06:00,14:00\n"},
            "give both ends",
        ),
        (
            {"trips": ONE, "fleet": "id,x,y\nv,0,0\nTotal,,\n"},
            {"trips": ONE, "fleet": "id,x,y\nv,0,0\n"},
            "remove it",
        ),
        (
            {"trips": BY_ID, "travel": TRAVEL.replace("C,A,9,4\n", "")},
            {"trips": BY_ID, "travel": TRAVEL},
            "unless you add them",
        ),
        (
            {"trips": BY_ID, "travel": "from,to,min,km\nA,B,6,3\nA,C,8,4\nB,C,10,5\n"},
            {"trips": BY_ID, "travel": TRAVEL},
            "add rows for the way back",
        ),
        (
            {"trips": BY_ID, "travel": TRAVEL + "A,D,none yet,\n"},
            {"trips": BY_ID, "travel": TRAVEL + "A,D,,\n"},
            "leave it empty",
        ),
        (
            {"trips": BY_ID, "places": PLACES + "A,11,48\n"},
            {"trips": BY_ID, "places": PLACES},
            "give each place one row",
        ),
        (TRIPS.partition("\n")[2], TRIPS, "add one"),
        (TRIPS.replace("08:05:00", "08:05:00Z"), TRIPS, "give all or none one"),
    ],
)
def test_a_table_mended_as_told(command, table, mended, words):
    assert words in command(table).err
    assert command(mended)[::2] == (0, "")


def test_an_encoding_for_the_fleet_spares_the_trips(command):
    files = {
        "trips": TRIPS.replace("request_time", "上车时间"),
        "fleet": "车牌,经度,纬度\n京A,116.4,39.9\n",
    }
    files["fleet"] = files["fleet"].encode("gbk")
    assert "--encoding sets it" in command(files).out
    assert command(files, "--encoding gbk").code == 0

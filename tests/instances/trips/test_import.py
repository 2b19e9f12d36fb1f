"""What `import_trips` makes of a table, and of its options."""

import os
from dataclasses import replace

import pandas as pd
import pytest

from ridebench.instances import (
    Economics,
    InputError,
    Request,
    Stop,
    Travel,
    Vehicle,
    import_trips,
    read,
)
from ridebench.instances.support import limits
from tests.support.data import SHARED, needs_shared
from tests.support.samples import TRIPS, saved

# One trip of 5 km, which takes 10 min at 30 km/h.
ONE_TRIP = "ox,oy,dx,dy,time\n0,0,3,4,23:52:30\n"
PLAIN = {"speed": 30, "detour": 1, "service": 1, "max_wait": 5}


@pytest.fixture
def load(tmp_path):
    return lambda content, **options: import_trips(saved(tmp_path, content), **options)


def test_the_defaults(load):
    instance = load(TRIPS).instance
    assert instance.travel == Travel.haversine(18 / 60, 1.3)
    assert instance.economics == Economics(2.5, 1, 0.2)
    assert [(r.id, r.seats, r.revenue, r.pickup.window) for r in instance.requests] == [
        ("A", 1, 23.5, (0, 10)),
        ("B", 2, 1234.5, (2.5, 12.5)),
        ("C", 3, None, (245.25, 255.25)),
    ]
    assert instance.locations[instance.requests[0].dropoff.location] == (116.457, 39.918)


@pytest.mark.parametrize(
    ("options", "due"), [({}, 26.5), ({"max_delay": 3}, 14.5), ({"max_ride": 12}, 18.5)]
)
def test_the_longest_wait_ride_and_delay(load, options, due):
    assert load(ONE_TRIP, **PLAIN, **options).instance.requests == (
        Request(
            "1", Stop(1, (0.5, 5.5), 1), Stop(2, (0, due), 1), max_ride_time=options.get("max_ride")
        ),
    )


def test_the_tables_own_windows_win_and_may_pass_midnight(load):
    text = ONE_TRIP.replace("time", "time,latest pickup,最晚到达时间").replace(
        ":30", ":30,23:59,00:30"
    )
    (request,) = load(text).instance.requests
    assert (request.pickup.latest, request.dropoff.latest) == (7, 38)


def test_each_column_keeps_the_unit_of_its_header(load):
    (request,) = load(
        "ox (m),oy (m),dx,dy,time (s),latest pickup (min)\n0,0,300,400,60,4\n"
    ).instance.requests
    assert request.pickup.window == (0, 3)


def test_prices_and_a_fare_that_replaces_the_column(load):
    imported = load(TRIPS, fare=2, distance_cost=0.5, waiting_cost=30, fixed_cost=7, vehicles=5)
    assert imported.instance.economics == Economics(2, 0.5, 0.5)
    assert [vehicle.fixed_cost for vehicle in imported.instance.vehicles] == [7] * 5
    assert imported.instance.requests[0].revenue is None
    assert imported.unused_columns == ["fare"]


def test_every_unusable_row_is_counted_under_one_reason(load):
    rows = {
        "with a zero coordinate": "D,0,0,116.4,39.9,2025-04-23 08:00,0,1",
        "with a missing or unreadable coordinate": "E,,39.9,116.4,39.9,2025-04-23 08:00,1,1",
        "with a coordinate out of range": "F,39.9,116.4,116.4,39.9,2025-04-23 08:00,1,1",
        "with a missing or unreadable time": "G,116.3,39.9,116.4,39.9,2025-02-30 08:00,1,1",
        "with no passengers": "H,116.3,39.9,116.4,39.9,2025-04-23 08:00,0,1",
        "with a missing or unreadable party size": "I,116.3,39.9,116.4,39.9,2025-04-23 08:00,1.5,1",
        "with a negative fare": "J,116.3,39.9,116.4,39.9,2025-04-23 08:00,1,(4.5)",
        "with an unreadable fare": "K,116.3,39.9,116.4,39.9,2025-04-23 08:00,1,1 2",
        "with more cells than the header": "L,116,3,39.9,116.4,39.9,2025-04-23 08:00,1,1",
        "repeating an earlier row": TRIPS.splitlines()[1],
        "cut short": "M,116.3,39.9,116.4,39.9,2025-04-23 08:0",
    }
    imported = load(TRIPS + "\n".join(rows.values()))
    assert imported.skipped == {reason: [row] for row, reason in enumerate(rows, start=5)}
    assert imported.instance == load(TRIPS).instance


def test_ids_stay_text_and_shared_ones_are_told_apart(load):
    text = TRIPS.replace("A,", "007,").replace("B,", "NA,").replace("C,", "NA,")
    assert [request.id for request in load(text).instance.requests] == ["007", "NA#2", "NA#3"]


def test_stored_numbers_are_taken_as_they_are():
    columns = {"id": 12345678901234.0, "ox": "0,5", "oy": 0, "dx": 3, "dy": 4, "fare": 1.234}
    (request,) = import_trips(pd.DataFrame(columns | {"time": ["08:00"]})).instance.requests
    assert (request.id, request.revenue) == ("12345678901234", 1.234)


def test_a_period_includes_its_start_and_not_its_end(load):
    imported = load(TRIPS, since="2025-04-23 08:07:30", until="12:10:15")
    assert imported.skipped == {"outside the period": [2, 4]}


def test_a_seed_repeats_the_sample(load):
    text = ONE_TRIP + "1,1,3,4,23:55\n" * 40
    first, again, other = (load(text, sample=5, seed=seed) for seed in (1, 1, 2))
    assert first.instance == again.instance != other.instance
    assert (len(first.instance.requests), len(first.skipped["not in the sample"])) == (5, 36)


def test_a_table_of_vehicles(load, tmp_path):
    text = "车牌;x;y;end x;end y;Plätze;from;until\n京A;1;2,5;;;6;;\nB;0;0;7;7;;23:55;25:00\n"
    fleet = saved(tmp_path, text, "fleet.csv")
    instance = load(ONE_TRIP, fleet=fleet, columns={"fleet.capacity": "Plätze"}).instance
    assert instance.vehicles == (Vehicle("京A", 0, 6), Vehicle("B", 1, 4, end=2, window=(3, 68)))
    assert instance.locations[:3] == ((1, 2.5), (0, 0), (7, 7))
    with pytest.raises(InputError, match=r"fleet\.csv: row 3, capacity: expected a whole"):
        load(ONE_TRIP, fleet=saved(tmp_path, "x,y,capacity\n0,0,4\n0,0,0\n", "fleet.csv"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sped": 1}, "did you mean 'speed'"),
        ({"columns": {"seat": "x"}}, "did you mean 'seats'"),
        ({"columns": {"seats": "pasengers"}}, "did you mean 'passengers'"),
        ({"since": "2025-05-01"}, "the table runs from 2025-04-23 08:05:00 to 2025-04-23 12:10:15"),
        ({"since": "soon"}, "--from: expected a time"),
        ({"encoding": "zip"}, "expected an encoding"),
        ({"vehicles": 10**7}, "over the limit"),
    ],
)
def test_a_bad_option_is_named(load, options, message):
    with pytest.raises(InputError, match=message):
        load(TRIPS, **options)


def test_limits(load, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "REQUESTS", 2)
    with pytest.raises(InputError, match=r"3 trips are over the limit.* --sample"):
        load(TRIPS)
    monkeypatch.setattr(limits, "TABLE_BYTES", 10**6)
    os.truncate(tmp_path / "file.txt", 10**6 + 1)
    with pytest.raises(InputError, match="larger than the limit of 1 MB"):
        import_trips(tmp_path / "file.txt")


def table_1(header):
    paper = read("paper")
    stops = [r.pickup for r in paper.requests] + [r.dropoff for r in paper.requests]
    rows = [(0, 40, 50, 0, 0, 10, 0)] + [
        (node, *paper.locations[node], 1 if node <= 10 else -1, *stop.window, stop.service)
        for node, stop in enumerate(stops, start=1)
    ]
    return "\n".join([header, *(",".join(map(str, row)) for row in reversed(rows))])


@pytest.mark.parametrize(
    "header",
    [
        "number,x,y,load,earliest,latest,service",
        "序号,X坐标,Y坐标,载重,最早时间窗,最晚时间窗,站点停车时间(h)",
    ],
)
def test_the_papers_node_table_is_the_paper_instance(load, header):
    instance = load(table_1(header).encode("gbk"), currency="CNY").instance
    assert replace(instance, name="paper") == read("paper")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("\n7,", "\n8,", "node 7 is missing"), (",-1,", ",-2,", "row 2, load: '-2' does not undo")],
)
def test_a_node_table_with_a_gap_is_refused(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load(table_1("number,x,y,load,earliest,latest,service").replace(old, new, 1))


@needs_shared
def test_the_new_york_tables_need_no_options():
    yellow = import_trips(SHARED / "data/trips/nyc-yellow-2015-06.csv", sample=100)
    counts = {reason: len(rows) for reason, rows in yellow.skipped.items()}
    assert (counts["with a zero coordinate"], counts["with no passengers"]) == (141, 2)
    assert sum(counts.values()) + 100 == 9999
    hive = import_trips(SHARED / "data/trips/nyc-hive-2014-12-21.csv", until="00:01").instance
    assert hive.locations[hive.requests[0].pickup.location] == (-73.99382, 40.720845)

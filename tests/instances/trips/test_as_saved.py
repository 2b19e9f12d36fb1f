"""A table as it is really saved gives the clean table's instance, or an error that says why."""

import io
import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest

from ridebench.instances import InputError, import_trips
from tests.support.samples import TRIPS, saved

HEADER = TRIPS.splitlines()[0]
CHINESE = "订单号,起点经度,起点纬度,终点经度,终点纬度,下单时间,乘客人数,车费（元）"  # noqa: RUF001
SEMICOLONS = TRIPS.replace(",", ";").replace(".", ",")


@pytest.fixture
def load(tmp_path):
    return lambda content, **options: import_trips(saved(tmp_path, content), **options).instance


def with_times(spell, text=TRIPS):
    return re.sub(r"2025-[^,]+", lambda m: f'"{spell(datetime.fromisoformat(m[0]))}"', text)


def frame():
    return pd.read_csv(io.StringIO(TRIPS), parse_dates=["request_time"])


SAVED = {
    "mark": TRIPS.encode("utf-8-sig"),
    "unicode text": TRIPS.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "gbk": TRIPS.replace(HEADER, CHINESE).encode("gbk"),
    "windows": ("Fahrten für März\n" + SEMICOLONS.replace("1234,5", "1.234,50 €")).encode("cp1252"),
    "thousands": TRIPS.replace("1234.5", '"$1,234.50"'),
    "case and spaces": TRIPS.replace(HEADER, HEADER.upper().replace("_", " ").replace(",", " , ")),
    "reversed": "\n".join(",".join(line.split(",")[::-1]) for line in TRIPS.splitlines()),
    "title and gaps": 'Trips, by "time"\n\n' + TRIPS.replace("\nB", "\n\n,,,,,,,\n  \nB"),
    "trailing commas": TRIPS.replace("\n", ",\n"),
    "day first": with_times(lambda t: f"{t:%d.%m.%Y %H:%M:%S}"),
    "month first": with_times(lambda t: f"{t.month}/{t:%d/%y %I:%M:%S %p}"),
    "month name": with_times(lambda t: f"{t:%b %d, %Y %H:%M:%S}"),
    "chinese date": with_times(lambda t: f"{t.year}年{t.month}月{t.day}日 {t.hour}:{t:%M:%S}"),
    "offset": with_times(lambda t: f"{t.isoformat()}+08:00"),
    "compact": with_times(lambda t: f"{t:%Y%m%d%H%M%S}"),
    "unix": with_times(lambda t: int(t.replace(tzinfo=UTC).timestamp())),
    "milliseconds": with_times(lambda t: int(t.replace(tzinfo=UTC).timestamp()) * 1000),
    "serial": with_times(lambda t: (t - datetime(1899, 12, 30)) / timedelta(days=1)),
    "date apart": TRIPS.replace("request_time", "date,time").replace("23 ", "23,"),
}


@pytest.mark.parametrize("form", SAVED)
def test_the_same_instance(load, form):
    assert load(SAVED[form]) == load(TRIPS)


@pytest.mark.parametrize(
    "spell", [datetime.time, lambda t: t.hour * 3600 + t.minute * 60 + t.second]
)
def test_times_of_day_differ_only_in_the_date(load, spell):
    clean = load(TRIPS)
    assert load(with_times(spell)) == replace(clean, units=replace(clean.units, clock="08:05:00"))


@pytest.mark.parametrize(
    "table",
    [
        frame(),
        frame().astype(object),
        frame().set_index("id"),
        frame().assign(request_time=lambda f: f.request_time.dt.tz_localize("Asia/Shanghai")),
    ],
)
def test_a_data_frame_and_parquet(load, table):
    assert import_trips(table, name="file").instance == load(TRIPS)
    assert load(table.reset_index().infer_objects().to_parquet()) == load(TRIPS)


def test_a_workbook_with_a_cover_sheet_and_a_title(load, tmp_path):
    path, table = tmp_path / "file.xlsx", frame()
    table.loc[len(table)] = ["D", 0, 0, 0, 0, table.request_time[0], 1, 1]
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"Notes": ["none"]}).to_excel(book, sheet_name="Cover")
        table.to_excel(book, sheet_name="Trips", startrow=3, startcol=2, index=False)
    imported = import_trips(path)
    assert imported.instance == load(TRIPS)
    assert imported.skipped == {"with a zero coordinate": [8]}


def test_two_sheets_of_trips_need_a_choice(tmp_path):
    with pd.ExcelWriter(tmp_path / "file.xlsx") as book:
        frame().to_excel(book, sheet_name="Monday")
        frame()[:1].to_excel(book, sheet_name="Tuesday")
    with pytest.raises(InputError, match="--sheet"):
        import_trips(tmp_path / "file.xlsx")
    assert len(import_trips(tmp_path / "file.xlsx", sheet="Tuesday").instance.requests) == 1


@pytest.mark.parametrize(
    ("date", "order", "meant"),
    [
        ("03/04/2025", "day-first", "2025-04-03"),
        ("03/04/2025", "month-first", "2025-03-04"),
        ("25/04/23", "year-first", "2025-04-23"),
    ],
)
def test_an_ambiguous_date_needs_its_option(load, date, order, meant):
    text = TRIPS.replace("2025-04-23", date)
    with pytest.raises(InputError, match=f"ambiguous throughout; say --time-format .*{order}"):
        load(text)
    assert load(text, time_format=order).units.clock == f"{meant} 08:05:00"


@pytest.mark.parametrize(
    ("spell", "time_format"),
    [(lambda t: t.hour * 60 + t.minute, "minutes"), (lambda t: f"{t:%H%M}", "%H%M")],
)
def test_small_numbers_need_their_unit(load, spell, time_format):
    with pytest.raises(InputError, match=r"row 2, request_time: .* say --time-format"):
        load(with_times(spell))
    instance = load(with_times(spell), time_format=time_format)
    assert (instance.units.clock, instance.requests[1].pickup.earliest) == ("08:05:00", 2)


def test_a_lone_mark_before_three_digits_follows_the_table_or_its_option(load):
    assert load(TRIPS.replace("1234.5", '"1,234"')).revenues[1] == 1234
    assert load(SEMICOLONS.replace("1234,5", "1,234")).revenues[1] == 1.234
    text = "ox;oy;dx;dy;time;fare\n0;0;3;4;08:00;1.234\n"
    with pytest.raises(InputError, match=r"row 2, fare: '1.234' .* --decimal"):
        load(text)
    assert [load(text, decimal=mark).revenues[0] for mark in ("point", "comma")] == [1.234, 1234]


def test_a_clock_change_stretches_no_interval(load):
    times = iter(["2025-03-09T01:58-05:00", "2025-03-09T03:01-04:00", "2025-03-09T03:02-04:00"])
    instance = load(with_times(lambda _: next(times)))
    assert [request.pickup.earliest for request in instance.requests] == [0, 3, 4]


def test_unix_times_are_shown_in_a_chosen_zone(load):
    assert load(SAVED["unix"], timezone="Asia/Shanghai").units.clock == "2025-04-23 16:05:00"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TRIPS.replace("23.5", '"23.5'), "row 2: a quote is not closed"),
        (TRIPS.replace("fare", "pickup_lat"), "could be origin_lat; choose with --column"),
        (TRIPS.replace("origin_lon", "foo"), "no column for origin_lon among id, foo"),
        (TRIPS.replace("08:05:00", "08:05:00Z"), "only one has a time zone"),
        (TRIPS.replace("_lon", "_x").replace("_lat", "_y"), "look like degrees"),
        ("ox,oy,dx,dy,time\n500,0,9000,4000,08:00\n", "look like metres"),
        (with_times(datetime.date).replace("request_time", "date"), "no column for time"),
        (
            TRIPS.replace("2025-04-23", "23/04/2025", 1).replace("2025-04-23", "04/23/2025"),
            "places",
        ),
        (HEADER, "no rows of data"),
        (b"\x1f\x8b\x08\x00", "is an archive"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_what_cannot_be_told_is_not_guessed(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)

"""Which time is the pickup's, and the windows that follow."""

import pytest

from ridebench.instances import InputError
from tests.instances.trips.tables import PLAIN, timed, windows

# With PLAIN, a stop and the ride take 11 min, and a rider may lose 15 more.
LEAVES_AT_EIGHT_ARRIVES_BY_NINE = [((0, 5), (0, 26)), ((34, 49), (0, 60))]


@pytest.mark.parametrize(
    ("other", "pickup"),
    [
        ("booking_time", "scheduled_pickup_time"),
        ("created_at", "Requested Pickup"),
        ("request_time", "pickup_time"),
        ("order_time", "time"),
        ("call_time", "actual_pickup_time"),
        ("actual_pickup_time", "PromisedPickupTime"),
        ("booked_at", "pickup"),
        ("下单时间", "预约时间"),
        ("Buchungszeit", "Abholzeit"),
    ],
)
def test_the_column_that_means_the_pickup_wins(imported, other, pickup):
    result = imported(timed(f"{other},{pickup}", "06:00,08:00"))
    assert result.instance.units.clock == "08:00:00"
    if other == "actual_pickup_time":
        assert f"column {other!r} is not used" in result.warnings[0]
    else:
        assert result.columns["booked"] == other


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("booked at,pickup time", ["07:10,08:00", "08:12,08:30", "08:50,08:40", ",08:45"]),
        ("request time,earliest pickup", ["07:10,08:00", "08:12,08:30", "08:50,08:40", ",08:45"]),
        (
            "created_at,pickup time",
            [
                "2024-03-12 20:00,2024-03-14 08:00",
                "2024-03-14 08:12,2024-03-14 08:30",
                "2024-03-14 08:50,2024-03-14 08:40",
                "soon,2024-03-14 08:45",
            ],
        ),
    ],
)
def test_a_booking_time_says_when_a_request_is_known(imported, header, rows):
    requests = imported(timed(header, *rows)).instance.requests
    assert [each.known_at for each in requests] == [0, 12, 40, None]


@pytest.mark.parametrize(
    ("header", "leaves", "arrives"),
    [
        ("pickup time,appointment", "08:00,", ",09:00"),
        ("pickup time,arrive by", "08:00,n/a", "-,9 AM"),
        ("departure_time,arrival_time", "08:00,", ",09:00"),
        ("time,time_type", "08:00,leave at", "09:00,arrive by"),
        ("time,anchor", "08:00,P", "09:00,D"),
        ("time,anchor", "08:00,D", "09:00,A"),
        ("time,arrive_by", "08:00,false", "09:00,true"),
        ("time,type", "08:00,Pickup", "09:00,Appointment"),
        ("出发时间,最晚到达时间", "08:00,", ",09:00"),
    ],
)
def test_trips_to_arrive_by_among_those_to_leave_at(imported, header, leaves, arrives):
    result = imported(timed(header, leaves, arrives), **PLAIN)
    assert windows(result) == LEAVES_AT_EIGHT_ARRIVES_BY_NINE
    assert not result.warnings


def test_a_pickup_time_stays_one_whatever_the_type_of_trip(imported):
    result = imported(timed("pickup_time,type", "08:00,Appointment"), **PLAIN)
    assert windows(result) == [((0, 5), (0, 26))]


def test_an_appointment_may_hold_the_date(imported):
    table = timed("pickup_time,appointment", "23:50,2024-03-15 00:30", "08:00,")
    result = imported(table, **PLAIN)
    assert result.instance.units.clock == "2024-03-14 23:50:00"
    assert windows(result) == [((0, 5), (0, 40)), ((490, 495), (0, 516))]


def test_an_appointment_at_midnight_is_none(imported):
    result = imported(timed("pickup_time,appointment", "08:00,0:00", "15:00,0:00"), **PLAIN)
    assert windows(result) == [((0, 5), (0, 26)), ((420, 425), (0, 446))]
    assert list(result.replaced.values()) == [[2, 3]]


def test_a_deadline_past_24_hours_beside_a_full_date(imported):
    table = timed("time,latest_dropoff", "2024-03-14 23:40,24:10", "2024-03-15 00:10,24:45")
    assert [dropoff for _, dropoff in windows(imported(table))] == [(0, 30), (0, 65)]


def test_an_observed_arrival_is_no_deadline(imported):
    result = imported(timed("pickup_time,dropoff_time", "08:00,08:12", ",08:30"), **PLAIN)
    assert windows(result) == [((0, 5), (0, 26))]


def test_an_unreadable_pickup_is_not_worked_back(imported):
    result = imported(timed("pickup time,appointment", "08:00,09:00", "will call,10:00"))
    assert result.skipped == {"with a missing or unreadable time": [3]}


@pytest.mark.parametrize(
    ("options", "lead"), [({"max_delay": 4}, 15), ({"max_ride": 12}, 18), ({"max_ride": 3}, 11)]
)
def test_a_pickup_is_worked_back_by_the_same_promises(imported, options, lead):
    result = imported(timed("appointment", "09:00"), **PLAIN, **options)
    assert windows(result) == [((0, lead - 11), (0, lead))]


def test_a_pickup_may_be_worked_back_into_the_day_before(imported):
    assert imported(timed("appointment", "00:10"), **PLAIN).instance.units.clock == "23:44:00"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("earliest pickup,latest pickup,earliest arrival,latest arrival", "8:00,8:15,8:30,9:00"),
        (
            "pickup_window_start,pickup_window_end,dropoff_window_start,dropoff_window_end",
            "8:00,8:15,8:30,9:00",
        ),
        ("PU early,PU late,DO early,DO late", "8:00,8:15,8:30,9:00"),
        ("pickup from,pickup until,delivery from,delivery until", "23:50,00:05,00:20,00:50"),
        ("pickup window,dropoff window", "8:00-8:15,8:30 AM - 9:00 AM"),
    ],
)
def test_windows_at_both_ends(imported, header, row):
    assert windows(imported(timed(header, row))) == [((0, 15), (30, 60))]


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("earliest_dropoff,latest_dropoff", "23:50,00:10", ((0, 20), (11, 31))),
        ("earliest_dropoff", "09:00", ((0, 15), (21, 26))),
        ("latest_pickup", "09:00", ((0, 5), (0, 26))),
    ],
)
def test_any_one_time_is_enough(imported, header, row, expected):
    assert windows(imported(timed(header, row), **PLAIN)) == [expected]


@pytest.mark.parametrize("date", ["", "2024-03-14"])
@pytest.mark.parametrize("deadline", ["24:45", "00:45"])
def test_times_past_24_hours_count_from_the_service_day(imported, date, deadline):
    header = f"{'date' if date else 'note'},time,latest_dropoff"
    result = imported(timed(header, f"{date},23:40,24:10", f"{date},24:10,{deadline}"))
    assert [dropoff for _, dropoff in windows(result)] == [(0, 30), (0, 65)]


def test_a_period_may_pass_midnight_without_dates(imported):
    table = timed("time", "22:00", "23:40", "24:10", "26:00")
    for until in ("01:00", "25:00"):
        assert imported(table, since="23:00", until=until).skipped == {"outside the period": [2, 5]}
    assert imported(table, since="24:00").instance.units.clock == "00:10:00"


def test_a_window_lies_on_the_day_of_the_trip_and_not_of_the_booking(imported):
    table = timed("booking_time,date,earliest_pickup", "2024-03-12 17:00,2024-03-14,08:00")
    assert imported(table).instance.units.clock == "2024-03-14 08:00:00"


@pytest.mark.parametrize(("options", "limit"), [({}, 15), ({"max_ride": 12}, 12)])
def test_a_ride_limit_as_a_factor(imported, options, limit):
    result = imported(timed("time", "08:00"), **PLAIN, max_ride_factor=1.5, **options)
    (request,) = result.instance.requests
    assert (request.max_ride_time, request.dropoff.latest) == (limit, 6 + limit)
    with pytest.raises(InputError, match="at least 1"):
        imported(timed("time", "08:00"), max_ride_factor=0.4)


def test_promises_from_columns(imported):
    table = timed("time,wait (s),ride,load time", "08:00,120,0:20,3", "08:00,,,")
    columns = {"max_wait": "wait (s)", "max_ride": "ride", "service": "load time"}
    result = imported(table, **PLAIN, columns=columns)
    assert windows(result) == [((0, 2), (0, 25)), ((0, 5), (0, 26))]
    assert list(result.replaced.values()) == [[3]] * 3


@pytest.mark.parametrize(
    ("name", "seats"), [("No. of riders", 3), ("person_count", 3), ("seat no", 1), ("rider no", 1)]
)
def test_a_number_that_names_is_no_count(imported, name, seats):
    result = imported(timed(f"trip id,time,{name}", "a,08:00,3"))
    assert result.instance.requests[0].seats == seats


def test_the_summary(imported):
    table = timed("time,latest_dropoff,passengers", "08:00,08:05,1", "08:30,09:30,5")
    settings = imported(table, **PLAIN).settings
    assert settings["period"].startswith("from 08:00:00 to 08:30:00")
    assert settings["area"].startswith("3.0 by 4.0 km")
    assert settings["typical"].startswith("the median trip is 5.0 km, takes 10 min and pays 12.50")
    assert settings["parties"] == "1 of 2 fit no vehicle, of at most 4 seats: id 2"
    assert settings["too late"].endswith("id 1")

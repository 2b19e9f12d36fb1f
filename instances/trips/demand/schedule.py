"""The times that a table states for each trip, and which trips fall in the chosen period."""

import math
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ...errors import InputError
from ...travel import Floats
from ..columns import looks
from ..columns.doubts import is_about_the_end
from ..columns.roles import APPOINTMENT, BOOKED, OF_PICKUP, REQUESTED
from ..options import Options
from ..report import Report, some, typed
from ..tables.dates import (
    DAY,
    FIRST_DATE,
    following,
    is_dated,
    midnight,
    on_day,
    show_moment,
    show_span,
)
from ..tables.table import Mask, Table, is_blank, matches, where
from ..tables.times import TimeReader, split_range

# In the order in which they stand in for the time of a trip that has none.
WINDOW_ROLES = ("latest_pickup", "latest_dropoff", "earliest_dropoff")
# What dispatch systems write for a trip without an appointment.
_NO_APPOINTMENT = "0?0:00(:00)?|12:00(:00)? ?am|0+|-1"
_LONG_NIGHT, _LONG_ABSENCE = 0.75 * DAY, 300 * DAY
# In hours. A taxi that is called comes within the first, and a parcel may wait for the second.
_LONG_LEAD, _ABSURD_LEAD = 3, 12


class Schedule(NamedTuple):
    """`moment` is when a rider is ready or, unless `is_ready`, another of the trip's times.

    Its times of day count from the midnight `day`.
    """

    moment: Floats
    is_ready: Mask
    day: Floats

    def take(self, kept: Mask) -> "Schedule":
        return Schedule(self.moment[kept], self.is_ready[kept], self.day[kept])


def _read_schedule(table: Table, reader: TimeReader) -> Schedule:
    """`moment` is NaN where a row has no readable time."""
    split_range(table, "pickup_window", "earliest_pickup", "latest_pickup")
    split_range(table, "dropoff_window", "earliest_dropoff", "latest_dropoff")
    if table.columns.is_called("latest_dropoff", APPOINTMENT):
        cells = table.cells["latest_dropoff"]
        table.cells["latest_dropoff"] = where(matches(cells, _NO_APPOINTMENT), "", cells)
    _move_arrivals_to_deadlines(table)
    roles = [role for role in ("earliest_pickup", "time") if role in table]
    others = [role for role in WINDOW_ROLES if role in table]
    if not roles and not others:
        return _from_date_column(table, reader)
    stated = [reader.read(table, role) for role in roles]
    moment = np.full(len(table), np.nan)
    for times in stated:
        moment = np.where(np.isnan(moment), times, moment)
    is_ready = ~np.isnan(moment)
    if others and not is_ready.all():
        # A time that cannot be read is a fault, and no sign of a trip to arrive by.
        is_open = np.all([~is_ready, *(is_blank(table.cells[role]) for role in roles)], axis=0)
        for role in others:
            moment = np.where(is_open & np.isnan(moment), reader.read(table, role), moment)
    day = _days(table, reader, moment, midnight(stated[-1] if stated else moment))
    return Schedule(on_day(moment, day), is_ready, day)


def _days(table: Table, reader: TimeReader, moment: Floats, requested: Floats) -> Floats:
    """Each trip's date: its moment's, that of the request, the date column's, or a deadline's."""
    day = np.where(is_dated(moment), midnight(moment), requested)
    needs_day = (moment < FIRST_DATE) & ((day == 0) | table.columns.is_called("time", BOOKED))
    if not needs_day.any():
        table.ignore("date")
        return day
    if "date" in table:
        return np.where(needs_day, reader.read_dates(table, "date") // DAY * DAY, day)
    for role in (role for role in WINDOW_ROLES if role in table):
        later = reader.read(table, role)
        if len(dates := np.unique(midnight(later[is_dated(later)]))):
            its_day = midnight(later) - DAY * (moment > later % DAY + DAY / 2)
            only_day = dates[0] if len(dates) == 1 else day
            return np.where(needs_day, np.where(is_dated(later), its_day, only_day), day)
    return day


def read_window_end(table: Table, role: str, reader: TimeReader, schedule: Schedule) -> Floats:
    times = reader.read(table, role)
    if not is_dated(schedule.moment[0]):
        table.refuse(role, is_dated(times), "has a date, but the request times have none")
    times = following(times, schedule.day, schedule.moment)
    if role == "latest_dropoff":
        _doubt_far_deadlines(table, (times - schedule.moment)[schedule.is_ready])
    if role == "earliest_dropoff":
        # A window across midnight starts on the day before its deadline.
        times -= DAY * (~schedule.is_ready & (times > schedule.moment + DAY / 2))
    return times


def read_notice(table: Table, reader: TimeReader, schedule: Schedule) -> Floats:
    """The seconds from each booking to the trip's `moment`; NaN where the table does not say."""
    is_asked = any(table.columns.is_called("time", names) for names in (BOOKED, REQUESTED))
    role = "time" if is_asked and "earliest_pickup" in table and "booked" not in table else "booked"
    booked = np.full(len(table), np.nan)
    try:
        # A copy, as nothing else is to be read differently for this column's sake.
        booked = deepcopy(reader).read(table, role) if role in table else booked
    except InputError:
        if role in table.columns.chosen:
            raise
    booked = np.where(is_dated(booked) > is_dated(schedule.moment), np.nan, booked)
    if np.isnan(booked).all() and "booked" not in table.columns.chosen:
        table.ignore("booked")
    return schedule.moment - on_day(booked, schedule.day)


def _from_date_column(table: Table, reader: TimeReader) -> Schedule:
    times = reader.read(table, "date") if "date" in table else np.zeros(1)
    if not (times % DAY > 0).any():
        arriving = table.columns.option("latest_dropoff", "NAME")
        table.require("time", otherwise=f", or a time to arrive by with {arriving}")
    return Schedule(times, ~np.isnan(times), midnight(times))


def _move_arrivals_to_deadlines(table: Table) -> None:
    """A column may say of each time whether it is one to leave at or to arrive by."""
    is_pickup = table.columns.is_called("time", OF_PICKUP) and "anchor" not in table.columns.chosen
    if "anchor" not in table or "time" not in table or is_pickup:
        table.ignore("anchor")
        return
    anchors, times = table.cells["anchor"], table.cells["time"]
    # "D" is departure beside an "A" for arrival, and drop-off beside a "P" for pickup.
    d_arrives = matches(anchors, "p").any()
    arrives = matches(anchors, f"{looks.ARRIVE_BY}|{looks.YES}|a{'|d' * int(d_arrives)}")
    leaves = matches(anchors, f"{looks.LEAVE_AT}|{looks.NO}|p|d") | is_blank(anchors)
    deadlines = where(arrives, times, "")
    if "latest_dropoff" in table:
        own = table.cells["latest_dropoff"]
        table.cells["latest_dropoff"] = where(is_blank(own), deadlines, own)
    else:
        table.derive("latest_dropoff", "time", deadlines)
    table.cells["time"] = where(arrives, "", times)
    table.skip({"with a time that is neither to leave at nor to arrive by": ~(arrives | leaves)})


def select_period(table: Table, reader: TimeReader) -> Schedule:
    """Skip the rows outside the period, and return the times of the others."""
    schedule = _read_schedule(table, reader)
    unreadable = np.isnan(schedule.moment)
    # A bare time of day among dates belongs to no known day, and the reverse is a slip.
    dated = is_dated(schedule.moment)
    unreadable |= dated != (2 * dated.sum() > (~unreadable).sum())
    advice = "; describe the times with --time-format, as a pattern of Python's strptime"
    schedule = schedule.take(table.skip({"with a missing or unreadable time": unreadable}, advice))
    times = reader.on_wall_clock(schedule.moment)
    since, until = _bounds(times, reader, table.options)
    outside = (times < since) | (times >= until)
    if outside.all():
        raise InputError(f"no trip lies in the period; the table runs {show_span(times)}")
    schedule = schedule.take(table.skip({"outside the period": outside}))
    _doubt_gaps(table, schedule.moment)
    return schedule


def _doubt_gaps(table: Table, times: Floats) -> None:
    ordered = np.sort(times)
    if not is_dated(times[0]):
        if times.max() < DAY and np.diff(ordered).max(initial=0) > _LONG_NIGHT:
            advice = "if the trips run past midnight, add a date column or write 24:10 for 00:10"
            table.warn(f"all times were read as one day's; {advice}")
        return
    stretches = np.split(ordered, np.flatnonzero(np.diff(ordered) > _LONG_ABSENCE) + 1)
    if len(stretches) > 1:
        main = max(stretches, key=len)
        rows = table.rows[(times < main[0]) | (times > main[-1])].tolist()
        since, until = show_moment(main[0] // 60 * 60), show_moment(main[-1] // 60 * 60 + 60)
        table.warn(
            f"the date in row {some(rows)} lies far from the rest; to leave such rows out, say "
            f"{typed('--from', since)} {typed('--to', until)}"
        )


def _bounds(times: Floats, reader: TimeReader, options: Options) -> tuple[float, float]:
    since, until = -math.inf, math.inf
    if options.since is not None:
        since = _bound(reader.read_option(options.since, "--from"), times, "--from")
    if options.until is not None:
        until = reader.read_option(options.until, "--to")
        runs_past_midnight = until <= since and times.max() >= DAY
        if not is_dated(until) and (is_dated(since) or runs_past_midnight):
            until = since + ((until - since) % DAY or DAY)
        else:
            until = _bound(until, times, "--to")
    if until <= since:
        raise InputError(f"the period ends at {show_moment(until)}, before it starts", "--to")
    return since, until


def _bound(moment: float, times: Floats, option: str) -> float:
    if is_dated(moment) == is_dated(times[0]):
        return moment
    if is_dated(moment):
        example = typed(option, show_moment(moment % DAY))
        raise InputError(f"the table has no dates; give only the time of day, as {example}", option)
    if times.min() // DAY != times.max() // DAY:
        example = typed(option, show_moment(np.sort(times)[len(times) // 2] // DAY * DAY + moment))
        problem = f"the table runs {show_span(times)}; give the date too, as in {example}"
        raise InputError(problem, option)
    return moment + times[0] // DAY * DAY


def refuse_later_rival(table: Table) -> None:
    """A booking must not pass for the pickup, which is likely an unused time hours after it."""
    if not _may_be_booking(table):
        return
    columns = table.columns
    own = columns.positions["time"]
    for at in columns.unused():
        if looks.holds(columns.sample[at], looks.DATED) and not is_about_the_end(columns, at):
            booked, other = (_first_moments(table, each) for each in (own, at))
            lead = _typical_hours(np.where(is_dated(booked), other - booked, np.nan))
            if lead > _LONG_LEAD:
                raise InputError(
                    f"{columns.label(at)!r} lies {lead:,.0f} hours after {columns.label(own)!r}; "
                    f"name the pickup with {columns.option('time', at)} or "
                    f"{columns.option('time', own)}"
                )


def _doubt_far_deadlines(table: Table, seconds_to_deadline: Floats) -> None:
    lead, columns = _typical_hours(seconds_to_deadline), table.columns
    if lead > _LONG_LEAD and _may_be_booking(table):
        doubt = (
            f"{table.name_of('time')!r} lies {lead:,.0f} hours before a typical deadline. If it is "
            f"when the trip was booked, say {columns.option('time', '')} to work pickups back "
            f"from the deadlines; if not, {columns.keeping('time')}"
        )
        if lead > _ABSURD_LEAD:
            raise InputError(doubt)
        table.warn(doubt)


def _may_be_booking(table: Table) -> bool:
    if "time" not in table or "time" in table.columns.chosen or "earliest_pickup" in table:
        return False
    return any(table.columns.is_called("time", names) for names in (BOOKED, REQUESTED))


def _first_moments(table: Table, at: int) -> Floats:
    cells = pa.array(table.columns.sample[at], pa.large_string())
    columns = replace(table.columns, positions={"time": at})
    head = Table(columns, {"time": cells}, np.arange(len(cells)), table.options, Report())
    with suppress(InputError):
        return TimeReader(table.options).read(head, "time")
    return np.full(len(cells), np.nan)


def _typical_hours(seconds: Floats) -> float:
    known = seconds[~np.isnan(seconds)]
    return float(np.median(known)) / 3600 if len(known) else 0.0

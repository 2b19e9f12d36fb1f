"""When each trip is requested, and which trips fall in the chosen period."""

import math
import warnings

import numpy as np

from ..errors import InputError
from ..travel import Floats
from .date_text import DAY
from .moments import TimeReader, is_dated, on_day_of, show_moment
from .options import Options
from .table import Table

OUTSIDE = "outside the period"


def select_period(table: Table, reader: TimeReader, options: Options) -> Floats:
    """Skip the rows outside the period, and return the request times of the others."""
    times = _request_times(table, reader)
    unreadable = np.isnan(times)
    # A bare time of day among dates belongs to no known day, and the reverse is a slip.
    unreadable |= is_dated(times) != (2 * is_dated(times).sum() > (~unreadable).sum())
    times = times[table.skip({"with a missing or unreadable time": unreadable})]
    since, until = _bounds(times, reader, options)
    outside = (times < since) | (times >= until)
    if outside.all():
        raise InputError(f"no trip lies in the period; the table runs {show_span(times)}")
    times = times[table.skip({OUTSIDE: outside})]
    if not is_dated(times[0]) and np.diff(np.sort(times)).max(initial=0) > 0.75 * DAY:
        advice = "if the trips run past midnight, add a date column or write 24:10 for 00:10"
        warnings.warn(f"all times were read as one day's; {advice}", stacklevel=1)
    return times


def show_span(times: Floats) -> str:
    return f"from {show_moment(times.min())} to {show_moment(times.max())}"


def _request_times(table: Table, reader: TimeReader) -> Floats:
    role = next((role for role in ("earliest_pickup", "time", "date") if role in table), "time")
    table.require(role)
    times = reader.read(table, role)
    if role == "earliest_pickup" and "time" in table:
        requested = reader.read(table, "time")
        times = np.where(np.isnan(times), requested, on_day_of(times, np.nan_to_num(requested)))
    if role == "date":
        if not (times % DAY > 0).any():
            table.require("time")
    elif is_dated(times).any():
        table.ignore("date")
    elif "date" in table:
        times = on_day_of(times, reader.read_dates(table, "date"))
    return times


def _bounds(times: Floats, reader: TimeReader, options: Options) -> tuple[float, float]:
    since, until = -math.inf, math.inf
    if options.since is not None:
        since = _bound(reader.read_option(options.since, "--from"), times, "--from")
    if options.until is not None:
        until = reader.read_option(options.until, "--to")
        if is_dated(since) and not is_dated(until):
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
        raise InputError("the table has no dates; give only the time of day", option)
    if times.min() // DAY != times.max() // DAY:
        raise InputError(f"the table runs {show_span(times)}; give the date too", option)
    return moment + times[0] // DAY * DAY

"""Dates and times in text, and arithmetic on them.

Moments are seconds: since 1970 if they have a date, and otherwise since the first midnight.
"""

import warnings
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandas.tseries.api import guess_datetime_format

from ...clock import show_clock
from ...errors import InputError
from ...travel import Floats
from ..report import typed
from .table import Cells, Mask, first, matches, replace, to_floats, where

DAY = 86_400
# No date in a trip table is as early as 1971, and no time of day as late.
FIRST_DATE, LAST_DATE = 400 * DAY, 7e9
TIME_OF_DAY = r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?"
_SHORT_DATE = r"(\d{1,2})[./-](\d{1,2})[./-](\d{4}|\d\d)(\s.*|T.*)?"
_REORDERED = {"day-first": r"\3-\2-\1\4", "month-first": r"\3-\1-\2\4", "year-first": r"\1-\2-\3\4"}
_NAMED_MONTH = r".*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec).*"
_DAY_AND_YEAR = r".*\d.*[ /-]\d{2,4}\b.*"
_MORNING, _AFTERNOON = r"a\.? ?m\.?|上午|凌晨", r"p\.? ?m\.?|下午|晚上"
# Each rule rewrites a way of spelling a moment.
_SPELLINGS = (
    (r"^(\d{4}) ?[年./] ?(\d\d?) ?[月./] ?(\d\d?) ?日?", r"\1-\2-\3 "),
    (r"(\d) ?[时点] ?(\d\d)分?", r"\1:\2:"),
    (r"(\d) ?h ?(\d\d)$", r"\1:\2"),
    (r" ?Uhr$", ""),
    (r"(:\d\d),(\d)", r"\1.\2"),
    (r"^(\d\d?)\. (\d\d?)\. ", r"\1.\2."),
    (r" ?(UTC|GMT)$", "Z"),
    (r":$|秒", ""),
    (r"[\s,]{2,}|[\t,]", " "),
    (r" T", "T"),
    (r"^ | $", ""),
)


def is_dated(seconds: Floats | float) -> Mask:
    return np.asarray(seconds) >= FIRST_DATE


def midnight(seconds: Floats | float) -> Floats:
    """The start of each moment's date; 0 for one that has none."""
    return np.where(is_dated(seconds), np.asarray(seconds) // DAY * DAY, 0)


def on_day(seconds: Floats | float, day: Floats | float) -> Floats:
    """Times of day count from the midnight `day`, also past 24:00."""
    return np.where(is_dated(seconds), seconds, seconds + day)


def following(seconds: Floats | float, day: Floats | float, start: Floats | float) -> Floats:
    """As `on_day`, but a time of day long before `start` is that of a later day."""
    placed = on_day(seconds, day)
    days_early = np.fmax(np.ceil((start - DAY / 2 - placed) / DAY), 0)
    # Beside a start that has its own date, 24:45 may already be on that date.
    is_counted_twice = is_dated(start) & (seconds >= DAY) & (placed >= start + DAY)
    return placed + DAY * (days_early - is_counted_twice) * ~is_dated(seconds)


def minutes_since(origin: float, seconds: Floats) -> Floats:
    return ((seconds - origin).round(3) / 60).round(6)


def show_moment(seconds: float) -> str:
    if is_dated(seconds):
        return show_clock("1970-01-01", seconds)
    return show_clock("00:00", seconds % DAY if seconds < 0 else seconds)


def show_span(times: Floats) -> str:
    return f"from {show_moment(times.min())} to {show_moment(times.max())}"


def tidied(cells: Cells) -> tuple[Cells, Floats]:
    """The cells in a plainer spelling, and the seconds to add for their AM or PM."""
    if matches(cells, r"\d{4}-\d\d-\d\d[ T][\d:.]+(Z|[+-][\d:]+)?|").all():
        return cells, np.zeros(len(cells))
    morning, afternoon = (
        matches(cells, rf"(.*[^a-z])?({half})([^a-z].*)?") for half in (_MORNING, _AFTERNOON)
    )
    cells = where(
        morning | afternoon, replace(cells, f"(?i) ?({_MORNING}|{_AFTERNOON})", " "), cells
    )
    for pattern, by in _SPELLINGS:
        cells = replace(cells, pattern, by)
    if not (morning | afternoon).any():
        return cells, np.zeros(len(cells))
    cells = where(morning | afternoon, replace(cells, r"^(\d\d?)$", r"\1:00"), cells)
    is_early, is_twelve = (matches(cells, f"([^:]*[ T])?({h}):.*") for h in (r"0?\d|1[01]", "12"))
    return cells, DAY / 2 * (1.0 * (afternoon & is_early) - (morning & is_twelve))


def times_of_day(cells: Cells) -> Floats:
    """Seconds after midnight. Hours may run past 24, as in timetables."""
    hours, minutes, seconds = (
        to_floats(replace(cells, f"^{TIME_OF_DAY}$", rf"0\{group}")) for group in (1, 2, 3)
    )
    return np.where(matches(cells, TIME_OF_DAY), 3600 * hours + 60 * minutes + seconds, np.nan)


def date_order(cells: Cells, form: str = "") -> str | None:
    """How dates such as 03/04/2025 are meant; None if there is none, or it cannot matter.

    `form` is what the user has said of times, and must be kept in any advice.
    """

    def either(orders: list[str]) -> str:
        return " or ".join(typed("--time-format", f"{o},{form}".rstrip(",")) for o in orders)

    short = cells.filter(matches(cells, _SHORT_DATE))
    if not len(short):
        return None
    # A table has many moments but few days.
    days = replace(short, "[ T].*", "").unique()
    one, two, three = (to_floats(replace(days, f"^{_SHORT_DATE}$", rf"\{n}")) for n in (1, 2, 3))
    day_first, month_first = (one > 12) & (two <= 12), (two > 12) & (one <= 12)
    if day_first.any() and month_first.any():
        both = f"{first(days, day_first)!r} and {first(days, month_first)!r}"
        advice = f"mend them, or leave out one kind with {either(['day-first', 'month-first'])}"
        raise InputError(f"{both} put the day in different places; {advice}")
    if month_first.any():
        return "month-first"
    may_be_year_first = (three <= 31).all()
    if not may_be_year_first and (day_first.any() or (one == two).all()):
        return "day-first"
    orders = [
        *(["day-first"] if day_first.any() else ["day-first", "month-first"]),
        *(["year-first"] if may_be_year_first else []),
    ]
    problem = f"dates such as {short[0].as_py()!r} are ambiguous throughout"
    raise InputError(f"{problem}; say {either(orders)}")


def dated_moments(cells: Cells, order: str | None) -> Floats:
    """Seconds since 1970; NaN where a cell is no date. A moment with an offset comes in UTC."""
    if order:
        cells = replace(cells, f"^{_SHORT_DATE}$", _REORDERED[order])
        cells = replace(replace(cells, r"^([0-6]\d-\d\d?-)", r"20\1"), r"^(\d\d-\d\d?-)", r"19\1")
    seconds = np.full(len(cells), np.nan)
    is_iso = matches(cells, r"\d{4}-\d\d?-\d\d?([ T]\d.*)?|\d{8}[ T]\d.*")
    seconds[is_iso] = _iso_moments(cells.filter(is_iso))
    is_worded = ~is_iso
    others = cells.filter(is_worded)
    is_worded[~is_iso] = matches(others, _NAMED_MONTH) & matches(others, _DAY_AND_YEAR)
    if is_worded.any():
        with warnings.catch_warnings(action="ignore"):
            pattern = guess_datetime_format(first(cells, is_worded)) or "mixed"
        seconds[is_worded] = by_pattern(cells.filter(is_worded), pattern)
        # The guess cannot tell whether "May" is a month's short name or its long one.
        is_left = is_worded & np.isnan(seconds)
        seconds[is_left] = by_pattern(cells.filter(is_left), "mixed")
    return seconds


def strict_moments(cells: Cells) -> Floats | None:
    """Arrow is much the fastest, but takes only the strict ISO form without an offset."""
    try:
        return cells.cast(pa.timestamp("us")).cast(pa.int64()).to_numpy() / 1e6
    except pa.ArrowInvalid:
        return None


def _iso_moments(cells: Cells) -> Floats:
    strict = strict_moments(cells)
    return by_pattern(cells, "ISO8601") if strict is None else strict


def by_pattern(cells: Cells, pattern: str) -> Floats:
    if pattern in ("%H%M", "%H%M%S"):
        # A spreadsheet turns 0130 into 130, which would be read as 13:00.
        padded = pc.utf8_lpad(cells, len(pattern), "0")
        cells = where(matches(cells, r"\d+"), padded, cells)
    try:
        with warnings.catch_warnings(action="ignore"):
            moments: Any = pd.to_datetime(
                cells.to_pandas(), format=pattern, errors="coerce", utc=True, cache=False
            )
    except ValueError as error:
        raise InputError(f"the times cannot be read: {error}") from None
    moments = moments.where(moments.dt.year.between(1900, 2200)).dt.as_unit("us")
    return (moments - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy(float, copy=True)

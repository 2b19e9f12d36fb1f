"""Clock times for instances whose time 0 stands for a moment of the day."""

from contextlib import suppress
from datetime import datetime, time, timedelta

from .support import validation as valid

SECONDS_PER = {"s": 1, "min": 60, "h": 3600}


def parse_clock(clock: str) -> datetime | time:
    for kind in (datetime, time):
        with suppress(ValueError):
            return kind.fromisoformat(clock)
    raise valid.unexpected("a time such as '2015-06-02 11:00:00' or '08:00:00'", clock)


def seconds_after_midnight(clock: str) -> int:
    origin = parse_clock(clock)
    return origin.hour * 3600 + origin.minute * 60 + origin.second


def show_clock(clock: str, seconds: float) -> str:
    """The moment `seconds` after `clock`. Without a date, hours run past 24 as in timetables."""
    origin = parse_clock(clock)
    if isinstance(origin, time):
        return _hours(round(seconds) + seconds_after_midnight(clock))
    try:
        return (origin + timedelta(seconds=round(seconds))).isoformat(" ", "seconds")
    except OverflowError:
        return f"{clock} + {_hours(round(seconds))}"


def _hours(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"

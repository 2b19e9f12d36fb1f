"""Shifts on the clock of the trips: at night, on a date, or on every day."""

from collections.abc import Callable

import numpy as np

from ...support.validation import Window
from ...travel import Floats
from ..account import Account, some
from ..demand.windows import Windows
from ..tables.cells import is_blank
from ..tables.table import Table
from ..values.days import (
    DAY,
    FIRST_DATE,
    following,
    is_dated,
    midnight,
    minutes_since,
    on_day,
    show_moment,
)
from ..values.moments import TimeReader
from .roster import Roster, Shift


def read_shifts(table: Table, reader: TimeReader, has_dates: bool) -> tuple[Floats, Floats]:
    """In seconds. `has_dates` is whether the trips have."""
    absent = np.full(len(table), np.nan)
    opens, closes = (
        reader.read(table, r) if r in table else absent for r in ("earliest", "latest")
    )
    if not has_dates:
        for role, times in (("earliest", opens), ("latest", closes)):
            table.refuse(role, is_dated(times), "has a date, but the trips have none")
    day = midnight(opens)
    if "date" in table and has_dates and (np.fmin(opens, closes) < FIRST_DATE).any():
        dates = reader.read_dates(table, "date")
        table.refuse("date", np.isnan(dates) & ~is_blank(table.cells["date"]), "cannot be read")
        day = np.where(is_dated(opens), day, np.nan_to_num(dates))
    else:
        table.ignore("date")
    is_clock_time = ~is_dated(closes)
    opens, closes = on_day(opens, day), on_day(closes, day)
    # On a date, a night shift ends on the next one. Daily shifts are left as written.
    closes = closes + DAY * (is_clock_time & is_dated(closes) & (closes <= opens))
    table.refuse("latest", is_dated(closes) & (closes < opens), "lies before the shift's start")
    return opens, closes


class Calendar:
    """Lays shifts on the days of the trips."""

    def __init__(self, trips: Windows) -> None:
        self._origin = trips.origin
        order = np.argsort(trips.ready)
        self._ready = trips.origin + 60 * trips.ready[order]
        self._waiting_until = trips.origin + 60 * np.maximum.accumulate(trips.pickup_by[order])
        self._days = np.unique(self._ready.round(3) // DAY * DAY)
        self._known: dict[Shift, list[Window]] = {}

    def windows(self, shift: Shift) -> list[Window]:
        if shift not in self._known:
            self._known[shift] = [self._window(*times) for times in self._turns(shift)]
        return self._known[shift]

    def report(self, roster: Roster, account: Account) -> None:
        def rows_where(applies: Callable[[Shift], bool]) -> list[int]:
            shifts = set(filter(applies, {entry.shift for entry in roster.entries}))
            return sorted({entry.row for entry in roster.entries if entry.shift in shifts})

        if not rows_where(lambda shift: shift != Shift()):
            return
        notes = [f"none starts before {show_moment(self._origin)} (--head-start)"]
        if rows := rows_where(lambda shift: _is_daily(shift) and _passes_midnight(shift)):
            notes.append(f"past midnight in row {some(rows)}")
        if rows := rows_where(lambda shift: len(self.windows(shift)) > 1):
            notes.append(f"repeated daily, each day as a vehicle of its own, in row {some(rows)}")
        account.settings["fleet shifts"] = "; ".join(notes)
        if rows := rows_where(lambda shift: not self._has_riders(*self._turns(shift)[0])):
            account.warnings.append(f"no rider waits during the shift in fleet row {some(rows)}")
        if len(self._days) > 1 and (rows := rows_where(_is_half_stated)):
            account.warnings.append(
                f"the shift in fleet row {some(rows)} has only one end, which holds for the first "
                "day only; give both ends, and it repeats daily"
            )

    def minutes_early(self, shift: Shift) -> float:
        """How long before time 0 the shift begins; 0 if it does not, or has no stated start."""
        opens, closes = self._turns(shift)[0]
        return 0.0 if closes < self._origin else float(np.fmax(self._origin - opens, 0)) / 60

    def _turns(self, shift: Shift) -> list[tuple[float, float]]:
        """Each time that the shift is worked; NaN for an open end."""
        opens, closes = (np.nan if end is None else end for end in shift)
        first = self._days[0]
        if not _is_daily(shift):
            since = first if shift.opens is not None else self._origin
            return [(float(on_day(opens, first)), float(following(closes, first, since)))]
        days = self._days
        if _passes_midnight(shift):
            closes, days = closes + DAY, np.union1d(days - DAY, days)
        for tried in (days, [first - DAY, self._days[-1] + DAY]):
            turns = [(day + opens, day + closes) for day in tried]
            if worked := [turn for turn in turns if self._has_riders(*turn)]:
                return worked
        return [(first + opens, first + closes)]

    def _has_riders(self, opens: float, closes: float) -> bool:
        ready_before = np.searchsorted(self._ready, closes)
        return bool(ready_before and not self._waiting_until[ready_before - 1] < opens)

    def _window(self, opens: float, closes: float) -> Window:
        start, end = np.maximum(minutes_since(self._origin, np.array([opens, closes])), 0).tolist()
        return (0.0 if np.isnan(start) else start), (None if np.isnan(end) else end)


def _is_daily(shift: Shift) -> bool:
    if shift.opens is None or shift.closes is None:
        return False
    return not is_dated(shift.closes) and shift.closes - shift.opens <= DAY


def _passes_midnight(shift: Shift) -> bool:
    return shift.opens is not None and shift.closes is not None and shift.closes <= shift.opens


def _is_half_stated(shift: Shift) -> bool:
    return shift.count(None) == 1 and not is_dated(shift.opens or shift.closes or 0)

"""Shifts on the clock of the trips: at night, on a date, or on every day."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..problem import Vehicle
from ..support import limits
from ..support.validation import Window
from ..travel import Floats
from .demand.requests import Windows
from .geography.travel import Network, Places
from .report import Report, some
from .tables.dates import (
    DAY,
    FIRST_DATE,
    following,
    is_dated,
    midnight,
    minutes_since,
    on_day,
    show_moment,
)
from .tables.table import Table, is_blank
from .tables.times import TimeReader

_RIDERS_JUDGED, _STARTS_JUDGED = 200, 2000


class Shift(NamedTuple):
    """As the table gives it; None where it does not."""

    opens: float | None = None
    closes: float | None = None


class Entry(NamedTuple):
    """`vehicle` has no window yet, and its start and end count among the roster's places."""

    vehicle: Vehicle
    shift: Shift = Shift()
    row: int = 0


class Roster(NamedTuple):
    """A fleet before its shifts are laid on the instance's clock."""

    places: Places
    entries: list[Entry]

    def vehicles(self, network: Network, windows: Callable[[Shift], list[Window]]) -> list[Vehicle]:
        """One for each window of each entry. The roster's places come first in `network`."""
        duties: dict[str, list[tuple[Vehicle, int]]] = defaultdict(list)
        location_of, count = network.location_of.tolist(), 0
        for vehicle, shift, row in self.entries:
            start, end = vehicle.start, vehicle.end
            start, end = location_of[start], None if end is None else location_of[end]
            for window in windows(shift):
                limits.check_count(count := count + 1, limits.VEHICLES, "shifts of vehicles")
                duty = replace(vehicle, start=start, end=end, window=window)
                duties[vehicle.id].append((duty, row))
        return [vehicle for own in duties.values() for vehicle in _numbered(own)]


def _numbered(duties: list[tuple[Vehicle, int]]) -> Iterable[Vehicle]:
    """The shifts of one vehicle become vehicles of their own."""
    if len(duties) == 1:
        return [duties[0][0]]
    duties.sort(key=lambda duty: (duty[0].earliest, duty[0].latest))
    for (one, row), (next_, next_row) in pairwise(duties):
        if next_.earliest < one.latest:
            problem = f"duplicate id {one.id!r}: rows {row} and {next_row} are on duty at once"
            raise InputError(f"{problem}; give each vehicle its own id, or say --column fleet.id=")
    return (replace(v, id=f"{v.id} shift {n}") for n, (v, _) in enumerate(duties, start=1))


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

    def __init__(self, trips: Windows, reader: TimeReader) -> None:
        self._trips, self._origin, self._steady = trips, trips.origin, reader.steady
        order = np.argsort(trips.ready)
        self._ready = trips.origin + 60 * trips.ready[order]
        self._waiting_until = trips.origin + 60 * np.maximum.accumulate(trips.pickup_by[order])
        on_wall_clock = self._ready - (reader.steady(self._ready) - self._ready)
        self._days = np.unique(on_wall_clock.round(3) // DAY * DAY)
        self._known: dict[Shift, list[Window]] = {}

    def windows(self, shift: Shift) -> list[Window]:
        if shift not in self._known:
            self._known[shift] = [self._window(*times) for times in self._turns(shift)]
        return self._known[shift]

    def describe(self, roster: Roster, report: Report) -> None:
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
        report.settings["fleet shifts"] = "; ".join(notes)
        if rows := rows_where(lambda shift: not self._has_riders(*self._turns(shift)[0])):
            report.warnings.append(f"no rider waits during the shift in fleet row {some(rows)}")
        if len(self._days) > 1 and (rows := rows_where(_is_half_stated)):
            report.warnings.append(
                f"the shift in fleet row {some(rows)} has only one end, which holds for the first "
                "day only; give both ends, and it repeats daily"
            )

    def doubt_late_start(
        self, roster: Roster, network: Network, pickups: NDArray[np.intp], report: Report
    ) -> None:
        """Warn of riders whom only a vehicle that sets out earlier in its shift could reach."""
        duties = list({(entry.vehicle.start, entry.shift) for entry in roster.entries})
        if len(duties) > _STARTS_JUDGED:
            return
        starts = network.location_of[[start for start, _ in duties]]
        opens = np.array([self.windows(shift)[0][0] for _, shift in duties])
        early = np.array([self._minutes_early(shift) for _, shift in duties])
        first = np.argsort(self._trips.pickup_by)[:_RIDERS_JUDGED]
        drive = network.legs(starts[:, None], pickups[first])[1]
        late = opens[:, None] + drive - self._trips.pickup_by[first]
        needed = np.where(late <= early[:, None], late, np.inf).min(axis=0)
        if len(needed := needed[(needed > 0) & np.isfinite(needed)]):
            report.warnings.append(
                f"vehicles set out when the first rider is ready, which is too late for "
                f"{len(needed)} of the trips; --head-start {math.ceil(needed.max())} lets them "
                "leave earlier"
            )

    def _minutes_early(self, shift: Shift) -> float:
        """How long before time 0 the shift begins; 0 if it does not, or has no stated start."""
        opens, closes = self._turns(shift)[0]
        return 0.0 if closes < self._origin else float(np.fmax(self._origin - opens, 0)) / 60

    def _turns(self, shift: Shift) -> list[tuple[float, float]]:
        """Each time that the shift is worked; NaN for an open end."""
        opens, closes = (np.nan if end is None else end for end in shift)
        first = self._days[0]
        if not _is_daily(shift):
            since = first if shift.opens is not None else self._origin
            return [self._turn(on_day(opens, first), following(closes, first, since))]
        days = self._days
        if _passes_midnight(shift):
            closes, days = closes + DAY, np.union1d(days - DAY, days)
        for tried in (days, [first - DAY, self._days[-1] + DAY]):
            turns = [self._turn(day + opens, day + closes) for day in tried]
            if worked := [turn for turn in turns if self._has_riders(*turn)]:
                return worked
        return [self._turn(first + opens, first + closes)]

    def _turn(self, *ends: Floats | float) -> tuple[float, float]:
        opens, closes = self._steady(np.array(ends)).tolist()
        return opens, closes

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

"""Columns of moments in any usual form, as seconds on the local clock, and lengths of time."""

import re
from datetime import UTC, datetime, timedelta
from functools import partial
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from ...errors import InputError
from ...support import validation as valid
from ...travel import Floats
from ..columns.looks import RANGE
from ..columns.names import unit_in
from ..options import NUMBER_MEANINGS, SECONDS_IN, Options, split_time_format
from ..report import some, typed
from . import dates
from .dates import DAY, LAST_DATE, is_dated, times_of_day
from .table import (
    Cells,
    Table,
    first,
    is_blank,
    matches,
    normalised,
    read_numbers,
    replace,
    to_floats,
    where,
)

_SPREADSHEET_DAY_OF_1970 = 25_569
_FIRST_UNIX_TIME = 1e8
_OFFSET = r".*:\d\d(\.\d+)? ?(Z|[+-]\d\d(:?\d\d)?)"
_COMPACT = r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d([0-5]\d)?"


class TimeReader:
    """Reads columns of times. What one column shows of its form holds for the later ones."""

    def __init__(self, options: Options) -> None:
        self._stated_order, self._form = split_time_format(options.time_format or "")
        self._order = self._stated_order or None
        self._pattern = self._form if "%" in self._form else None
        self._meaning = self._form if self._form in NUMBER_MEANINGS else None
        self._fitting_pattern: str | None = None
        self._zone = options.timezone
        # That of the clock on which times with a zone are given, and that of the instance's clock.
        self._utc_offset: float | None = None
        self._steady_offset: float | None = None

    @property
    def description(self) -> str:
        meaning = (
            f"{self._meaning} after midnight" if self._meaning in SECONDS_IN else self._meaning
        )
        zone = None if self._utc_offset is None else f"shown at UTC{self._utc_offset / 3600:+g}"
        parts = (self._fitting_pattern, self._order, meaning, zone)
        return ", ".join(filter(None, parts)) or "as written"

    def read(self, table: Table, role: str) -> Floats:
        """A column's moments; NaN where a cell is empty or unreadable."""
        cells = table.cells[role]
        # A cast that fails is slow, so the first cell goes ahead.
        is_iso = not self._pattern and dates.strict_moments(cells[:1]) is not None
        seconds = dates.strict_moments(cells) if is_iso else None
        if seconds is None:
            seconds = self._in_any_form(table, role)
        # Unix time keeps no more than microseconds in a double, and a spreadsheet's days less.
        return np.where((seconds >= 0) & (seconds < LAST_DATE), seconds, np.nan).round(3)

    def read_dates(self, table: Table, role: str) -> Floats:
        """A column of days, whose form need not be that of the times beside it."""
        cells = replace(normalised(table.cells[role]), r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3")
        cells, _ = dates.tidied(cells)
        self._order = valid.checked(table.name_of(role), cells, self._date_order)
        serial = np.where(matches(cells, r"\d{5}"), to_floats(cells), np.nan)
        in_sheet = DAY * (serial - _SPREADSHEET_DAY_OF_1970)
        return np.fmax(dates.dated_moments(cells, self._order), in_sheet)

    def read_option(self, text: str, option: str) -> float:
        """An option's moment, on the table's clock."""
        cells, half_day = dates.tidied(pa.array([text.strip()], pa.large_string()))
        seconds = np.fmax(dates.times_of_day(cells), dates.dated_moments(cells, self._order))
        if np.isnan(seconds[0]):
            raise InputError(
                f"expected a time such as 08:00 or '2025-04-03 08:00', found {text!r}", option
            )
        if matches(cells, _OFFSET)[0] and self._zone:
            seconds += _utc_offsets(seconds, self._zone, are_utc=True)
        elif matches(cells, _OFFSET)[0]:
            seconds = self._to_local(seconds, cells[0].as_py())
        return float(seconds[0] + half_day[0])

    def on_wall_clock(self, seconds: Floats) -> Floats:
        """Moments of the table as the clocks of its zone show them."""
        if self._zone is None or self._utc_offset is None:
            return seconds
        utc = seconds - self._utc_offset
        return utc + _utc_offsets(utc, self._zone, are_utc=True)

    def stop_clock_changes(self, table: Table, times: Floats) -> Floats:
        """A column of `times` for each trip, on the clock of the first, which never changes."""
        if self._zone is None or not is_dated(np.nanmin(times)):
            return times
        if self._utc_offset is None:
            offsets = _utc_offsets(times, self._zone)
            is_unclear = np.any(abs(offsets - _utc_offsets(times, self._zone, fold=1)) > 0, axis=0)
            if rows := some(table.rows[is_unclear].tolist()):
                table.warn(
                    f"a time in row {rows} occurs twice or never, as the clocks change; it was "
                    "read on the clock before the change"
                )
            utc = times - offsets
        else:
            utc = times - self._utc_offset
        offsets = _utc_offsets(utc, self._zone, are_utc=True)
        self._steady_offset = own = float(offsets.flat[np.nanargmin(utc)])
        self._utc_offset = None if self._utc_offset is None else own
        if rows := some(table.rows[np.any(abs(offsets - own) > 0, axis=0)].tolist()):
            table.warn(
                f"the clocks change during the trips. Plans show all times at UTC{own / 3600:+g}, "
                f"which is not the local time in row {rows}"
            )
        return utc + own

    def steady(self, seconds: Floats) -> Floats:
        """Local moments on the clock that `stop_clock_changes` chose."""
        if self._zone is None or self._steady_offset is None:
            return seconds
        return seconds - _utc_offsets(seconds, self._zone) + self._steady_offset

    def _in_any_form(self, table: Table, role: str) -> Floats:
        cells = normalised(table.cells[role])
        if (by_pattern := self._by_pattern(table, role, cells)) is not None:
            return by_pattern
        is_number = matches(cells, r"[\d ]*[.,]?\d+(e\+?\d+)?|\d{1,3}([.,' ]\d{3})+([.,]\d+)?")
        if not is_number.any() or 2 * is_number.sum() <= (~is_blank(cells)).sum():
            return valid.checked(table.name_of(role), cells, self._from_text)
        if matches(cells, _COMPACT)[is_number].all():
            return self._from_text(replace(cells, r"^(\d{8})(\d+)$", r"\1T\2"))
        return self._from_numbers(table, role)

    def _by_pattern(self, table: Table, role: str, cells: Cells) -> Floats | None:
        """None for a column that the pattern is not meant for, such as shifts beside dates."""
        if self._pattern is None:
            return None
        seconds = valid.checked(
            table.name_of(role), self._pattern, partial(dates.by_pattern, cells)
        )
        if np.isnan(seconds).all():
            return None
        self._fitting_pattern = self._pattern
        if not re.search("%[Yy]", self._pattern):
            seconds -= np.nanmin(seconds, initial=0) // DAY * DAY
        return valid.checked(table.name_of(role), seconds, partial(self._on_local_clock, cells))

    def _date_order(self, cells: Cells) -> str | None:
        return self._order or dates.date_order(cells, self._form)

    def _from_text(self, cells: Cells) -> Floats:
        cells, half_day = dates.tidied(cells)
        self._order = self._date_order(cells)
        seconds = dates.dated_moments(cells, self._order)
        if (undated := np.isnan(seconds)).any():
            seconds[undated] = dates.times_of_day(cells.filter(undated))
        return self._on_local_clock(cells, seconds) + half_day

    def _on_local_clock(self, cells: Cells, seconds: Floats) -> Floats:
        readable = ~np.isnan(seconds)
        has_offset = matches(cells, _OFFSET) & readable
        if has_offset.any():
            if (readable & ~has_offset).any():
                both = f"{first(cells, has_offset)!r} and {first(cells, readable & ~has_offset)!r}"
                raise InputError(f"of {both} only one has a time zone; give all or none one")
            seconds = self._to_local(seconds, cells[int(np.nanargmin(seconds))].as_py())
        return seconds

    def _from_numbers(self, table: Table, role: str) -> Floats:
        numbers = read_numbers(table, role)
        known = numbers[~np.isnan(numbers)]
        if not len(known):
            return numbers
        meaning = self._number_meaning(known, unit_in(table.name_of(role)))
        self._meaning = self._meaning or meaning
        if meaning is None:
            options = (
                typed("--time-format", f"{self._stated_order},{form}".lstrip(","))
                for form in _possible_forms(known)
            )
            problem = f"could be a time in several units; say {' or '.join(options)}"
            table.refuse(role, ~np.isnan(numbers), problem)
        if meaning == "spreadsheet":
            return DAY * np.where(numbers > 2, numbers - _SPREADSHEET_DAY_OF_1970, numbers)
        if meaning == "unix":
            seconds = numbers / (1000 if np.median(known) > 1e11 else 1)
            return self._to_local(np.where(is_dated(seconds), seconds, np.nan), "Z")
        return numbers * SECONDS_IN[str(meaning)]

    def _number_meaning(self, numbers: Floats, header_unit: str | None) -> str | None:
        """By their size, the option, the header, an earlier column, or else their form."""
        stated = self._form if self._form in NUMBER_MEANINGS else header_unit
        if np.median(numbers) >= _FIRST_UNIX_TIME * (1000 if stated == "milliseconds" else 1):
            return "unix"
        if stated in NUMBER_MEANINGS:
            return stated
        return (None if self._meaning == "unix" else self._meaning) or _meaning_of(numbers)

    def _to_local(self, utc: Floats, example: str) -> Floats:
        """One offset serves the whole table, so that a clock change stretches no trip."""
        if self._utc_offset is None:
            self._utc_offset = _offset_in(example)
            known = utc[(utc > 0) & (utc < LAST_DATE)]
            if self._zone and len(known):
                self._utc_offset = float(_utc_offsets(known[:1], self._zone, are_utc=True)[0])
        return utc + self._utc_offset


def _utc_offsets(seconds: Floats, zone: str, are_utc: bool = False, fold: int = 0) -> Floats:
    """The zone's offset at each moment. `fold` 1 takes the second pass of a repeated hour."""

    def offset(quarter: float) -> float:
        moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(minutes=15 * quarter)
        here = ZoneInfo(zone)
        local = moment.astimezone(here) if are_utc else moment.replace(tzinfo=here, fold=fold)
        return (local.utcoffset() or timedelta()).total_seconds()

    # Clocks change on a quarter of an hour, and a table has far fewer of those than moments.
    quarters, which = np.unique(np.nan_to_num(seconds).ravel() // 900, return_inverse=True)
    offsets = np.array(list(map(offset, quarters.tolist())))[which].reshape(seconds.shape)
    return np.where(np.isnan(seconds), np.nan, offsets)


def _offset_in(moment: str) -> float:
    match = re.search(r"([+-])(\d\d):?(\d\d)?$", moment)
    return int(f"{match[1]}1") * (3600 * int(match[2]) + 60 * int(match[3] or 0)) if match else 0


def _possible_forms(numbers: Floats) -> list[str]:
    """The forms in which typical numbers would lie within a year of times, or be dates."""
    typical = np.median(numbers)
    forms = [unit for unit, seconds in SECONDS_IN.items() if typical * seconds < 366 * DAY]
    if typical <= 2 or 20_000 < typical < 80_000:
        forms.append("spreadsheet")
    if not (numbers % 1).any() and (numbers % 100 < 60).all() and typical < 240_000:
        forms.append("%H%M" if typical < 2400 else "%H%M%S")
    elif typical < 24 and (numbers % 1 < 0.6).all():
        forms.append("%H.%M")
    return forms


def _meaning_of(numbers: Floats) -> str | None:
    """What bare numbers stand for, where only one reading is likely."""
    typical = np.median(numbers)
    on_whole_seconds = np.allclose(numbers * DAY, np.round(numbers * DAY), rtol=0, atol=0.01)
    has_long_fractions = not np.allclose(numbers, numbers.round(3), rtol=0, atol=1e-9)
    if 20_000 < typical < 80_000 and (numbers % 1).any():
        if on_whole_seconds and has_long_fractions:
            return "spreadsheet"
        if np.ptp(numbers) < 400:
            return None
    # Smaller numbers may be minutes, hours or 0815; larger ones may be 111929.
    return "seconds" if numbers.max() > 2400 and typical <= DAY else None


def time_unit(table: Table, role: str) -> str | None:
    """The unit of time that a column's header states."""
    unit = unit_in(table.name_of(role))
    return unit if unit in SECONDS_IN else None


def read_minutes(table: Table, role: str, unit: str | None = None) -> Floats:
    """Lengths of time, as h:mm or as numbers: in `unit`, the header's, or else minutes."""
    per_unit = SECONDS_IN[unit or time_unit(table, role) or "minutes"] / 60
    minutes = read_numbers(table, role) * per_unit
    if (is_other := np.isnan(minutes)).any():
        minutes[is_other] = times_of_day(normalised(table.cells[role].filter(is_other))) / 60
    return minutes


def split_range(table: Table, role: str, start: str, end: str) -> None:
    """Read cells such as "08:00-08:15" as two columns, unless the table has either of those."""
    if role in table and start not in table and end not in table:
        cells = normalised(table.cells[role])
        is_other = ~matches(cells, RANGE) & ~is_blank(cells)
        for half, part in ((start, r"\1"), (end, r"\2")):
            table.derive(half, role, where(is_other, "?", replace(cells, f"^{RANGE}$", part)))
    table.ignore(role)

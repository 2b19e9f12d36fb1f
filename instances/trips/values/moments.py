"""Times in any usual form, as seconds on the local clock."""

import re
from datetime import UTC, datetime, timedelta
from functools import partial
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from ...errors import InputError
from ...support import validation as valid
from ...travel import Floats
from ..account import typed
from ..columns.names import unit_in
from ..options import NUMBER_MEANINGS, SECONDS_IN, Options, split_time_format
from ..tables.cells import Cells, first, is_blank, matches, normalised, replace, to_floats
from ..tables.table import Table
from . import date_text
from .bare_times import meaning_of, possible_forms
from .days import DAY, LAST_DATE, is_dated
from .numbers import read_numbers

_SPREADSHEET_DAY_OF_1970 = 25_569
_FIRST_UNIX_TIME = 1e8
_OFFSET = r".*:\d\d(\.\d+)? ?(Z|[+-]\d\d(:?\d\d)?)"
_COMPACT = r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d([0-5]\d)?"


class TimeReader:
    """Reads columns of times. What one column shows of its form holds for the later ones."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._stated_order, self._form = split_time_format(options.time_format or "")
        self._order = self._stated_order or None
        self._pattern = self._form if "%" in self._form else None
        self._meaning = self._form if self._form in NUMBER_MEANINGS else None
        self._fitting_pattern: str | None = None
        self._utc_offset: float | None = None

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
        is_iso = not self._pattern and date_text.strict_moments(cells[:1]) is not None
        seconds = date_text.strict_moments(cells) if is_iso else None
        if seconds is None:
            seconds = self._in_any_form(table, role)
        # Unix time keeps no more than microseconds in a double, and a spreadsheet's days less.
        return np.where((seconds >= 0) & (seconds < LAST_DATE), seconds, np.nan).round(3)

    def read_dates(self, table: Table, role: str) -> Floats:
        """A column of days, whose form need not be that of the times beside it."""
        cells = replace(normalised(table.cells[role]), r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3")
        cells, _ = date_text.tidied(cells)
        self._order = valid.checked(table.name_of(role), cells, self._date_order)
        serial = np.where(matches(cells, r"\d{5}"), to_floats(cells), np.nan)
        in_sheet = DAY * (serial - _SPREADSHEET_DAY_OF_1970)
        return np.fmax(date_text.dated_moments(cells, self._order), in_sheet)

    def read_option(self, text: str, option: str) -> float:
        """An option's moment, on the table's clock."""
        cells, half_day = date_text.tidied(pa.array([text.strip()], pa.large_string()))
        seconds = np.fmax(
            date_text.times_of_day(cells), date_text.dated_moments(cells, self._order)
        )
        if np.isnan(seconds[0]):
            raise InputError(
                f"expected a time such as 08:00 or '2025-04-03 08:00', found {text!r}", option
            )
        if matches(cells, _OFFSET)[0]:
            seconds = self._to_local(seconds, cells[0].as_py())
        return float(seconds[0] + half_day[0])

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
            table.name_of(role), self._pattern, partial(date_text.by_pattern, cells)
        )
        if np.isnan(seconds).all():
            return None
        self._fitting_pattern = self._pattern
        if not re.search("%[Yy]", self._pattern):
            seconds -= np.nanmin(seconds, initial=0) // DAY * DAY
        return valid.checked(table.name_of(role), seconds, partial(self._on_local_clock, cells))

    def _date_order(self, cells: Cells) -> str | None:
        return self._order or date_text.date_order(cells, self._form)

    def _from_text(self, cells: Cells) -> Floats:
        cells, half_day = date_text.tidied(cells)
        self._order = self._date_order(cells)
        seconds = date_text.dated_moments(cells, self._order)
        if (undated := np.isnan(seconds)).any():
            seconds[undated] = date_text.times_of_day(cells.filter(undated))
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
        numbers = read_numbers(table, role, self._options.decimal)
        known = numbers[~np.isnan(numbers)]
        if not len(known):
            return numbers
        meaning = self._number_meaning(known, unit_in(table.name_of(role)))
        self._meaning = self._meaning or meaning
        if meaning is None:
            options = (
                typed("--time-format", f"{self._stated_order},{form}".lstrip(","))
                for form in possible_forms(known)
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
        return (None if self._meaning == "unix" else self._meaning) or meaning_of(numbers)

    def _to_local(self, utc: Floats, example: str) -> Floats:
        """One offset serves the whole table, so that a clock change stretches no trip."""
        if self._utc_offset is None:
            self._utc_offset = _offset_in(example)
            known = utc[(utc > 0) & (utc < LAST_DATE)]
            if self._options.timezone and len(known):
                moment = datetime.fromtimestamp(np.median(known), UTC)
                offset = moment.astimezone(ZoneInfo(self._options.timezone)).utcoffset()
                self._utc_offset = (offset or timedelta()).total_seconds()
        return utc + self._utc_offset


def _offset_in(moment: str) -> float:
    match = re.search(r"([+-])(\d\d):?(\d\d)?$", moment)
    return int(f"{match[1]}1") * (3600 * int(match[2]) + 60 * int(match[3] or 0)) if match else 0

"""Times in any usual form, as seconds on the local clock."""

import re
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from .. import validation as valid
from ..clock import show_clock
from ..errors import InputError
from ..travel import Floats
from . import date_text
from .cells import Cells, Mask, first, is_blank, matches, normalised, replace, to_floats
from .date_text import DAY
from .headers import unit_in
from .numbers import read_numbers
from .options import DATE_ORDERS, NUMBER_MEANINGS, Options
from .table import Table

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600}

_SPREADSHEET_DAY_OF_1970 = 25_569
_FIRST_UNIX_TIME = 1e8
_OFFSET = r".*:\d\d(\.\d+)? ?(Z|[+-]\d\d(:?\d\d)?)"
_COMPACT = r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d([0-5]\d)?"
# No date in a trip table is as early as 1971, and no time of day as late.
_FIRST_DATE, _LAST_DATE = 400 * DAY, 7e9


def is_dated(seconds: Floats | float) -> Mask:
    """Dated moments count from 1970, and times of day from midnight."""
    return np.asarray(seconds) >= _FIRST_DATE


def show_moment(seconds: float) -> str:
    return show_clock("1970-01-01" if is_dated(seconds) else "00:00", seconds)


def on_day_of(seconds: Floats, reference: Floats | float) -> Floats:
    """Put each time of day on the day of its reference."""
    return np.where(is_dated(seconds), seconds, seconds + DAY * (np.asarray(reference) // DAY))


class TimeReader:
    """Reads columns of times. What one column shows of its form holds for the later ones."""

    def __init__(self, options: Options) -> None:
        self._options = options
        stated = options.time_format or ""
        self._pattern = stated if "%" in stated else None
        self._order = stated if stated in DATE_ORDERS else None
        self._meaning = stated if stated in NUMBER_MEANINGS else None
        self._utc_offset: float | None = None

    @property
    def description(self) -> str:
        meaning = (
            f"{self._meaning} after midnight" if self._meaning in SECONDS_IN else self._meaning
        )
        zone = None if self._utc_offset is None else f"shown at UTC{self._utc_offset / 3600:+g}"
        return ", ".join(filter(None, (self._pattern, self._order, meaning, zone))) or "as written"

    def read(self, table: Table, role: str) -> Floats:
        """A column's moments; NaN where a cell is empty or unreadable."""
        cells = normalised(table.cells[role])
        is_number = matches(cells, r"[\d ]*[.,]?\d+(e\+?\d+)?|\d{1,3}([.,' ]\d{3})+([.,]\d+)?")
        if self._pattern or 2 * is_number.sum() <= (~is_blank(cells)).sum():
            seconds = valid.checked(table.name_of(role), cells, self._from_text)
        elif matches(cells, _COMPACT)[is_number].all():
            seconds = self._from_text(replace(cells, r"^(\d{8})(\d+)$", r"\1T\2"))
        else:
            seconds = self._from_numbers(table, role)
        # Unix time keeps no more than microseconds in a double, and a spreadsheet's days less.
        return np.where((seconds >= 0) & (seconds < _LAST_DATE), seconds, np.nan).round(3)

    def read_dates(self, table: Table, role: str) -> Floats:
        """A column of days, whose form need not be that of the times beside it."""
        cells = replace(normalised(table.cells[role]), r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3")
        cells, _ = date_text.tidied(cells)
        self._order = self._order or valid.checked(table.name_of(role), cells, date_text.date_order)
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

    def _from_text(self, cells: Cells) -> Floats:
        half_day: Floats | float = 0.0
        if self._pattern:
            seconds = date_text.by_pattern(cells, self._pattern)
            if not re.search("%[Yy]", self._pattern):
                seconds -= np.nanmin(seconds, initial=0) // DAY * DAY
        else:
            cells, half_day = date_text.tidied(cells)
            self._order = self._order or date_text.date_order(cells)
            seconds = date_text.dated_moments(cells, self._order)
            if (undated := np.isnan(seconds)).any():
                seconds[undated] = date_text.times_of_day(cells.filter(undated))
        readable = ~np.isnan(seconds)
        has_offset = matches(cells, _OFFSET) & readable
        if has_offset.any():
            if (readable & ~has_offset).any():
                both = f"{first(cells, has_offset)!r} and {first(cells, readable & ~has_offset)!r}"
                raise InputError(f"of {both} only one has a time zone; give all or none one")
            seconds = self._to_local(seconds, cells[int(np.nanargmin(seconds))].as_py())
        return seconds + half_day

    def _from_numbers(self, table: Table, role: str) -> Floats:
        numbers = read_numbers(table, role, self._options.decimal)
        stated = unit_in(table.name_of(role))
        known = numbers[~np.isnan(numbers)]
        if not len(known):
            return numbers
        is_settled = self._options.time_format in NUMBER_MEANINGS
        if stated not in SECONDS_IN or is_settled or np.median(known) >= _FIRST_UNIX_TIME:
            stated = None
        meaning = stated or self._meaning or _meaning_of(known)
        self._meaning = self._meaning or meaning
        if meaning is None:
            problem = (
                f"could be a time in several units; say --time-format {', '.join(NUMBER_MEANINGS)}"
            )
            table.refuse(role, ~np.isnan(numbers), f"{problem}, or a pattern such as %H%M")
        if meaning == "spreadsheet":
            return DAY * np.where(numbers > 2, numbers - _SPREADSHEET_DAY_OF_1970, numbers)
        if meaning == "unix":
            seconds = numbers / (1000 if np.median(known) > 1e11 else 1)
            return self._to_local(np.where(is_dated(seconds), seconds, np.nan), "Z")
        return numbers * SECONDS_IN[str(meaning)]

    def _to_local(self, utc: Floats, example: str) -> Floats:
        """One offset serves the whole table, so that a clock change stretches no trip."""
        if self._utc_offset is None:
            self._utc_offset = _offset_in(example)
            known = utc[(utc > 0) & (utc < _LAST_DATE)]
            if self._options.timezone and len(known):
                moment = datetime.fromtimestamp(np.median(known), UTC)
                offset = moment.astimezone(ZoneInfo(self._options.timezone)).utcoffset()
                self._utc_offset = (offset or timedelta()).total_seconds()
        return utc + self._utc_offset


def _offset_in(moment: str) -> float:
    match = re.search(r"([+-])(\d\d):?(\d\d)?$", moment)
    return int(f"{match[1]}1") * (3600 * int(match[2]) + 60 * int(match[3] or 0)) if match else 0


def _meaning_of(numbers: Floats) -> str | None:
    """What bare numbers stand for, where only one reading is likely."""
    typical = np.median(numbers)
    if typical >= _FIRST_UNIX_TIME:
        return "unix"
    on_whole_seconds = np.allclose(numbers * DAY, np.round(numbers * DAY), rtol=0, atol=0.01)
    has_long_fractions = not np.allclose(numbers, numbers.round(3), rtol=0, atol=1e-9)
    if 20_000 < typical < 80_000 and (numbers % 1).any():
        if on_whole_seconds and has_long_fractions:
            return "spreadsheet"
        if np.ptp(numbers) < 400:
            return None
    # Smaller numbers may be minutes, hours or 0815; larger ones may be 111929.
    return "seconds" if numbers.max() > 2400 and typical <= DAY else None

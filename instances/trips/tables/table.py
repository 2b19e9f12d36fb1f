"""A table's useful columns, and the record of what became of its rows.

Every source becomes text, so that one set of rules reads them all.
"""

import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...errors import InputError
from ...support import validation as valid
from ...travel import Floats
from ..columns import looks
from ..columns.looks import BLANK
from ..columns.matching import Columns, no_column
from ..options import Options
from ..report import Report

# An Arrow array of strings without nulls.
Cells = Any
Mask = NDArray[np.bool_]

_PLAIN_NUMBER = r"-?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?"
_DECORATION = r"^\+|[\p{Sc}°元人]|[ '\x{2019}]"
# 1,234 and 1.234 are each a thousand and more in one country, and little over one in another.
_EITHER_WAY = r"-?[1-9]\d{0,2}[.,]\d{3}"
_POINT_GROUPS = r"-?[1-9]\d{0,2}(\.\d{3})+(,\d+)?"
_COMMA_GROUPS = r"-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?"
_DECIMAL = {"point": rf"-?\d*\.\d+|{_COMMA_GROUPS}", "comma": rf"-?\d*,\d+|{_POINT_GROUPS}"}
_ROWS_OF_EVIDENCE = 2000
_TICKED = f"{looks.YES}|{looks.TICK}"


def as_cells(values: Any) -> Cells:
    """Trimmed text for an Arrow column of any type."""
    if pa.types.is_floating(values.type):
        # As a float, a long id would be spelled with an exponent.
        with suppress(pa.ArrowInvalid):
            values = values.cast(pa.int64())
    text = pc.fill_null(pc.cast(values, pa.large_string()), "")
    if isinstance(text, pa.ChunkedArray):
        text = text.combine_chunks()
    if pa.types.is_floating(values.type) or pa.types.is_decimal(values.type):
        # A stored 1.234 must not be taken for 1234 with a thousands mark.
        text = replace(text, r"^(-?\d+\.\d{3})$", r"\10")
    return pc.utf8_trim_whitespace(text)


def text_cells(values: Sequence[str]) -> Cells:
    return pc.utf8_trim_whitespace(pa.array(values, pa.large_string()))


def stored_cells(values: Sequence[object]) -> Cells:
    """Cells for a column of a workbook or DataFrame, whose values may be of several types."""
    types = set(map(type, values))
    if types in ({str}, {float}):
        return as_cells(pa.array(values))
    return text_cells(list(map(cell_text, values)))


def cell_text(value: object) -> str:
    """A stored value as the text that means the same."""
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A stored 1.234 must not be taken for 1234 with a thousands mark.
        return f"{text}0" if text[-4:-3] == "." else text
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, np.ndarray):
        return f"[{', '.join(map(cell_text, value.tolist()))}]"
    return str(value)


def matches(cells: Cells, pattern: str) -> Mask:
    return pc.match_substring_regex(cells, f"(?i)^(?:{pattern})$").to_numpy(zero_copy_only=False)


def is_blank(cells: Cells) -> Mask:
    return matches(cells, BLANK)


def replace(cells: Cells, pattern: str, by: str) -> Cells:
    # Searching is several times faster than replacing, and most rules apply to no cell.
    is_needed = pc.any(pc.match_substring_regex(cells, pattern)).as_py()
    return pc.replace_substring_regex(cells, pattern, by) if is_needed else cells


def where(mask: Mask, chosen: Cells, otherwise: Cells) -> Cells:
    return pc.if_else(mask, chosen, otherwise)


def first(cells: Cells, mask: Mask) -> str:
    return cells[int(mask.argmax())].as_py()


def extract(cells: Cells, pattern: str) -> list[Cells]:
    """What each named group of `pattern` matches; empty where the pattern does not."""
    found = pc.extract_regex(cells, pattern)
    return [pc.fill_null(group, "") for group in found.flatten()]


def to_floats(cells: Cells) -> Floats:
    """Plain numbers, correctly rounded; NaN for anything else."""
    numbers = pc.cast(where(matches(cells, _PLAIN_NUMBER), cells, None), pa.float64())
    return numbers.to_numpy(zero_copy_only=False, writable=True)


def read_ids(cells: Cells) -> list[str]:
    """Ids as typed, without the ".0" that whole numbers gain on their way through a float."""
    if matches(cells, r"(\d+[.,]0)?").all():
        cells = replace(cells, "[.,]0$", "")
    return [unicodedata.normalize("NFC", id_) for id_ in cells.to_pylist()]


def read_place_ids(column: Cells) -> Cells:
    """Without the ".0" that ids gain in a column with gaps, and empty where there is none."""
    encoded = column.dictionary_encode()
    ids = replace(normalised(encoded.dictionary), r"^(\d+)[.,]0+$", r"\1")
    ids = where(matches(ids, r"-|nan|n/a|#n/a|null|\\n"), "", ids)
    composed = [unicodedata.normalize("NFC", id_) for id_ in ids.to_pylist()]
    return pa.array(composed, column.type).take(encoded.indices)


def positions_in(known: Cells, ids: Cells) -> NDArray[np.intp]:
    """Where each id is among the known ones; -1 if it is not."""
    return pc.fill_null(pc.index_in(ids, known), -1).to_numpy().astype(np.intp)


def without_middles(cells: Cells, kept: int = 120) -> Cells:
    """Only the ends of a long list of coordinates matter, and the rest could fill the memory."""
    is_long = pc.binary_length(cells).to_numpy() > 2 * kept
    start, end = pc.utf8_slice_codeunits(cells, 0, kept), pc.utf8_slice_codeunits(cells, -kept)
    ends = pc.binary_join_element_wise(start, end, pa.scalar(";", cells.type))
    # An encoded polyline has no digits, and each of its points depends on all before it.
    return where(is_long & matches(start, r".*\d.*"), ends, cells)


def normalised(cells: Cells) -> Cells:
    """With full-width characters and odd spaces made plain, and spreadsheet quoting removed."""
    if not pc.all(pc.string_is_ascii(cells)).as_py():
        cells = replace(pc.utf8_normalize(cells, "NFKC"), "\u2212", "-")
    return replace(cells, r"""^'|^="|"$""", "")


@dataclass
class Table:
    """Cells by role.

    Attributes
    ----------
    rows
        Each row's number as a spreadsheet shows it.
    source, suffix
        What errors call a side table, and what tells its notes from those of another of its kind.
    stored
        By position, the whole of each column that is kept, as an array of its stored values.
    ordinals
        Each row's place among the rows of data, which a title or an empty row does not shift.
    skipped
        Row numbers by the reason for leaving them out.
    """

    columns: Columns
    cells: dict[str, Cells]
    rows: NDArray[np.int64]
    options: Options
    report: Report
    stored: dict[int, Any] = field(default_factory=dict)
    delimiter: str = ""
    source: str = ""
    suffix: str = ""
    skipped: dict[str, NDArray[np.int64]] = field(default_factory=dict)
    ordinals: NDArray[np.int64] = field(init=False)

    def __post_init__(self) -> None:
        self.ordinals = np.arange(1, len(self.rows) + 1)

    def __contains__(self, role: str) -> bool:
        return role in self.cells

    def __len__(self) -> int:
        return len(self.rows)

    def name_of(self, role: str) -> str:
        return self.columns.label(self.columns.positions[role])

    def name_row(self, at: int, remark: str) -> str:
        id_ = f"id {self.cells['id'][at].as_py()[:40]}, " if "id" in self else ""
        return f"row {self.rows[at]} ({id_}{remark})"

    def require(self, *roles: str, otherwise: str = "") -> None:
        if missing := [role for role in roles if role not in self]:
            raise no_column(self.columns, missing, otherwise)

    def ignore(self, role: str) -> None:
        self.cells.pop(role, None)
        self.columns.positions.pop(role, None)

    def derive(self, role: str, source: str, cells: Cells) -> None:
        """Fill a role with a part of another's column."""
        self.cells[role] = cells
        self.columns.positions[role] = self.columns.positions[source]

    def note(self, topic: str, text: str) -> None:
        self.report.settings[f"{self.columns.kind.label} {topic}{self.suffix}".strip()] = text

    def warn(self, text: str) -> None:
        self.report.warnings.append(text)

    def note_replaced(self, what: str, applies: Mask) -> None:
        """Record rows in which something stood in for a cell; `what` follows "3 rows"."""
        if applies.any():
            label = self.columns.kind.label
            whose = f"of the {label} table " if label else ""
            self.report.replaced[whose + what] = self.rows[applies].tolist()

    def skip(self, faults: dict[str, Mask], advice: str = "") -> Mask:
        """Leave rows out, each under the first reason that applies. Returns which ones stay."""
        kept = np.ones(len(self), bool)
        for reason, applies in faults.items():
            if (applies & kept).any():
                self.skipped[reason] = self.rows[applies & kept]
                kept &= ~applies
        if not kept.any():
            counts = (f"{len(rows):,} {why} (row {rows[0]})" for why, rows in self.skipped.items())
            raise InputError(f"no usable row is left: {'; '.join(counts)}{advice}")
        if not kept.all():
            self.cells = {role: cells.filter(kept) for role, cells in self.cells.items()}
            self.rows, self.ordinals = self.rows[kept], self.ordinals[kept]
        return kept

    def refuse(self, role: str, faulty: Mask, problem: str) -> None:
        """Raise for the first faulty row, if any; `problem` follows the cell's text."""
        if faulty.any():
            at = int(faulty.argmax())
            where = f"row {self.rows[at]}, {self.name_of(role)}"
            raise InputError(f"{self.cells[role][at].as_py()[:60]!r} {problem}", where)


def read_numbers(table: Table, role: str, *, small: bool = False) -> Floats:
    """Numbers as people write them; NaN where a cell holds none. `small` ones have no thousands."""
    cells, decimal = _bare(table.cells[role]), table.options.decimal
    if not small:
        unsure = matches(cells, _EITHER_WAY)
        if unsure.any():
            decimal = decimal or _decimal_mark(table, cells)
        if decimal is None:
            advice = "say --decimal point or --decimal comma"
            table.refuse(role, unsure, f"may have a decimal or a thousands mark; {advice}")
        for groups, mark, goes_with in (
            (_COMMA_GROUPS, ",", "point"),
            (_POINT_GROUPS, r"\.", "comma"),
        ):
            is_grouped = matches(cells, groups) & (~unsure | (decimal == goes_with))
            cells = where(is_grouped, replace(cells, mark, ""), cells)
    numbers = to_floats(replace(cells, ",", "."))
    return np.where(abs(numbers) <= valid.LARGEST_NUMBER, numbers, np.nan)


def _bare(cells: Cells) -> Cells:
    # Accountants write a negative number in brackets, or with the sign behind it.
    cells = replace(normalised(cells), r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2")
    # A space groups digits only in threes; "1 2" is no number.
    return where(
        matches(cells, r".*\d +(\d{1,2}|\d{4,})(\D.*)?"), cells, replace(cells, _DECORATION, "")
    )


def _decimal_mark(table: Table, column: Cells) -> str | None:
    """The mark that the column's other numbers use or, failing that, the table's."""
    others = [cells[:_ROWS_OF_EVIDENCE] for role, cells in table.cells.items() if role != "id"]
    marks = _marks_in(column) or set().union(*(_marks_in(_bare(cells)) for cells in others))
    if not marks and table.delimiter != ";" and not matches(column, ".*,.*").any():
        return "point"
    return marks.pop() if len(marks) == 1 else None


def _marks_in(cells: Cells) -> set[str]:
    telling = ~matches(cells, _EITHER_WAY)
    return {mark for mark, form in _DECIMAL.items() if (matches(cells, form) & telling).any()}


def read_counts(table: Table, role: str, yes: str = _TICKED, no: str = looks.NO) -> Floats:
    """NaN where a cell holds none. A cell that says yes, or matches `yes`, counts as 1."""
    cells = table.cells[role]
    counts = read_numbers(table, role, small=True)
    counts[matches(cells, f"{_TICKED}|{yes}")] = 1
    counts[matches(cells, f"{looks.NO}|{no}")] = 0
    return np.where(counts % 1 == 0, counts, np.nan)

"""Numbers as people write them: decimal commas, thousands marks and currency signs."""

import numpy as np

from ...support import validation as valid
from ...travel import Floats
from ..tables.cells import Cells, matches, normalised, replace, to_floats, where
from ..tables.table import Table

_DECORATION = r"^\+|[\p{Sc}°元人]|[ '\x{2019}]"
# 1,234 and 1.234 are each a thousand and more in one country, and little over one in another.
_EITHER_WAY = r"-?[1-9]\d{0,2}[.,]\d{3}"
_POINT_GROUPS = r"-?[1-9]\d{0,2}(\.\d{3})+(,\d+)?"
_COMMA_GROUPS = r"-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?"
_DECIMAL = {
    "point": rf"-?\d*\.\d+|{_COMMA_GROUPS}",
    "comma": rf"-?\d*,\d+|{_POINT_GROUPS}",
}
_ROWS_OF_EVIDENCE = 2000


def read_numbers(table: Table, role: str, decimal: str | None, *, small: bool = False) -> Floats:
    """A column's numbers; NaN where a cell holds none. `small` ones have no thousands."""
    cells = _bare(table.cells[role])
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

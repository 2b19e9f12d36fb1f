"""The columns that are only carried along (--keep), as the text that a person would see."""

import re
import unicodedata
from datetime import datetime, time

import numpy as np

from ..tables.table import Table, cell_text

# How a CSV file tells a spreadsheet to leave leading zeros alone.
_QUOTED = re.compile(r'="(.*)"|\'([+\d][\d ()./-]*)')
# A smaller number is no phone number or postcode.
_LEAST_CODE = 1000


def read_notes(table: Table) -> list[dict[str, str]]:
    """For each row that is left. An empty cell gives no note."""
    notes: list[dict[str, str]] = [{} for _ in range(len(table))]
    for name, at in table.columns.kept.items():
        values = table.stored[at].take(table.ordinals - 1).tolist()
        for own, text in zip(notes, map(_shown, values), strict=True):
            own |= {name: text} if text else {}
        is_code = [isinstance(v, int | float) and v >= _LEAST_CODE and v % 1 == 0 for v in values]
        table.note_replaced(f"with {name} stored as a number (no leading 0)", np.array(is_code))
    if table.columns.kept:
        table.note("kept", f"{', '.join(table.columns.kept)}, which only exports show (--keep)")
    return notes


def _shown(value: object) -> str:
    # NaN and NaT, which stand for an empty cell, differ from themselves.
    if value is None or (isinstance(value, float | datetime) and value != value):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        # As many digits as a spreadsheet shows.
        return f"{value:.15g}"
    if isinstance(value, datetime | time):
        return str(value).partition(".")[0].removesuffix(" 00:00:00").removesuffix(":00")
    text = unicodedata.normalize("NFC", cell_text(value)).replace("\r\n", "\n").strip()
    return quoted[quoted.lastindex or 0] if (quoted := _QUOTED.fullmatch(text)) else text

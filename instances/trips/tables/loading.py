"""A `Table` from a file of any kind, or from a DataFrame. Only the useful columns are kept."""

import os
from array import array
from collections.abc import Iterator
from itertools import chain, islice
from operator import itemgetter
from typing import Any

import numpy as np
import pyarrow as pa

from ...errors import InputError
from ...support import limits
from ...support.compression import ZIP
from ..account import Account
from ..columns.looks import SAMPLE_ROWS
from ..columns.matching import Matcher
from ..columns.roles import Kind
from ..options import Options
from .archives import unpacked
from .cells import Cells, cell_text, stored_cells, text_cells, without_middles
from .parts import Choice, choice_of
from .sheets import NumberedRows, Sheet
from .table import Table
from .text_files import open_text
from .typed_tables import from_frame, from_parquet
from .workbooks import open_workbook

_PARQUET = b"PAR1"
_WORKBOOKS = (ZIP, b"\xd0\xcf\x11\xe0")
_BATCH_CELLS = 100_000
# A table copied from a chat ends in a line of backticks.
_BLANKS = " \t\xa0\x1a\u3000`"
_NO_ROWS = "the table has no rows of data below a header"


def load_table(source: Any, kinds: list[Kind], options: Options, account: Account) -> Table:
    """The table of whichever of `kinds` fits its header best."""
    by_id = options.places is not None or options.travel is not None
    matcher = Matcher(kinds, options.columns_of(kinds[0].label), by_id)
    if is_path(source):
        table = _from_file(choice_of(source, kinds[0], options.sheet), matcher, options, account)
    else:
        table = from_frame(source, matcher, account)
    if not len(table):
        raise InputError(_NO_ROWS)
    return table


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def _from_file(choice: Choice, matcher: Matcher, options: Options, account: Account) -> Table:
    """A file's kind is told by its first bytes, as names are often wrong."""
    if choice.file.exists() and not choice.file.is_file():
        raise InputError("is a pipe or a device; save the table to a file first")
    limits.check_size(choice.file.stat().st_size, limits.TABLE_BYTES)
    with unpacked(choice, matcher) as (path, choice, members):
        with path.open("rb") as file:
            magic = file.read(4)
        if magic == _PARQUET:
            table, form = from_parquet(path, matcher, account), "Parquet"
        elif magic in _WORKBOOKS:
            table, form = _from_sheet(open_workbook(path, choice, matcher), matcher, account)
        else:
            with open_text(path, matcher, options) as sheet:
                table, form = _from_sheet(sheet, matcher, account)
    table.note("file", ", ".join([*(f"unpacked {name}".rstrip() for name in members), form]))
    return table


def _from_sheet(sheet: Sheet, matcher: Matcher, account: Account) -> tuple[Table, str]:
    width = len(sheet.header)
    head = list(islice(sheet.rows, SAMPLE_ROWS))
    texts = ([cell_text(cell).strip(_BLANKS) for cell in row[:width]] for _, row in head)
    filled = [row + [""] * (width - len(row)) for row in texts if any(row)]
    if not width or not (filled or len(head) == SAMPLE_ROWS):
        raise InputError(_NO_ROWS)
    columns = matcher.match(sheet.header, [[row[at] for row in filled] for at in range(width)])
    positions = columns.positions
    widths: dict[int, int] = {}
    numbers = array("q")
    chunks: dict[str, list[Cells]] = {role: [] for role in positions}
    to_cells = text_cells if sheet.delimiter else stored_cells
    rows = chain(head, sheet.rows)
    for batch in _batches(rows, width, list(positions.values()), numbers, widths):
        for index, (role, column) in enumerate(chunks.items()):
            part = to_cells(batch[index :: len(positions)])
            column.append(without_middles(part) if role == "path" else part)
    cells = {role: pa.concat_arrays(chunks.pop(role)) for role in positions}
    table = Table(columns, cells, np.array(numbers, np.int64), account, sheet.delimiter)
    if widths and sheet.delimiter:
        _skip_ragged_rows(table, widths)
    return table, sheet.description + ("" if any(sheet.header) else ", no header")


def _batches(
    rows: NumberedRows,
    width: int,
    positions: list[int],
    numbers: "array[int]",
    odd_widths: dict[int, int],
) -> Iterator[list[Any]]:
    """The wanted cells, row after row in flat lists, which spares the garbage collector.

    Records each row's number, and the width of those that are out of step with the header.
    """
    batch: list[Any] = []
    # With one position a getter would return the cell itself.
    pick = itemgetter(*positions) if len(positions) > 1 else lambda row: [row[p] for p in positions]
    for number, row in rows:
        # One look settles it for nearly every row.
        if len(row) != width or (isinstance(row[0], str) and not row[0].strip(_BLANKS)):
            filled = [at for at, cell in enumerate(row) if str(cell).strip(_BLANKS)]
            if not filled:
                continue
            if len(row) < width or filled[-1] >= width:
                odd_widths[number] = len(row)
                row = [*row, *[""] * width]
        numbers.append(number)
        batch += pick(row)
        if len(batch) > _BATCH_CELLS:
            yield batch
            batch = []
    yield batch


def _skip_ragged_rows(table: Table, widths: dict[int, int]) -> None:
    """Cells out of step with the header would be read under the wrong names."""
    long = [row for row, width in widths.items() if width > len(table.columns.header)]
    short = [row for row, width in widths.items() if width < len(table.columns.header)]
    # Some programs leave out the empty cells at the end of a row, which shows in many rows.
    cut = short if len(short) == 1 else []
    faults = {"with more cells than the header": long, "cut short": cut}
    table.skip({reason: np.isin(table.rows, rows) for reason, rows in faults.items()})

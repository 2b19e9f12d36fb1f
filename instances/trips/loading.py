"""A `Table` from a file of any kind, or from a DataFrame. Only the useful columns are kept."""

import os
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from .. import limits
from .. import validation as valid
from ..catalog import locate
from ..errors import InputError
from .cells import Cells, as_cells, stored_cells
from .headers import Matcher
from .options import Options
from .sheets import Sheet
from .table import Table
from .text_tables import open_text
from .workbooks import open_workbook

_PARQUET = b"PAR1"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_BATCH_CELLS = 100_000
_BLANKS = " \t\xa0\x1a\u3000"
_NO_ROWS = "the table has no rows of data below a header"


def load_table(source: Any, matcher: Matcher, options: Options) -> Table:
    """A file's kind is told by its first bytes, as names are often wrong."""
    table = (
        _from_file(source, matcher, options) if is_path(source) else _from_frame(source, matcher)
    )
    if not len(table):
        raise InputError(_NO_ROWS)
    return table


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def _from_file(source: Any, matcher: Matcher, options: Options) -> Table:
    path = locate(source)
    if path.exists() and not path.is_file():
        raise InputError("is a pipe or a device; save the table to a file first")
    limits.check_size(path.stat().st_size, limits.TABLE_BYTES)
    with path.open("rb") as file:
        magic = file.read(4)
    if magic == _PARQUET:
        return _from_parquet(path, matcher)
    if magic in _WORKBOOKS:
        return _from_sheet(open_workbook(path, matcher, options.sheet), matcher)
    with open_text(path, matcher, options.encoding) as sheet:
        return _from_sheet(sheet, matcher)


def _from_sheet(sheet: Sheet, matcher: Matcher) -> Table:
    if not sheet.header:
        raise InputError(_NO_ROWS)
    kind, positions = matcher.match(sheet.header)
    widths: dict[int, int] = {}
    numbers = array("q")
    chunks: dict[str, list[Cells]] = {role: [] for role in positions}
    for batch in _batches(sheet, list(positions.values()), numbers, widths):
        for index, column in enumerate(chunks.values()):
            column.append(stored_cells(batch[index :: len(positions)]))
    cells = {role: pa.concat_arrays(chunks.pop(role)) for role in positions}
    table = Table(kind, sheet.header, positions, cells, np.array(numbers, np.int64))
    table.settings["file"], table.delimiter = sheet.description, sheet.delimiter
    if widths and sheet.delimiter:
        _skip_ragged_rows(table, widths)
    return table


def _batches(
    sheet: Sheet, positions: list[int], numbers: "array[int]", odd_widths: dict[int, int]
) -> Iterator[list[Any]]:
    """The wanted cells, row after row in flat lists, which spares the garbage collector.

    Records each row's number, and the width of those that are out of step with the header.
    """
    width = len(sheet.header)
    batch: list[Any] = []
    for number, row in sheet.rows:
        # One look settles it for nearly every row.
        if len(row) != width or (isinstance(row[0], str) and not row[0].strip(_BLANKS)):
            filled = [at for at, cell in enumerate(row) if str(cell).strip(_BLANKS)]
            if not filled:
                continue
            if len(row) < width or filled[-1] >= width:
                odd_widths[number] = len(row)
                row = [*row, *[""] * width]
        numbers.append(number)
        batch += map(row.__getitem__, positions)
        if len(batch) > _BATCH_CELLS:
            yield batch
            batch = []
    yield batch


def _skip_ragged_rows(table: Table, widths: dict[int, int]) -> None:
    """Cells out of step with the header would be read under the wrong names."""
    long = [row for row, width in widths.items() if width > len(table.header)]
    short = [row for row, width in widths.items() if width < len(table.header)]
    # Some programs leave out the empty cells at the end of a row, which shows in many rows.
    cut = short if len(short) == 1 else []
    faults = {"with more cells than the header": long, "cut short": cut}
    table.skip({reason: np.isin(table.rows, rows) for reason, rows in faults.items()})


def _from_parquet(path: Path, matcher: Matcher) -> Table:
    from pyarrow.parquet import ParquetFile

    try:
        with ParquetFile(path) as file:
            count = file.metadata.num_rows
            limits.check_count(count, limits.PARQUET_ROWS, "rows")
            header = file.schema_arrow.names
            kind, positions = matcher.match(header)
            cells = {
                role: _typed_cells(file.read([header[position]], use_threads=False).column(0))
                for role, position in positions.items()
            }
    except MemoryError:
        raise
    except (pa.ArrowException, UnicodeError) as error:
        raise InputError(f"is not a Parquet table that can be read ({error})") from None
    return Table(kind, header, positions, cells, np.arange(1, count + 1), {"file": "Parquet"})


def _from_frame(frame: Any, matcher: Matcher) -> Table:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise valid.unexpected("a path or a pandas DataFrame", frame)
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    header = [str(name) for name in frame.columns]
    kind, positions = matcher.match(header)
    try:
        cells = {role: _series_cells(frame.iloc[:, at]) for role, at in positions.items()}
    except (pa.ArrowException, UnicodeError) as error:
        raise InputError(f"a column holds neither text, numbers nor times ({error})") from None
    return Table(kind, header, positions, cells, np.arange(1, len(frame) + 1))


def _series_cells(series: Any) -> Cells:
    if series.dtype == object:
        return stored_cells(series.where(series.notna(), "").tolist())
    return _typed_cells(pa.array(series, from_pandas=True))


def _typed_cells(column: Any) -> Cells:
    if pa.types.is_duration(column.type):
        return stored_cells(["" if span is None else span for span in column.to_pylist()])
    return as_cells(column)

"""A `Table` from a file of any kind, or from a DataFrame. Only the useful columns are kept."""

import os
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from .. import limits
from .. import validation as valid
from ..catalog import locate
from ..errors import InputError
from .cells import Cells, as_cells
from .headers import Matcher
from .options import Options
from .sheets import Sheet, cell_text, open_text, open_workbook
from .table import Table

_PARQUET = b"PAR1"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_BATCH_ROWS = 2000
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
    width = len(sheet.header)
    chunks: dict[str, list[Cells]] = {role: [] for role in positions}
    numbers, widths = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
    for batch in _batches(sheet):
        numbers.append(np.array([number for number, _ in batch]))
        rows = [row for _, row in batch]
        widths.append(np.array([_filled_width(row, width) for row in rows]))
        for role, position in positions.items():
            column = [row[position] if position < len(row) else "" for row in rows]
            text = column if sheet.delimiter else list(map(cell_text, column))
            chunks[role].append(as_cells(pa.array(text, pa.large_string())))
    cells = {role: _joined(chunks.pop(role)) for role in positions}
    table = Table(kind, sheet.header, positions, cells, np.concatenate(numbers))
    table.settings["file"], table.delimiter = sheet.description, sheet.delimiter
    if len(table) and sheet.delimiter:
        _skip_ragged_rows(table, np.concatenate(widths))
    return table


def _batches(sheet: Sheet) -> Iterator[list[tuple[int, Sequence[Any]]]]:
    filled = (each for each in sheet.rows if any(str(cell).strip() for cell in each[1]))
    while batch := list(islice(filled, _BATCH_ROWS)):
        yield batch


def _filled_width(row: Sequence[Any], width: int) -> int:
    """The row's length, without the empty cells that follow the header's last."""
    return len(row) if len(row) <= width or any(map(str.strip, row[width:])) else width


def _skip_ragged_rows(table: Table, widths: np.ndarray) -> None:
    """Cells out of step with the header would be read under the wrong names."""
    width = len(table.header)
    too_short = widths < width
    # Some programs leave out empty cells at the end of a row, which shows in many rows.
    if too_short.sum() > 1:
        too_short[:] = False
    table.skip({"with more cells than the header": widths > width, "cut short": too_short})


def _joined(chunks: list[Cells]) -> Cells:
    return pa.chunked_array(chunks, pa.large_string()).combine_chunks()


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
    cells = {role: _series_cells(frame.iloc[:, at]) for role, at in positions.items()}
    return Table(kind, header, positions, cells, np.arange(1, len(frame) + 1))


def _series_cells(series: Any) -> Cells:
    if series.dtype == object:
        texts = [cell_text(value) for value in series.where(series.notna(), "")]
        return as_cells(pa.array(texts, pa.large_string()))
    return _typed_cells(pa.array(series, from_pandas=True))


def _typed_cells(column: Any) -> Cells:
    if pa.types.is_duration(column.type):
        column = pa.array(
            [cell_text(span) if span is not None else "" for span in column.to_pylist()]
        )
    return as_cells(column)

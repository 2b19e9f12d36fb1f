"""Parquet files and DataFrames, whose columns have types and can be read one by one."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from ...errors import InputError
from ...support import limits
from ...support import validation as valid
from ..account import Account
from ..columns.looks import SAMPLE_ROWS
from ..columns.matching import Matcher
from ..columns.roles import TRAVEL
from .cells import Cells, as_cells, stored_cells
from .table import Table


def from_parquet(path: Path, matcher: Matcher, account: Account) -> Table:
    from pyarrow.parquet import ParquetFile

    try:
        # The buffer keeps a look at the first rows from loading whole columns.
        with ParquetFile(path, buffer_size=2**16, pre_buffer=False) as file:
            count = file.metadata.num_rows
            limits.check_count(count, limits.PARQUET_ROWS, "rows")
            header = file.schema_arrow.names
            head = next(file.iter_batches(SAMPLE_ROWS, use_threads=False), None)
            columns = matcher.match(
                header, [_first_cells(_typed_cells, head and head[at]) for at in range(len(header))]
            )
            cells = {
                role: _typed_cells(file.read([header[at]], use_threads=False).column(0))
                for role, at in columns.positions.items()
            }
    except MemoryError:
        raise
    except (pa.ArrowException, UnicodeError) as error:
        raise InputError(f"is not a Parquet table that can be read ({error})") from None
    return Table(columns, cells, np.arange(1, count + 1), account)


def from_frame(frame: Any, matcher: Matcher, account: Account) -> Table:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise valid.unexpected("a path or a pandas DataFrame", frame)
    if TRAVEL in matcher.kinds:
        frame = _a_row_per_pair(frame)
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    head = frame.head(SAMPLE_ROWS)
    sample = [_first_cells(_series_cells, head.iloc[:, at]) for at in range(head.shape[1])]
    columns = matcher.match([str(name) for name in frame.columns], sample)
    try:
        cells = {role: _series_cells(frame.iloc[:, at]) for role, at in columns.positions.items()}
    except (pa.ArrowException, UnicodeError) as error:
        raise InputError(f"a column holds neither text, numbers nor times ({error})") from None
    return Table(columns, cells, np.arange(1, len(frame) + 1), account)


def _a_row_per_pair(frame: Any) -> Any:
    """A square frame has the same ids as its index and as its columns."""
    if sorted(map(str, frame.index)) != sorted(map(str, frame.columns)):
        return frame
    square = frame.rename_axis(index="from", columns="to")
    return square.melt(ignore_index=False, value_name="cells")


def _first_cells(to_cells: Callable[[Any], Cells], column: Any) -> list[str]:
    """A column that cannot be read is no fault unless it is used."""
    try:
        return [] if column is None else to_cells(column).to_pylist()
    except (pa.ArrowException, TypeError, ValueError, OverflowError):
        return [""] * len(column)


def _series_cells(series: Any) -> Cells:
    if series.dtype == object or series.dtype.name == "geometry":
        return stored_cells(series.astype(object).where(series.notna(), "").tolist())
    return _typed_cells(pa.array(series, from_pandas=True))


def _typed_cells(column: Any) -> Cells:
    if pa.types.is_duration(column.type) or pa.types.is_nested(column.type):
        return stored_cells(["" if value is None else value for value in column.to_pylist()])
    return as_cells(column)

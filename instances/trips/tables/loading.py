"""A `Table` from a file of any kind, or from a DataFrame. Only the useful columns are kept."""

import os
from array import array
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from ...errors import InputError, suggestion
from ...support import limits
from ...support import validation as valid
from ...support.compression import ZIP, unpacked
from ...support.files import reading
from ..columns.doubts import doubts_about_guesses, doubts_about_status, doubts_about_unused
from ..columns.looks import SAMPLE_ROWS
from ..columns.matching import Matcher
from ..columns.names import folded
from ..columns.roles import TRAVEL, Kind
from ..options import Options
from ..report import Report, some
from .containers import Choice, choice_of, member, open_workbook
from .sheets import NumberedRows, Sheet, open_text
from .table import Cells, Table, as_cells, cell_text, stored_cells, text_cells, without_middles

_PARQUET = b"PAR1"
_WORKBOOKS = (ZIP, b"\xd0\xcf\x11\xe0")
_BATCH_CELLS = 100_000
# A table copied from a chat ends in a line of backticks.
_BLANKS = " \t\xa0\x1a\u3000`"
_TOO_LONG, _CUT_SHORT = "with more cells than the header", "cut short"
_NO_ROWS = "the table has no rows of data below a header"


def load_table(
    source: Any, kinds: list[Kind], options: Options, report: Report, suffix: str = ""
) -> Table:
    """The table of whichever of `kinds` fits its header best, with the rows that were chosen."""
    matcher, form = Matcher(kinds, options), ""
    if is_path(source):
        table, form = _from_file(choice_of(source, kinds[0], options.sheet), matcher, report)
    else:
        table = _from_frame(source, matcher, report)
    if not len(table):
        raise InputError(_NO_ROWS)
    table.source, table.suffix = name_of_source(source, kinds[0].label), suffix
    if form:
        table.note("file", form)
    report.warnings += doubts_about_guesses(table.columns)
    _filter_rows(table)
    return table


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def name_of_source(source: object, label: str) -> str:
    return str(source) if is_path(source) else f"the {label}"


def load_side_table(
    source: Any, kind: Kind, options: Options, report: Report, suffix: str = ""
) -> Table:
    """A table beside the trips: the fleet, the places, or the travel between them."""
    with reading(name_of_source(source, kind.label)):
        table = load_table(source, [kind], options, report, suffix)
        for reason in table.skipped.keys() & {_TOO_LONG, _CUT_SHORT}:
            raise InputError(f"is a row {reason}", f"row {table.skipped[reason][0]}")
    return table


@contextmanager
def reporting_on(table: Table) -> Iterator[Table]:
    """Errors in the block name a side table's file. After it, all its columns are reported."""
    # Noted twice, so that the columns head the table's lines and yet show its final state.
    _note_columns(table)
    with reading(table.source):
        yield table
    _note_columns(table)
    table.report.warnings += doubts_about_unused(table.columns, needless=set())
    if table.skipped:
        rows = (f"row {some(rows.tolist())} {why}" for why, rows in table.skipped.items())
        table.note("left out", "; ".join(rows))


def _note_columns(table: Table) -> None:
    columns = table.columns
    used = (f"{role} = {table.name_of(role)}" for role in columns.positions)
    table.note("columns", ", ".join(used))
    table.note("not used", ", ".join(map(columns.label, columns.unused())) or "none")


def _filter_rows(table: Table) -> None:
    """Apply --only and --without, and warn of cancelled rows that they leave in."""
    columns = table.columns
    for option, at, wanted in columns.filters:
        cells, name = table.cells[str(at)].dictionary_encode(), columns.label(at)
        values, wanted = (
            [_comparable(v) for v in cells.dictionary.to_pylist()],
            [*map(_comparable, wanted)],
        )
        absent = [
            f"no row has {each!r} as {name!r}; {suggestion(each, values[:20])}"
            for each in wanted
            if each not in values
        ]
        table.report.warnings += absent
        is_named = np.isin(values, wanted)[cells.indices.to_numpy()]
        reason = f"by their {name} (--{option})"
        table.skip({reason: is_named != (option == "only")}, "".join(f"; {a}" for a in absent))
    for at in columns.statuses:
        rows_with = Counter(table.cells[str(at)].to_pylist())
        table.report.warnings += doubts_about_status(columns, at, rows_with)
    table.cells = {role: table.cells[role] for role in columns.positions}


def _comparable(value: str) -> str:
    return folded(value).removesuffix(".0")


def _from_file(choice: Choice, matcher: Matcher, report: Report) -> tuple[Table, str]:
    """The table and its form in words. The first bytes tell that, as names are often wrong."""
    with unpacked(choice.file, partial(member, choice, matcher)) as (path, members):
        with path.open("rb") as file:
            magic = file.read(4)
        if magic == _PARQUET:
            table, form = _from_parquet(path, matcher, report), "Parquet"
        elif magic in _WORKBOOKS:
            table, form = _from_sheet(
                open_workbook(path, choice.after(members), matcher), matcher, report
            )
        else:
            with open_text(path, matcher) as sheet:
                table, form = _from_sheet(sheet, matcher, report)
    return table, ", ".join([*(f"unpacked {name}".rstrip() for name in members), form])


def _from_sheet(sheet: Sheet, matcher: Matcher, report: Report) -> tuple[Table, str]:
    width = len(sheet.header)
    head = list(islice(sheet.rows, SAMPLE_ROWS))
    texts = ([cell_text(cell).strip(_BLANKS) for cell in row[:width]] for _, row in head)
    filled = [row + [""] * (width - len(row)) for row in texts if any(row)]
    if not width or not (filled or len(head) == SAMPLE_ROWS):
        raise InputError(_NO_ROWS)
    columns = matcher.match(sheet.header, [[row[at] for row in filled] for at in range(width)])
    positions, kept = columns.to_load, columns.kept.values()
    wanted = [*positions.values(), *kept]
    widths: dict[int, int] = {}
    numbers = array("q")
    chunks: dict[str, list[Cells]] = {role: [] for role in positions}
    stored: dict[int, list[Any]] = {at: [] for at in kept}
    to_cells = text_cells if sheet.delimiter else stored_cells
    rows = chain(head, sheet.rows)
    for batch in _batches(rows, width, wanted, numbers, widths):
        for index, (role, column) in enumerate(chunks.items()):
            part = to_cells(batch[index :: len(wanted)])
            column.append(without_middles(part) if role == "path" else part)
        for index, values in enumerate(stored.values(), start=len(positions)):
            values += batch[index :: len(wanted)]
    cells = {role: pa.concat_arrays(chunks.pop(role)) for role in positions}
    table = Table(columns, cells, np.array(numbers, np.int64), matcher.options, report)
    table.stored = {at: np.array(values, object) for at, values in stored.items()}
    table.delimiter = sheet.delimiter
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
    faults = {_TOO_LONG: long, _CUT_SHORT: cut}
    table.skip({reason: np.isin(table.rows, rows) for reason, rows in faults.items()})


def _from_parquet(path: Path, matcher: Matcher, report: Report) -> Table:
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

            def whole(at: int) -> Any:
                return file.read([header[at]], use_threads=False).column(0)

            cells = {role: _typed_cells(whole(at)) for role, at in columns.to_load.items()}
            stored = {at: whole(at).combine_chunks() for at in columns.kept.values()}
    except MemoryError:
        raise
    except (pa.ArrowException, UnicodeError) as error:
        raise InputError(f"is not a Parquet table that can be read ({error})") from None
    return Table(columns, cells, np.arange(1, count + 1), matcher.options, report, stored)


def _from_frame(frame: Any, matcher: Matcher, report: Report) -> Table:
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
        cells = {role: _series_cells(frame.iloc[:, at]) for role, at in columns.to_load.items()}
    except (pa.ArrowException, UnicodeError) as error:
        raise InputError(f"a column holds neither text, numbers nor times ({error})") from None
    stored = {at: frame.iloc[:, at].to_numpy(object, na_value=None) for at in columns.kept.values()}
    return Table(columns, cells, np.arange(1, len(frame) + 1), matcher.options, report, stored)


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

"""Rows of cells with a header near the top: of a workbook, or of a CSV file however it is saved."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from statistics import median_high
from typing import Any, NamedTuple

from ...errors import InputError
from ...support.decoding import Encoding, find_encoding
from ..columns import looks
from ..columns.matching import Matcher
from ..columns.roles import TRAVEL
from ..options import SIDE_TABLES, Options
from .table import cell_text

ROWS_ABOVE_HEADER = 50
_MOST_COLUMNS = 2000
# One or two known words are as likely a title's.
_FEWEST_KNOWN = 3
_DATA = f"{looks.NUMBER}|{looks.CLOCK}|{looks.DAY}|{looks.POINT}"

NumberedRows = Iterator[tuple[int, Sequence[Any]]]
_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_BLOCK_BYTES = 2**20
_LONGEST_LINE = 2**20


class Header(NamedTuple):
    """Data starts below `row`. Without a header the names are empty.

    `known` counts the names that mean something. A square table has the same ids across and down.
    """

    row: int
    names: list[str]
    known: int = 0
    is_square: bool = False


class Sheet(NamedTuple):
    header: list[str]
    rows: NumberedRows
    description: str
    # Empty for a workbook, whose cells are not all text.
    delimiter: str = ""


def find_header(rows: Iterable[Sequence[str]], matcher: Matcher) -> Header:
    """The row with the most known names or, where none is known, the first of the widest."""
    head = [[cell.strip() for cell in row] for row in islice(rows, ROWS_ABOVE_HEADER)]
    if TRAVEL in matcher.kinds and (square := _square_header(head)):
        return square
    head = [row[:_MOST_COLUMNS] for row in head]
    widths = [sum(map(bool, row)) for row in head]
    if not any(widths):
        return Header(0, [])
    scores = [
        matcher.score(row) if n >= _FEWEST_KNOWN else 0 for row, n in zip(head, widths, strict=True)
    ]
    if max(scores) >= _FEWEST_KNOWN:
        at = scores.index(max(scores))
        return Header(at + 1, _trimmed(head[at]), scores[at])
    usual = median_high(filter(None, widths))
    full = [at for at, width in enumerate(widths) if 2 * width > usual]
    if worded := [at for at in full if _could_be_names(head[at])]:
        at = max(worded, key=lambda at: (widths[at], matcher.score(head[at])))
        return Header(at + 1, _trimmed(head[at]))
    return Header(full[0], [""] * median_high(len(head[at]) for at in full))


def below(header: Header, rows: NumberedRows, description: str, delimiter: str = "") -> Sheet:
    """The sheet for the rows below a header. A square table gets a row for each of its cells."""
    if not header.is_square:
        return Sheet(header.names, rows, description, delimiter)
    left = len(header.names) - header.known - 1
    pairs = (
        (number, (row[left], to, cell))
        for number, row in rows
        if any(row[left:]) and cell_text(row[left]).strip()
        for to, cell in zip(header.names[left + 1 :], row[left + 1 :], strict=False)
    )
    corner = header.names[left]
    names = ["from", "to", f"cells ({corner})" if corner else "cells"]
    return Sheet(names, pairs, f"{description}, a square table with row = from", delimiter)


def _square_header(head: list[list[str]]) -> Header | None:
    for at, row in enumerate(head):
        lower = [each for each in head[at + 1 :] if any(each)]
        if len(lower) < 2:
            break
        left = min(next(n for n, cell in enumerate(each) if cell) for each in lower)
        across, down = _trimmed(row)[left + 1 :], [each[left] for each in lower]
        is_whole = len(down) == len(across) or len(head) == ROWS_ABOVE_HEADER
        if is_whole and len(set(down)) == len(down) and set(down) <= set(across):
            return Header(at + 1, _trimmed(row), len(across), is_square=True)
    return None


def _could_be_names(row: list[str]) -> bool:
    # pandas numbers the columns that it has no names for.
    is_numbered = _trimmed(row)[-3:] == [str(n) for n in range(len(row))][-3:]
    return is_numbered or not any(looks.is_like(cell, _DATA) for cell in row)


def _trimmed(row: list[str]) -> list[str]:
    return row[: max((at + 1 for at, cell in enumerate(row) if cell), default=0)]


@contextmanager
def open_text(path: Path, matcher: Matcher) -> Iterator[Sheet]:
    encoding = _encoding(path, matcher.options)
    try:
        with path.open(encoding=encoding.name, newline="") as file:
            lines = iter(lambda: file.readline(_LONGEST_LINE), "")
            head = list(map(_checked_line, islice(lines, ROWS_ABOVE_HEADER)))
            delimiter, header = find_layout(head, matcher)
            rows = _numbered_records(chain(head, file), delimiter, header)
            guessed = " (a guess; --encoding sets it)" if encoding.is_guess else ""
            description = f"{_DELIMITERS[delimiter]} between cells, {encoding.name}{guessed}"
            yield below(header, rows, description, delimiter)
    except UnicodeError:
        advice = "name its encoding; --encoding latin-1 reads any file, but may garble names"
        raise InputError(f"is not {encoding.name} throughout; {advice}") from None
    except csv.Error as error:
        raise _not_a_table(error) from None


def find_layout(lines: list[str], matcher: Matcher) -> tuple[str, Header]:
    """The delimiter and the header, from the first lines."""

    def header_for(mark: str) -> Header:
        # A mark that is nowhere splits nothing, and looking for a header takes time.
        is_possible = mark == "," or any(mark in line for line in lines)
        return find_header(_records(lines, mark), matcher) if is_possible else Header(0, [])

    def is_clean(mark: str) -> bool:
        """Whether it finds names, with no other mark left in them."""
        text = "".join(found[mark].names)
        return bool(text) and _DELIMITERS.keys().isdisjoint(set(text) - {mark, " "})

    def merit(mark: str) -> tuple[int, bool, bool, int]:
        # Commas also occur within numbers, which the other marks do not.
        width = len(found[mark].names)
        return found[mark].known, width > 1 and is_clean(mark), mark != "," and width > 2, width

    try:
        found = {mark: header_for(mark) for mark in _DELIMITERS if mark != " "}
        best = max(found, key=merit)
        if not found[best].known:
            # Names and moments hold spaces too, so these come last.
            found[" "] = header_for(" ")
            splits_more = len(found[best].names) < min(2, len(found[" "].names))
            if splits_more or (found[" "].known and is_clean(" ")):
                best = " "
    except csv.Error as error:
        raise _not_a_table(error) from None
    return best, found[best]


def _not_a_table(error: csv.Error) -> InputError:
    return InputError(f"is not a table of text, or a quote is never closed ({error})")


def _records(lines: Iterable[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _numbered_records(lines: Iterable[str], delimiter: str, header: Header) -> NumberedRows:
    reader = _records(lines, delimiter)
    line = 0
    for number, row in enumerate(reader, start=1):
        if reader.line_num > line + 1 and _holds_rows(row, delimiter, len(header.names)):
            raise InputError("a quote is not closed, and swallows the next rows", f"row {number}")
        line = reader.line_num
        if number > header.row:
            yield number, row


def _holds_rows(row: list[str], delimiter: str, width: int) -> bool:
    later_lines = (line for cell in row for line in cell.splitlines()[1:])
    return any(line.count(delimiter) >= width - 1 for line in later_lines)


def _checked_line(line: str) -> str:
    if len(line) == _LONGEST_LINE:
        raise InputError(f"has a line of over {_LONGEST_LINE:,} characters, so it is not a table")
    return line.strip("\ufeff\x1a")


def _encoding(path: Path, options: Options) -> Encoding:
    """Among several tables, a stated encoding is for those that do not show their own."""
    if options.encoding and all(getattr(options, table) is None for table in SIDE_TABLES):
        return Encoding(options.encoding)
    found = _found_encoding(path)
    if options.encoding and not (found and not found.is_guess and _decodes(path, found)):
        return Encoding(options.encoding)
    return found or Encoding("utf-8")


def _found_encoding(path: Path) -> Encoding | None:
    """Judged by the first stretch that is not plain ASCII, however late it comes."""
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            if not block.isascii() or 0 in block:
                return find_encoding(block + file.read(_BLOCK_BYTES))
    return None


def _decodes(path: Path, encoding: Encoding) -> bool:
    with path.open(encoding=encoding.name, errors="replace") as file:
        return not any("\ufffd" in block for block in iter(lambda: file.read(_BLOCK_BYTES), ""))

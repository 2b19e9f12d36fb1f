"""Rows of text from CSV files and workbooks, starting at the header."""

import csv
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from .. import limits
from ..decoding import Encoding, find_encoding
from ..errors import InputError, suggestion
from .headers import Matcher

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_ROWS_ABOVE_HEADER = 50
_BLOCK_BYTES = 2**20
_LONGEST_LINE = 2**20
_MOST_COLUMNS = 2000
_SHEET_RANGE = re.compile(rb'<dimension ref="(?:[A-Z]+\d+:)?([A-Z]{1,3})(\d{1,9})"')

NumberedRows = Iterator[tuple[int, Sequence[Any]]]


class Sheet(NamedTuple):
    header: list[str]
    rows: NumberedRows
    description: str
    # Empty for a workbook, whose cells are not all text.
    delimiter: str = ""


@contextmanager
def open_text(path: Path, matcher: Matcher, stated_encoding: str | None) -> Iterator[Sheet]:
    encoding = Encoding(stated_encoding) if stated_encoding else _encoding_of(path)
    try:
        with path.open(encoding=encoding.name, newline="") as file:
            lines = iter(lambda: file.readline(_LONGEST_LINE), "")
            head = list(map(_checked_line, islice(lines, _ROWS_ABOVE_HEADER)))
            found = {mark: _find_header(_records(head, mark), matcher) for mark in _DELIMITERS}
            delimiter = max(found, key=lambda mark: found[mark].rank)
            header = found[delimiter]
            rows = _numbered_records(chain(head, file), delimiter, header)
            guessed = " (a guess; --encoding sets it)" if encoding.is_guess else ""
            description = f"{_DELIMITERS[delimiter]} between cells, {encoding.name}{guessed}"
            yield Sheet(header.names, rows, description, delimiter)
    except UnicodeError:
        raise InputError(f"is not {encoding.name} throughout; name it with --encoding") from None
    except csv.Error as error:
        raise InputError(f"is not a table of text, or a quote is never closed ({error})") from None


def open_workbook(path: Path, matcher: Matcher, wanted: str | None) -> Sheet:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _check_unpacked_size(path)
        with path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
        if wanted is not None and wanted not in workbook.sheet_names:
            raise InputError(f"has no sheet {wanted!r}; {suggestion(wanted, workbook.sheet_names)}")
        names = [wanted] if wanted else workbook.sheet_names
        sheets = {name: workbook.get_sheet_by_name(name) for name in names}
    except (CalamineError, zipfile.BadZipFile, NotImplementedError) as error:
        raise InputError(f"is not a workbook that can be read ({error})") from None
    found = {
        name: _find_header((list(map(cell_text, row)) for row in sheet.iter_rows()), matcher)
        for name, sheet in sheets.items()
        if sheet.height
    }
    best = max((header.rank for header in found.values()), default=(0, 0))
    alike = [name for name, header in found.items() if header.rank[0] == best[0]]
    if len(alike) != 1:
        problem = f"could be read from any of the sheets {alike}; choose with --sheet"
        raise InputError(problem if alike else "the workbook is empty")
    header = found[alike[0]]
    rows = islice(enumerate(sheets[alike[0]].iter_rows(), start=1), header.row, None)
    return Sheet(header.names, rows, f"sheet {alike[0]!r}")


def cell_text(value: object) -> str:
    """A stored value as the text that means the same."""
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A stored 1.234 must not be taken for 1234 with a thousands mark.
        return f"{text}0" if text[-4:-3] == "." else text
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value)


class _Header(NamedTuple):
    row: int
    names: list[str]
    rank: tuple[int, int]


def _find_header(rows: Iterable[list[str]], matcher: Matcher) -> _Header:
    """The row with the most known names or, where none is known, the first of the widest."""
    best = _Header(0, [], (0, 0))
    for number, row in enumerate(islice(rows, _ROWS_ABOVE_HEADER), start=1):
        names = [name.strip() for name in row[:_MOST_COLUMNS]]
        while names and not names[-1]:
            names.pop()
        score = matcher.score(names)
        # One or two known words are as likely a title's.
        rank = (score, len(names)) if score > 2 else (0, sum(map(_is_word, names)))
        if rank > best.rank:
            best = _Header(number, names, rank)
    return best


def _is_word(cell: str) -> bool:
    return cell[:1].isalpha()


def _records(lines: Iterable[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _numbered_records(lines: Iterable[str], delimiter: str, header: _Header) -> NumberedRows:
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


def _encoding_of(path: Path) -> Encoding:
    """Judged by the first stretch that is not plain ASCII, however late it comes."""
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            if not block.isascii() or 0 in block:
                return find_encoding(block + file.read(_BLOCK_BYTES))
    return Encoding("utf-8")


def _check_unpacked_size(path: Path) -> None:
    """A workbook is a zip file, and each sheet is loaded as a full rectangle."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        limits.check_size(sum(part.file_size for part in archive.infolist()), limits.TABLE_BYTES)
        for part in archive.namelist():
            with archive.open(part) as content:
                corner = _SHEET_RANGE.search(content.read(4096))
            if corner:
                letters = enumerate(reversed(corner[1]))
                columns = sum((letter - ord("A") + 1) * 26**place for place, letter in letters)
                limits.check_count(columns * int(corner[2]), limits.SHEET_CELLS, "cells in a sheet")

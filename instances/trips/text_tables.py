"""The rows of a CSV file, whatever its encoding and delimiter."""

import csv
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ..decoding import Encoding, find_encoding
from ..errors import InputError
from .headers import Matcher
from .sheets import ROWS_ABOVE_HEADER, Header, NumberedRows, Sheet, find_header

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_BLOCK_BYTES = 2**20
_LONGEST_LINE = 2**20


@contextmanager
def open_text(path: Path, matcher: Matcher, stated_encoding: str | None) -> Iterator[Sheet]:
    encoding = Encoding(stated_encoding) if stated_encoding else _encoding_of(path)
    try:
        with path.open(encoding=encoding.name, newline="") as file:
            lines = iter(lambda: file.readline(_LONGEST_LINE), "")
            head = list(map(_checked_line, islice(lines, ROWS_ABOVE_HEADER)))
            found = {mark: find_header(_records(head, mark), matcher) for mark in _DELIMITERS}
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


def _encoding_of(path: Path) -> Encoding:
    """Judged by the first stretch that is not plain ASCII, however late it comes."""
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            if not block.isascii() or 0 in block:
                return find_encoding(block + file.read(_BLOCK_BYTES))
    return Encoding("utf-8")

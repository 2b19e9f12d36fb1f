"""What an xlsx workbook must be checked for before the library loads it."""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from ...support import limits

_STATED_CORNER = re.compile(rb'<dimension ref="(?:[A-Z]+\d+:)?([A-Z]{1,3})(\d{1,9})"')
_FILLED_CELL = re.compile(rb'<c\b[^>]*? r="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)><(?!/c>)')
_DURATION_FORMAT = rb'(?i)numFmtId="46"|\[(h+|m+|s+)\]'
_HUGE = rb"<v>-?(?:\d{11}|[\d.]+[eE]\+?\d)"
_STYLE_OF_HUGE = re.compile(rb' s="\d+"(?=[^>]*>(?:<f[^>]*>[^<]*</f>|<f[^>]*/>)?' + _HUGE + b")")
_BLOCK_BYTES, _QUICKLY_SEARCHED = 2**22, 10**7


def opened_safely(path: Path) -> IO[bytes]:
    """The workbook, within the limits and without the cells that make the library panic."""
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as book:
            size = sum(part.file_size for part in book.infolist())
            limits.check_size(size, limits.TABLE_BYTES)
            for part in book.namelist():
                _check_extent(book, part)
            # Searching takes time, and in a large workbook only durations are likely to be huge.
            is_worth_it = size < _QUICKLY_SEARCHED or _holds(book, "xl/styles", _DURATION_FORMAT)
            if is_worth_it and _holds(book, "xl/worksheets/", _HUGE):
                return _with_huge_numbers_plain(book)
    return path.open("rb")


def _check_extent(book: zipfile.ZipFile, part: str) -> None:
    """A sheet is loaded as a full rectangle. Its stated one takes in cells that are only styled."""
    with book.open(part) as content:
        corner = _STATED_CORNER.search(content.read(4096))
    if corner and _column_number(corner[1]) * int(corner[2]) > limits.SHEET_CELLS:
        width = height = 0
        for block in _blocks(book, part):
            cells = _FILLED_CELL.findall(block)
            width = max([width, *map(_column_number, {letters for letters, _ in cells})])
            height = max([height, *(int(row) for _, row in cells)])
        limits.check_count(width * height, limits.SHEET_CELLS, "cells in a sheet")


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))


def _holds(book: zipfile.ZipFile, folder: str, pattern: bytes) -> bool:
    parts = (part for part in book.namelist() if part.startswith(folder))
    return any(re.search(pattern, block) for part in parts for block in _blocks(book, part))


def _with_huge_numbers_plain(book: zipfile.ZipFile) -> IO[bytes]:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for part in dict.fromkeys(book.namelist()):
            with copy.open(part, "w", force_zip64=True) as file:
                for block in _blocks(book, part):
                    file.write(_STYLE_OF_HUGE.sub(b"", block))
    content.seek(0)
    return content


def _blocks(book: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A part in pieces that end between cells."""
    rest = b""
    with book.open(part) as content:
        while block := content.read(_BLOCK_BYTES):
            start, end_tag, tail = block.rpartition(b"</c>")
            yield rest + (start + end_tag if end_tag else tail)
            rest = tail if end_tag else b""
    yield rest

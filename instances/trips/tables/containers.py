"""Finding the table in a zip archive or a workbook."""

import io
import os
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...datasets.catalog import locate
from ...errors import InputError, suggestion
from ...support import limits
from ...support.compression import DAMAGE
from ...support.decoding import decode
from ...support.files import PathLike
from ..columns.matching import Matcher
from ..columns.names import squeezed
from ..columns.roles import Kind
from ..report import typed
from .sheets import Header, Sheet, below, find_header, find_layout
from .table import cell_text

_BINARY_TABLES = (".parquet", ".xlsx", ".xls", ".ods", ".zip", ".gz", ".bz2", ".xz")
_HEAD_BYTES = 2**16
_MOST_FILES = 1000
_STATED_CORNER = re.compile(rb'<dimension ref="(?:[A-Z]+\d+:)?([A-Z]{1,3})(\d{1,9})"')
_FILLED_CELL = re.compile(rb'<c\b[^>]*? r="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)><(?!/c>)')
_DURATION_FORMAT = rb'(?i)numFmtId="46"|\[(h+|m+|s+)\]'
_HUGE = rb"<v>-?(?:\d{11}|[\d.]+[eE]\+?\d)"
_STYLE_OF_HUGE = re.compile(rb' s="\d+"(?=[^>]*>(?:<f[^>]*>[^<]*</f>|<f[^>]*/>)?' + _HUGE + b")")
_BLOCK_BYTES, _QUICKLY_SEARCHED = 2**22, 10**7


class Choice(NamedTuple):
    """The file that the user gave, for which kind of table, and the part named, if any."""

    file: Path
    kind: Kind
    part: str | None

    def among(self, names: Sequence[str], noun: str, score: Callable[[str], int | None]) -> str:
        """The named part, or one with a usual title, or the one that scores best.

        A score of None means that the part cannot be judged.
        """
        if self.part is not None:
            if self.part not in names:
                raise InputError(f"has no {noun} {self.part!r}; {suggestion(self.part, names)}")
            return self.part
        titled = [name for name in names if squeezed(PurePosixPath(name).stem) in self.kind.titles]
        alike = titled or list(names)
        if len(alike) > 1:
            scores = {name: score(name) for name in alike}
            best = max(each or 0 for each in scores.values())
            unjudged = [name for name in alike if scores[name] is None]
            alike = [name for name in alike if scores[name] == best and (best or not unjudged)]
            alike += unjudged
        if not alike:
            raise InputError("holds no table")
        if len(alike) > 1:
            options = " or ".join(map(self._option, alike[:20]))
            raise InputError(f"could be read from any of several {noun}s; choose with {options}")
        return alike[0]

    def after(self, members: list[str]) -> "Choice":
        """What is left to choose once these files have been unpacked."""
        return self._replace(part=None) if self.part in members else self

    def _option(self, part: str) -> str:
        label = self.kind.label
        return typed(f"--{label}", f"{self.file}#{part}") if label else typed("--sheet", part)


def choice_of(source: PathLike, kind: Kind, sheet: str | None) -> Choice:
    """FILE#NAME stands for a part of a file."""
    file, mark, part = str(source).rpartition("#")
    if mark and not os.path.lexists(source) and Path(file).is_file():
        return Choice(Path(file), kind, part)
    return Choice(locate(source), kind, None if kind.label else sheet)


def member(
    choice: Choice, matcher: Matcher, archive: zipfile.ZipFile, names: list[str], outer: list[str]
) -> str:
    """The file of a zip archive that holds the table."""

    def score(name: str) -> int | None:
        if name.lower().endswith(_BINARY_TABLES):
            return None
        with archive.open(name) as stream, suppress(InputError):
            head = io.StringIO(decode(stream.read(_HEAD_BYTES))[0])
            return find_layout(head.readlines(), matcher)[1].known
        return 0

    limits.check_count(len(names), _MOST_FILES, "files in an archive")
    # With one file, the part that was named may be a sheet of it.
    is_alone = len(names) == 1 and names[0].lower().endswith(_BINARY_TABLES)
    return names[0] if is_alone else choice.after(outer).among(names, "file", score)


def open_workbook(path: Path, choice: Choice, matcher: Matcher) -> Sheet:
    try:
        with _opened_safely(path) as file:
            workbook = CalamineWorkbook.from_filelike(file)
        sheet = cache(workbook.get_sheet_by_name)

        def header(name: str) -> Header:
            return find_header((list(map(cell_text, row)) for row in _rows(sheet(name))), matcher)

        names = workbook.sheet_names
        if choice.part is None:
            names = [name for name in _shown_sheets(workbook) if sheet(name).height]
        if not names:
            raise InputError("the workbook is empty")
        name = choice.among(names, "sheet", lambda name: header(name).known)
    except (CalamineError, *DAMAGE) as error:
        raise InputError(f"is not a workbook that can be read ({error})") from None
    found = header(name)
    rows = islice(enumerate(_rows(sheet(name)), start=1), found.row, None)
    return below(found, rows, f"sheet {name!r}")


def _shown_sheets(workbook: CalamineWorkbook) -> list[str]:
    sheets = [each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    shown = [each for each in sheets if each.visible == SheetVisibleEnum.Visible]
    return [each.name for each in shown or sheets]


def _rows(sheet: Any) -> Iterator[list[Any]]:
    try:
        if sheet.height:
            yield from sheet.iter_rows()
    except BaseException as error:
        # The library is in Rust, and its panic is no Exception and cannot be imported.
        if type(error).__name__ != "PanicException":
            raise
        advice = "save the sheet as CSV"
        raise InputError(f"has a cell that cannot be read ({error}); {advice}") from None


def _opened_safely(path: Path) -> IO[bytes]:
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

"""The rows of the sheet in a workbook that holds the table."""

import re
import zipfile
import zlib
from itertools import islice
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook

from .. import limits
from ..errors import InputError, suggestion
from .cells import cell_text
from .headers import Matcher
from .sheets import Sheet, find_header

_SHEET_RANGE = re.compile(rb'<dimension ref="(?:[A-Z]+\d+:)?([A-Z]{1,3})(\d{1,9})"')

# What the two libraries raise on a file that is damaged or encrypted.
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError)


def open_workbook(path: Path, matcher: Matcher, wanted: str | None) -> Sheet:
    try:
        _check_unpacked_size(path)
        with path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
        if wanted is not None and wanted not in workbook.sheet_names:
            raise InputError(f"has no sheet {wanted!r}; {suggestion(wanted, workbook.sheet_names)}")
        names = [wanted] if wanted else workbook.sheet_names
        sheets = {name: workbook.get_sheet_by_name(name) for name in names}
    except _DAMAGE as error:
        raise InputError(f"is not a workbook that can be read ({error})") from None
    found = {
        name: find_header((list(map(cell_text, row)) for row in sheet.iter_rows()), matcher)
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

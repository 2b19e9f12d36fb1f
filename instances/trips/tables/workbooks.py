"""The rows of the sheet in a workbook that holds the table."""

from collections.abc import Iterator
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...errors import InputError
from ...support.compression import DAMAGE
from ..columns.matching import Matcher
from .cells import cell_text
from .parts import Choice
from .sheets import Header, Sheet, below, find_header
from .xlsx_guards import opened_safely


def open_workbook(path: Path, choice: Choice, matcher: Matcher) -> Sheet:
    try:
        with opened_safely(path) as file:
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

"""Tables as an Excel workbook that is ready to print, and in which all text stays text."""

import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from textwrap import wrap
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from ...instances.support.display import printable

Cell = str | int | None

# Excel's limits. It counts a character such as an emoji twice.
_LONGEST_NAME, _LONGEST_TEXT, _TALLEST = 31, 32_767, 409
_NOT_IN_NAMES = re.compile(r"[\[\]:*?/\\'\ufffe\uffff]")
_RESERVED_NAME = "History"
# In characters: a page in landscape, and the bounds on a column that has more to say.
_PAGE_WIDTH, _WIDEST, _NARROWEST = 150, 45, 22
_FONT: dict[str, Any] = {"font_name": "Arial", "font_size": 10}

# The quote prefix keeps a cell from becoming a formula or a number when somebody edits it.
_TEXT = {"text_wrap": True, "valign": "top", "align": "left", "quote_prefix": True}
_RULED = {"border": 1, "border_color": "#A0A0A0"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {**_TEXT, "bold": True, "font_size": 16},
    "line": _TEXT,
    "alert": {**_TEXT, "bold": True, "font_color": "#C00000"},
    "heading": {**_TEXT, **_RULED, "bold": True, "bg_color": "#D9D9D9"},
    "cell": {**_TEXT, **_RULED},
    "strong": {**_TEXT, **_RULED, "bold": True},
}


class Row(NamedTuple):
    """Cells by heading. Those under the `strong` headings are bold."""

    cells: Mapping[str, Cell]
    strong: Sequence[str] = ()


class Sheet(NamedTuple):
    """A table below a title, some `lines` and any `alerts`. Empty columns are left out."""

    name: str
    title: str
    lines: Sequence[str]
    alerts: Sequence[str]
    headings: Sequence[str]
    rows: Sequence[Row]


def format_workbook(sheets: Sequence[Sheet]) -> bytes:
    """Of two sheets with the same name, the last keeps it."""
    content = io.BytesIO()
    names = list(_usable_names(sheet.name for sheet in reversed(sheets)))
    with Workbook(content, {"in_memory": True, "default_format_properties": _FONT}) as book:
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        for sheet in sheets:
            _fill(book.add_worksheet(names.pop()), sheet, styles)
    return content.getvalue()


def _fill(page: Any, sheet: Sheet, styles: Mapping[str, Any]) -> None:
    def write(row: int, cells: Sequence[Cell], kinds: Sequence[str], room: Sequence[float]) -> None:
        """The height is set, as not every program fits a row to its text."""
        texts = ["" if cell is None else _cut(_plain(str(cell)), _LONGEST_TEXT) for cell in cells]
        for column, (cell, text, kind) in enumerate(zip(cells, texts, kinds, strict=True)):
            if isinstance(cell, str) and text:
                page.write_string(row, column, text, styles[kind])
            else:
                page.write(row, column, cell, styles[kind])
        size = _STYLES[kinds[0]].get("font_size", _FONT["font_size"])
        page.set_row(row, min(1.25 * size * max(map(_lines, texts, room)) + 4, _TALLEST))

    columns = {name: [row.cells.get(name) for row in sheet.rows] for name in sheet.headings}
    columns = {name: cells for name, cells in columns.items() if {*cells} - {None, ""}}
    widths = _widths(columns)
    for column, width in enumerate(widths):
        page.set_column(column, column, width)
    above = [(sheet.title, "title"), *((line, "line") for line in sheet.lines)]
    above += [(alert, "alert") for alert in sheet.alerts]
    for row, (text, kind) in enumerate(above):
        if len(widths) > 1:
            page.merge_range(row, 0, row, len(widths) - 1, "", styles[kind])
        write(row, [text], [kind], [sum(widths) / (2 if kind == "title" else 1)])
    top = len(above) + 1
    if columns:
        write(top, list(columns), ["heading"] * len(columns), widths)
    for row, (cells, strong) in enumerate(sheet.rows, start=top + 1):
        kinds = ["strong" if name in strong else "cell" for name in columns]
        write(row, list(map(cells.get, columns)), kinds, widths)
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    page.hide_gridlines(2)
    page.freeze_panes(top + 1, 0)
    page.set_landscape()
    page.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.7)
    page.fit_to_pages(1, 0)
    page.repeat_rows(0, top)
    page.set_footer("&L&A&RPage &P of &N")


def _widths(columns: Mapping[str, list[Cell]]) -> list[int]:
    """The widest columns wrap until all fit a page, or else printing shrinks the page."""

    def width(heading: str, cells: list[Cell]) -> int:
        lines = (line for cell in cells for line in _plain(str(cell or "")).split("\n"))
        return 1 + max(len(_spread(text)) for text in (*heading.split(), *lines))

    needed = list(map(width, columns, columns.values())) or [_WIDEST]
    limit = _WIDEST
    while limit > _NARROWEST and sum(min(each, limit) for each in needed) > _PAGE_WIDTH:
        limit -= 1
    return [min(each, limit) for each in needed]


def _lines(text: str, width: float) -> int:
    """How many the text takes in a cell of this width."""
    return sum(len(wrap(_spread(line), max(int(width) - 1, 1))) or 1 for line in text.split("\n"))


def _spread(text: str) -> str:
    """With as many characters as it is wide: two for a Chinese one, and more for capitals."""
    wide = "".join(c * (1 + (unicodedata.east_asian_width(c) in "WF")) for c in text)
    return re.sub("[A-Z]{3}", r"\g<0>X", wide)


def _usable_names(wanted: Iterable[str]) -> Iterator[str]:
    taken = {_RESERVED_NAME.casefold()}
    for name in wanted:
        stem = _NOT_IN_NAMES.sub("_", printable(name)).strip() or "_"
        ends = (f" ({number})" * (number > 1) for number in count(1))
        tries = (_cut(stem, _LONGEST_NAME - len(end)) + end for end in ends)
        free = next(each for each in tries if each.casefold() not in taken)
        taken.add(free.casefold())
        yield free


def _plain(text: str) -> str:
    """With its lines, and with other control characters spelled out."""
    return "\n".join(map(printable, re.split("\r\n?|\n", text.replace("\t", " "))))


def _cut(text: str, most: int) -> str:
    """The middle goes, as the end of an id often tells it from others."""
    units = text.encode("utf-16-le")
    if len(units) <= 2 * most:
        return text
    half = (most - 1) // 2 * 2
    return "…".join(part.decode("utf-16-le", "ignore") for part in (units[:half], units[-half:]))

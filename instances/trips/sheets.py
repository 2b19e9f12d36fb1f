"""What text files and workbooks share: rows of cells, with a header somewhere near the top."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from .headers import Matcher

ROWS_ABOVE_HEADER = 50
_MOST_COLUMNS = 2000

NumberedRows = Iterator[tuple[int, Sequence[Any]]]


class Sheet(NamedTuple):
    header: list[str]
    rows: NumberedRows
    description: str
    # Empty for a workbook, whose cells are not all text.
    delimiter: str = ""


class Header(NamedTuple):
    row: int
    names: list[str]
    rank: tuple[int, int]


def find_header(rows: Iterable[list[str]], matcher: Matcher) -> Header:
    """The row with the most known names or, where none is known, the first of the widest."""
    best = Header(0, [], (0, 0))
    for number, row in enumerate(islice(rows, ROWS_ABOVE_HEADER), start=1):
        names = [name.strip() for name in row[:_MOST_COLUMNS]]
        while names and not names[-1]:
            names.pop()
        score = matcher.score(names)
        # One or two known words are as likely a title's.
        rank = (score, len(names)) if score > 2 else (0, sum(map(_is_word, names)))
        if rank > best.rank:
            best = Header(number, names, rank)
    return best


def _is_word(cell: str) -> bool:
    return cell[:1].isalpha()

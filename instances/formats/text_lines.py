"""Lines of numbers, as the benchmark formats have them, with errors that name the line."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..matrices import NO_ROAD, Floats
from ..support import limits
from ..support import validation as valid

_FILLED_LINE = re.compile(r"^[^\S\n]*+[^\s#].*", re.MULTILINE)


class Line(NamedTuple):
    number: int
    text: str

    @property
    def words(self) -> list[str]:
        """Split on demand, as the words of a large matrix would fill the memory."""
        return self.text.split()


def filled_lines(text: str) -> Iterator[Line]:
    """Those that are neither blank nor a comment."""
    number, counted_to = 1, 0
    for match in _FILLED_LINE.finditer(text):
        number += text.count("\n", counted_to, match.start())
        counted_to = match.start()
        yield Line(number, match[0])


def numbers_in(line: Line, columns: str) -> list[float]:
    names = columns.split()
    if len(line.words) != len(names):
        raise InputError(f"expected {len(names)} numbers ({columns}), found {len(line.words)}")
    return [
        valid.checked(name, word, number_in) for name, word in zip(names, line.words, strict=True)
    ]


def number_in(word: str) -> float:
    return valid.number(_float(word))


def matrix_cells(line: Line) -> Floats:
    with suppress(ValueError):
        return np.array(line.words, dtype=float)
    with on_line(line):
        return np.array([NO_ROAD if word == "null" else _float(word) for word in line.words])


def vehicle_ids(size: float) -> list[str]:
    count = valid.checked("vehicles", size, valid.count)
    limits.check_count(count, limits.VEHICLES, "vehicles")
    return [str(number) for number in range(1, count + 1)]


@contextmanager
def on_line(line: Line) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        where = ", ".join(filter(None, (f"line {line.number}", error.field)))
        raise InputError(error.problem, where) from None


def _float(word: str) -> float:
    try:
        # These formats group no digits, so a comma can only be a decimal one.
        return float(word.replace(",", "."))
    except ValueError:
        raise valid.unexpected("a number", word) from None

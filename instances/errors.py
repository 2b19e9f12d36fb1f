"""The one error that bad input raises."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

_MOST_LISTED = 40


class InputError(ValueError):
    """A file, field or argument that ridebench cannot use.

    Attributes
    ----------
    problem
        What was found and what was expected.
    field
        Where it is, such as ``requests[3].pickup.window`` or ``line 7``.
    file
        The file that holds it, if any.
    """

    def __init__(self, problem: str, field: str = "", file: str = "") -> None:
        super().__init__(problem, field, file)
        self.problem = problem
        self.field = field
        self.file = file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.field, self.problem) if part)


@contextmanager
def in_file(file: object) -> Iterator[None]:
    """Name `file` in an error from the block that names none."""
    try:
        yield
    except InputError as error:
        raise InputError(error.problem, error.field, error.file or str(file)) from None


def suggestion(unknown: str, known: Iterable[str]) -> str:
    """The nearest known name or, failing that, a list of them."""
    names = list(known)
    nearest = get_close_matches(unknown.lower(), names, n=1)
    if nearest:
        return f"did you mean {nearest[0]!r}?"
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return f"expected one of {', '.join(names[:_MOST_LISTED])}{more}"

"""Checks on single values. Each returns the value in its plain Python form."""

import inspect
import math
import reprlib
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from numbers import Integral, Real
from types import ModuleType
from typing import Any, NoReturn, TypeVar, cast

import numpy as np

from ..errors import InputError, suggestion

T = TypeVar("T")
Window = tuple[float, float | None]

# Sums of such numbers stay far from overflow, and whole ones are exact as doubles.
LARGEST_NUMBER = 1e15


class FrozenDict(dict[str, T]):
    """A real dict, so `json`, `dataclasses.asdict` and pandas take it as they find it."""

    __slots__ = ()

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type, tuple[dict[str, T]]]:
        return type(self), (dict(self),)

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("this mapping cannot be changed; derive a variant with dataclasses.replace")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse


EMPTY: FrozenDict[Any] = FrozenDict()


def unexpected(expected: str, found: object) -> InputError:
    return InputError(f"expected {expected}, found {reprlib.repr(found)}")


def number(value: object) -> float:
    # The test against Real is slow, and large files hold millions of numbers.
    if type(value) not in (float, int) and (isinstance(value, bool) or not isinstance(value, Real)):
        raise unexpected("a number", value)
    if not abs(cast(float, value)) <= LARGEST_NUMBER:
        raise unexpected(f"a finite number of size at most {LARGEST_NUMBER:g}", value)
    return float(cast(float, value))


def non_negative(value: object) -> float:
    checked = number(value)
    if checked < 0:
        raise unexpected("a number that is not negative", value)
    return checked


def positive(value: object) -> float:
    checked = number(value)
    if checked < 1 / LARGEST_NUMBER:
        raise unexpected("a number above 0", value)
    return checked


def fraction(value: object) -> float:
    checked = number(value)
    if not 0 <= checked <= 1:
        raise unexpected("a number from 0 to 1", value)
    return checked


def whole(value: object, least: int = 0) -> int:
    checked = number(value)
    if not checked.is_integer() or checked < least:
        raise unexpected(f"a whole number of at least {least}", value)
    return int(checked)


count = partial(whole, least=1)


def seed(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not 0 <= int(value) < 2**64:
        raise unexpected("a whole number from 0 to 2**64 - 1", value)
    return int(value)


def flag(value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise unexpected("true or false", value)
    return bool(value)


def text(value: object) -> str:
    if not isinstance(value, str):
        raise unexpected("a string", value)
    try:
        value.encode()
    except UnicodeEncodeError:
        raise unexpected("valid Unicode text", value) from None
    return str(value)


def identifier(value: object) -> str:
    if value == "":
        raise unexpected("a string that is not empty", value)
    return text(value)


def items(value: object) -> tuple[Any, ...]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise unexpected("a list", value)
    return tuple(value)


def pair(value: object, expected: str) -> tuple[Any, Any]:
    if not isinstance(value, list | tuple | np.ndarray) or len(value) != 2:
        raise unexpected(expected, value)
    return value[0], value[1]


def point(value: object) -> tuple[float, float]:
    x, y = pair(value, "two coordinates")
    return number(x), number(y)


def window(value: object) -> Window:
    opens, closes = pair(value, "[earliest, latest]")
    earliest = non_negative(opens)
    if closes is None or closes == math.inf:
        return earliest, None
    latest = non_negative(closes)
    if latest < earliest:
        raise InputError(f"the window ends at {closes}, before it starts at {opens}")
    return earliest, latest


def optional(check: Callable[[Any], T]) -> Callable[[Any], T | None]:
    return lambda value: None if value is None else check(value)


def one_of(*choices: str) -> Callable[[Any], str]:
    def check(value: object) -> str:
        name = text(value)
        if name not in choices:
            raise InputError(f"{reprlib.repr(name)} is not known; {suggestion(name, choices)}")
        return name

    return check


def instance_of(kind: type[T]) -> Callable[[Any], T]:
    def check(value: object) -> T:
        if not isinstance(value, kind):
            raise unexpected(f"a value of type {kind.__name__}", value)
        return value

    return check


def checked(field: str, value: object, check: Callable[[Any], T]) -> T:
    """Run `check` on `value`, naming `field` in its error."""
    try:
        return check(value)
    except InputError as error:
        inner = error.field if error.field[:1] in ("", "[") else f".{error.field}"
        raise InputError(error.problem, field + inner) from None


def list_of(check: Callable[[Any], T]) -> Callable[[Any], tuple[T, ...]]:
    return lambda value: tuple(
        checked(f"[{index}]", item, check) for index, item in enumerate(items(value))
    )


def by_name(check: Callable[[Any], T]) -> Callable[[Any], FrozenDict[T]]:
    """A mapping from names, put in their order. None is an empty one."""

    def check_all(value: object) -> FrozenDict[T]:
        if value is None or value is EMPTY:
            return EMPTY
        if not isinstance(value, Mapping):
            raise unexpected('names with their values, as in {"name": 1}', value)
        names = sorted(map(identifier, value))
        return FrozenDict({name: checked(name, value[name], check) for name in names})

    return check_all


def amounts(value: object) -> FrozenDict[int]:
    """Whole amounts by name. An amount of 0 says no more than its absence, and is left out."""
    if value is EMPTY:
        return EMPTY
    return FrozenDict({name: amount for name, amount in by_name(whole)(value).items() if amount})


def check_fields(frozen: object, **checks: Callable[[Any], object]) -> None:
    """Check the named fields of a frozen dataclass and store their plain forms."""
    for field, check in checks.items():
        object.__setattr__(frozen, field, checked(field, getattr(frozen, field), check))


def annotated_checks(kind: type) -> dict[str, Callable[[Any], object]]:
    """By field, for a class whose fields are written as ``Annotated[type, check]``."""
    hints = inspect.get_annotations(kind).items()
    return {name: check for name, hint in hints for check in getattr(hint, "__metadata__", ())}


def parameters(kind: Callable[..., T], given: Mapping[str, object]) -> T:
    """The dataclass `kind` built from keyword arguments, with a hint for an unknown one."""
    known = list(inspect.signature(kind).parameters)
    for name in given:
        if name not in known:
            raise InputError(f"unknown parameter {name!r}; {suggestion(name, known)}")
    return kind(**given)


def name_of(function: object) -> str:
    inner = getattr(function, "func", function)
    return getattr(inner, "__name__", type(inner).__name__)


def home_of(function: object) -> ModuleType | None:
    return inspect.getmodule(getattr(function, "func", function))

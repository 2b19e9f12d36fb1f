"""A hash of a user's function that changes when they edit it."""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from dataclasses import fields, is_dataclass
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import numpy as np


def code_digest(function: Callable[..., Any]) -> str:
    """Covers the file of a function from a module.

    A function from a script or notebook counts with the functions and constants that it uses, so
    that an edit to the campaign below it changes nothing.
    """
    return hashlib.sha256("\n".join(_describe(function, set())).encode()).hexdigest()[:12]


def _describe(value: Any, seen: set[int]) -> Iterator[str]:
    if value is None or isinstance(value, bool | int | float | str | bytes | Path):
        yield repr(value)
    elif isinstance(value, set | frozenset):
        yield from sorted("".join(_describe(member, seen)) for member in value)
    elif isinstance(value, CodeType):
        yield from _describe((value.co_code, value.co_names, value.co_consts), seen)
    elif isinstance(value, list | tuple):
        for member in value:
            yield from _describe(member, seen)
    elif isinstance(value, dict):
        yield from _describe(list(value.items()), seen)
    elif id(value) not in seen:
        seen.add(id(value))
        yield from _describe(_parts(value), seen)


def _parts(value: Any) -> list[Any]:
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if inspect.ismethod(value):
        return [value.__func__, value.__self__]
    if isinstance(value, FunctionType):
        enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, enclosed, _context(value)]
    if isinstance(value, type):
        return [member for member in vars(value).values() if inspect.isfunction(member)]
    if is_dataclass(value):
        return [type(value), [getattr(value, field.name) for field in fields(value)]]
    if isinstance(value, np.ndarray | np.generic):
        return [value.tolist()]
    if callable(value):
        return [getattr(value, "__wrapped__", None) or [type(value), getattr(value, "__dict__", 0)]]
    return [type(value).__name__]


def _context(function: FunctionType) -> Any:
    file = Path(function.__code__.co_filename)
    if function.__module__ != "__main__" and file.is_file():
        return hashlib.sha256(file.read_bytes()).hexdigest()
    return [function.__globals__.get(name) for name in _names(function.__code__)]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)

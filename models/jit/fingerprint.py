"""A hash of all that numba reads when it compiles a function.

That is its bytecode and the constants that it names, and the same of every function that it calls.
All is taken from memory, since a source file may have been edited after Python imported it.
"""

import hashlib
import sys
from collections.abc import Iterator
from enum import Enum, EnumType
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numba
import numpy as np

# What these define is known by its name; the cache adds their versions.
_LIBRARIES = {"llvmlite", "numba", "numpy", *sys.stdlib_module_names}
_CONSTANTS = (int, float, complex, str, bytes, slice, range, np.dtype)


class Definition(NamedTuple):
    """A function's code and constants as text, and the functions that it names."""

    text: str
    callees: tuple[FunctionType, ...]


def definitions_behind(function: FunctionType) -> dict[FunctionType, Definition]:
    """Of the function, and of all that it calls at any depth."""
    definitions, pending = {}, [function]
    for each in pending:
        if each not in definitions:
            definitions[each] = _definition(each)
            pending += definitions[each].callees
    return definitions


def fingerprint(definitions: dict[FunctionType, Definition]) -> str:
    numbers = {function: number for number, function in enumerate(definitions)}
    return digest([(text, [numbers[f] for f in callees]) for text, callees in definitions.values()])


def digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def describe(value: object) -> str:
    """A text that changes whenever the value would compile differently."""
    return _Describer().describe(value)


def _definition(function: FunctionType) -> Definition:
    code, names = _read_code(function.__code__)
    describer = _Describer(names)
    closure = tuple(cell.cell_contents for cell in function.__closure__ or ())
    named = describer.members(function.__globals__)
    given = describer.describe((function.__defaults__, closure))
    return Definition(f"{_name(function)} {code} {named} {given}", tuple(describer.callees))


@cache
def _read_code(code: CodeType) -> tuple[str, tuple[str, ...]]:
    """Its hash and the names that it uses. Lines and comments do not count."""
    inner = [_read_code(each)[1] for each in code.co_consts if isinstance(each, CodeType)]
    arguments = code.co_argcount, code.co_kwonlyargcount, code.co_flags, code.co_varnames
    parts = code.co_code, code.co_exceptiontable, code.co_names, describe(code.co_consts)
    return digest((arguments, parts)), tuple(dict.fromkeys(sum(inner, code.co_names)))


class _Describer:
    """Turns values into text, and collects the functions among them."""

    def __init__(self, names: tuple[str, ...] = ()) -> None:
        self.callees: list[FunctionType] = []
        self._names = names
        self._modules: set[ModuleType] = set()

    def members(self, namespace: dict[str, Any]) -> str:
        used = (name for name in self._names if name in namespace)
        return ", ".join(f"{name}={self.describe(namespace[name])}" for name in used)

    def describe(self, value: Any) -> str:
        if isinstance(value, np.ndarray | np.generic):
            return digest((type(value), value.dtype, value.shape, value.strides, value.tobytes()))
        if isinstance(value, Enum):
            return f"{self.describe(type(value))}.{value.name}"
        if value is None or isinstance(value, _CONSTANTS):
            return repr(value)
        if isinstance(value, tuple):
            return f"{self.describe(type(value))}({', '.join(map(self.describe, value))})"
        if isinstance(value, frozenset):
            return str(sorted(map(self.describe, value)))
        if isinstance(value, CodeType):
            return _read_code(value)[0]
        if isinstance(value, numba.types.Type):
            return f"{value!r} {self.describe(tuple(_parts_of_type(value)))}"
        return self._describe_named(value)

    def _describe_named(self, value: Any) -> str:
        if numba.extending.is_jitted(value):
            self.callees.append(value.py_func)
            return f"{value.targetoptions} {value.locals}"
        if isinstance(value, ModuleType):
            if _is_library(value.__name__) or value in self._modules:
                return value.__name__
            self._modules.add(value)
            return f"{value.__name__}({self.members(vars(value))})"
        if isinstance(value, EnumType):
            members = value.__members__.items()  # type: ignore[var-annotated]
            return f"{_name(value)} {[(name, member.value) for name, member in members]}"
        if isinstance(value, type) and hasattr(value, "_fields"):
            defaults = tuple(getattr(value, "_field_defaults", {}).values())
            return f"{_name(value)} {value._fields} {self.describe(defaults)}"
        value = getattr(value, "__wrapped__", value)
        if isinstance(value, FunctionType) and not _is_library(value.__module__):
            # It is no kernel, so something beside it in its module tells numba how to compile it.
            self.callees += [value, *_functions_beside(value)]
        return _name(value)


def _parts_of_type(numba_type: Any) -> Iterator[object]:
    """The name of a named tuple's type leaves out the names of its fields."""
    yield getattr(numba_type, "instance_class", None)
    if isinstance(numba_type, numba.types.BaseTuple):
        yield from numba_type.types


def _functions_beside(function: FunctionType) -> Iterator[FunctionType]:
    for value in function.__globals__.values():
        if isinstance(value, FunctionType) and value.__globals__ is function.__globals__:
            yield value


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES


def _name(value: Any) -> str:
    """An object that has no name is no constant to numba either, and its type's serves."""
    named = value if hasattr(value, "__name__") else type(value)
    return f"{getattr(named, '__module__', '')}.{getattr(named, '__qualname__', named.__name__)}"

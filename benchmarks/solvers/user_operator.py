"""A user's function as the value of a solver's parameter, such as a mutation for `ga`."""

from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from ...instances.support.validation import home_of, name_of
from .provenance.values import is_importable
from .user_solver import load_function


@dataclass(frozen=True)
class UserOperator:
    """`label` is what the user wrote, or else the function's name."""

    label: str
    function: Callable[..., Any]

    def __str__(self) -> str:
        return self.label

    @property
    def name(self) -> str:
        return self.label.rpartition(":")[2]

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker must run the file that is on record, and numba would send what was loaded."""
        if is_importable(self.function) and "." not in self.function.__qualname__:
            home = home_of(self.function)
            return _from_module, (self.label, home, self.function.__qualname__)
        return UserOperator, (self.label, self.function)


def as_operator(value: Any) -> Any:
    """For a function, ``package.module:function`` or ``file.py:function``; any other as it is."""
    if callable(value):
        return UserOperator(name_of(value), value)
    module, _, name = value.rpartition(":") if isinstance(value, str) else ("", "", "")
    if module and name.isidentifier():
        return UserOperator(value, load_function(module, name))
    return value


def _from_module(label: str, module: ModuleType, name: str) -> UserOperator:
    return UserOperator(label, getattr(module, name))

"""The second process. It compiles a warm-up's kernels into the cache, from the last to the first.

Which kernels those are, and with which types, it learns by rehearsing the warm-up in plain Python.
The first process needs nothing from it, so a wrong guess or a crash here only costs time.
"""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
from numba import types
from numba.core.dispatcher import OmittedArg

from .compiler import Arguments, Kernel
from .warming import session


def serve(module: str, name: str) -> None:
    _follow_parent()
    session.is_helper = True
    warm_up = getattr(import_module(module), name)
    session.rehearsal = rehearsal = _Rehearsal()
    warm_up()
    session.rehearsal = None
    for part in reversed(rehearsal.parts):
        for kernel, arguments in reversed(part.calls):
            _compile_if_unclaimed(kernel, arguments)
        if not part.is_rehearsed:
            part.run()


@dataclass
class _Part:
    """One warm-up, without those that it calls."""

    run: Callable[[], None]
    calls: list[tuple[Kernel, Arguments]] = field(default_factory=list)
    is_rehearsed: bool = False


class _Rehearsal:
    """While the session has one, warm-ups and kernels hand their calls to it."""

    def __init__(self) -> None:
        self.parts: list[_Part] = []
        self._running: list[_Part | Kernel] = []

    def warm_up(self, function: Callable[[], None]) -> None:
        self.parts.append(part := _Part(function))
        self._running.append(part)
        # Some kernels only work compiled.
        with suppress(Exception):
            part.run()
            part.is_rehearsed = True
        self._running.pop()

    def stand_in(self, kernel: Kernel) -> Callable[..., Any]:
        return partial(self._interpret, kernel)

    def _interpret(self, kernel: Kernel, *values: Any) -> Any:
        if isinstance(caller := self._running[-1], _Part):
            call = kernel, tuple(_type_of(kernel, value) for value in values)
            if call not in caller.calls:
                caller.calls.append(call)
        self._running.append(kernel)
        try:
            answer = kernel.py_func(*(v.value if isinstance(v, OmittedArg) else v for v in values))
        finally:
            self._running.pop()
        return answer if isinstance(caller, Kernel) else _as_if_compiled(answer)


def _type_of(kernel: Kernel, value: Any) -> Any:
    is_default = isinstance(value, OmittedArg)
    return types.Omitted(value.value) if is_default else kernel.typeof_pyval(value)


def _as_if_compiled(answer: Any) -> Any:
    if type(answer) is tuple:
        return tuple(map(_as_if_compiled, answer))
    return answer.item() if isinstance(answer, np.number | np.bool_) else answer


def _compile_if_unclaimed(kernel: Kernel, arguments: Arguments) -> None:
    entry = kernel.cache.entry(arguments)
    with entry.claimed(seconds=0) as is_free:
        is_needed = is_free and entry.read() is None
    if is_needed:
        with suppress(Exception):
            kernel.compile(arguments)


def _follow_parent() -> None:
    """The pipe closes when the parent dies, even by kill -9."""
    pipe = os.dup(0)
    # On Windows, a pending read of the standard input holds up the loading of libraries.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def wait() -> None:
        os.read(pipe, 1)
        os._exit(0)

    threading.Thread(target=wait, daemon=True).start()

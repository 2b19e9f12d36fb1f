"""The second process. It compiles a warm-up's kernels into the cache, from the last to the first.

Which kernels those are, and with which types, it learns by rehearsing the warm-up in plain Python.
The first process needs nothing from it, so a wrong guess or a crash here only costs time.
"""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any
from unittest.mock import patch

import numpy as np

from .dispatchers import Arguments, Kernel
from .warming import WarmUp


@dataclass
class Part:
    """One warm-up, without those that it calls."""

    run: Callable[[], None]
    calls: list[tuple[Kernel, Arguments]] = field(default_factory=list)
    is_rehearsed: bool = False


def serve(module: str, name: str) -> None:
    _follow_parent()
    parts = rehearse(getattr(import_module(module), name))
    with patch.object(WarmUp, "__call__", lambda warm_up: warm_up.function()):
        for part in reversed(parts):
            for kernel, arguments in reversed(part.calls):
                _compile_if_unclaimed(kernel, arguments)
            if not part.is_rehearsed:
                part.run()


def rehearse(warm_up: Callable[[], None]) -> list[Part]:
    parts: list[Part] = []
    running: list[Part | Kernel] = []

    def rehearse_part(inner: WarmUp) -> None:
        parts.append(part := Part(inner.function))
        running.append(part)
        # Some kernels only work compiled.
        with suppress(Exception):
            part.run()
            part.is_rehearsed = True
        running.pop()

    def interpret(kernel: Kernel, *values: Any, **named: Any) -> Any:
        if isinstance(caller := running[-1], Part):
            call = kernel, _types(kernel, values, named)
            if call not in caller.calls:
                caller.calls.append(call)
        running.append(kernel)
        try:
            answer = kernel.py_func(*values, **named)
        finally:
            running.pop()
        return answer if isinstance(caller, Kernel) else _as_if_compiled(answer)

    with (
        patch.object(WarmUp, "__call__", rehearse_part),
        patch.object(Kernel, "__call__", interpret),
    ):
        warm_up()
    return parts


def _types(kernel: Kernel, values: Arguments, named: dict[str, Any]) -> Arguments:
    keywords = {name: kernel.typeof_pyval(value) for name, value in named.items()}
    return tuple(kernel.fold_argument_types([*map(kernel.typeof_pyval, values)], keywords)[1])


def _as_if_compiled(answer: Any) -> Any:
    if type(answer) is tuple:
        return tuple(map(_as_if_compiled, answer))
    return answer.item() if isinstance(answer, np.number | np.bool_) else answer


def _compile_if_unclaimed(kernel: Kernel, arguments: Arguments) -> None:
    entry = kernel.entry(arguments)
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

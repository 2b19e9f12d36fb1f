"""The lines that tell why a first run is slow, and how far it has come."""

import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

_SECONDS_BETWEEN_LINES_IN_A_LOG = 10


class Progress:
    """On a terminal one line is rewritten and then removed; a log gets a line now and then."""

    def __init__(self, kernels: Sequence[Any]) -> None:
        self._kernels = kernels
        self._began = self._last_shown = time.monotonic()
        self._is_live = sys.stderr is not None and sys.stderr.isatty()
        self._width = 0

    def show(self) -> None:
        now = time.monotonic()
        if self._is_live or now >= self._last_shown + _SECONDS_BETWEEN_LINES_IN_A_LOG:
            self._last_shown = now
            done, total = sum(map(_is_ready, self._kernels)), len(self._kernels)
            # A warm-up may not need every kernel that it imports.
            line = f"ridebench: {done} of about {total} kernels, {now - self._began:.0f} s"
            self._width = len(line)
            _write(f"\r{line}" if self._is_live else f"{line}\n")

    def clear(self) -> None:
        if self._is_live and self._width:
            _write(f"\r{' ' * self._width}\r")


def say(text: str) -> None:
    _write(f"ridebench: {text}\n")


def _is_ready(kernel: Any) -> bool:
    """By the cache as well, which has the work of other processes."""
    if kernel.overloads or kernel.callee.overloads:
        return True
    with suppress(OSError):
        return any(kernel.folder.glob(f"{kernel.__name__}-*.nbc"))
    return False


def _write(text: str) -> None:
    # The log may be on the same full disk as the cache.
    with suppress(OSError, ValueError):
        if sys.stderr is not None:
            print(text, end="", file=sys.stderr, flush=True)

"""A solver's warm-up, during which any compiling shows progress and uses a second core."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import update_wrapper
from pathlib import Path
from typing import Any

from . import cache
from .progress import Progress, say

# A plain subprocess, as multiprocessing would import the user's script again.
_HELP = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    f"from {__package__}.helper import serve; serve(*sys.argv[2:])"
)


class WarmUp:
    """Decorates a module's function that calls every kernel of a solver on a tiny instance."""

    def __init__(self, function: Callable[[], None]) -> None:
        self.function = function
        update_wrapper(self, function)

    def __call__(self) -> None:
        with session.warming_up(self.function):
            self.function()


class Session:
    """This process's compiling. With a full cache, a warm-up starts nothing and says nothing."""

    def __init__(self) -> None:
        self.kernels: list[Any] = []
        self.has_failed_to_save = False
        self._has_spoken = False
        self._is_busy = threading.Lock()
        self._warm_up: Callable[[], None] | None = None
        self._progress: Progress | None = None
        self._helper: subprocess.Popen[bytes] | None = None

    @contextmanager
    def warming_up(self, function: Callable[[], None]) -> Iterator[None]:
        if not self._is_busy.acquire(blocking=False):
            # It is part of a larger warm-up, or runs beside one.
            yield
            return
        try:
            self._warm_up = function
            yield
        finally:
            progress, self._warm_up, self._progress = self._progress, None, None
            self._is_busy.release()
            self._stop_helper()
            if progress is not None:
                progress.clear()

    def begin_compiling(self) -> None:
        if not self._has_spoken:
            self._has_spoken = True
            say("compiling kernels; later runs use the cache")
        if (warm_up := self._warm_up) is not None and self._progress is None:
            self._progress = Progress(self._kernels_behind(warm_up))
            if _cores() > 1 and not self.has_failed_to_save and cache.is_writable():
                self._start_helper(warm_up)

    def show_progress(self) -> None:
        if (progress := self._progress) is not None:
            progress.show()

    def cannot_save(self, error: OSError) -> None:
        if not self.has_failed_to_save:
            self.has_failed_to_save = True
            self._stop_helper()
            if (progress := self._progress) is not None:
                progress.clear()
            say(
                f"the kernel cache {cache.root()} cannot be written ({error.strerror}), so the "
                "next run compiles again; NUMBA_CACHE_DIR can name another folder"
            )

    def _kernels_behind(self, function: Callable[[], None]) -> list[Any]:
        sources = set(cache.sources_behind(Path(function.__code__.co_filename)))
        return [
            kernel
            for kernel in self.kernels
            if Path(kernel.__code__.co_filename) in sources and "inline" not in kernel.targetoptions
        ]

    def _start_helper(self, function: Callable[[], None]) -> None:
        # A frozen program would start itself again.
        if not sys.executable or getattr(sys, "frozen", False):
            return
        path = json.dumps([str(folder) for folder in sys.path])
        with suppress(OSError):
            self._helper = subprocess.Popen(
                [sys.executable, "-P", "-c", _HELP, path, function.__module__, function.__name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )

    def _stop_helper(self) -> None:
        helper, self._helper = self._helper, None
        if helper is not None:
            with helper:
                helper.kill()


def _cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


session = Session()

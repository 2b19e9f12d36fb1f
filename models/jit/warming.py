"""A solver's warm-up, during which any compiling shows progress and uses a second core."""

import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import update_wrapper
from pathlib import Path
from types import ModuleType
from typing import Any

# A plain subprocess, as multiprocessing would import the user's script again.
_HELP = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    f"from {__package__}.helper import serve; serve(*sys.argv[2:])"
)
_SECONDS_BETWEEN_LINES_IN_A_LOG = 10


class WarmUp:
    """Decorates a module's function that calls every kernel of a solver on a tiny instance."""

    def __init__(self, function: Callable[[], None]) -> None:
        self.function = function
        update_wrapper(self, function)

    def __call__(self) -> None:
        if session.rehearsal is not None:
            session.rehearsal.warm_up(self.function)
            return
        with session.warming_up(self.function):
            self.function()


class Session:
    """This process's compiling. With a full cache, a warm-up starts nothing and says nothing."""

    def __init__(self) -> None:
        # Each dispatcher's `KernelCache`.
        self.caches: list[Any] = []
        # `helper` sets these two in the second process.
        self.is_helper = False
        self.rehearsal: Any = None
        self._has_spoken = self._has_failed_to_save = False
        self._is_busy = threading.Lock()
        self._warm_up: Callable[[], None] | None = None
        self._progress: _Progress | None = None
        self._helper: subprocess.Popen[bytes] | None = None

    @contextmanager
    def warming_up(self, function: Callable[[], None]) -> Iterator[None]:
        if self.is_helper or not self._is_busy.acquire(blocking=False):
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
            _write("ridebench: compiling kernels; later runs use the cache\n")
        if (warm_up := self._warm_up) is not None and self._progress is None:
            modules = _modules_behind(warm_up.__module__)
            self._progress = _Progress([c for c in self.caches if c.function.__module__ in modules])

    def show_progress(self) -> None:
        if (progress := self._progress) is not None:
            progress.show()

    def cannot_save(self, folder: Path, reason: str) -> None:
        if not self._has_failed_to_save:
            self._has_failed_to_save = True
            self._stop_helper()
            if (progress := self._progress) is not None:
                progress.clear()
            _write(
                f"ridebench: the kernel cache {folder} cannot be written ({reason}), so the "
                "next run compiles again; NUMBA_CACHE_DIR can name another folder\n"
            )

    @property
    def lacks_helper(self) -> bool:
        """Whether a second process could share this warm-up's compiling, and none does yet."""
        # A frozen program would start itself again.
        is_possible = _cores() > 1 and bool(sys.executable) and not getattr(sys, "frozen", False)
        return is_possible and self._helper is None and not self._has_failed_to_save

    def start_helper(self) -> None:
        if (function := self._warm_up) is None:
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


class _Progress:
    """On a terminal one line is rewritten and then removed; a log gets a line now and then."""

    def __init__(self, caches: list[Any]) -> None:
        # A kernel that is pasted into its callers is never compiled itself.
        self._caches = [each for each in caches if "inline" not in each.dispatcher.targetoptions]
        self._folders: dict[Any, Path] = {}
        self._began = self._last_shown = time.monotonic()
        self._is_live = sys.stderr is not None and sys.stderr.isatty()
        self._width = 0

    def show(self) -> None:
        now = time.monotonic()
        if self._is_live or now >= self._last_shown + _SECONDS_BETWEEN_LINES_IN_A_LOG:
            self._last_shown = now
            done = len({each.function for each in self._caches if self._is_ready(each)})
            total = len({each.function for each in self._caches})
            # A warm-up may not need every kernel that it imports.
            line = f"ridebench: {done} of about {total} kernels, {now - self._began:.0f} s"
            self._width = len(line)
            _write(f"\r{line}" if self._is_live else f"{line}\n")

    def clear(self) -> None:
        if self._is_live and self._width:
            _write(f"\r{' ' * self._width}\r")

    def _is_ready(self, cache: Any) -> bool:
        """By the disk as well, which has the work of other processes."""
        if cache.dispatcher.overloads:
            return True
        if cache.function not in self._folders:
            self._folders[cache.function] = cache.folder()
        with suppress(OSError):
            return any(self._folders[cache.function].glob("*.nbc"))
        return False


def _modules_behind(name: str) -> list[str]:
    """The module, and those of its package that it imports from at any depth."""
    package, reached = name.partition(".")[0], [name]
    for each in reached:
        for value in list(getattr(sys.modules.get(each), "__dict__", {}).values()):
            is_module = isinstance(value, ModuleType)
            owner = str(getattr(value, "__name__" if is_module else "__module__", ""))
            if owner.partition(".")[0] == package and owner not in reached:
                reached.append(owner)
    return reached


def _cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _write(text: str) -> None:
    # The log may be on the same full disk as the cache.
    with suppress(OSError, ValueError):
        if sys.stderr is not None:
            print(text, end="", file=sys.stderr, flush=True)


session = Session()

"""The decorators that compile kernels, and a cache that never serves stale code.

numba stamps a cached function with its own file only, so an edit to a callee in another file
would go unnoticed. Here each module caches in a folder named after a hash of its source and of
all that it imports by relative name.
"""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and spare it numba's reference counting."""
    return _compile(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """A `kernel` so small that passing its records would cost more than running it."""
    return _compile(function, _nrt=False, forceinline=True)


def view_kernel(function: Function) -> Function:
    """A kernel that returns a slice. That takes reference counting unless it is pasted in whole."""
    return _compile(function, inline="always")


def allocating_kernel(function: Function) -> Function:
    """Compile a function that creates arrays. A plain `kernel` cannot call it."""
    return _compile(function, _nrt=True)


def _compile(function: Function, **options: bool | str) -> Function:
    folder = _cache_folder(Path(function.__code__.co_filename))
    users_folder = numba.config.CACHE_DIR
    # numba reads this setting only while it decorates, so the user's own kernels are unaffected.
    numba.config.CACHE_DIR = str(folder)
    try:
        return numba.njit(
            cache=folder is not None,
            nogil=True,
            error_model="numpy",
            no_cfunc_wrapper=True,
            **options,
        )(function)
    finally:
        numba.config.CACHE_DIR = users_folder


@cache
def _cache_folder(source: Path) -> Path | None:
    """None if no folder can be written, in which case each process compiles for itself."""
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("ridebench") / "kernels")
    folder = root / f"{source.stem}-{source_digest(source)}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def source_digest(source: Path) -> str:
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    reached = [source]
    for path in reached:
        text, imported = _read_module(path)
        digest.update(text)
        reached += [module for module in imported if module not in reached]
    return digest.hexdigest()[:16]


@cache
def _read_module(path: Path) -> tuple[bytes, list[Path]]:
    """A module's source, and the files that it imports."""
    text = path.read_bytes()
    candidates = []
    for dots, dotted_name, names in _RELATIVE_IMPORT.findall(text.decode()):
        target = path.parents[len(dots) - 1].joinpath(*dotted_name.split("."))
        candidates += [target.with_suffix(".py"), target / "__init__.py"]
        candidates += [target / f"{name}.py" for name in re.findall(r"\w+", names)]
    return text, [candidate for candidate in dict.fromkeys(candidates) if candidate.is_file()]


class _CompilationNotice(event.Listener):
    """Says once why a first run is slow. numba sends this event on a cache miss only."""

    has_spoken = False

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("ridebench.") and not self.has_spoken:
            self.has_spoken = True
            print("ridebench: compiling kernels; later runs use the cache", file=sys.stderr)

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _CompilationNotice())

"""Compiled kernels on disk. Whatever goes wrong there costs no more than a compilation.

numba's own cache stamps a function with its file only, so an edit to a callee in another file
would go unnoticed. Here each kernel has a folder named after its fingerprint.
"""

import hashlib
import itertools
import os
import pickle
import secrets
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import bytecode, compiler, serialize, sigutils
from platformdirs import user_cache_path

from .fingerprint import Definition, definitions_behind, describe, digest, fingerprint
from .warming import session

_CHECKSUM_BYTES = hashlib.sha256().digest_size
# A process that holds a claim for longer has probably been suspended.
_PATIENCE_SECONDS = 120

# What the kernels in memory were compiled from.
_compiled_from: dict[FunctionType, Definition] = {}
_defined: set[tuple[type, int, str]] = set()

# numba keeps symbols apart by this count. Code from several processes is linked together here, so
# each must count from elsewhere.
bytecode.FunctionIdentity._unique_ids = itertools.count(secrets.randbits(48))


@dataclass(frozen=True)
class Entry:
    """A file that begins with a checksum, so that a damaged or half-written one is never run."""

    file: Path

    def read(self) -> bytes | None:
        try:
            stored = self.file.read_bytes()
        except OSError:
            return None
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        return content if checksum == self._checksum(content) else None

    def write(self, content: bytes) -> None:
        try:
            self.file.parent.mkdir(parents=True, exist_ok=True)
            self.file.unlink(missing_ok=True)
            self.file.write_bytes(self._checksum(content) + content)
        except OSError:
            # On a full disk, the room may be needed for the plan.
            with suppress(OSError):
                self.file.unlink()
            raise

    @contextmanager
    def claimed(self, seconds: float = _PATIENCE_SECONDS) -> Iterator[bool]:
        """Keep other processes from compiling the same. False if one still is, after the wait.

        The system lifts a claim when its process dies.
        """
        from filelock import FileLock, Timeout

        with ExitStack() as held:
            is_free = True
            try:
                held.enter_context(FileLock(self.file.with_suffix(".lock"), timeout=seconds))
            except Timeout:
                is_free = False
            except (OSError, NotImplementedError):
                pass
            yield is_free

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(self.file.name.encode() + content).digest()


class KernelCache:
    """Takes the place of a dispatcher's own cache; numba calls `load_overload` and `save_overload`.

    `compiled_by` names the compiler, whose output no other may load.
    """

    def __init__(self, dispatcher: Any, compiled_by: str = "numba") -> None:
        self.dispatcher, self._compiled_by = dispatcher, compiled_by
        self.function = function = dispatcher.py_func
        name = type(self), id(function.__globals__), function.__qualname__
        if name in _defined and "<locals>" not in function.__qualname__:
            # Its module is being reloaded.
            _unload_kernels()
        _defined.add(name)
        session.caches.append(self)
        dispatcher._cache = self

    @property
    def cache_path(self) -> str:
        return str(self.folder())

    def folder(self) -> Path:
        """Of all versions of the function as it is now."""
        return self._folder_for(definitions_behind(self.function))

    def entry(self, signature: Any) -> Entry:
        """Of one version. Kernels in memory that it would use are unloaded if they are stale."""
        definitions = definitions_behind(self.function)
        if any(_compiled_from.get(each, now) != now for each, now in definitions.items()):
            # Or else an old callee would be linked into code that is saved as new.
            _unload_kernels()
        _compiled_from.update(definitions)
        folder, arguments = self._folder_for(definitions), describe(arguments_of(signature))
        processor = self.dispatcher.targetctx.codegen().magic_tuple()
        key = digest((folder.name, type(self).__name__, arguments, processor))
        return Entry(folder / f"{self.function.__name__}-{key}.nbc")

    def _folder_for(self, definitions: dict[FunctionType, Definition]) -> Path:
        versions = numba.__version__, llvmlite.__version__, np.__version__
        settings = numba.config.BOUNDSCHECK, numba.config.OPT, self.dispatcher.targetoptions
        tools = self._compiled_by, sys.implementation.cache_tag, versions, settings
        return root() / f"{self.function.__name__}-{digest((fingerprint(definitions), tools))}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        # It may name a class that has since been moved, or an untested numba may not take it.
        with suppress(Exception):
            if (content := self.entry(signature).read()) is not None:
                context.refresh()
                arguments, packed = pickle.loads(content)
                if arguments == arguments_of(signature):
                    return self._unpack(context, packed)
        session.begin_compiling()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            # Such code holds addresses in this process.
            if not compiled.library.has_dynamic_globals:
                content = serialize.dumps((arguments_of(signature), self._pack(compiled)))
                self.entry(signature).write(content)
        except Exception as error:
            session.cannot_save(root(), getattr(error, "strerror", None) or repr(error))
        session.show_progress()

    def flush(self) -> None:
        """numba asks for this before it compiles again, but no entry here is ever stale."""

    def _pack(self, compiled: Any) -> Any:
        return compiled._reduce()

    def _unpack(self, context: Any, packed: Any) -> Any:
        return compiler.CompileResult._rebuild(context, *packed)


def arguments_of(signature: Any) -> tuple[Any, ...]:
    return tuple(sigutils.normalize_signature(signature)[0])


def root() -> Path:
    named = os.environ.get("NUMBA_CACHE_DIR")
    return Path(named or user_cache_path("ridebench") / "kernels").absolute()


def is_writable() -> bool:
    try:
        root().mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root()).close()
    except OSError:
        return False
    return True


def _unload_kernels() -> None:
    """Each is looked up again at its next call, and compiled only if it has changed."""
    for cache in session.caches:
        cache.dispatcher._reset_overloads()
    _compiled_from.clear()

"""A decorated function: a `Kernel` when Python calls it, and a `_Callee` when a kernel does."""

import gc
import hashlib
import itertools
import pickle
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from numba.core import serialize, sigutils
from numba.core.bytecode import FunctionIdentity
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import TypingError
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral

from . import cache, pieces
from .indexing import KernelCompiler
from .warming import session

Arguments = tuple[Any, ...]

# numba keeps symbols apart by this count. Code from several processes is linked together here, so
# each must count from elsewhere.
FunctionIdentity._unique_ids = itertools.count(secrets.randbits(48))


class _Cached(CPUDispatcher):
    """Loads a version from the cache, or waits for a process that is compiling it, or compiles."""

    def __init__(self, function: Any, *arguments: Any, **options: Any) -> None:
        super().__init__(function, *arguments, **options)
        # Now, as the file may be edited while this process lives.
        self.folder = cache.folder_for(Path(function.__code__.co_filename))

    def compile(self, signature: Any) -> Any:
        arguments = tuple(sigutils.normalize_signature(signature)[0])
        with global_compiler_lock:
            if arguments not in self.overloads and not self._load(arguments):
                session.begin_compiling()
                with self.entry(arguments).claimed(), _without_garbage_collection():
                    if not self._load(arguments):
                        super().compile(signature)
                        self._save(arguments)
                session.show_progress()
            return self.overloads[arguments].entry_point

    def entry(self, arguments: Arguments) -> cache.Entry:
        processor = self.targetctx.codegen().magic_tuple()
        function = self.py_func.__module__, self.py_func.__code__.co_firstlineno
        key = hashlib.sha256(f"{type(self).__name__} {function} {arguments} {processor}".encode())
        return cache.Entry(self.folder / f"{self.__name__}-{key.hexdigest()[:16]}.nbc")

    def _load(self, arguments: Arguments) -> bool:
        if (content := self.entry(arguments).read()) is None:
            return False
        self.targetctx.refresh()
        try:
            stored_arguments, packed = pickle.loads(content)
        except Exception:
            # It names a class that has since been moved.
            return False
        if stored_arguments != arguments:
            return False
        self.add_overload(self._unpack(packed))
        return True

    def _save(self, arguments: Arguments) -> None:
        compiled = self.overloads[arguments]
        # Such code holds addresses in this process.
        if not compiled.library.has_dynamic_globals:
            try:
                self.entry(arguments).write(serialize.dumps((arguments, self._pack(compiled))))
            except OSError as error:
                session.cannot_save(error)

    def _pack(self, compiled: Any) -> Any:
        raise NotImplementedError

    def _unpack(self, packed: Any) -> Any:
        raise NotImplementedError


class Kernel(_Cached):
    def __init__(self, function: Any, local_types: Any, options: dict[str, Any]) -> None:
        super().__init__(function, local_types, options, KernelCompiler)
        self.callee = _Callee(function, local_types, options, pieces.PieceCompiler)
        session.kernels.append(self)

    @property
    def _numba_type_(self) -> Any:
        return self.callee._numba_type_

    def add_overload(self, compiled: Any) -> None:
        # A piece finds Python objects, as for `print`, through the kernel that it is part of.
        for environment in compiled._find_referenced_environments():
            compiled.codegen.set_env(environment.env_name, environment)
        super().add_overload(compiled)

    def _pack(self, compiled: Any) -> Any:
        return compiled._reduce()

    def _unpack(self, packed: Any) -> Any:
        return CompileResult._rebuild(self.targetctx, *packed)


class _Callee(_Cached):
    def get_call_template(self, arguments: Arguments, keywords: dict[str, Any]) -> Any:
        """One version for all constants that are passed to it, unless its types depend on them."""
        general = tuple(map(unliteral, arguments))
        try:
            return super().get_call_template(general, keywords)
        except TypingError:
            if general == tuple(arguments):
                raise
        return super().get_call_template(arguments, keywords)

    def add_overload(self, compiled: Any) -> None:
        self.targetctx.insert_user_function(
            compiled.entry_point, compiled.fndesc, [compiled.library]
        )
        self.overloads[tuple(compiled.signature.args)] = compiled

    def _pack(self, compiled: Any) -> Any:
        return pieces.pack(compiled)

    def _unpack(self, packed: Any) -> Any:
        return pieces.unpack(self.targetctx, *packed)


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """The compiler makes millions of objects, and searching them for garbage slows it."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()

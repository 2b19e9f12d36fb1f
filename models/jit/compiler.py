"""numba, changed in three ways for the releases that `decorators` lists.

- A kernel that another kernel calls is only a *piece* of it: optimised LLVM code. numba would also
  give it machine code and a wrapper for calls from Python, which take half of the time.
- Processes that share a cache never compile the same kernel twice.
- A computed index is never negative, though a constant one, as in `stops[-1]`, may be. Counting
  from the end takes a test at every access, which came to a third of the instructions in the inner
  loops. With NUMBA_BOUNDSCHECK=1, a negative one raises IndexError.
"""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import llvmlite.binding as llvm
from numba.core import ir, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, compile_result
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.errors import TypingError
from numba.core.registry import CPUDispatcher
from numba.core.typed_passes import NoPythonSupportedFeatureValidation
from numba.core.types.containers import BaseTuple
from numba.core.types.misc import unliteral

from .cache import KernelCache, arguments_of, is_writable
from .fingerprint import describe
from .warming import session

Arguments = tuple[Any, ...]

# An edit to this module changes what every kernel compiles to.
_THIS_COMPILER = describe(sys._getframe().f_code)


class _SharingDispatcher(CPUDispatcher):
    """Loads a version from the cache, or waits for a process that is compiling it, or compiles."""

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock:
            if (known := self.overloads.get(arguments_of(signature))) is not None:
                return known.entry_point
            entry = self._cache.entry(signature)
            if entry.read() is not None:
                return super().compile(signature)
            session.begin_compiling()
            if session.lacks_helper and is_writable():
                session.start_helper()
            with entry.claimed(), _without_garbage_collection():
                return super().compile(signature)


class Kernel(_SharingDispatcher):
    """A decorated function, as Python calls it. Other kernels call its `callee`."""

    def __init__(self, function: Any, local_types: Any, options: dict[str, Any]) -> None:
        super().__init__(function, local_types, options, KernelCompiler)
        self.cache = KernelCache(self, _THIS_COMPILER)
        self.callee = _Callee(function, local_types, options, _PieceCompiler)
        _PieceCache(self.callee, _THIS_COMPILER)

    @property
    def _numba_type_(self) -> Any:
        return self.callee._numba_type_

    def add_overload(self, compiled: Any) -> None:
        # A piece finds Python objects, as for `print`, through the kernel that it is part of.
        for environment in compiled._find_referenced_environments():
            compiled.codegen.set_env(environment.env_name, environment)
        super().add_overload(compiled)

    def _compile_for_args(self, *values: Any) -> Any:
        """numba calls what this returns, if it has no version for these values."""
        if session.rehearsal is not None:
            return session.rehearsal.stand_in(self)
        return super()._compile_for_args(*values)


class _Callee(_SharingDispatcher):
    def get_call_template(self, arguments: Arguments, keywords: dict[str, Any]) -> Any:
        """One version for all constants and for integers of both widths, if that compiles."""
        plain = map(unliteral, arguments)
        general = tuple(types.int64 if each == types.int32 else each for each in plain)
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


class KernelCompiler(Compiler):
    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.add_pass_after(_UnsignedIndices, NoPythonSupportedFeatureValidation)
        pipeline.finalize()
        return [pipeline]


@register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(FunctionPass):
    _name = "ridebench_unsigned_indices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for operation, signature in list(state.calltypes.items()):
            if _is_computed_access(operation) and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                del state.calltypes[operation]
                state.calltypes[operation] = signature.replace(
                    args=(array, _unsigned(index), *value)
                )
        return True


def _is_computed_access(operation: Any) -> bool:
    is_read = isinstance(operation, ir.Expr) and operation.op == "getitem"
    return is_read or isinstance(operation, ir.SetItem)


def _unsigned(index: Any) -> Any:
    if isinstance(index, BaseTuple):
        return BaseTuple.from_types([_unsigned(part) for part in index])
    return types.uintp if isinstance(index, types.Integer) else index


class _PieceCompiler(KernelCompiler):
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.library = _Piece(state.targetctx.codegen(), function.__qualname__)
        state.flags.no_compile = state.flags.no_cpython_wrapper = True
        # numba tells implementations apart by their entry points, which a piece does not have.
        return super().compile_extra(function)._replace(entry_point=object())


class _Piece(JITCodeLibrary):
    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class _PieceCache(KernelCache):
    def _pack(self, compiled: Any) -> Any:
        compiled.fndesc.typemap = compiled.fndesc.calltypes = None
        name, _, bitcode = compiled.library.serialize_using_bitcode()
        environments = compiled._find_referenced_environments()
        return name, bitcode, compiled.fndesc, compiled.signature, environments

    def _unpack(self, context: Any, packed: Any) -> Any:
        name, bitcode, description, signature, environments = packed
        library = _Piece(context.codegen(), name)
        library._final_module = llvm.parse_bitcode(bitcode)
        library._finalize_final_module()
        return compile_result(
            typing_context=context.typing_context,
            target_context=context,
            entry_point=object(),
            library=library,
            fndesc=description,
            signature=signature,
            objectmode=False,
            lifted=(),
            referenced_envs=environments,
        )

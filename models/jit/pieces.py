"""A kernel as a piece of other kernels: optimised LLVM code that never runs by itself.

Left to itself, numba gives every function machine code, its callees' included, and a wrapper that
unpacks its records from Python. Most kernels need neither, and the two take half of the time.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import compile_result

from .indexing import KernelCompiler


class PieceCompiler(KernelCompiler):
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.library = _Piece(state.targetctx.codegen(), function.__qualname__)
        state.flags.no_compile = state.flags.no_cpython_wrapper = True
        # numba tells implementations apart by their entry points, which a piece does not have.
        return super().compile_extra(function)._replace(entry_point=object())


def pack(compiled: Any) -> tuple[Any, ...]:
    compiled.fndesc.typemap = compiled.fndesc.calltypes = None
    name, _, bitcode = compiled.library.serialize_using_bitcode()
    environments = compiled._find_referenced_environments()
    return name, bitcode, compiled.fndesc, compiled.signature, environments


def unpack(
    context: Any, name: str, bitcode: bytes, description: Any, signature: Any, environments: Any
) -> Any:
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


class _Piece(JITCodeLibrary):
    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

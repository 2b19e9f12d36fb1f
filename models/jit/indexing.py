"""Kernels treat a computed index as never negative. A constant one, as in `stops[-1]`, may be.

Counting a negative index from the end takes a test at every access, which came to a third of the
instructions in the inner loops. With NUMBA_BOUNDSCHECK=1, one that is negative raises IndexError.
"""

from typing import Any

from numba.core import ir, types
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.typed_passes import NoPythonSupportedFeatureValidation
from numba.core.types.containers import BaseTuple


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


class KernelCompiler(Compiler):
    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.add_pass_after(_UnsignedIndices, NoPythonSupportedFeatureValidation)
        pipeline.finalize()
        return [pipeline]


def _is_computed_access(operation: Any) -> bool:
    is_read = isinstance(operation, ir.Expr) and operation.op == "getitem"
    return is_read or isinstance(operation, ir.SetItem)


def _unsigned(index: Any) -> Any:
    if isinstance(index, BaseTuple):
        return BaseTuple.from_types([_unsigned(part) for part in index])
    return types.uintp if isinstance(index, types.Integer) else index

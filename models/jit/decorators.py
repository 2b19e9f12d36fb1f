"""The decorators that make a function a kernel.

In a kernel a computed index must not be negative; see `compiler`.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from .cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# `compiler` builds on the internals of these releases. With any other, plain numba compiles.
_TESTED_RELEASES = ("0.68.",)
_OPTIONS: dict[str, Any] = {
    "nopython": True,
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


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
    if numba.config.DISABLE_JIT:
        return function
    options = _OPTIONS | options
    if numba.__version__.startswith(_TESTED_RELEASES):
        from .compiler import Kernel

        return cast(Function, Kernel(function, {}, options))
    # The options only save time, and a release may have dropped some.
    known = dir(numba.core.cpu.CPUTargetOptions)
    dispatcher = numba.jit(function, **{name: options[name] for name in options if name in known})
    KernelCache(dispatcher)
    return dispatcher

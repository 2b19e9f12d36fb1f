"""Whole numbers that threads share without a lock.

numba has no atomics on the CPU, so each function has a twin in LLVM. The Python bodies serve with
the JIT off. A thread that reads a number also sees all that its writer did before writing it.
"""

import threading
from typing import Any

import numpy as np
from numba import types
from numba.extending import lower_builtin, type_callable
from numpy.typing import NDArray

Cells = NDArray[np.int64]

_CACHE_LINE_BYTES = 128
_BYTES = 8
_interpreter_lock = threading.Lock()


def isolated(values: NDArray[Any]) -> NDArray[Any]:
    """A copy that shares no cache line, so that writing it does not stall other threads."""
    margin = _CACHE_LINE_BYTES // values.itemsize
    return np.pad(values, margin)[margin:-margin]


def read(cells: Cells, index: int) -> int:
    return int(cells[index])


def write(cells: Cells, index: int, value: int) -> None:
    cells[index] = value


def increment_from(cells: Cells, index: int, expected: int) -> bool:
    """Add 1 if the cell holds `expected`. Of threads that try at once, just one succeeds."""
    with _interpreter_lock:
        is_first = bool(cells[index] == expected)
        cells[index] += is_first
    return is_first


@type_callable(read)
def _type_of_read(_: Any) -> Any:
    return lambda cells, index: types.int64


@type_callable(write)
def _type_of_write(_: Any) -> Any:
    return lambda cells, index, value: types.none


@type_callable(increment_from)
def _type_of_increment_from(_: Any) -> Any:
    return lambda cells, index, expected: types.boolean


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    cells = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(cells.data, [arguments[1]])


@lower_builtin(read, types.int64[::1], types.int64)
def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load_atomic(_address(context, builder, signature, arguments), "acquire", _BYTES)


@lower_builtin(write, types.int64[::1], types.int64, types.int64)
def _write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _address(context, builder, signature, arguments)
    builder.store_atomic(arguments[2], address, "release", _BYTES)
    return context.get_dummy_value()


@lower_builtin(increment_from, types.int64[::1], types.int64, types.int64)
def _increment_from(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address, expected = _address(context, builder, signature, arguments), arguments[2]
    outcome = builder.cmpxchg(address, expected, builder.add(expected, expected.type(1)), "seq_cst")
    return builder.extract_value(outcome, 1)

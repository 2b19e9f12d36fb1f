"""The arrays that kernels work on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Amounts = NDArray[np.int64]
Indices = NDArray[np.int64]
# An array of records; mypy cannot follow their fields.
Records = Any


def record_type(**fields: Any) -> np.dtype[Any]:
    """Records whose fields are attributes both in compiled code and in plain Python."""
    if hidden := [name for name in fields if hasattr(np.record, name)]:
        raise TypeError(f"with the JIT off, NumPy's own attributes would hide the fields {hidden}")
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))

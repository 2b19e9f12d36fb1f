"""Large arrays as short text, without loss (docs/formats.md).

Neighbouring places have nearly the same legs, so differences along both axes are mostly zero.
"""

import base64
import math
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..matrices import NO_ROAD, Floats
from ..support import limits
from ..support import validation as valid
from .json_documents import members

_MOST_DECIMALS = 6
# Stands for infinity.
_LARGEST = 2**31 - 1


def pack(array: NDArray[Any]) -> dict[str, Any] | None:
    """None if that would change a number."""
    head = array[:10]
    least = (n for n in range(_MOST_DECIMALS + 1) if _whole(head, n) is not None)
    for decimals in least:
        if (cells := _whole(array, decimals)) is not None:
            for axis in range(cells.ndim):
                cells = np.diff(cells, axis=axis, prepend=np.int32(0))
            packed = base64.b64encode(zlib.compress(cells.astype("<i4").tobytes(), 1)).decode()
            return {"shape": list(array.shape), "decimals": decimals, "packed": packed}
    return None


def unpack(value: object) -> object:
    """Anything but a JSON object is left for the check of a plain array."""
    if not isinstance(value, dict):
        return value
    given = members(value, ["shape", "decimals", "packed"], [])
    shape = valid.checked("shape", given["shape"], _shape)
    decimals = valid.checked("decimals", given["decimals"], _decimals)
    content = valid.checked("packed", given["packed"], lambda text: _bytes(text, math.prod(shape)))
    cells = np.frombuffer(content, "<i4").reshape(shape)
    for axis in range(cells.ndim):
        cells = np.cumsum(cells, axis, np.int32)
    array: Floats = cells / 10**decimals
    array[cells == _LARGEST] = NO_ROAD
    return array


def _whole(array: NDArray[Any], decimals: int) -> NDArray[np.int32] | None:
    is_infinite, scaled = array == NO_ROAD, np.rint(array * 10.0**decimals)
    scaled[is_infinite] = 0
    if max(scaled.max(initial=0), -scaled.min(initial=0)) >= _LARGEST:
        return None
    cells = scaled.astype(np.int32)
    cells[is_infinite] = _LARGEST
    scaled /= 10**decimals
    return cells if np.all((scaled == array) | is_infinite) else None


def _shape(value: object) -> tuple[int, ...]:
    shape = valid.list_of(valid.count)(value)
    if len(shape) not in (1, 2):
        raise valid.unexpected("one or two sizes", value)
    limits.check_count(math.prod(shape), limits.STREET_PLACES**2, "cells")
    return shape


def _decimals(value: object) -> int:
    if valid.whole(value) > _MOST_DECIMALS:
        raise valid.unexpected(f"at most {_MOST_DECIMALS}", value)
    return valid.whole(value)


def _bytes(text: object, cells: int) -> bytes:
    """No more is unpacked than the shape calls for."""
    stream, encoded = zlib.decompressobj(), valid.text(text)
    try:
        content = stream.decompress(base64.b64decode(encoded), 4 * cells + 1)
    except (ValueError, zlib.error):
        raise InputError("is damaged; import the trips again") from None
    if len(content) != 4 * cells or not stream.eof:
        raise InputError(f"does not hold the {cells:,} numbers of its shape")
    return content

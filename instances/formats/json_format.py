"""Instances to and from ridebench's JSON format (docs/formats.md)."""

import base64
import hashlib
import json
import math
import re
import zlib
from collections.abc import Callable
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..matrices import NO_ROAD, Floats, warn_of_stand_ins
from ..problem import Economics, Instance, Provenance, Request, Stop, Units, Vehicle
from ..roads.streets import Streets
from ..support import limits
from ..support import validation as valid
from ..travel import Travel
from .json_documents import check_format, members

FORMAT = 1
_MOST_PLAIN_CELLS = 2_000

_MatrixForm = Callable[[Any], object]

# Python has defaults for the prices, but a file that forgets one is more likely wrong than lazy.
_ALWAYS_STATED = ("economics", "travel", "fare", "distance_cost", "waiting_cost")

# What a fingerprint leaves out.
_LABELS = ("format", "name", "units", "place_names", "provenance")

_MOST_DECIMALS = 6
# Stands for infinity in a packed array.
_LARGEST = 2**31 - 1


def check_request_count(text: str) -> None:
    """Refuse too many requests before parsing, which takes ten times the text's memory."""
    count = sum(1 for _ in re.finditer(r'"pickup"\s*:', text))
    limits.check_count(count, limits.REQUESTS, "requests")


def from_document(document: object, default_name: str) -> Instance:
    check_format(document, FORMAT)
    if not isinstance(document, dict):
        raise valid.unexpected("a JSON object", document)
    if "routes" in document and "requests" not in document:
        raise InputError("this is a solution, where an instance was expected")
    body = {"name": default_name, **document}
    if body.pop("format", None) is None:
        raise InputError(f"is missing; the current version is {FORMAT}", "format")
    instance: Instance = _builder(
        Instance,
        units=_builder(Units),
        economics=_builder(Economics),
        provenance=_builder(Provenance),
        travel=_builder(Travel, distance=unpack, time=unpack, streets=_streets),
        vehicles=valid.list_of(_builder(Vehicle)),
        requests=valid.list_of(_builder(Request, pickup=_builder(Stop), dropoff=_builder(Stop))),
    )(body)
    travel = instance.travel
    warn_of_stand_ins(**{"travel.distance": travel.distance, "travel.time": travel.time})
    return instance


def _builder(kind: type, **nested: Callable[[Any], object]) -> Callable[[Any], Any]:
    """Builds the dataclass `kind` from an object with its fields as keys."""
    known = [field.name for field in fields(kind) if field.init]
    required = [field.name for field in fields(kind) if _must_be_stated(field)]

    def build(value: object) -> object:
        given = members(value, required, [name for name in known if name not in required])
        for name, build_part in nested.items():
            if name in given:
                given[name] = valid.checked(name, given[name], build_part)
        return kind(**given)

    return build


def _streets(value: object) -> Streets | None:
    arrays = {field.name: unpack for field in fields(Streets) if field.name != "credit"}
    return valid.optional(_builder(Streets, **arrays))(value)


def _must_be_stated(field: Any) -> bool:
    has_default = field.default is not MISSING or field.default_factory is not MISSING
    # A vehicle's own distance_cost has the name of a price, and None for a default.
    return not has_default or (field.name in _ALWAYS_STATED and field.default is not None)


def _rows_with_nulls(table: Floats) -> list[list[float | None]]:
    return [
        [None if cell == NO_ROAD else cell for cell in row] if NO_ROAD in row else row
        for row in table.tolist()
    ]


def _packed_if_large(array: Floats) -> object:
    packed = pack(array) if array.size > _MOST_PLAIN_CELLS else None
    return packed or (_rows_with_nulls(array) if array.ndim == 2 else array.tolist())


def to_document(instance: Instance, matrix: _MatrixForm | None = None) -> dict[str, Any]:
    """The instance as JSON data, without the fields that are at their defaults."""
    # Without streets nothing is packed, so that such files stay readable by earlier releases.
    matrix = matrix or (_rows_with_nulls if instance.travel.streets is None else _packed_if_large)
    return {"format": FORMAT, "name": instance.name, **_plain(instance, matrix)}


def _plain(value: Any, matrix: _MatrixForm) -> Any:
    if is_dataclass(value):
        return {
            field.name: _plain(part, matrix)
            for field in fields(value)
            if field.init
            for part in [getattr(value, field.name)]
            if _must_be_stated(field) or isinstance(part, np.ndarray) or part != field.default
        }
    if isinstance(value, np.ndarray):
        return matrix(value)
    if isinstance(value, tuple):
        return [_plain(item, matrix) for item in value]
    return value


def fingerprint(instance: Instance) -> str:
    """A SHA-256 of all that a solver reads: no names, units or notes, nor the streets of maps."""
    document = to_document(instance, matrix=_matrix_digest)
    document["travel"].pop("streets", None)
    for request in document["requests"]:
        request.pop("notes", None)
    content = {key: part for key, part in document.items() if key not in _LABELS}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _matrix_digest(table: Floats) -> str:
    return hashlib.sha256(np.ascontiguousarray(table, "<f8").data).hexdigest()


def pack(array: NDArray[Any]) -> dict[str, Any] | None:
    """A large array as short text, or None if that would change a number.

    Neighbouring places have nearly the same legs, so differences along both axes are mostly zero.
    """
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

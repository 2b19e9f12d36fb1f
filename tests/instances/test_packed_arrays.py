"""Large arrays as text."""

import base64
import zlib

import numpy as np
import pytest

from ridebench.instances import InputError
from ridebench.instances.formats.json_format import pack, unpack

TABLE = np.array([[0, 1.5, np.inf], [2.25, -74.017, 200_000.0001]])


@pytest.mark.parametrize("array", [TABLE, TABLE[1], np.arange(30), np.r_[np.ones(20), 0.001]])
def test_nothing_is_lost(array):
    assert np.array_equal(unpack(pack(array)), array)


@pytest.mark.parametrize("number", [1 / 3, 2.0**31])
def test_what_would_change_is_not_packed(number):
    assert pack(np.array([1, number])) is None


def test_the_layout_is_the_documented_one():
    packed = pack(np.array([[0.1, 0.3], [0.4, 1.0]]))
    cells = np.frombuffer(zlib.decompress(base64.b64decode(packed["packed"])), "<i4")
    assert (packed["shape"], packed["decimals"], cells.tolist()) == ([2, 2], 1, [1, 2, 3, 4])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"shape": [2, 2]}, "does not hold the 4 numbers"),
        ({"shape": [10**5, 10**5]}, "limit"),
        ({"decimals": 400}, "at most 6"),
        ({"packed": "AAAA"}, "is damaged"),
    ],
)
def test_damage_is_named(change, message):
    with pytest.raises(InputError, match=message):
        unpack(pack(TABLE) | change)

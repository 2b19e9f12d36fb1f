"""What a kernel's fingerprint must notice, and what it must not."""

import pytest

from ridebench.models.jit.fingerprint import definitions_behind, fingerprint

SOURCE = """
import enum, typing
import numpy as np
from numba import njit
from numba.extending import overload

STEP, TABLE, LIMITS = 1, np.zeros(2000), (1, (2, 3))
RECORD = np.dtype([("a", "f8"), ("b", "f8")])
UNUSED = 1

class Pair(typing.NamedTuple):
    low: int
    high: int = 7

class Side(enum.IntEnum):
    LEFT = 0

def stub(x): ...

@overload(stub)
def _stub(x):
    return lambda x: x * 11

@njit(nogil=True)
def inner(x, by=5):
    return inner(x - by) + STEP if x > 0 else Pair(x).low + stub(x)

def outer(x):
    return inner(x) + sum([TABLE[k] for k in LIMITS[1]]) + Side.LEFT + np.zeros(1, RECORD)[0].a
"""


def fingerprint_of(source):
    module = {"__name__": "trial"}
    exec(source, module)
    return fingerprint(definitions_behind(module["outer"]))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("= 1, np", "= 1.0, np"),
        ("np.zeros(2000)", "np.eye(1, 2000, 1000)[0]"),
        ("(2, 3)", "(2, 4)"),
        ('("a", "f8"), ("b", "f8")', '("b", "f8"), ("a", "f8")'),
        ("int = 7", "int = 8"),
        ("LEFT = 0", "LEFT = 1"),
        ("* 11", "* 12"),
        ("nogil=True", "fastmath=True"),
        ("by=5", "by=6"),
        ("x > 0", "x >= 0"),
    ],
)
def test_it_changes_with_all_that_is_compiled(old, new):
    assert fingerprint_of(SOURCE.replace(old, new)) != fingerprint_of(SOURCE)


def test_comments_and_unused_constants_do_not_count():
    edited = "# A comment.\n" + SOURCE.replace("UNUSED = 1", "UNUSED = 2")
    assert fingerprint_of(edited) == fingerprint_of(SOURCE)

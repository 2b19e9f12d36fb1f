"""The families of constraints that a plan can break.

A new family needs a line here and a kernel that adds to its field. If the GA's chromosomes can
break it, it also needs the parameter `NAME_penalty`.
"""

from typing import Literal, NamedTuple

import numpy as np

from ....models.jit.arrays import record_type


class Family(NamedTuple):
    """`constraint` is the checker's name for it, and `unit` what a violation is measured in."""

    constraint: str
    unit: Literal["riders", "stops", "seats", "resources", "legs", "time"]


FAMILIES = {
    "required": Family("(2)", "riders"),
    "repeats": Family("(6)", "stops"),
    "pairing": Family("(7)", "riders"),
    "precedence": Family("precedence", "stops"),
    "duration": Family("(10)", "time"),
    "windows": Family("(11)", "time"),
    "capacity": Family("(12)", "seats"),
    "ride_time": Family("ride_time", "time"),
    "no_road": Family("no_road", "legs"),
    "resource": Family("resource", "resources"),
    "group": Family("group", "riders"),
    "private": Family("private", "riders"),
}

# One plan's violations as kernels see them: the sum of the sizes in each family.
VIOLATIONS = record_type(**dict.fromkeys(FAMILIES, np.float64))

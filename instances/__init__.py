"""The problem as data: types, readers and writers, and a generator."""

from .errors import InputError
from .generator import generate
from .problem import Economics, Instance, Request, Stop, Units, Vehicle
from .reading import read, write
from .travel import Travel

__all__ = [
    "Economics",
    "InputError",
    "Instance",
    "Request",
    "Stop",
    "Travel",
    "Units",
    "Vehicle",
    "generate",
    "read",
    "write",
]

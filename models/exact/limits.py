"""The limits on time and memory, at which the search returns what it has."""

import psutil

from ..runtime.run import Run

_GIGABYTE = 10**9
# Kept free for what is allocated between two checks.
_HEADROOM = 0.85
# What the tables take for each pair of nodes, on the safe side.
_BYTES_PER_LEG, _SECONDS_PER_LEG = 120, 3e-7
# A step that cannot be interrupted may end this long after the time limit.
_OVERRUN = 0.5


class LimitError(Exception):
    """Ends the search. Its text says which limit was met."""


class Limits:
    def __init__(self, run: Run, memory_gb: float) -> None:
        self.run = run
        self.memory_gb = memory_gb
        self._process = psutil.Process()

    def check_time(self) -> None:
        if self.run.is_over:
            raise LimitError("interrupted" if self.run.interrupted else "stopped at the time limit")

    @property
    def room(self) -> float:
        """The bytes that the whole process may still take."""
        return float(_HEADROOM * self.memory_gb * _GIGABYTE - self._process.memory_info().rss)

    def has_room_for(self, size: float) -> bool:
        return size <= self.room

    def reserve(self, size: float) -> None:
        if not self.has_room_for(size):
            raise MemoryError

    def reserve_seconds(self, seconds: float, reason: str = "stopped at the time limit") -> None:
        """For a step that cannot be interrupted, and so must fit beforehand."""
        self.check_time()
        if seconds > self.run.remaining + _OVERRUN:
            raise LimitError(reason)

    def reserve_tables(self, nodes: int) -> None:
        """For filling the tables between all nodes."""
        self.check_time()
        self.reserve(_BYTES_PER_LEG * nodes**2)
        self.reserve_seconds(
            _SECONDS_PER_LEG * nodes**2, "too large to search within the time limit"
        )

    def check(self) -> None:
        self.check_time()
        self.reserve(0)

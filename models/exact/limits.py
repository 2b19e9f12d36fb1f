"""The limits on time and memory, at which the search returns what it has."""

from ..runtime.memory import Memory
from ..runtime.run import Run

# Of `memory_gb`. The rest is for what is allocated between two checks.
_USABLE_SHARE = 0.85
# What the tables take for each pair of nodes, on the safe side.
_BYTES_PER_LEG, _SECONDS_PER_LEG = 120, 3e-7
# A step that cannot be interrupted may end this long after the time limit.
_OVERRUN = 0.5


class LimitError(Exception):
    """Ends the search. Its text says which limit was met."""


class MemoryLimitError(LimitError):
    """The next step would not fit."""


class Limits:
    def __init__(self, run: Run, memory_gb: float) -> None:
        self.run = run
        self.memory = Memory(memory_gb, _USABLE_SHARE)

    def check_time(self) -> None:
        if self.run.is_over:
            raise LimitError("interrupted" if self.run.interrupted else "stopped at the time limit")

    @property
    def room(self) -> float:
        """The bytes that the search may still take."""
        return self.memory.tightest()[0]

    def reserve(self, size: float) -> None:
        room, cap = self.memory.tightest()
        if size > room:
            raise MemoryLimitError(cap.message)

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

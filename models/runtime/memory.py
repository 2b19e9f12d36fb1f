"""How much more memory a solve may take, and which cap decides that."""

from typing import NamedTuple

import psutil

GIGABYTE = 2**30
# Of what the system has left. The rest is for whatever is allocated between two readings.
_USABLE_SHARE = 0.8
_PROCESS_LIMITS = (("ulimit -v", "RLIMIT_AS", "vms"), ("ulimit -d", "RLIMIT_DATA", "data"))


class Cap(NamedTuple):
    """`source` allows `size` bytes, so psutil's `measure` of the process may reach `ceiling`."""

    source: str
    size: float
    measure: str
    ceiling: float

    @property
    def message(self) -> str:
        gigabytes = self.size / GIGABYTE
        return f"stopped short of the memory cap of {gigabytes:.3g} GB set by {self.source}"


class Memory:
    """`memory_gb` counts what the process takes from now on, of which a solver uses `share`."""

    def __init__(self, memory_gb: float, share: float = 1.0) -> None:
        self._process = psutil.Process()
        used, free = self._process.memory_info(), psutil.virtual_memory().available
        allowed = memory_gb * GIGABYTE
        self._own = Cap("memory_gb", allowed, "rss", used.rss + share * allowed)
        self._system = [Cap("the free memory", free, "rss", used.rss + _USABLE_SHARE * free)]
        for source, name, measure in _PROCESS_LIMITS:
            if hasattr(psutil, name):
                limit, _ = self._process.rlimit(getattr(psutil, name))
                if limit != psutil.RLIM_INFINITY:
                    taken = getattr(used, measure)
                    ceiling = taken + _USABLE_SHARE * (limit - taken)
                    self._system.append(Cap(source, limit, measure, ceiling))

    def tightest(self) -> tuple[float, Cap]:
        """The bytes that may still be taken, and the cap that leaves so few."""
        return self._least_room([self._own, *self._system])

    def cause_of_failure(self) -> Cap:
        """For a `MemoryError`, which `memory_gb` cannot cause."""
        return self._least_room(self._system)[1]

    def _least_room(self, caps: list[Cap]) -> tuple[float, Cap]:
        used = self._process.memory_info()
        return min((cap.ceiling - getattr(used, cap.measure), cap) for cap in caps)

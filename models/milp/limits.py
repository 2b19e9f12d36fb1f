"""The time and memory that building and searching may take."""

import math
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

import psutil

from ..runtime.run import Run
from .size import BYTES_PER_VARIABLE, GIGABYTE, free_memory

T = TypeVar("T")

MEMORY_IS_FULL = "stopped at the memory limit"
_SECONDS_BETWEEN_READINGS = 0.02


class LimitError(Exception):
    """A limit was reached before the model was complete. The message says which."""


class Limits:
    """Without a `run`, time has no limit."""

    def __init__(self, memory_gb: float = math.inf, run: Run | None = None) -> None:
        room = min(memory_gb * GIGABYTE, 0.8 * free_memory())
        self.most_variables = room / BYTES_PER_VARIABLE
        self._ceiling = _memory_in_use() + room
        self._run = run
        self._is_full, self._next_reading = False, 0.0

    def is_full(self) -> bool:
        """Cheap enough to be asked at every row and every iteration."""
        if (now := time.perf_counter()) > self._next_reading:
            self._is_full = self._is_full or _memory_in_use() > self._ceiling
            self._next_reading = now + _SECONDS_BETWEEN_READINGS
        return self._is_full

    def watch(self, items: Iterable[T]) -> Iterator[T]:
        """The items, for as long as building may go on."""
        run = self._run
        for item in items:
            # Handing a model to HiGHS cannot be interrupted, and takes about as long as building.
            if run is not None and run.remaining < run.elapsed:
                raise LimitError("the time limit is too short to build the model")
            if self.is_full():
                raise LimitError(MEMORY_IS_FULL)
            yield item


def _memory_in_use() -> int:
    return psutil.Process().memory_info().rss

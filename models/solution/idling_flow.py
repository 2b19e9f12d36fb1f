"""The least time aboard where ride limits have a say: the dual of a minimum-cost flow.

A later pickup saves time aboard, and a later drop-off costs as much. So each pickup in turn is
delayed, with all that must follow it, until that would move a call past its ceiling or move a
drop-off that no other pickup pays for yet. This is the method of successive shortest paths, with
the lags as its potentials.
"""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate

from .ride_limits import Span


def lags_by_flow(lows: list[float], highs: list[float], spans: list[Span]) -> list[float]:
    """`lows` must keep to the ride limits."""
    flow = _Flow(lows, highs, spans)
    for span in sorted(spans, reverse=True):
        flow.delay(span.pickup)
    # Rounding must not leave a call past its ceiling, or before the one that it follows.
    return list(accumulate(map(min, flow.lags, highs), max))


class _Flow:
    def __init__(self, lows: list[float], highs: list[float], spans: list[Span]) -> None:
        self.lags, self._highs = list(lows), highs
        self._limited = {span.dropoff: span for span in spans if span.allowance != math.inf}
        self._unpaid = {span.dropoff for span in spans}
        # By call, those that push it, and how many pickups are held back that way.
        self._pushers: dict[int, Counter[int]] = defaultdict(Counter)

    def delay(self, pickup: int) -> None:
        """Dijkstra's search, in which a call's distance is the delay at which it starts to move."""
        ceiling = len(self.lags)
        reached: dict[int, tuple[float, int]] = {}
        # On a tie the later call comes first, as the unpaid drop-offs lie ahead.
        queue: list[tuple[float, int, int]] = [(0, -pickup, pickup)]
        while True:
            delay, order, cause = heapq.heappop(queue)
            if (call := -order) in reached:
                continue
            if call == ceiling:
                call = cause
                break
            reached[call] = delay, cause
            if call in self._unpaid:
                self._unpaid.remove(call)
                break
            heapq.heappush(queue, (delay + self._room(self._highs[call], call), -ceiling, call))
            for other, room in self._followers(call):
                if other not in reached:
                    heapq.heappush(queue, (delay + room, -other, call))
        for each, (moves_at, _) in reached.items():
            self.lags[each] += delay - moves_at
        while call != pickup:
            self._push(cause := reached[call][1], call)
            call = cause

    def _followers(self, call: int) -> Iterator[tuple[int, float]]:
        """The calls that move with this one, each after some room is used up."""
        if call + 1 < len(self.lags):
            yield call + 1, self._room(self.lags[call + 1], call)
        if span := self._limited.get(call):
            yield span.pickup, self._room(self.lags[span.pickup] + span.allowance, call)
        for pusher, held_back in self._pushers[call].items():
            if held_back:
                yield pusher, 0

    def _room(self, limit: float, call: int) -> float:
        return max(0, limit - self.lags[call])

    def _push(self, cause: int, call: int) -> None:
        if self._pushers[cause][call]:
            self._pushers[cause][call] -= 1
        else:
            self._pushers[call][cause] += 1

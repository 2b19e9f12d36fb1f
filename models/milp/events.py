"""The event graph of Gaul, Klamroth and Stiglmayr (2022), with each window cut into periods.

Every valid route is a path of events from a start to the end. Along any such path, riders leave
after they board and fit the vehicle. The more periods, the fewer of the paths are late.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from .graph import Arc
from .limits import Limits
from .tightening import Tightening
from .variables import Pool

Riders = tuple[int, ...]

# More periods make the bound better and the LP larger. They may take this many moves per arc.
_MOVES_PER_ARC = 10
_PERIODS = (2, 4, 8, 16)


class Event(NamedTuple):
    """A node, the riders aboard on leaving it, and the part of its window that it is reached in."""

    node: int
    aboard: Riders = ()
    period: int = 0


class Move(NamedTuple):
    """One event straight after another, and when service at the first can then start."""

    before: Event
    after: Event
    earliest: float
    latest: float

    @property
    def arc(self) -> Arc:
        return self.before.node, self.after.node


class EventGraph:
    """That of one pool, along its arcs."""

    def __init__(self, tightening: Tightening, pool: Pool, arcs: list[Arc], limits: Limits) -> None:
        self._graph, self._pool, self._limits, self._arcs = tightening.graph, pool, limits, arcs
        self._earliest, self._latest = self._graph.earliest.tolist(), self._graph.latest.tolist()
        self._latest_aboard = tightening.windows_aboard[1]
        self._loads = list(zip(self._graph.load.T.tolist(), pool.room, strict=True))
        self._steps: dict[int, dict[int, float]] = defaultdict(dict)
        for i, j in limits.watch(arcs):
            self._steps[i][j] = float(self._graph.step[i, j])
        self._calls_after: dict[tuple[int, Riders], list[tuple[int, Riders, float]]] = {}

    def moves(self, most: int) -> list[Move] | None:
        """With as many periods as are worth having; None if even one gives over `most` moves."""
        if (moves := self._moves_with(1, most)) is None:
            return None
        most = min(most, _MOVES_PER_ARC * len(self._arcs))
        for periods in _PERIODS:
            if len(moves) > most or (finer := self._moves_with(periods, most)) is None:
                break
            moves = finer
        return self._leading_to_the_end(moves)

    def _moves_with(self, periods: int, most: int) -> list[Move] | None:
        moves = list(islice(self._limits.watch(self._reachable(periods)), most + 1))
        return moves if len(moves) <= most else None

    def _reachable(self, periods: int) -> Iterator[Move]:
        """Dijkstra's search. An event goes on from the earliest time at which it is reached."""
        queue = sorted((self._earliest[start], Event(start)) for start in self._pool.starts)
        reached = set()
        while queue:
            time, event = heapq.heappop(queue)
            if event in reached:
                continue
            reached.add(event)
            for node, aboard, deadline in self._next_calls(event.node, event.aboard):
                start = max(self._earliest[node], time + self._steps[event.node][node])
                if start <= deadline:
                    after = Event(node, aboard, self._period(node, start, periods))
                    if after not in reached:
                        heapq.heappush(queue, (start, after))
                    yield Move(event, after, time, self._latest[event.node])

    def _next_calls(self, here: int, aboard: Riders) -> list[tuple[int, Riders, float]]:
        """Each node that may follow, who is then aboard, and the last time that gets them home."""
        if (calls := self._calls_after.get((here, aboard))) is None:
            calls = self._calls_after[here, aboard] = []
            for node in self._steps[here]:
                if (riders := self._aboard_after(node, aboard)) is not None:
                    times = [self._latest[node], *(self._latest_aboard[r, node] for r in riders)]
                    if (deadline := float(min(times)) + self._graph.slack) >= self._earliest[node]:
                        calls.append((node, riders, deadline))
        return calls

    def _aboard_after(self, node: int, aboard: Riders) -> Riders | None:
        """None if a vehicle with these riders cannot call at the node."""
        if node == self._pool.end:
            return None if aboard else ()
        if (leaving := node - self._graph.n) >= 0:
            return tuple(r for r in aboard if r != leaving) if leaving in aboard else None
        together = tuple(sorted((*aboard, node)))
        return together if node not in aboard and self._has_room_for(together) else None

    def _has_room_for(self, riders: Riders) -> bool:
        """Seats and resources. Who may share is in the deadlines of `_next_calls`."""
        return all(sum(q[r] for r in riders) <= room for q, room in self._loads)

    def _period(self, node: int, time: float, periods: int) -> int:
        if node == self._pool.end:
            return 0
        opens, closes = self._earliest[node], self._latest[node]
        return int(periods * (time - opens) / (closes - opens)) if time < closes else periods - 1

    def _leading_to_the_end(self, moves: list[Move]) -> list[Move]:
        """The same search backwards, which finds how late each move can be made."""
        into = defaultdict(list)
        for move in moves:
            into[move.after].append(move)
        queue, kept = [(-self._latest[self._pool.end], Event(self._pool.end))], []
        while queue:
            minus_time, event = heapq.heappop(queue)
            for move in self._limits.watch(into.pop(event, [])):
                latest = min(move.latest, -minus_time - self._steps[move.before.node][event.node])
                if move.earliest <= latest + self._graph.slack:
                    kept.append(move._replace(latest=latest))
                    heapq.heappush(queue, (-latest, move.before))
        return kept

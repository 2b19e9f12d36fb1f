"""Fastest ways through a network of streets."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from ..matrices import NO_ROAD, Floats
from .streets import TICKS, Indices, Streets

# A link weighs its time times this, plus its length. Such sums are exact, so one search gives both
# the least time and the length of that way, and a tie goes to the shorter way on every machine.
_TIME_WEIGHT = 2.0**27
_CELLS_PER_SEARCH = 2_000_000


class Router:
    def __init__(self, streets: Streets) -> None:
        self._streets = streets
        # Arc 2k drives link k forwards, and arc 2k + 1 backwards.
        tails, heads = streets.ends.ravel(), streets.ends[:, ::-1].ravel()
        length = np.rint(streets.km * TICKS)[:, None]
        weights = (np.rint(streets.minutes * TICKS) * _TIME_WEIGHT + length).ravel()
        arcs = np.argsort(weights, kind="stable")[: np.count_nonzero(weights < NO_ROAD)]
        # Of parallel arcs only the first, as a sparse matrix would add them up.
        self._pairs, best = np.unique(self._pair(tails[arcs], heads[arcs]), return_index=True)
        self._arcs = arcs = arcs[best]
        shape = (streets.node_count,) * 2
        self._graph = csr_matrix((weights[arcs], (tails[arcs], heads[arcs])), shape)

    def matrices(self, on_progress: Callable[[int, int], None]) -> tuple[Floats, Floats]:
        """Km and minutes between all stops, which must be able to reach each other."""
        stops = self._streets.stops
        sources, source_of = np.unique(stops, return_inverse=True)
        km, minutes = np.empty((2, len(stops), len(stops)))
        for block in self._blocks(len(sources)):
            rows = np.flatnonzero((source_of >= block.start) & (source_of < block.stop))
            found = dijkstra(self._graph, indices=sources[block])[:, stops]
            weights = found[source_of[rows] - block.start]
            time = np.floor(weights / _TIME_WEIGHT)
            km[rows], minutes[rows] = (weights - time * _TIME_WEIGHT) / TICKS, time / TICKS
            on_progress(block.stop, len(sources))
        return km, minutes

    def ways(self, starts: Indices, goals: Indices) -> list[list[Floats]]:
        """From each node to its goal, the points of each link that is driven."""
        lines = self._streets.lines()
        sources, source_of = np.unique(starts, return_inverse=True)
        ways: list[list[Floats]] = [[] for _ in starts]
        for block in self._blocks(len(sources)):
            _, before = dijkstra(self._graph, indices=sources[block], return_predecessors=True)
            for leg in np.flatnonzero((source_of >= block.start) & (source_of < block.stop)):
                arcs = self._arcs_to(goals[leg], before[source_of[leg] - block.start])
                ways[leg] = [lines[arc // 2][:: -1 if arc % 2 else 1] for arc in arcs]
        return ways

    def towards(self, goal: int) -> tuple[Floats, Floats, Indices]:
        """From each node: the km and the minutes to the goal, and the next node on the way."""
        weights, following = dijkstra(self._reversed, indices=goal, return_predecessors=True)
        time = np.floor(weights / _TIME_WEIGHT)
        length = weights - np.where(time < NO_ROAD, time, 0.0) * _TIME_WEIGHT
        return length / TICKS, time / TICKS, following

    @cached_property
    def _reversed(self) -> csr_matrix:
        return self._graph.T.tocsr()

    def largest_part(self) -> NDArray[np.bool_]:
        """The links of the longest part in which a car can drive from anywhere to anywhere."""
        first, last = connected_components(self._graph, connection="strong")[1][
            self._streets.ends
        ].T
        is_inner = first == last
        return is_inner & (first == np.bincount(first, self._streets.km * is_inner).argmax())

    def within_reach(self) -> NDArray[np.bool_]:
        """The links that are near enough to the stops to lie on a fastest way between two."""
        stops, graphs = self._streets.stops, (self._graph, self._reversed)
        # No way is longer than one by this stop.
        longest = sum(
            dijkstra(each, indices=stops[len(stops) // 2])[stops].max() for each in graphs
        )
        shortest_by: Any = sum(dijkstra(each, indices=stops, min_only=True) for each in graphs)
        return np.any(shortest_by[self._streets.ends] <= longest, axis=1)

    def _arcs_to(self, goal: int, before: Indices) -> list[int]:
        backwards = [goal]
        while (node := before[backwards[-1]]) >= 0:
            backwards.append(node)
        nodes = np.array(backwards[::-1], np.intp)
        return self._arcs[np.searchsorted(self._pairs, self._pair(nodes[:-1], nodes[1:]))].tolist()

    def _pair(self, tails: Indices, heads: Indices) -> Indices:
        return tails << 32 | heads

    def _blocks(self, count: int) -> Iterator[slice]:
        step = max(1, _CELLS_PER_SEARCH // self._graph.shape[0])
        return (slice(first, min(first + step, count)) for first in range(0, count, step))

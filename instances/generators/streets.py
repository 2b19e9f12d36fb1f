"""A grid of one-way streets, as a matrix."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from ..problem import Economics
from ..travel import Floats, Travel
from .service import Point, Service

# Both even, so that the outermost roads form a ring and every crossing can be reached.
_AVENUES, _STREETS = 18, 36
_BLOCK_EAST_M, _BLOCK_NORTH_M = 400, 200
_AVENUE_KMH, _STREET_KMH = (18, 34), (10, 18)
# Longer than any path in metres. Whole weights of seconds times this plus metres add up exactly.
_SECOND = 10**6


class Streets(Service):
    """Each road has a direction and a speed. Distances are those of the fastest paths."""

    usual_requests, usual_vehicles = 150, 16
    window = 7.0
    economics = Economics(fare=2.5, distance_cost=1.0, waiting_cost=0.2)
    side_km = 6.8

    def locate(self, point: Point) -> int:
        """Stops at one crossing share a location, which keeps the matrix small."""
        avenue, street = _nearest_crossing(point)
        corner = avenue * _BLOCK_EAST_M / 1000, street * _BLOCK_NORTH_M / 1000
        return self.locations.index(corner) if corner in self.locations else super().locate(corner)

    def drive(self, origin: int, destination: int) -> float:
        return float(self._paths[self._node(origin), self._node(destination)] // _SECOND) / 60

    def travel(self) -> Travel:
        nodes = [self._node(location) for location in range(len(self.locations))]
        seconds, metres = np.divmod(self._paths[np.ix_(nodes, nodes)], _SECOND)
        return Travel.matrix(metres / 1000, np.rint(seconds * 100 / 60) / 100)

    def _node(self, location: int) -> int:
        avenue, street = _nearest_crossing(self.locations[location])
        return avenue * _STREETS + street

    @cached_property
    def _paths(self) -> Floats:
        from scipy.sparse.csgraph import dijkstra

        grid = np.arange(_AVENUES * _STREETS).reshape(_AVENUES, _STREETS)
        blocks = np.zeros((grid.size, grid.size))
        avenues = grid, _BLOCK_NORTH_M, _AVENUE_KMH
        streets = grid.T[::-1], _BLOCK_EAST_M, _STREET_KMH
        for roads, metres, speeds in (avenues, streets):
            for number, road in enumerate(roads):
                seconds = round(3.6 * metres / self.rng.uniform(*speeds))
                for block in pairwise(road[::-1] if number % 2 else road):
                    blocks[block] = seconds * _SECOND + metres
        return dijkstra(blocks)


def _nearest_crossing(point: Point) -> tuple[int, int]:
    return round(1000 * point[0] / _BLOCK_EAST_M), round(1000 * point[1] / _BLOCK_NORTH_M)

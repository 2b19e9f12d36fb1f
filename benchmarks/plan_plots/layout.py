"""Where on a map each location lies, also for an instance that has only a matrix."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance
from ...instances.matrices import NO_ROAD, Floats, longest_leg
from ...models.solution.route_legs import Leg, leg_lines

NO_COORDINATES = "laid out from the distances"

_LANDMARKS = 50
# Locations that no roads join are set this many times the longest way apart.
_ISLAND_GAP = 1.2


def map_points(instance: Instance) -> Floats:
    """Where each location is drawn."""
    if instance.locations:
        return np.array(instance.locations)
    distance, time = np.asarray(instance.travel.distance), np.asarray(instance.travel.time)
    return _lay_out(distance if longest_leg(distance) else time)


def map_lines(
    instance: Instance, points: Floats, routes: Sequence[Sequence[Leg]]
) -> list[list[Floats]]:
    """Where each leg of each route is drawn, given the `map_points`."""
    if instance.locations:
        return leg_lines(instance, routes)
    return [[points[[leg.origin, leg.destination]] for leg in legs] for legs in routes]


def _lay_out(table: Floats) -> Floats:
    """Points whose distances resemble the matrix: classical scaling from a few landmarks."""
    landmarks = np.arange(0, len(table), math.ceil(len(table) / _LANDMARKS))
    squares = _distances_to(landmarks, table) ** 2
    centred = squares - squares[landmarks].mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    spreads, directions = np.linalg.eigh(-centred[landmarks] / 2)
    points = np.zeros((len(table), 2))
    for axis, (spread, direction) in enumerate(
        zip(spreads[:-3:-1], directions.T[::-1], strict=False)
    ):
        if spread > 1e-9 * spreads[-1]:
            points[:, axis] = -centred @ direction / (2 * math.sqrt(spread))
    return points


def _distances_to(landmarks: NDArray[np.intp], table: Floats) -> Floats:
    """The mean of there and back; if one has no road, the other; if both, the way round."""
    there, back = table[:, landmarks], table[landmarks].T
    mean = (there + back) / 2
    apart = np.where(mean < NO_ROAD, mean, np.minimum(there, back))
    if apart.max() == NO_ROAD:
        from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

        roads = csgraph_from_dense(table, null_value=NO_ROAD)
        ways_round = dijkstra(roads, directed=False, indices=landmarks).T
        apart = np.where(apart < NO_ROAD, apart, ways_round)
    return np.where(apart < NO_ROAD, apart, _ISLAND_GAP * longest_leg(apart) or 1.0)

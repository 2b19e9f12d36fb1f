"""Where on a map each location lies, and which part of the map to show."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance
from ...instances.matrices import NO_ROAD, Floats, longest_leg
from ...models import TimedRoute

NO_COORDINATES = "laid out from the distances"

_LANDMARKS = 50
# Locations that no roads join are set this many times the longest way apart.
_ISLAND_GAP = 1.2

# The core reaches this many times as far from the middle as the nearest nine places in ten.
_BULK, _REACH = 0.9, 1.5
# It is shown alone if it is at most this share of the whole. Few places tell less of what is usual.
_SHARE, _SHARE_OF_FEW, _FEW = 0.65, 0.05, 15


def map_points(instance: Instance) -> Floats:
    """Where each location is drawn, also for an instance that has only a matrix."""
    if instance.locations:
        return np.array(instance.locations)
    distance, time = np.asarray(instance.travel.distance), np.asarray(instance.travel.time)
    return _lay_out(distance if longest_leg(distance) else time)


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


def narrowing(instance: Instance, points: Floats) -> float:
    """The length of a unit of x in units of y: a degree of longitude shrinks towards the poles."""
    if not (instance.is_geographic and instance.locations):
        return 1.0
    return max(math.cos(math.radians(np.median(points[:, 1]))), 0.01)


def places_shown(instance: Instance, routes: Sequence[TimedRoute]) -> list[int]:
    """Every stop, and the starts and ends of the vehicles that drive."""
    driving = {route.vehicle for route in routes}
    places = [stop.location for each in instance.requests for stop in (each.pickup, each.dropoff)]
    for vehicle in instance.vehicles:
        if vehicle.id in driving or not instance.requests:
            places += [vehicle.start, *([] if vehicle.end is None else [vehicle.end])]
    return places


def box_around(points: Floats) -> Floats:
    """The lowest corner and the highest."""
    return np.array([points.min(axis=0), points.max(axis=0)])


def is_within(points: Floats, box: Floats) -> NDArray[np.bool_]:
    return np.asarray(((box[0] <= points) & (points <= box[1])).all(axis=1))


def core_box(places: Floats, narrowing: float) -> Floats | None:
    """The box without the far places, which would shrink the rest; None if it gains little."""
    # A station counts once, however many rides begin there.
    distinct = np.unique(places, axis=0)
    flat = distinct * (narrowing, 1)
    away = np.hypot(*(flat - np.median(flat, axis=0)).T)
    is_near = away <= _REACH * np.quantile(away, _BULK, method="lower")
    core, whole = (np.ptp(each, axis=0).max() for each in (flat[is_near], flat))
    share = _SHARE if len(distinct) > _FEW else _SHARE_OF_FEW
    return box_around(distinct[is_near]) if 0 < core <= share * whole else None

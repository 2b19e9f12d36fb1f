"""What a map needs to follow the streets. It all comes from the instance; no server is asked."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..matrices import Floats
from ..problem import Instance


def leg_shapes(instance: Instance, origins: ArrayLike, destinations: ArrayLike) -> list[Floats]:
    """For each pair of `Places`, the points that a vehicle drives through, ends included.

    Without streets that is the straight line. Ask for all legs at once: they share the searches.
    """
    if not instance.locations:
        raise InputError("the instance has no coordinates to draw")
    points, streets = np.array(instance.locations), instance.travel.streets
    starts, goals = (np.asarray(each, np.intp).ravel() for each in (origins, destinations))
    ways: list[list[Floats]] = [[] for _ in starts]
    if streets is not None and len(streets.stops):
        from .routing import Router

        nodes = np.r_[streets.stops, np.arange(streets.node_count)]
        points = np.vstack([points, streets.node_points])
        ways = Router(streets).ways(nodes[starts], nodes[goals])
    return [
        _without_repeats(np.vstack([points[start], *way, points[goal]]))
        for start, way, goal in zip(starts, ways, goals, strict=True)
    ]


def street_lines(instance: Instance) -> list[Floats]:
    """The points of each piece of street, for a background. They may reach well past the stops."""
    return [] if instance.travel.streets is None else instance.travel.streets.lines()


def credit(instance: Instance) -> str:
    """What a map of the instance must say, if anything."""
    return "" if instance.travel.streets is None else instance.travel.streets.credit


def _without_repeats(line: Floats) -> Floats:
    """Two points remain, even of a line that stays in place."""
    moved = line[np.r_[True, np.any(line[1:] != line[:-1], axis=1)]]
    return moved if len(moved) > 1 else line[[0, -1]]

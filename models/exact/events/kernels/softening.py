"""The soft maximum over all paths of a sketch, and how often its paths call at each node.

A path counts with a weight of exp(gain / temperature). Unlike the best path's gain, the logarithm
of the total weight is smooth in the prizes, and its slopes are the paths' mean visits.
"""

import math
from typing import NamedTuple

import numpy as np

from ....jit.arrays import Floats, Ints, Records, record_type
from ....jit.decorators import kernel
from ....jit.rng import Rng, uniform

SPOT = record_type(final_regret=np.float64, value=np.float64, flow=np.float64, node=np.int64)
ARC = record_type(regret=np.float64, chance=np.float64, target=np.int64)
# A weight this many temperatures below the largest is lost in rounding anyway.
_NEGLIGIBLE = 16.0


class Web(NamedTuple):
    """A sketch's points in order of time. Point p has arcs[first_arc[p]:first_arc[p + 1]]."""

    points: Records
    first_arc: Ints
    arcs: Records


@kernel
def weigh(web: Web, gains: Floats, temperature: float) -> None:
    """Give each point the soft maximum from its arrival on, and each arc its chance."""
    per_temperature = 1 / temperature
    for index in range(len(web.points) - 1, -1, -1):
        point, arcs = web.points[index], web.arcs[web.first_arc[index] : web.first_arc[index + 1]]
        best = -point.final_regret
        for arc in arcs:
            arc.chance = web.points[arc.target].value - arc.regret
            best = max(best, arc.chance)
        total = _weight((-point.final_regret - best) * per_temperature)
        for arc in arcs:
            arc.chance = _weight((arc.chance - best) * per_temperature)
            total += arc.chance
        if total > 1:
            best += temperature * math.log(total)
            for arc in arcs:
                arc.chance /= total
        point.value, point.flow = best + gains[point.node], 0.0


@kernel
def _weight(exponent: float) -> float:
    if exponent == 0:
        return 1.0
    return math.exp(exponent) if exponent > -_NEGLIGIBLE else 0.0


@kernel
def spread(web: Web, visits: Floats) -> None:
    """Send the flow that the starts hold along the arcs, and add it up by node."""
    for index in range(len(web.points)):
        point = web.points[index]
        if point.flow > 0:
            visits[point.node] += point.flow
            for arc in web.arcs[web.first_arc[index] : web.first_arc[index + 1]]:
                web.points[arc.target].flow += point.flow * arc.chance


@kernel
def draw_paths(web: Web, starts: Ints, rng: Rng, sizes: Ints, stops: Ints) -> None:
    """A random path from each start, by the arcs' chances, while there is room in `stops`."""
    filled = 0
    for path in range(len(starts)):
        index, size, has_moved = np.int64(starts[path]), 0, True
        while has_moved:
            if filled + size == len(stops):
                return
            lot, has_moved = uniform(rng), False
            for arc in web.arcs[web.first_arc[index] : web.first_arc[index + 1]]:
                lot -= arc.chance
                if lot < 0:
                    index, has_moved = arc.target, True
                    stops[filled + size], size = web.points[index].node, size + 1
                    break
        sizes[path], filled = size, filled + size

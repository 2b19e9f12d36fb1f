"""The near-optimal subgraph: the paths that come nearest to each vehicle's best, without cycles.

An arc's *regret* is what taking it loses against the best backward label. Points, which are states
at a time, are taken in order of the least regret on the way there. Arrivals that are close in time
and share their best label count as one, so a subgraph guides the dual values and proves nothing.

Each of its paths counts with a weight of exp(gain / temperature). Unlike the best path's gain, the
logarithm of the total weight is smooth in the prizes, and its slopes are the paths' mean visits.
"""

import math
from typing import NamedTuple

import numpy as np

from ...jit.arrays import Floats, Ints, Records, record_type
from ...jit.decorators import inline_kernel, kernel
from ...jit.heap import ENTRY, pop, push, size_of
from ...jit.rng import Rng, uniform
from ..graph import Graph
from ..pricing.labels import NONE

# Points are found long before they are taken, and most never are.
_ROOM_PER_POINT = 6
POINTS_PER_CALL = 2000
# As a share of a typical pickup window.
_BLUR = 0.3
# `drive` reads it like a label whose cost is 0.
POINT = record_type(
    cost=np.float64,
    time=np.float64,
    until=np.float64,
    slope=np.float64,
    regret=np.float64,
    # The cost of its best backward label, and the regret of ending the route right here.
    outlook=np.float64,
    final_regret=np.float64,
    node=np.int32,
    state=np.int32,
    label=np.int32,
    next_of_state=np.int32,
    # Both are NONE until it is taken.
    first_arc=np.int32,
    end_arc=np.int32,
)
# `reach` is the regret of the last point taken, or infinite once all are.
TALLY = record_type(points=np.int64, arcs=np.int64, reach=np.float64)
VERTEX = record_type(final_regret=np.float64, value=np.float64, flow=np.float64, node=np.int64)
ARC = record_type(regret=np.float64, chance=np.float64, target=np.int64)
# A weight this many temperatures below the largest is lost in rounding anyway.
_NEGLIGIBLE = 16.0
BYTES_PER_POINT = _ROOM_PER_POINT * (POINT.itemsize + 2 * ARC.itemsize + ENTRY.itemsize)


class Workspace(NamedTuple):
    points: Records
    arcs: Records
    heap: Records
    tally: Records
    # By state: the first of its points.
    first_point: Ints
    # How far apart in time two arrivals may be, and the most regret of an arc and of a path.
    blur: float
    most_regret: float
    reach: float


class Dag(NamedTuple):
    """A subgraph's points in order of time. Point p has arcs[first_arc[p]:first_arc[p + 1]]."""

    points: Records
    first_arc: Ints
    arcs: Records


def new_workspace(
    graph: Graph, states: int, size: int, spare: int, most_regret: tuple[float, float]
) -> Workspace:
    """For `size` points and `spare` more, within the `most_regret` of an arc and of a path."""
    pickups, room = graph.nodes[: len(graph.riders)], _ROOM_PER_POINT * size + spare
    return Workspace(
        np.zeros(room + 1, POINT),
        np.zeros(room, ARC),
        np.zeros(room + 1, ENTRY),
        np.zeros(1, TALLY),
        np.full(states, NONE, np.int32),
        _BLUR * float(np.median(pickups["latest"] - pickups["earliest"])),
        *most_regret,
    )


def queue_points(work: Workspace, first: int, keys: Floats) -> None:
    """The points from `first` on, which are the last so far. The lowest key is taken first."""
    order, end = np.argsort(keys, kind="stable"), first + len(keys)
    work.points["first_arc"][first:end], work.tally[0].points = NONE, end
    work.heap["number"][: len(keys) + 1] = len(keys), *(first + order)
    work.heap["key"][1 : len(keys) + 1] = keys[order]


def shortfalls(surplus: Floats) -> Floats:
    """How far each vehicle type is from setting out, or from being the first to."""
    bar = min(0.0, surplus.max()) if np.isfinite(surplus).any() else 0.0
    return np.maximum(bar - surplus, 0.0)


class Subgraph:
    """Of the points taken, the first of which stand for the `vehicle_types`.

    Those have the `reduced` profits at the `prizes`, which a point's `node` refers to.

    Attributes
    ----------
    reach
        The regret at which it ran out of points or room; infinite if it ran out of paths.
    """

    def __init__(self, work: Workspace, vehicle_types: Ints, reduced: Floats, prizes: Floats):
        self._vehicle_types, self.reduced, self._prizes = vehicle_types, reduced, prizes
        points, self.reach = work.points[: work.tally[0].points], float(work.tally[0].reach)
        self._gains = np.zeros(max(len(prizes), points["node"].max() + 1))
        self._dag, self._starts = _in_order_of_time(points, work.arcs, len(vehicle_types))

    def smoothed_profits(self, prizes: Floats, temperature: float) -> Floats:
        """By vehicle type, at other prizes; minus infinity if the subgraph has no path for it."""
        self._gains[: len(prizes)] = prizes - self._prizes
        _weigh(self._dag, self._gains, temperature)
        return self.reduced + self._dag.points["value"][self._starts]

    def visits(self, vehicles: Floats) -> Floats:
        """After `smoothed_profits`: how often so many of each type fetch each prize on average."""
        self._dag.points["flow"][self._starts] = vehicles
        _spread(self._dag, visits := np.zeros(len(self._gains)))
        return visits[: len(self._prizes)]

    def sample(self, paths: Ints, rng: Rng, most_stops: int) -> tuple[Ints, Ints, Ints]:
        """After `smoothed_profits`: types, sizes and stops of so many random paths by type."""
        places = np.random.default_rng(0).permutation(np.repeat(np.arange(len(paths)), paths))
        sizes, stops = np.zeros(len(places), np.int32), np.zeros(most_stops, np.int32)
        _draw_paths(self._dag, self._starts[places], rng, sizes, stops)
        return self._vehicle_types[places], sizes, stops[: sizes.sum()]


def _in_order_of_time(points: Records, arcs: Records, vehicle_types: int) -> tuple[Dag, Ints]:
    """Without the points that were not taken. Also returns where the start points went."""
    taken = np.flatnonzero(points["first_arc"] != NONE)
    order = taken[np.argsort(points["time"][taken], kind="stable")]
    ranks = np.full(len(points), NONE, np.int32)
    ranks[order] = np.arange(len(order))
    first, counts = points["first_arc"][order], (points["end_arc"] - points["first_arc"])[order]
    ends = np.cumsum(counts)
    arcs = arcs[np.repeat(first - (ends - counts), counts) + np.arange(counts.sum())]
    arcs["target"] = ranks[arcs["target"]]
    is_kept = arcs["target"] != NONE
    first_arc = np.concatenate([[0], np.cumsum(is_kept)])[np.concatenate([[0], ends])]
    vertices = np.zeros(len(order), VERTEX)
    vertices["node"] = points["node"][order]
    vertices["final_regret"] = points["final_regret"][order]
    return Dag(vertices, first_arc.astype(np.int32), arcs[is_kept]), ranks[:vehicle_types].copy()


@inline_kernel
def take_point(work: Workspace, most_arcs: int) -> int:
    """Off the heap, the new point with the least regret. NONE if points or room have run out."""
    tally = work.tally[0]
    if max(tally.points, tally.arcs, size_of(work.heap)) + most_arcs >= len(work.arcs):
        return NONE
    while size_of(work.heap):
        index = pop(work.heap)
        point = work.points[index]
        if point.first_arc == NONE:
            point.first_arc = point.end_arc = tally.arcs
            point.final_regret = math.inf
            tally.reach = point.regret if point.outlook < math.inf else tally.reach
            return index
    tally.reach = math.inf
    return NONE


@inline_kernel
def allowed_regret(work: Workspace, point: Records) -> float:
    """Of an arc from the point."""
    return max(0.0, min(work.most_regret, work.reach - point.regret)) + 1e-9 * work.most_regret


@inline_kernel
def add_arc(work: Workspace, point: Records, regret: float) -> None:
    """From the point last taken to the draft, which is the first free point."""
    tally = work.tally[0]
    target = _find_or_link(work, tally.points, point.time)
    tally.points += target == tally.points
    arc = work.arcs[tally.arcs]
    arc.regret, arc.target = regret, target
    point.end_arc = tally.arcs = tally.arcs + 1
    if point.regret + regret < work.points[target].regret:
        work.points[target].regret = point.regret + regret
        push(work.heap, point.regret + regret, target)


@inline_kernel
def _find_or_link(work: Workspace, index: int, after: float) -> int:
    """A point like the draft and later than `after`, which keeps cycles out; or the draft."""
    draft = work.points[index]
    other = np.int64(work.first_point[draft.state])
    while other != NONE:
        point = work.points[other]
        is_near = after < point.time and abs(point.time - draft.time) <= work.blur
        if is_near and point.label == draft.label:
            return int(other)
        other = np.int64(point.next_of_state)
    draft.regret, draft.first_arc, draft.end_arc = math.inf, NONE, NONE
    draft.next_of_state, work.first_point[draft.state] = work.first_point[draft.state], index
    return index


@kernel
def _weigh(dag: Dag, gains: Floats, temperature: float) -> None:
    """Give each point the soft maximum from its arrival on, and each arc its chance."""
    per_temperature = 1 / temperature
    for index in range(len(dag.points) - 1, -1, -1):
        point, arcs = dag.points[index], dag.arcs[dag.first_arc[index] : dag.first_arc[index + 1]]
        best = -point.final_regret
        for arc in arcs:
            arc.chance = dag.points[arc.target].value - arc.regret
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
def _spread(dag: Dag, visits: Floats) -> None:
    """Send the flow that the starts hold along the arcs, and add it up by node."""
    for index in range(len(dag.points)):
        point = dag.points[index]
        if point.flow > 0:
            visits[point.node] += point.flow
            for arc in dag.arcs[dag.first_arc[index] : dag.first_arc[index + 1]]:
                dag.points[arc.target].flow += point.flow * arc.chance


@kernel
def _draw_paths(dag: Dag, starts: Ints, rng: Rng, sizes: Ints, stops: Ints) -> None:
    """A random path from each start, by the arcs' chances, while there is room in `stops`."""
    filled = 0
    for path in range(len(starts)):
        index, size, has_moved = np.int64(starts[path]), 0, True
        while has_moved:
            if filled + size == len(stops):
                return
            lot, has_moved = uniform(rng), False
            for arc in dag.arcs[dag.first_arc[index] : dag.first_arc[index + 1]]:
                lot -= arc.chance
                if lot < 0:
                    index, has_moved = arc.target, True
                    stops[filled + size], size = dag.points[index].node, size + 1
                    break
        sizes[path], filled = size, filled + size

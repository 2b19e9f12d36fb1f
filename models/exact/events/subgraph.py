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
from ..pricing.extension import begin_after, drive
from ..pricing.labels import NONE
from ..time_costs import MOST_PIECES, Piece
from .backward import BackwardProgramme, Events, Terms, cheapest_label
from .relaxations import Subproblem

# Points are found long before they are taken, and most never are.
_ROOM_PER_POINT = 6
_POINTS_PER_CALL = 2000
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


class Subgraph:
    """Build it right after the subproblem is solved, with the `reduced` profits that were found.

    It takes `size` points, within the `most_regret` of an arc and of a path.

    Attributes
    ----------
    reach
        The regret at which it ran out of points or room; infinite if it ran out of paths.
    """

    def __init__(
        self,
        programme: BackwardProgramme,
        sub: Subproblem,
        reduced: Floats,
        fixed_costs: Floats,
        size: int,
        most_regret: tuple[float, float],
    ) -> None:
        self._vehicle_types, self.reduced, terms = sub.vehicle_types, reduced, programme.terms
        self._prizes = terms.prizes[: len(terms.prizes) // 2]
        graph = programme.model.graph_of(sub)
        events = programme.arrays
        self._gains = np.zeros(len(graph.nodes))
        pickups = graph.nodes[: len(graph.riders)]
        blur = _BLUR * float(np.median(pickups["latest"] - pickups["earliest"]))
        vehicle_types = len(sub.vehicle_types)
        room = _ROOM_PER_POINT * size + vehicle_types
        room += len(pickups) * (2 + vehicle_types) * (MOST_PIECES if graph.prices_time else 1)
        work = Workspace(
            np.zeros(room + 1, POINT),
            np.zeros(room, ARC),
            np.zeros(room + 1, ENTRY),
            np.zeros(1, TALLY),
            np.full(len(events.states), NONE, np.int32),
            blur,
            *most_regret,
        )
        starts = work.points[:vehicle_types]
        starts["state"] = events.starts[sub.vehicle_types]
        states = events.states[starts["state"]]
        starts["node"] = states["node"]
        starts["time"] = np.maximum(states["earliest"], terms.opening)
        starts["until"] = graph.nodes["latest"][states["node"]]
        starts["regret"], starts["outlook"] = _shortfalls(reduced - fixed_costs), -reduced
        starts["first_arc"] = NONE
        work.heap["number"][: vehicle_types + 1] = vehicle_types, *range(vehicle_types)
        work.heap["key"][1 : vehicle_types + 1] = -math.inf
        tally, left = work.tally[0], size + vehicle_types
        tally.points = vehicle_types
        while left > 0 and _take_points(graph, events, terms, work, min(left, _POINTS_PER_CALL)):
            programme.limits.check_time()
            left -= _POINTS_PER_CALL
        self.reach = float(tally.reach)
        self._dag, self._starts = _in_order_of_time(
            work.points[: tally.points], work.arcs, vehicle_types
        )

    def smoothed_profits(self, prizes: Floats, temperature: float) -> Floats:
        """By vehicle type, at other prizes; minus infinity if the subgraph has no path for it."""
        self._gains[: len(prizes)] = prizes - self._prizes
        _weigh(self._dag, self._gains, temperature)
        return self.reduced + self._dag.points["value"][self._starts]

    def add_visits(self, vehicles: Floats, visits: Floats) -> None:
        """After `smoothed_profits`: add the mean visits to each node, by so many of each type."""
        self._dag.points["flow"][self._starts] = vehicles
        _spread(self._dag, visits)

    def sample(self, paths: Ints, rng: Rng, most_stops: int) -> tuple[Ints, Ints, Ints]:
        """After `smoothed_profits`: types, sizes and stops of so many random paths by type."""
        places = np.random.default_rng(0).permutation(np.repeat(np.arange(len(paths)), paths))
        sizes, stops = np.zeros(len(places), np.int32), np.zeros(most_stops, np.int32)
        _draw_paths(self._dag, self._starts[places], rng, sizes, stops)
        return self._vehicle_types[places], sizes, stops[: sizes.sum()]


def _shortfalls(surplus: Floats) -> Floats:
    """How far each vehicle type is from setting out, or from being the first to."""
    bar = min(0.0, surplus.max()) if np.isfinite(surplus).any() else 0.0
    return np.maximum(bar - surplus, 0.0)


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


@kernel
def _take_points(graph: Graph, events: Events, terms: Terms, work: Workspace, count: int) -> bool:
    """Take `count` more points off the heap. False if it runs out of points or room before."""
    tally = work.tally[0]
    while count and size_of(work.heap):
        point = work.points[pop(work.heap)]
        first, end = events.first_out[point.state], events.first_out[point.state + 1]
        if point.first_arc != NONE:
            continue
        most_arcs = (MOST_PIECES if graph.prices_time else 1) * (end - first)
        if max(tally.points, tally.arcs, size_of(work.heap)) + most_arcs >= len(work.arcs):
            return False
        point.first_arc, regret, count = tally.arcs, point.regret, count - 1
        if point.outlook == math.inf:
            point.final_regret, point.end_arc = math.inf, tally.arcs
            continue
        tally.reach = regret
        point.final_regret = _final_cost(events, terms, point) - point.outlook
        allowed = max(0.0, min(work.most_regret, work.reach - regret)) + 1e-9 * work.most_regret
        for state in events.targets[first:end]:
            node, time = events.states[state].node, -math.inf
            while time < math.inf:
                piece = drive(graph, point, node, time)
                time = begin_after(graph, point, node, piece.until)
                _add_arc(events, terms, work, point, state, piece, allowed)
        point.end_arc = tally.arcs
    if count:
        tally.reach = math.inf
    return count == 0


@inline_kernel
def _add_arc(
    events: Events,
    terms: Terms,
    work: Workspace,
    point: Records,
    state: int,
    arrival: Piece,
    allowed: float,
) -> None:
    """From a point to a state, unless its regret is more than `allowed`."""
    tally, node = work.tally[0], events.states[state].node
    cost = arrival.cost - (terms.prizes[node] + point.outlook)
    if cost + events.states[state].cost > allowed:
        return
    draft = work.points[tally.points]
    draft.time, draft.until, draft.slope = arrival.time, arrival.until, arrival.slope
    draft.node, draft.state = node, state
    draft.outlook, draft.label = cheapest_label(events, terms, draft)
    loss = max(0.0, cost + draft.outlook)
    if loss <= allowed:
        target = _find_or_link(work, tally.points, point.time)
        tally.points += target == tally.points
        arc = work.arcs[tally.arcs]
        arc.regret, arc.target = loss, target
        tally.arcs += 1
        if point.regret + loss < work.points[target].regret:
            work.points[target].regret = point.regret + loss
            push(work.heap, point.regret + loss, target)


@inline_kernel
def _final_cost(events: Events, terms: Terms, point: Records) -> float:
    cost = terms.distance_cost * terms.final_legs[point.node, 0]
    time = point.time + terms.final_legs[point.node, 1]
    is_empty = events.riders[point.state] == 0 and point.node < len(terms.prizes)
    return cost if is_empty and time <= terms.closing else math.inf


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

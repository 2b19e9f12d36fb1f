"""After a sweep: a small acyclic graph of the paths that come nearest to each vehicle's best.

An arc's *regret* is what taking it loses against the best ending. Points, which are states at a
time, are taken in order of the least regret on the way there. Arrivals that are close in time and
share their best ending count as one, so a sketch guides the prices and proves nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from ....jit.arrays import Ints, Records, record_type
from ....jit.decorators import inline_kernel, kernel
from ....jit.heap import pop, push, size_of
from ...kernels.extension import drive
from ...kernels.records import NONE, Graph
from .records import Events, Terms, cheapest_ending

# `drive` reads it like a label whose cost is 0.
POINT = record_type(
    cost=np.float64,
    time=np.float64,
    calm_until=np.float64,
    duration=np.float64,
    regret=np.float64,
    # The cost of its best ending, and the regret of ending the route right here.
    outlook=np.float64,
    final_regret=np.float64,
    node=np.int32,
    state=np.int32,
    ending=np.int32,
    next_of_state=np.int32,
    # Both are NONE until it is taken.
    first_arc=np.int32,
    end_arc=np.int32,
)
# `reach` is the regret of the last point taken, or infinite once all are.
TALLY = record_type(points=np.int64, arcs=np.int64, reach=np.float64)


class Canvas(NamedTuple):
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


@kernel
def draw(graph: Graph, events: Events, terms: Terms, canvas: Canvas, count: int) -> bool:
    """Take `count` more points off the heap. False if it runs out of points or room before."""
    tally = canvas.tally[0]
    while count and size_of(canvas.heap):
        point = canvas.points[pop(canvas.heap)]
        first, end = events.first_out[point.state], events.first_out[point.state + 1]
        if point.first_arc != NONE:
            continue
        if max(tally.points, tally.arcs, size_of(canvas.heap)) + end - first >= len(canvas.arcs):
            return False
        point.first_arc, regret, count = tally.arcs, point.regret, count - 1
        if point.outlook == math.inf:
            point.final_regret, point.end_arc = math.inf, tally.arcs
            continue
        tally.reach = regret
        point.final_regret = _final_cost(events, terms, point) - point.outlook
        allowed = (
            max(0.0, min(canvas.most_regret, canvas.reach - regret)) + 1e-9 * canvas.most_regret
        )
        for state in events.targets[first:end]:
            draft, node = canvas.points[tally.points], events.states[state].node
            cost, draft.time, draft.calm_until, _ = drive(graph, point, node)
            cost -= terms.prizes[node] + point.outlook
            if cost + events.states[state].cost > allowed:
                continue
            draft.node, draft.state = node, state
            draft.outlook, draft.ending = cheapest_ending(events, draft, terms.waiting_cost)
            loss = max(0.0, cost + draft.outlook)
            if loss <= allowed:
                target = _find_or_link(canvas, tally.points, point.time)
                tally.points += target == tally.points
                arc = canvas.arcs[tally.arcs]
                arc.regret, arc.target = loss, target
                tally.arcs += 1
                if regret + loss < canvas.points[target].regret:
                    canvas.points[target].regret = regret + loss
                    push(canvas.heap, regret + loss, target)
        point.end_arc = tally.arcs
    if count:
        tally.reach = math.inf
    return count == 0


@inline_kernel
def _final_cost(events: Events, terms: Terms, point: Records) -> float:
    cost = terms.distance_cost * terms.final_legs[point.node, 0]
    time = point.time + terms.final_legs[point.node, 1]
    is_empty = events.riders[point.state] == 0 and point.node < len(terms.prizes)
    return cost if is_empty and time <= terms.closing else math.inf


@inline_kernel
def _find_or_link(canvas: Canvas, index: int, after: float) -> int:
    """A point like the draft and later than `after`, which keeps cycles out; or the draft."""
    draft = canvas.points[index]
    other = np.int64(canvas.first_point[draft.state])
    while other != NONE:
        point = canvas.points[other]
        is_near = after < point.time and abs(point.time - draft.time) <= canvas.blur
        if is_near and point.ending == draft.ending:
            return int(other)
        other = np.int64(point.next_of_state)
    draft.regret, draft.first_arc, draft.end_arc = math.inf, NONE, NONE
    draft.next_of_state, canvas.first_point[draft.state] = canvas.first_point[draft.state], index
    return index

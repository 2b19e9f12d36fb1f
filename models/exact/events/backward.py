"""A dynamic programme backwards in time, which prices all vehicles of a subproblem at once.

A backward label is a way to finish a route from a state. The programme relaxes the model: a rider
may be served again, and limits on rides and duration do not count. Its clock runs
backwards, so a label's `time` is minus the latest start of service.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...jit.arrays import Amounts, Floats, Ints, Records, record_type
from ...jit.decorators import inline_kernel, kernel
from ...routing.loading import has_resources, has_room
from ...routing.problem import Problem
from ..graph import Graph
from ..limits import Limits
from ..pricing.extension import begin_after, drive
from ..pricing.labels import FINISHED, FULL, NONE, PAUSED, PROGRESS, enqueue, set_piece
from ..time_costs import (
    MOST_PIECES,
    Linear,
    Piece,
    beaten_until,
    flat_within,
    joint_cost,
    moved,
    next_begin,
    reversed_in_time,
    serve,
    within,
)
from .building import EventGraph
from .relaxations import EventModel, Shift, Subproblem, can_repeat_endlessly
from .subgraph import (
    POINTS_PER_CALL,
    Subgraph,
    Workspace,
    add_arc,
    allowed_regret,
    new_workspace,
    queue_points,
    shortfalls,
    take_point,
)

BACKWARD_LABEL = record_type(
    # A `Piece` of the cost of all that follows this state, less the prizes of its pickups.
    cost=np.float64,
    time=np.float64,
    until=np.float64,
    slope=np.float64,
    state=np.int32,
    # The next in its queue and, once it has left that, in its state's list.
    link=np.int32,
)

_WORK_PER_CALL = 2_000_000
_FEWEST_BUCKETS, _MOST_BUCKETS = 64, 32_768
_MOST_LABELS_PER_STATE = 300


class Events(NamedTuple):
    """State s leads to targets[first_out[s]:first_out[s + 1]], and is reached likewise."""

    states: Records
    first_out: Ints
    targets: Ints
    first_in: Ints
    sources: Ints
    # By vehicle type.
    starts: Ints
    # By state: how many riders are aboard, and what they need.
    riders: NDArray[np.int8]
    needs: Amounts
    labels: Records


class Terms(NamedTuple):
    """One pass: for which vehicles, and at which prizes."""

    # [to node, from node]: distance and time, so that the arcs into a state read one row.
    legs_into: Floats
    # [node]: the same to the nearest end.
    final_legs: Floats
    # By node.
    latest: Floats
    prizes: Floats
    stop_costs: Records
    prices_time: bool
    waiting_cost: float
    negligible: float
    distance_cost: float
    # The vehicle type whose loading limits hold, and the shift.
    loading_type: int
    opening: float
    closing: float


class Queue(NamedTuple):
    """Labels that await extension, latest first. Within a bucket the order does not matter."""

    # [bucket of time]: the first and the last.
    buckets: Ints
    progress: Records


class EndlessPathsError(Exception):
    """Wide windows let the paths go round and round."""


class BackwardProgramme:
    """On one event graph. `arrays` holds the backward labels of the last pass.

    Attributes
    ----------
    is_endless
        The graph's riders whose prize a pass caps at 0.
    is_reached
        The instance's riders whom some path serves.
    """

    def __init__(self, model: EventModel, events: EventGraph, limits: Limits) -> None:
        self.model, self.events, self.limits = model, events, limits
        limits.reserve(
            BACKWARD_LABEL.itemsize * len(events)
            + 5 * events.arcs.nnz
            + 2 * model.graph.time.nbytes
        )
        graph, arcs, reverse = model.graph, events.arcs, events.arcs.tocsc()
        self.is_endless = can_repeat_endlessly(graph)
        is_in_graph = np.isin(np.arange(len(model.riders)), events.states["node"])
        self.is_reached = np.bincount(model.riders, is_in_graph, len(model.problem.riders)) > 0
        self._legs_into = np.ascontiguousarray(np.stack([graph.distance.T, graph.time.T], axis=-1))
        self._latest = graph.nodes["latest"].copy()
        links = (arcs.indptr, arcs.indices, reverse.indptr, reverse.indices)
        first_out, targets, first_in, sources = (np.asarray(each, np.int32) for each in links)
        labels = np.zeros(len(events) + len(graph.nodes), BACKWARD_LABEL)
        by_state = events.starts, events.riders, events.needs
        self.arrays = Events(
            events.states, first_out, targets, first_in, sources, *by_state, labels
        )

        buckets = int(np.clip(len(events), _FEWEST_BUCKETS, _MOST_BUCKETS))
        times = events.states["earliest"][events.riders > 0] if events.riders.any() else np.zeros(1)
        n = len(model.riders)
        last = times.max() + 2 * np.median((self._latest - graph.nodes["earliest"])[: 2 * n])
        progress = np.zeros(1, PROGRESS)
        progress["first_time"] = -last
        progress["per_time"] = buckets / max(last - times.min(), 1e-9)
        self._queue = Queue(np.zeros((buckets, 2), np.int32), progress)

    def __len__(self) -> int:
        return len(self.events)

    def solve(self, sub: Subproblem, shift: Shift, prizes: Floats) -> Floats:
        """For each of its vehicle types, the most that a path's prizes exceed its cost."""
        graph, n = self.model.graph_of(sub), len(prizes)
        by_node = np.zeros(2 * n)
        by_node[:n] = np.where(self.is_endless, np.minimum(prizes, 0.0), prizes)
        starts = self.events.starts[sub.vehicle_types]
        self.terms = terms = Terms(
            self._legs_into,
            self._legs_into[2 * n + len(self.events.starts) + sub.vehicle_types].min(axis=0),
            self._latest,
            by_node,
            reversed_in_time(graph.stop_costs),
            graph.prices_time,
            float(graph.waiting_cost),
            graph.negligible,
            sub.distance_cost,
            sub.loading_type,
            opening=shift.opening,
            closing=shift.closing,
        )
        _begin(self.model.problem, self.arrays, terms, self._queue)
        while (
            outcome := _extend_labels(self.arrays, terms, self._queue, _WORK_PER_CALL)
        ) != FINISHED:
            self.limits.check_time()
            if outcome == FULL:
                labels = self.arrays.labels
                if len(labels) > _MOST_LABELS_PER_STATE * (len(self.events) + 100):
                    raise EndlessPathsError
                self.limits.reserve(labels.nbytes / 2)
                labels.resize(len(labels) * 3 // 2, refcheck=False)
        return -self.events.states["cost"][starts]

    def subgraph(
        self, sub: Subproblem, fixed_costs: Floats, size: int, most_regret: tuple[float, float]
    ) -> Subgraph:
        """Of the last pass, with `size` points. See `new_workspace`."""
        graph, terms, count = self.model.graph_of(sub), self.terms, len(sub.vehicle_types)
        most_arcs = len(graph.riders) * (MOST_PIECES if graph.prices_time else 1)
        work = new_workspace(graph, len(self), size, count + most_arcs * (2 + count), most_regret)
        starts = work.points[:count]
        starts["state"] = self.events.starts[sub.vehicle_types]
        states = self.events.states[starts["state"]]
        starts["node"], starts["outlook"] = states["node"], states["cost"]
        starts["time"] = np.maximum(states["earliest"], terms.opening)
        starts["until"] = graph.nodes["latest"][states["node"]]
        starts["regret"] = shortfalls(-states["cost"] - fixed_costs)
        queue_points(work, 0, np.full(count, -math.inf))
        for left in range(size + count, 0, -POINTS_PER_CALL):
            self.limits.check_time()
            if not _take_points(graph, self.arrays, terms, work, min(left, POINTS_PER_CALL)):
                break
        return Subgraph(work, sub.vehicle_types, -states["cost"], terms.prizes[: len(graph.riders)])


@kernel
def _begin(problem: Problem, events: Events, terms: Terms, queue: Queue) -> None:
    """Needs room for a label per node."""
    queue.buckets[:] = NONE
    queue.progress[0].count = queue.progress[0].bucket = 0
    first_start = len(terms.prizes)
    for index in range(len(events.states)):
        state = events.states[index]
        state.label, state.listed_cost = NONE, math.inf
        # A state that this vehicle cannot be in turns every label away.
        fits = has_room(problem, terms.loading_type, state.load)
        fits &= has_resources(problem, terms.loading_type, events.needs[index])
        set_piece(state, Piece(math.inf if fits else -math.inf, -terms.closing, math.inf, 0.0))
        if events.riders[index] == 0 and state.node < first_start:
            arrival = Piece(0.0, -terms.closing, math.inf, 0.0)
            _offer(events, terms, queue, index, terms.final_legs, arrival)


@kernel
def _extend_labels(events: Events, terms: Terms, queue: Queue, work: int) -> int:
    """Go on for about `work` arcs. Returns FINISHED, PAUSED, or FULL if room is short."""
    progress = queue.progress[0]
    while progress.bucket < len(queue.buckets):
        index = queue.buckets[progress.bucket, 0]
        if index == NONE:
            progress.bucket += 1
            continue
        label = events.labels[index]
        first, end = events.first_in[label.state], events.first_in[label.state + 1]
        if progress.count + MOST_PIECES * (end - first) > len(events.labels):
            return FULL
        if work <= 0:
            return PAUSED
        queue.buckets[progress.bucket, 0] = label.link
        state = events.states[label.state]
        # The state's cheapest may be this very label, or the piece from which it was cut.
        is_overtaken = state.cost < label.cost and not terms.prices_time
        time = _unbeaten_from(events, terms, state, moved(label, 0.0, 0.0), is_overtaken)
        work -= 1
        if time == math.inf:
            continue
        if time > label.time:
            is_put_off = (time - label.time) * progress.per_time > 1
            set_piece(label, within(label, time, label.until, terms.waiting_cost))
            if is_put_off:
                enqueue(queue.buckets, progress, events.labels, index, time)
                continue
        label.link, state.label = state.label, index
        state.listed_cost = min(state.listed_cost, label.cost)
        rest, legs = moved(label, -terms.prizes[state.node], 0.0), terms.legs_into[state.node]
        own, last, waiting_cost = terms.stop_costs[state.node], -state.earliest, terms.waiting_cost
        while time < math.inf:
            if terms.prices_time:
                arrival = serve(rest, own, time, last, waiting_cost)
                time = next_begin(rest, own, arrival.until, last, waiting_cost)
            else:
                arrival, time = rest, math.inf
            for source in events.sources[first:end]:
                _offer(events, terms, queue, source, legs, arrival)
            work -= end - first
    return FINISHED


@inline_kernel
def _offer(
    events: Events, terms: Terms, queue: Queue, origin: int, legs: Floats, arrival: Piece
) -> None:
    """Queue the label that drives on from state `origin`, unless it is late or beaten."""
    state = events.states[origin]
    onward = moved(arrival, terms.distance_cost * legs[state.node, 0], legs[state.node, 1])
    time, last = max(onward.time, -terms.latest[state.node]), -max(state.earliest, terms.opening)
    if time > last:
        return
    if terms.prices_time:
        offer = within(onward, time, last, terms.waiting_cost)
    else:
        offer = flat_within(onward, time, last, terms.waiting_cost)
    # A vehicle leaves its start when it likes, so only the cost counts there.
    if state.node >= len(terms.prizes):
        state.cost = min(state.cost, offer.cost)
        return
    time = _unbeaten_from(events, terms, state, offer, True)
    if time == math.inf:
        return
    if time > offer.time:
        offer = within(offer, time, last, terms.waiting_cost)
    index = queue.progress[0].count
    queue.progress[0].count += 1
    set_piece(events.labels[index], offer)
    events.labels[index].state = origin
    if offer.cost < state.cost:
        set_piece(state, offer)
    enqueue(queue.buckets, queue.progress[0], events.labels, index, time)


@inline_kernel
def _unbeaten_from(
    events: Events, terms: Terms, state: Records, offer: Piece, tries_cheapest: bool
) -> float:
    """The time from which the state's labels no longer beat the offer, or infinity."""
    if not terms.prices_time:
        if tries_cheapest and _beats(state, offer, terms.waiting_cost):
            return math.inf
        index = state.label if state.listed_cost <= offer.cost else NONE
        while index != NONE and not _beats(events.labels[index], offer, terms.waiting_cost):
            index = events.labels[index].link
        return offer.time if index == NONE else math.inf
    may_win = tries_cheapest and state.time <= offer.time and state.cost <= offer.cost
    if may_win and beaten_until(state, offer, 0.0, terms.waiting_cost) == math.inf:
        return math.inf
    index = state.label
    while index != NONE:
        label = events.labels[index]
        if label.time <= offer.time:
            time = beaten_until(label, offer, -terms.negligible, terms.waiting_cost)
            if time == math.inf:
                return time
            if time > offer.time:
                offer = within(offer, time, offer.until, terms.waiting_cost)
        index = label.link
    return offer.time


@inline_kernel
def _beats(label: Linear, offer: Piece, waiting_cost: float) -> bool:
    """Of two flat pieces."""
    extra_waiting = max(0.0, offer.until - label.until)
    return (label.time <= offer.time) & (label.cost + waiting_cost * extra_waiting <= offer.cost)


@inline_kernel
def _cheapest_label(events: Events, terms: Terms, point: Records) -> tuple[float, int]:
    """What it adds to the cost of an arrival with a `state` and a `Piece`, and its number."""
    least, cheapest, index = math.inf, NONE, events.states[point.state].label
    while index != NONE:
        label = events.labels[index]
        if label.cost < least and -label.time >= point.time:
            cost = label.cost + terms.waiting_cost * max(0.0, -label.until - point.until)
            if terms.prices_time:
                # No vehicle pays for riders' time at its start.
                nothing = terms.stop_costs[len(terms.prizes)]
                cost = joint_cost(point, label, nothing, terms.waiting_cost) - point.cost
            if cost < least:
                least, cheapest = cost, index
        index = label.link
    return least, cheapest


@kernel
def _take_points(graph: Graph, events: Events, terms: Terms, work: Workspace, count: int) -> bool:
    """Add `count` more points to the subgraph. False if points or room run out before."""
    for _ in range(count):
        index = take_point(work, len(graph.riders) * (MOST_PIECES if graph.prices_time else 1))
        if index == NONE:
            return False
        point = work.points[index]
        if point.outlook == math.inf:
            continue
        point.final_regret = _final_cost(events, terms, point) - point.outlook
        allowed = allowed_regret(work, point)
        for state in events.targets[
            events.first_out[point.state] : events.first_out[point.state + 1]
        ]:
            node, time = events.states[state].node, -math.inf
            while time < math.inf:
                piece = drive(graph, point, node, time)
                time = begin_after(graph, point, node, piece.until)
                _try_arc(events, terms, work, point, state, piece, allowed)
    return True


@inline_kernel
def _try_arc(
    events: Events,
    terms: Terms,
    work: Workspace,
    point: Records,
    state: int,
    arrival: Piece,
    allowed: float,
) -> None:
    """From a point to a state, unless its regret is more than `allowed`."""
    node = events.states[state].node
    cost = arrival.cost - (terms.prizes[node] + point.outlook)
    if cost + events.states[state].cost > allowed:
        return
    draft = work.points[work.tally[0].points]
    draft.time, draft.until, draft.slope = arrival.time, arrival.until, arrival.slope
    draft.node, draft.state = node, state
    draft.outlook, draft.label = _cheapest_label(events, terms, draft)
    if cost + draft.outlook <= allowed:
        add_arc(work, point, max(0.0, cost + draft.outlook))


@inline_kernel
def _final_cost(events: Events, terms: Terms, point: Records) -> float:
    cost = terms.distance_cost * terms.final_legs[point.node, 0]
    time = point.time + terms.final_legs[point.node, 1]
    is_empty = events.riders[point.state] == 0 and point.node < len(terms.prizes)
    return cost if is_empty and time <= terms.closing else math.inf

"""A dynamic programme backwards in time, which prices all vehicles of a subproblem at once.

A backward label is a way to finish a route from a state. The programme relaxes the model: a rider
may be served again, and limits on rides and duration do not count.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...jit.arrays import Amounts, Floats, Ints, Records, record_type
from ...jit.decorators import inline_kernel, kernel
from ...routing.loading import has_resources, has_room
from ...routing.problem import Problem
from ..limits import Limits
from ..pricing.labels import FINISHED, FULL, NONE, PAUSED, PROGRESS, enqueue
from .building import EventGraph
from .relaxations import EventModel, Shift, Subproblem, can_repeat_endlessly

BACKWARD_LABEL = record_type(
    # Driving and waiting, less the prizes of the pickups after this state.
    cost=np.float64,
    # Service here must start by `latest`; a start before `no_wait_from` has to be waited out later.
    latest=np.float64,
    no_wait_from=np.float64,
    state=np.int32,
    rest=np.int32,
    # The next in its queue and, once it has left that, in its state's list.
    link=np.int32,
)

_WORK_PER_CALL = 2_000_000
_FEWEST_BUCKETS, _MOST_BUCKETS = 64, 32_768
_MOST_LABELS_PER_STATE = 300
# Cost, latest time, and the time from which there is no waiting.
_Offer = tuple[float, float, float]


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
    waiting_cost: float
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
        progress["first_time"] = last
        progress["per_time"] = -buckets / max(last - times.min(), 1e-9)
        self._queue = Queue(np.zeros((buckets, 2), np.int32), progress)

    def solve(self, sub: Subproblem, shift: Shift, prizes: Floats) -> Floats:
        """For each of its vehicle types, the most that a path's prizes exceed its cost."""
        graph, n = self.model.graph, len(prizes)
        by_node = np.zeros(2 * n)
        by_node[:n] = np.where(self.is_endless, np.minimum(prizes, 0.0), prizes)
        starts = self.events.starts[sub.vehicle_types]
        self.terms = terms = Terms(
            self._legs_into,
            self._legs_into[2 * n + len(self.events.starts) + sub.vehicle_types].min(axis=0),
            self._latest,
            by_node,
            float(graph.waiting_cost),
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


@kernel
def _begin(problem: Problem, events: Events, terms: Terms, queue: Queue) -> None:
    """Needs room for a label per node."""
    queue.buckets[:] = NONE
    queue.progress[0].count = queue.progress[0].bucket = 0
    first_start = len(terms.prizes)
    for index in range(len(events.states)):
        state = events.states[index]
        state.label, state.latest, state.no_wait_from = NONE, math.inf, -math.inf
        state.listed_cost = math.inf
        # A state that this vehicle cannot be in turns every label away.
        fits = has_room(problem, terms.loading_type, state.load)
        fits &= has_resources(problem, terms.loading_type, events.needs[index])
        state.cost = math.inf if fits else -math.inf
        if events.riders[index] == 0 and state.node < first_start:
            arrival = (0.0, terms.closing, -math.inf)
            _offer(events, terms, queue, index, terms.final_legs, arrival, NONE)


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
        if progress.count + end - first > len(events.labels):
            return FULL
        if work <= 0:
            return PAUSED
        queue.buckets[progress.bucket, 0] = label.link
        state = events.states[label.state]
        offer = label.cost, label.latest, label.no_wait_from
        is_overtaken = state.cost < label.cost and _beats(state, offer, terms.waiting_cost)
        if is_overtaken or _is_beaten(events, state, offer, terms.waiting_cost):
            continue
        label.link, state.label = state.label, index
        state.listed_cost = min(state.listed_cost, label.cost)
        arrival = label.cost - terms.prizes[state.node], label.latest, label.no_wait_from
        legs = terms.legs_into[state.node]
        for source in events.sources[first:end]:
            _offer(events, terms, queue, source, legs, arrival, index)
        work -= 1 + end - first
    return FINISHED


@inline_kernel
def _offer(
    events: Events,
    terms: Terms,
    queue: Queue,
    origin: int,
    legs: Floats,
    arrival: _Offer,
    rest: int,
) -> None:
    """Queue the label that drives on from state `origin`, unless it is late or beaten."""
    state = events.states[origin]
    step = legs[state.node, 1]
    latest = min(arrival[1] - step, terms.latest[state.node])
    if latest < max(state.earliest, terms.opening):
        return
    no_wait_from = max(arrival[2] - step, state.earliest)
    cost = arrival[0] + terms.distance_cost * legs[state.node, 0]
    cost += terms.waiting_cost * max(0.0, no_wait_from - latest)
    offer = cost, latest, min(no_wait_from, latest)
    # A vehicle leaves its start when it likes, so only the cost counts there.
    is_start = state.node >= len(terms.prizes)
    if (is_start and state.cost <= cost) or _beats(state, offer, terms.waiting_cost):
        return
    if not is_start and _is_beaten(events, state, offer, terms.waiting_cost):
        return
    index = queue.progress[0].count
    queue.progress[0].count += 1
    label = events.labels[index]
    label.cost, label.latest, label.no_wait_from = offer
    label.state, label.rest, label.link = origin, rest, NONE
    if cost < state.cost:
        state.cost, state.latest, state.no_wait_from = offer
    if is_start:
        state.label = index
    else:
        enqueue(queue.buckets, queue.progress[0], events.labels, index, latest)


@inline_kernel
def _beats(label: Records, offer: _Offer, waiting_cost: float) -> bool:
    extra_waiting = max(0.0, label.no_wait_from - offer[2])
    return (label.latest >= offer[1]) & (label.cost + waiting_cost * extra_waiting <= offer[0])


@inline_kernel
def _is_beaten(events: Events, state: Records, offer: _Offer, waiting_cost: float) -> bool:
    index = state.label if state.listed_cost <= offer[0] else NONE
    while index != NONE and not _beats(events.labels[index], offer, waiting_cost):
        index = events.labels[index].link
    return index != NONE


@inline_kernel
def cheapest_label(events: Events, point: Records, waiting_cost: float) -> tuple[float, int]:
    """Its cost and its number, for an arrival with a `state`, a `time` and a `no_wait_until`."""
    least, cheapest, index = math.inf, NONE, events.states[point.state].label
    while index != NONE:
        label = events.labels[index]
        cost = label.cost + waiting_cost * max(0.0, label.no_wait_from - point.no_wait_until)
        if label.latest >= point.time and cost < least:
            least, cheapest = cost, index
        index = label.link
    return least, cheapest

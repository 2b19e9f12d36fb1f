"""One sweep back in time, which finds the best ending from every state and so every best route.

It relaxes the model: a rider may be served again, and limits on rides and duration do not count.
"""

import math
from typing import NamedTuple

from ....jit.arrays import Floats, Ints, Records
from ....jit.decorators import inline_kernel, kernel
from ....routing.loading import has_resources, has_room
from ....routing.problem import Problem
from ...kernels.records import FINISHED, FULL, NONE, PAUSED
from .records import Events, Terms


class Queue(NamedTuple):
    """Endings that await extension, latest first. Within a bucket the order does not matter."""

    # [bucket of time]: the first and the last.
    buckets: Ints
    progress: Records


@kernel
def begin_sweep(problem: Problem, events: Events, terms: Terms, queue: Queue) -> None:
    """Needs room for an ending per node."""
    queue.buckets[:] = NONE
    queue.progress[0].count = queue.progress[0].bucket = 0
    first_start = len(terms.prizes)
    for index in range(len(events.states)):
        state = events.states[index]
        state.ending, state.latest, state.calm_from = NONE, math.inf, -math.inf
        state.listed_cost = math.inf
        # A state that this vehicle cannot be in turns every ending away.
        fits = has_room(problem, terms.cabin, state.load)
        fits &= has_resources(problem, terms.cabin, events.needs[index])
        state.cost = math.inf if fits else -math.inf
        if events.riders[index] == 0 and state.node < first_start:
            arrival = (0.0, terms.closing, -math.inf)
            _offer(events, terms, queue, index, terms.final_legs, arrival, NONE)


@kernel
def sweep(events: Events, terms: Terms, queue: Queue, work: int) -> int:
    """Go on for about `work` arcs. Returns FINISHED, PAUSED, or FULL if room is short."""
    progress = queue.progress[0]
    while progress.bucket < len(queue.buckets):
        index = queue.buckets[progress.bucket, 0]
        if index == NONE:
            progress.bucket += 1
            continue
        ending = events.endings[index]
        first, end = events.first_in[ending.state], events.first_in[ending.state + 1]
        if progress.count + end - first > len(events.endings):
            return FULL
        if work <= 0:
            return PAUSED
        queue.buckets[progress.bucket, 0] = ending.link
        state = events.states[ending.state]
        offer = ending.cost, ending.latest, ending.calm_from
        is_overtaken = state.cost < ending.cost and _beats(state, offer, terms.waiting_cost)
        if is_overtaken or _is_beaten(events, state, offer, terms.waiting_cost):
            continue
        ending.link, state.ending = state.ending, index
        state.listed_cost = min(state.listed_cost, ending.cost)
        arrival = ending.cost - terms.prizes[state.node], ending.latest, ending.calm_from
        legs = terms.legs_into[state.node]
        for source in events.sources[first:end]:
            _offer(events, terms, queue, source, legs, arrival, index)
        work -= 1 + end - first
    return FINISHED


# Cost, latest time, and the time from which there is no waiting.
_Offer = tuple[float, float, float]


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
    """Queue the ending that drives on from state `origin`, unless it is late or beaten."""
    state = events.states[origin]
    step = legs[state.node, 1]
    latest = min(arrival[1] - step, terms.latest[state.node])
    if latest < max(state.earliest, terms.opening):
        return
    calm_from = max(arrival[2] - step, state.earliest)
    cost = arrival[0] + terms.distance_cost * legs[state.node, 0]
    cost += terms.waiting_cost * max(0.0, calm_from - latest)
    offer = cost, latest, min(calm_from, latest)
    # A vehicle leaves its start when it likes, so only the cost counts there.
    is_start = state.node >= len(terms.prizes)
    if (is_start and state.cost <= cost) or _beats(state, offer, terms.waiting_cost):
        return
    if not is_start and _is_beaten(events, state, offer, terms.waiting_cost):
        return
    index = queue.progress[0].count
    queue.progress[0].count += 1
    ending = events.endings[index]
    ending.cost, ending.latest, ending.calm_from = offer
    ending.state, ending.rest, ending.link = origin, rest, NONE
    if cost < state.cost:
        state.cost, state.latest, state.calm_from = offer
    if is_start:
        state.ending = index
    else:
        _enqueue(events, queue, index)


@inline_kernel
def _beats(ending: Records, offer: _Offer, waiting_cost: float) -> bool:
    extra_waiting = max(0.0, ending.calm_from - offer[2])
    return (ending.latest >= offer[1]) & (ending.cost + waiting_cost * extra_waiting <= offer[0])


@inline_kernel
def _is_beaten(events: Events, state: Records, offer: _Offer, waiting_cost: float) -> bool:
    index = state.ending if state.listed_cost <= offer[0] else NONE
    while index != NONE and not _beats(events.endings[index], offer, waiting_cost):
        index = events.endings[index].link
    return index != NONE


@inline_kernel
def _enqueue(events: Events, queue: Queue, index: int) -> None:
    progress = queue.progress[0]
    bucket = (events.endings[index].latest - progress.first_time) * progress.per_time
    ends = queue.buckets[int(min(max(bucket, progress.bucket), len(queue.buckets) - 1))]
    if ends[0] == NONE:
        ends[0] = index
    else:
        events.endings[ends[1]].link = index
    ends[1] = index

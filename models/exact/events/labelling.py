"""Labelling backwards through an event graph that is too large to build.

It works on the mirrored graph, so a rider is opened at the drop-off. A label is a node, the riders
aboard, a time and a cost. As in the backward programme, a rider may be served again.

Travel must keep the triangle inequality and no time may have a price, so that passing a stop by
never costs more or takes longer. A label then dominates another, at any node, if it has only riders
of the other aboard and could drive over to it by then for no more. So a label survives only while
its riders have been worth their detours, and the lower the prizes, the fewer labels there are.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros
from numpy.typing import NDArray

from ...jit.arrays import Floats, Ints, Records, record_type
from ...jit.decorators import inline_kernel, kernel
from ...jit.heap import ENTRY, pop, push, size_of
from ...routing.loading import has_room, may_board
from ...routing.problem import Problem, dropoff_of, rider_at
from ..graph import Graph, Words, as_words, lowest
from ..pricing.extension import window_slice
from ..pricing.labels import FINISHED, FULL, NONE, PAUSED
from .building import CROWDED, DELIVERY, can_deliver
from .relaxations import Subproblem

# `aboard` packs the riders' numbers, plus one, in falling order. `link` leads to the next label in
# its bucket of the queue, or to the next free record.
LABEL = record_type(cost=np.float64, time=np.float64, aboard=np.int64, node=np.int32, link=np.int32)
RIVAL = record_type(cost=np.float64, time=np.float64, node=np.int64)
SLOT = record_type(aboard=np.int64, labels=np.int64)
TALLY = record_type(used=np.int64, free=np.int64, kept=np.int64, bucket=np.int64)
_BUCKETS, _SLICES, _MOST_SLOTS = 16_384, 31, 1 << 17
# A label is compared with so many recent ones for each set of riders. Its steps are compared with
# as many in all, of those that cost no more than it does plus this share of the way between them.
_RIVALS, _NEARER = 16, 0.3
# The beam guesses what closing its riders will cost a label: a share of their prizes, for the part
# of each trip that is left, and a mean rate for the way between the closings.
_OWN_SHARE, _WAY_SHARE = 0.5, 1.2
# The part of a prize that does not grow with the trip, in mean trips.
_FLAT = 0.5


class Labels(NamedTuple):
    """A pass's labels. Those that are not dominated go from `queued` to `kept`."""

    queued: Records
    kept: Records
    # By time: the first of its labels.
    buckets: Ints
    # A set's last labels. Dominance is optional, so a set may take over another's slot.
    slots: Records
    recent: Records
    # [stop, slice of its window]: the least cost of being there by then with nobody aboard.
    if_empty: Floats
    # By stop: a heap of the best scores so far.
    beams: Records
    tally: Records
    # Working space.
    rivals: Records
    riders: NDArray[np.int16]
    rides: Floats
    order: Records


class Terms(NamedTuple):
    """One pass: for which vehicles, and at which prizes."""

    # [from node, to node] and [to node, from node]: distance and time.
    legs: Floats
    legs_into: Floats
    # By node.
    earliest: Floats
    latest: Floats
    slices_per_time: Floats
    prizes: Floats
    # By rider.
    loads: Words
    included: Words
    least_load: int
    loading_type: int
    distance_cost: float
    first_time: float
    buckets_per_time: float
    # If above 0, a stop keeps a label only if fewer than so many have had a better score.
    beam: int
    # For the score, prizes per time: each rider's, and their mean.
    rates: Floats
    mean_rate: float
    flat_time: float


def label_capacity(riders: int) -> int:
    """How many of so many riders a label can have aboard."""
    return 63 // riders.bit_length()


def new_labels(riders: int, room: float) -> Labels:
    """Its table of recent labels takes at most `room` bytes."""
    slots = min(16 * riders**2, room / (_RIVALS * RIVAL.itemsize), _MOST_SLOTS)
    slots, width = 1 << int(math.log2(max(slots, 1))), label_capacity(riders)
    return Labels(
        queued=np.zeros(1024, LABEL),
        kept=np.zeros(1024, LABEL),
        buckets=np.zeros(_BUCKETS, np.int32),
        slots=np.zeros(slots, SLOT),
        recent=np.zeros((slots, _RIVALS), RIVAL),
        if_empty=np.zeros((2 * riders, _SLICES + 1)),
        beams=np.zeros((0, 0), ENTRY),
        tally=np.zeros(1, TALLY),
        rivals=np.zeros(_RIVALS, RIVAL),
        riders=np.zeros((2, width), np.int16),
        rides=np.zeros(width),
        order=np.zeros(width + 1, DELIVERY),
    )


def new_terms(
    graph: Graph, legs: tuple[Floats, Floats], sub: Subproblem, prizes: Floats, beam: int
) -> Terms:
    """A rider without a prize above 0 is never worth a detour."""
    n, earliest, latest = len(prizes), graph.nodes["earliest"].copy(), graph.nodes["latest"].copy()
    loads, trips = graph.nodes["load"][:n], graph.time[:n, n : 2 * n].diagonal()
    flat_time, first_time = _FLAT * float(trips.mean()) or 1.0, float(earliest[: 2 * n].min())
    return Terms(
        *legs,
        earliest,
        latest,
        _SLICES / np.maximum(latest - earliest, 1e-300),
        np.pad(prizes, (0, len(earliest) - n)),
        loads.astype(np.int64),
        as_words(prizes > 0),
        int(loads.min()),
        sub.loading_type,
        sub.distance_cost,
        first_time,
        _BUCKETS / max(float(latest[: 2 * n].max()) - first_time, 1e-9),
        beam,
        prizes / (trips + flat_time),
        float(np.maximum(prizes, 0.0).sum() / (trips + flat_time).sum()),
        flat_time,
    )


@inline_kernel
def _bits(graph: Graph) -> int:
    """Per rider in a label's `aboard`."""
    return 64 - int(leading_zeros(len(graph.riders)))


@inline_kernel
def toggled(graph: Graph, aboard: int, rider: int) -> int:
    """With the rider added, or removed."""
    bits, shift = _bits(graph), 0
    mask = (1 << bits) - 1
    while (aboard >> shift) & mask > rider + 1:
        shift += bits
    rest = aboard >> shift
    rest = rest >> bits if rest & mask == rider + 1 else (rest << bits) | (rider + 1)
    return (rest << shift) | (aboard & ((1 << shift) - 1))


@inline_kernel
def _unpack(graph: Graph, aboard: int, riders: NDArray[np.int16]) -> int:
    """Returns how many."""
    bits, count = _bits(graph), 0
    while aboard:
        riders[count], count, aboard = (aboard & ((1 << bits) - 1)) - 1, count + 1, aboard >> bits
    return count


@inline_kernel
def _slot_of(labels: Labels, aboard: int) -> int:
    return ((aboard ^ (aboard >> 29)) * 0x2545F4914F6CDD1D >> 32) & (len(labels.slots) - 1)


@kernel
def begin(terms: Terms, labels: Labels, first: Records) -> None:
    """Forget the last pass, and queue these labels. `queued` must have room for them."""
    labels.buckets[:] = NONE
    labels.if_empty[:] = math.inf
    for slot in labels.slots:
        slot.aboard = NONE
    tally = labels.tally[0]
    tally.used, tally.free, tally.kept, tally.bucket = 0, NONE, 0, 0
    for label in first:
        _enqueue(terms, labels, label.cost, label.time, label.node, 0)


@inline_kernel
def _enqueue(
    terms: Terms, labels: Labels, cost: float, time: float, node: int, aboard: int
) -> None:
    tally = labels.tally[0]
    index = tally.used if tally.free == NONE else tally.free
    label = labels.queued[index]
    if tally.free == NONE:
        tally.used += 1
    else:
        tally.free = label.link
    bucket = (time - terms.first_time) * terms.buckets_per_time
    bucket = int(min(max(bucket, tally.bucket), len(labels.buckets) - 1))
    label.cost, label.time, label.node, label.aboard = cost, time, node, aboard
    label.link, labels.buckets[bucket] = labels.buckets[bucket], index


@kernel
def extend(problem: Problem, graph: Graph, terms: Terms, labels: Labels, work: int) -> int:
    """Returns FINISHED, PAUSED, FULL if room is short, or CROWDED if too many can be aboard."""
    tally = labels.tally[0]
    while tally.bucket < len(labels.buckets):
        index = labels.buckets[tally.bucket]
        if index == NONE:
            tally.bucket += 1
            continue
        if tally.used + len(graph.riders) > len(labels.queued) or tally.kept == len(labels.kept):
            return FULL
        if work <= 0:
            return PAUSED
        labels.kept[tally.kept] = labels.queued[index]
        label = labels.kept[tally.kept]
        labels.buckets[tally.bucket], labels.queued[index].link = label.link, tally.free
        tally.free, work = index, work - 1
        aboard = labels.riders[0, : _unpack(graph, label.aboard, labels.riders[0])]
        rivals = _admit(graph, terms, labels, label, aboard)
        if rivals != NONE:
            tally.kept += 1
            if not _drive_on(problem, graph, terms, labels, label, aboard, labels.rivals[:rivals]):
                return CROWDED
            if len(aboard) == 0:
                _note_empty(terms, labels, label)
    return FINISHED


@inline_kernel
def _admit(
    graph: Graph, terms: Terms, labels: Labels, label: Records, aboard: NDArray[np.int16]
) -> int:
    """NONE if the label is dropped. Or else how many `rivals` it found that may beat its steps."""
    rivals = 0
    # No way leads through an end, so a label there cannot be dominated.
    if label.node < 2 * len(graph.riders):
        if _is_outside_beam(terms, labels, label.node, label.cost, aboard):
            return NONE
        rivals = _find_rivals(graph, terms, labels, label, aboard)
        if rivals == NONE:
            return NONE
        if terms.beam:
            push(labels.beams[label.node], -_score(terms, label.node, label.cost, aboard), 0)
            if size_of(labels.beams[label.node]) > terms.beam:
                pop(labels.beams[label.node])
    index = _slot_of(labels, label.aboard)
    slot = labels.slots[index]
    slot.labels = slot.labels if slot.aboard == label.aboard else 0
    copy = labels.recent[index, slot.labels % _RIVALS]
    copy.cost, copy.time, copy.node = label.cost, label.time, label.node
    slot.aboard, slot.labels = label.aboard, slot.labels + 1
    return rivals


@inline_kernel
def _score(terms: Terms, node: int, cost: float, aboard: NDArray[np.int16]) -> float:
    """For the beam: the cost, and a guess at what closing the riders aboard will add."""
    n = len(terms.loads)
    for rider in aboard:
        legs = terms.legs_into[rider + n]
        ahead = approach = legs[node, 1]
        for other in aboard:
            if terms.legs_into[other + n, node, 1] < ahead:
                approach = min(approach, legs[other + n, 1])
        owed = min(terms.rates[rider] * (ahead + terms.flat_time), terms.prizes[rider])
        cost += _OWN_SHARE * owed + _WAY_SHARE * terms.mean_rate * approach
    return cost


@inline_kernel
def _is_outside_beam(
    terms: Terms, labels: Labels, node: int, cost: float, aboard: NDArray[np.int16]
) -> bool:
    is_full = terms.beam > 0 and size_of(labels.beams[node]) == terms.beam
    return is_full and -labels.beams[node, 1].key <= _score(terms, node, cost, aboard)


@inline_kernel
def _find_rivals(
    graph: Graph, terms: Terms, labels: Labels, label: Records, aboard: NDArray[np.int16]
) -> int:
    """Among the labels kept with the same riders, or up to two fewer. NONE if one dominates."""
    count, cost, time, legs = 0, label.cost, label.time, terms.legs_into[label.node]
    for first in range(-1, len(aboard)):
        fewer = label.aboard if first < 0 else toggled(graph, label.aboard, aboard[first])
        for second in range(-1, max(first, 0)):
            subset = fewer if second < 0 else toggled(graph, fewer, aboard[second])
            index = _slot_of(labels, subset)
            slot = labels.slots[index]
            found = min(slot.labels, _RIVALS) if slot.aboard == subset else 0
            for rival in labels.recent[index, :found]:
                apart = terms.distance_cost * legs[rival.node, 0]
                if rival.cost - apart * _NEARER < cost:
                    if rival.cost + apart <= cost and rival.time + legs[rival.node, 1] <= time:
                        return NONE
                    if count < _RIVALS:
                        labels.rivals[count], count = rival, count + 1
    return count


@inline_kernel
def _note_empty(terms: Terms, labels: Labels, label: Records) -> None:
    for node in range(len(labels.if_empty)):
        cost, time = _arrival(terms, label, node)
        if time <= terms.latest[node]:
            costs = labels.if_empty[node]
            for place in range(math.ceil(_slice_at(terms, node, time)), len(costs)):
                if costs[place] <= cost:
                    break
                costs[place] = cost


@inline_kernel
def _slice_at(terms: Terms, node: int, time: float) -> float:
    return (time - terms.earliest[node]) * terms.slices_per_time[node]


@inline_kernel
def _arrival(terms: Terms, label: Records, node: int) -> tuple[float, float]:
    """Its cost and time."""
    cost = label.cost + terms.distance_cost * terms.legs[label.node, node, 0]
    return cost, max(label.time + terms.legs[label.node, node, 1], terms.earliest[node])


@inline_kernel
def _drive_on(
    problem: Problem,
    graph: Graph,
    terms: Terms,
    labels: Labels,
    label: Records,
    aboard: NDArray[np.int16],
    rivals: Records,
) -> bool:
    """Extend a label to every node that is worth it. False if one would have too many aboard."""
    load = 0
    for rider in aboard:
        load += terms.loads[rider]
        if _is_worth_a_label(terms, labels, label, dropoff_of(graph, rider), aboard, rivals):
            _extend_to(graph, terms, labels, label, dropoff_of(graph, rider))
    if not has_room(problem, terms.loading_type, load + terms.least_load):
        return True
    moment = window_slice(graph, label.node, label.time)
    for word in range(len(terms.included)):
        riders = terms.included[word] & ~graph.too_late[label.node, moment, word]
        for rider in aboard:
            riders &= graph.sharers[rider, word]
        while riders:
            newcomer, riders = lowest(word, riders), riders & (riders - 1)
            if (
                has_room(problem, terms.loading_type, load + terms.loads[newcomer])
                and _is_worth_a_label(terms, labels, label, newcomer, aboard, rivals)
                and (
                    not problem.has_loading_constraints
                    or may_board(problem, terms.loading_type, newcomer, aboard)
                )
            ):
                if len(aboard) == len(labels.rides):
                    return False
                _extend_to(graph, terms, labels, label, newcomer)
    return True


@inline_kernel
def _is_worth_a_label(
    terms: Terms,
    labels: Labels,
    label: Records,
    node: int,
    aboard: NDArray[np.int16],
    rivals: Records,
) -> bool:
    """Whether the step makes nobody late, and neither a rival nor an empty label does as well."""
    cost, time = _arrival(terms, label, node)
    if (
        time > terms.latest[node]
        or labels.if_empty[node, int(_slice_at(terms, node, time))] <= cost
    ):
        return False
    is_late = False
    for rider in aboard:
        closing = rider + len(terms.loads)
        is_late |= time + terms.legs_into[closing, node, 1] > terms.latest[closing]
    if is_late:
        return False
    for rival in rivals:
        rival_cost, rival_time = _arrival(terms, rival, node)
        if (rival_cost <= cost) & (rival_time <= time):
            return False
    return True


@inline_kernel
def _extend_to(graph: Graph, terms: Terms, labels: Labels, label: Records, node: int) -> None:
    cost, time = _arrival(terms, label, node)
    cost, after = cost - terms.prizes[node], toggled(graph, label.aboard, rider_at(graph, node))
    aboard = labels.riders[1, : _unpack(graph, after, labels.riders[1])]
    if _is_outside_beam(terms, labels, node, cost, aboard):
        return
    for rank in range(len(aboard)):
        labels.rides[rank] = graph.riders[aboard[rank]].max_ride
    if can_deliver(graph, labels.order, (node, time), aboard, labels.rides):
        _enqueue(terms, labels, cost, time, node, after)


@kernel
def count_aboard(graph: Graph, labels: Labels, counts: Floats) -> None:
    """Add to each rider's count the labels kept that have the rider aboard."""
    for label in labels.kept[: labels.tally[0].kept]:
        for rider in labels.riders[0, : _unpack(graph, label.aboard, labels.riders[0])]:
            counts[rider] += 1

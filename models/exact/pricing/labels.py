"""Labels: what they hold, where they are kept, and when one dominates another.

A label is a route's beginning. It may run forwards or, on a mirrored graph, backwards in time, so
a rider is said to be *opened* at the graph's pickup and *closed* at its drop-off. A hash table
finds a label's rivals, and a queue of buckets hands out the labels in order of time.
"""

import math
from typing import NamedTuple

import numpy as np

from ...jit.arrays import Floats, Ints, Records, record_type
from ...jit.decorators import inline_kernel, kernel
from ...routing.problem import dropoff_of, is_pickup, rider_at
from ..graph import Graph, Words, lowest
from ..time_costs import Piece, beaten_until, cost_at, least_charge, within

NONE = -1
# How a kernel that works in short calls has come back.
FINISHED, PAUSED, FULL = range(3)
LABEL = record_type(
    # A `Piece` of the cost, by the start of service here.
    cost=np.float64,
    time=np.float64,
    until=np.float64,
    slope=np.float64,
    # The latest start that adds no waiting to the shortest duration.
    no_wait_until=np.float64,
    duration=np.float64,
    key=np.int64,
    load=np.int64,
    node=np.int32,
    parent=np.int32,
    next_in_slot=np.int32,
    # The next in its bucket of the queue.
    link=np.int32,
    riders=np.int32,
    is_dominated=np.bool_,
)
# For a rider aboard: the ride time left, and the latest drop-off that any schedule allows.
RIDE = record_type(left=np.float64, due=np.float64)
PROGRESS = record_type(count=np.int64, bucket=np.int64, first_time=np.float64, per_time=np.float64)
# Spreads the nodes over the table.
NODE_STRIDE = 0x9E3779B1


class Task(NamedTuple):
    """One labelling run: whose routes, at which dual values, and by which rules."""

    source: int
    # A vehicle type with the loading limits, and the load of the smallest party.
    vehicle_type: int
    least_load: int
    max_duration: float
    # The latest finish, and by node the least time to it, with that node's rider delivered.
    deadline: float
    to_finish: Floats
    node_cost: Floats
    # A subset row costs `row_cost` at every second visit to a node that `row_marks` flags for it.
    row_cost: Floats
    row_marks: Words
    # [node]: the rows that can still be marked later. The others' parity is forgotten.
    rows_ahead: Words
    # A label's key is the exclusive or of its nodes' keys. Only labels that agree in it compete.
    node_keys: Words
    # Enumeration: labels compete only if they have served the very same riders.
    is_enumerating: bool
    # Whether a label may dominate one with more riders aboard; see `_handicap_in_riders`.
    compares_subsets: bool
    # Heuristic if above 0: a node extends a label only if fewer than this many were better.
    beam: int
    # Enumeration: the cost that a finished route may have.
    cost_limit: float
    # Enumeration: as in `Pricer`. A label must then be truly cheaper than one that it dominates.
    is_optimistic: bool
    is_discounted: bool


class Labels(NamedTuple):
    records: Records
    # [label]: the riders aboard, the riders barred (served or too late), and the rows' parities.
    words: Words
    # [label, rank among the riders aboard]; no columns without ride limits.
    rides: Records
    # A hash table of chains through `next_in_slot`.
    slots: Ints
    # [bucket of time]: the first and last label that await extension.
    queue: Ints
    beam_scores: Floats
    # Working space.
    aboard: Ints
    closing_times: Floats
    progress: Records


@inline_kernel
def set_piece(label: Records, piece: Piece) -> None:
    label.cost, label.time, label.until, label.slope = piece


@inline_kernel
def slot_of(labels: Labels, key: int, node: int) -> int:
    return (key ^ (node * NODE_STRIDE)) & (len(labels.slots) - 1)


@kernel
def begin(graph: Graph, task: Task, labels: Labels) -> None:
    """Forget the last run, and queue the label at the source."""
    progress = labels.progress[0]
    for index in range(progress.count):
        labels.slots[slot_of(labels, labels.records[index].key, labels.records[index].node)] = NONE
    labels.queue[:] = NONE
    labels.beam_scores[:] = math.inf
    source, label = graph.nodes[task.source], labels.records[0]
    label.cost = label.slope = label.duration = 0.0
    label.time, label.until, label.no_wait_until = source.earliest, source.latest, source.latest
    label.key = label.load = label.riders = 0
    label.node, label.parent, label.is_dominated = task.source, NONE, False
    labels.words[0] = 0
    progress.count = progress.bucket = 0
    _commit(labels)


@kernel
def rehash(labels: Labels) -> None:
    """Fill a new, empty table."""
    for index in range(labels.progress[0].count):
        if not labels.records[index].is_dominated:
            _link(labels, index)


@inline_kernel
def _link(labels: Labels, index: int) -> None:
    label = labels.records[index]
    slot = slot_of(labels, label.key, label.node)
    label.next_in_slot, labels.slots[slot] = labels.slots[slot], index


@inline_kernel
def _commit(labels: Labels) -> None:
    progress = labels.progress[0]
    index = progress.count
    progress.count += 1
    _link(labels, index)
    enqueue(labels.queue, progress, labels.records, index, labels.records[index].time)


@inline_kernel
def enqueue(queue: Ints, progress: Records, labels: Records, index: int, time: float) -> None:
    """Append a label to the bucket of its time, or to the current one if that has been passed."""
    bucket = (time - progress.first_time) * progress.per_time
    ends = queue[int(min(max(bucket, progress.bucket), len(queue) - 1))]
    labels[index].link = NONE
    if ends[0] == NONE:
        ends[0] = index
    else:
        labels[ends[1]].link = index
    ends[1] = index


@inline_kernel
def pop(labels: Labels) -> int:
    progress = labels.progress[0]
    while progress.bucket < len(labels.queue):
        index = labels.queue[progress.bucket, 0]
        if index != NONE:
            labels.queue[progress.bucket, 0] = labels.records[index].link
            return index
        progress.bucket += 1
    return NONE


@inline_kernel
def admit(graph: Graph, task: Task, labels: Labels) -> int:
    """Keep the draft unless a rival dominates it, and drop those it dominates. Returns the work."""
    draft = labels.progress[0].count
    label = labels.records[draft]
    slot = slot_of(labels, label.key, label.node)
    previous, index, work = NONE, labels.slots[slot], 1
    while index != NONE:
        rival = labels.records[index]
        work += 1
        if rival.key == label.key:
            is_ahead = rival.cost <= label.cost
            if graph.prices_time and rival.time != label.time:
                is_ahead = rival.time < label.time
            winner, loser = (index, draft) if is_ahead else (draft, index)
            if dominates(graph, task, labels, winner, loser):
                if loser == draft:
                    return work
                rival.is_dominated = True
        if not rival.is_dominated:
            previous = index
        elif previous == NONE:
            labels.slots[slot] = rival.next_in_slot
        else:
            labels.records[previous].next_in_slot = rival.next_in_slot
        index = rival.next_in_slot
    _commit(labels)
    return work


@inline_kernel
def has_dominator(graph: Graph, task: Task, labels: Labels, key: int, index: int) -> bool:
    """Whether a label with the given key dominates label `index`."""
    rival = labels.slots[slot_of(labels, key, labels.records[index].node)]
    while rival != NONE:
        is_rival = labels.records[rival].key == key and rival != index
        if is_rival and dominates(graph, task, labels, rival, index):
            return True
        rival = labels.records[rival].next_in_slot
    return False


@inline_kernel
def dominates(graph: Graph, task: Task, labels: Labels, one: int, other: int) -> bool:
    """Whether `one` can be finished in all the ways that `other` can, and as cheaply.

    If that holds only for the first part of `other`'s piece, this part is cut off.
    No rule needs the triangle inequality, except that which `Task.compares_subsets` switches on.
    """
    mine, theirs, waiting_cost = labels.records[one], labels.records[other], graph.waiting_cost
    costs_more = mine.cost > theirs.cost and not graph.prices_time
    if mine.time > theirs.time or costs_more or mine.node != theirs.node:
        return False
    # Being early is no pure gain: it may have to be waited out.
    extra_waiting = max(0.0, theirs.no_wait_until - mine.no_wait_until)
    if task.max_duration < math.inf and mine.duration + extra_waiting > theirs.duration:
        return False
    lead = theirs.cost - mine.cost - waiting_cost * extra_waiting
    if graph.prices_time:
        lead = cost_at(theirs, theirs.time, waiting_cost) - cost_at(mine, theirs.time, waiting_cost)
        lead += graph.negligible
    if lead < 0 and not (graph.prices_time and mine.key != theirs.key):
        return False
    handicap = _handicap_in_riders(graph, task, labels, one, other)
    if handicap <= lead:
        handicap += _handicap_in_rows(graph, task, labels, one, other, lead - handicap)
    if handicap > lead or (
        labels.rides.shape[1] and not _rides_are_looser(graph, labels, one, other)
    ):
        return False
    return not graph.prices_time or _beats_piece(graph, task, labels, one, other, handicap)


@inline_kernel
def _beats_piece(
    graph: Graph, task: Task, labels: Labels, one: int, other: int, handicap: float
) -> bool:
    """Whether it beats all of it. A first part that it beats is cut off."""
    mine, theirs = labels.records[one], labels.records[other]
    time = beaten_until(mine, theirs, handicap - graph.negligible, graph.waiting_cost)
    is_in_doubt = task.is_optimistic and not _is_same_route(labels, one, other)
    if is_in_doubt and (task.is_discounted or not _keeps_limits(graph, task, labels, one, other)):
        return False
    if time < math.inf:
        set_piece(theirs, within(theirs, time, theirs.until, graph.waiting_cost))
    return time == math.inf


@inline_kernel
def _is_same_route(labels: Labels, one: int, other: int) -> bool:
    while one != other and labels.records[one].node == labels.records[other].node:
        one, other = labels.records[one].parent, labels.records[other].parent
    return one == other


@inline_kernel
def _keeps_limits(graph: Graph, task: Task, labels: Labels, one: int, other: int) -> bool:
    """Whether the schedules that `one`'s cost stands for keep its limits, however `other` goes on.

    It traces the first and the last of them back. The last has the longest finished rides, and
    the first leaves the least time to the riders aboard and to the vehicle.
    """
    label, theirs = labels.records[one], labels.records[other]
    rank = 0
    for word in range(graph.sharers.shape[1] if labels.rides.shape[1] else 0):
        aboard = labels.words[other, word]
        while aboard:
            labels.closing_times[lowest(word, aboard)] = labels.rides[other, rank].due
            rank, aboard = rank + 1, aboard & (aboard - 1)
    first, last = min(theirs.time, label.until), label.until
    while label.parent != NONE:
        node = label.node
        if not is_pickup(graph, node):
            labels.closing_times[rider_at(graph, node)] = last
        else:
            is_aboard = labels.words[one, node >> 6] >> (node & 63) & 1
            ride = labels.closing_times[node] - (first if is_aboard else last)
            if ride > graph.riders[node].max_ride:
                return False
        label = labels.records[label.parent]
        step = graph.time[label.node, node]
        first, last = min(first - step, label.until), min(last - step, label.until)
    return task.max_duration == math.inf or first >= theirs.no_wait_until - theirs.duration


@inline_kernel
def _handicap_in_riders(graph: Graph, task: Task, labels: Labels, one: int, other: int) -> float:
    """Infinite unless `one` may open whomever `other` may, and has no other rider aboard.

    With fewer aboard it passes their stops by and keeps the same schedule. That needs the triangle
    inequality, and driving that costs at least what waiting does: then only the skipped service
    turns into waiting at a loss. It also saves the least that riders' time costs at those stops,
    which may be negative.
    """
    size = graph.sharers.shape[1]
    mine, theirs = labels.words[one], labels.words[other]
    handicap = 0.0
    for word in range(size):
        barred, barred_too = mine[size + word], theirs[size + word]
        if task.beam == 0 and (
            barred != barred_too if task.is_enumerating else barred & ~barred_too != 0
        ):
            return math.inf
        extra = mine[word] ^ theirs[word]
        if extra & mine[word] or (extra and not task.compares_subsets):
            return math.inf
        while extra:
            node = dropoff_of(graph, lowest(word, extra))
            stop = graph.nodes[node]
            handicap += graph.waiting_cost * stop.service
            if graph.prices_time:
                soonest = (
                    labels.records[other].time + graph.least_time[labels.records[other].node, node]
                )
                handicap -= least_charge(
                    graph.stop_costs[node], max(soonest, stop.earliest), stop.latest
                )
            extra &= extra - 1
    return handicap


@inline_kernel
def _handicap_in_rows(
    graph: Graph, task: Task, labels: Labels, one: int, other: int, enough: float
) -> float:
    """The charges that `one` is a visit nearer to, and the rewards that `other` is."""
    first = 2 * graph.sharers.shape[1]
    handicap = 0.0
    for word in range(task.row_marks.shape[1]):
        mine = labels.words[one, first + word]
        differing = mine ^ labels.words[other, first + word]
        while differing and handicap <= enough:
            cost = task.row_cost[lowest(word, differing)]
            handicap += max(0.0, cost if mine & differing & -differing else -cost)
            differing &= differing - 1
    return handicap


@inline_kernel
def _rides_are_looser(graph: Graph, labels: Labels, one: int, other: int) -> bool:
    """With ride limits the earliest time alone is not enough (Gschwind and Irnich 2015)."""
    my_rank = their_rank = 0
    for word in range(graph.sharers.shape[1]):
        aboard = labels.words[other, word]
        while aboard:
            if labels.words[one, word] & aboard & -aboard:
                mine, theirs = labels.rides[one, my_rank], labels.rides[other, their_rank]
                if mine.left < theirs.left or mine.due < theirs.due:
                    return False
                my_rank += 1
            their_rank += 1
            aboard &= aboard - 1
    return True

"""Building the event graph: the states that a vehicle can reach and leave again, earliest first.

A state is a node with the riders aboard on leaving it (Gaul, Klamroth and Stiglmayr 2022). Each is
extended from its earliest time, so every feasible route is a path; not every path is a route.
A graph may also tell states apart by how long each rider has been driven, and so keep ride limits.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...jit.arrays import Amounts, Floats, Ints, Records, record_type
from ...jit.decorators import inline_kernel, kernel
from ...jit.heap import ENTRY, pop, push, size_of
from ...routing.loading import has_room, may_board
from ...routing.problem import Problem, dropoff_of, is_pickup, rider_at
from ..graph import Graph, Words, as_words, lowest, most_aboard, steps_per_call
from ..limits import Limits
from ..pricing.extension import window_slice
from ..pricing.labels import FINISHED, FULL, NODE_STRIDE, NONE, PAUSED
from ..pricing.pricer import aboard_keys
from .relaxations import EventModel

_WORK_PER_CALL = 200_000
_MOST_ABOARD = 15
_ARCS_PER_STATE = 4
# A graph's size is its states and this share of its arcs, which take less work each.
ARC_SHARE = 1 / 8
STATE = record_type(
    earliest=np.float64,
    # A copy of its cheapest backward label, which turns most others away at one look into memory.
    cost=np.float64,
    time=np.float64,
    until=np.float64,
    slope=np.float64,
    # The least cost in the list of its labels.
    listed_cost=np.float64,
    load=np.int64,
    node=np.int32,
    # The first in the list of its labels.
    label=np.int32,
)
# A state while the graph is being built.
FOUND = record_type(
    earliest=np.float64,
    key=np.int64,
    load=np.int64,
    node=np.int32,
    riders=np.int32,
    next_in_slot=np.int32,
    # Its place in the order of extension, or NONE.
    rank=np.int32,
)
TALLY = record_type(found=np.int64, extended=np.int64, arcs=np.int64)
# In the search for an order of drop-offs: the state after some of them, and the next rider tried.
DELIVERY = record_type(time=np.float64, busy=np.float64, tried=np.int64)
CROWDED = 3
# A search for an order of drop-offs that takes longer gives the state the benefit of the doubt.
_MOST_TRIES = 200


@dataclass(frozen=True)
class EventGraph:
    """States in order of their earliest times, with how many are aboard and what they need."""

    states: Records
    riders: NDArray[np.int8]
    needs: Amounts
    arcs: sparse.csr_array
    # By vehicle type.
    starts: Ints

    def __len__(self) -> int:
        return len(self.states)

    @property
    def size(self) -> float:
        return float(len(self) + ARC_SHARE * self.arcs.nnz)


class Build(NamedTuple):
    """The graph under construction."""

    states: Records
    # [state]: its riders in rising order.
    aboard: NDArray[np.int16]
    # [state]: the most that is left of each one's ride limit. It has one row, as working space,
    # unless that tells states apart.
    rides_left: Floats
    # A hash table of chains through `next_in_slot`, and each node's part of a state's key.
    slots: Ints
    node_keys: Words
    heap: Records
    # By rank: where a state's arcs begin in `targets`.
    first_arc: Ints
    targets: Ints
    tally: Records
    # The riders to include, and a vehicle type for each set of loading limits.
    included: Words
    loading_types: Ints
    order: Records


def build_events(model: EventModel, limits: Limits, largest: float) -> EventGraph | None:
    """None if it would be too large."""
    n, build = len(model.riders), _new_build(model)
    tally = build.tally[0]
    work = steps_per_call(model.problem, _WORK_PER_CALL)
    while (outcome := _extend_states(model.problem, model.graph, build, work)) != FINISHED:
        limits.check_time()
        if outcome == CROWDED or tally.found + ARC_SHARE * tally.arcs > largest:
            return None
        if outcome == FULL and not _grow(build, n, limits):
            return None
    return _finish(build, (len(model.graph.nodes) - 2 * n) // 2, model.problem.needs, limits)


def _new_build(model: EventModel) -> Build:
    graph, n = model.graph, len(model.riders)
    room = 1 << (2 * len(graph.nodes) + 1024).bit_length()
    width = min(most_aboard(model.problem, graph), _MOST_ABOARD) + 2
    build = Build(
        states=np.zeros(room, FOUND),
        aboard=np.zeros((room, width), np.int16),
        rides_left=np.zeros((room if model.remembers_rides else 1, width)),
        slots=np.full(room, NONE, np.int32),
        node_keys=aboard_keys(graph),
        heap=np.zeros(room, ENTRY),
        first_arc=np.zeros(room, np.int32),
        targets=np.zeros(_ARCS_PER_STATE * room, np.int32),
        tally=np.zeros(1, TALLY),
        included=as_words(~model.is_free[model.riders]),
        loading_types=model.loading_types,
        order=np.zeros(width + 1, DELIVERY),
    )
    vehicle_types = (len(graph.nodes) - 2 * n) // 2
    starts, heap = build.states[:vehicle_types], build.heap[1 : vehicle_types + 1]
    starts["node"], starts["rank"] = 2 * n + np.arange(vehicle_types), NONE
    starts["earliest"] = graph.nodes["earliest"][starts["node"]]
    heap["number"] = np.argsort(starts["earliest"], kind="stable")
    heap["key"] = starts["earliest"][heap["number"]]
    build.heap[0].number = build.tally[0].found = vehicle_types
    _fill_table(build)
    return build


def _grow(build: Build, n: int, limits: Limits) -> bool:
    """Double what is full, in place. False if there is no memory for that."""
    needs_arcs = build.tally[0].arcs + n > len(build.targets)
    by_state = [build.states, build.aboard, build.slots, build.heap, build.first_arc]
    by_state += [build.rides_left] if len(build.rides_left) > 1 else []
    arrays = [build.targets] if needs_arcs else by_state
    if sum(array.nbytes for array in arrays) > limits.room:
        return False
    for array in arrays:
        array.resize((2 * len(array), *array.shape[1:]), refcheck=False)
    if not needs_arcs:
        build.slots[:] = NONE
        _fill_table(build)
    return True


def _finish(
    build: Build, vehicle_types: int, by_rider: Amounts, limits: Limits
) -> EventGraph | None:
    count, arcs = int(build.tally[0].found), int(build.tally[0].arcs)
    resources = by_rider.shape[1]
    if (STATE.itemsize + 16 + 24 * resources) * count + 13 * arcs > limits.room:
        return None
    found = build.states[:count]
    ranks = found["rank"].copy()
    states, riders = np.zeros(count, STATE), np.zeros(count, np.int8)
    for field in ("earliest", "load", "node"):
        states[field][ranks] = found[field]
    riders[ranks] = found["riders"]
    entries = np.ones(arcs, bool), ranks[build.targets[:arcs]], build.first_arc[: count + 1].copy()
    needs = np.zeros((count, resources), np.int64)
    for place in range(riders.max() if resources else 0):
        is_taken = found["riders"] > place
        needs[ranks[is_taken]] += by_rider[build.aboard[:count][is_taken, place]]
    links = sparse.csr_array(entries, (count, count))
    return EventGraph(states, riders, needs, links, ranks[:vehicle_types].copy())


@kernel
def _extend_states(problem: Problem, graph: Graph, build: Build, work: int) -> int:
    """Returns FINISHED, PAUSED, FULL if room is short, or CROWDED if too many can be aboard."""
    n, tally = len(graph.riders), build.tally[0]
    while size_of(build.heap):
        if max(tally.found, size_of(build.heap)) + n + 2 > len(build.states):
            return FULL
        if tally.arcs + n > len(build.targets):
            return FULL
        if work <= 0:
            return PAUSED
        index = pop(build.heap)
        state = build.states[index]
        if state.rank != NONE:
            continue
        if state.riders == build.aboard.shape[1] - 1:
            return CROWDED
        state.rank = tally.extended
        tally.extended += 1
        aboard = build.aboard[index, : state.riders]
        for rider in aboard:
            _try_arc(graph, build, index, dropoff_of(graph, rider))
        moment = window_slice(graph, state.node, state.earliest)
        for word in range(len(build.included)):
            riders = build.included[word] & ~graph.too_late[state.node, moment, word]
            for rider in aboard:
                riders &= graph.sharers[rider, word]
            while riders:
                newcomer = lowest(word, riders)
                load = state.load + graph.nodes[newcomer].load
                fits = _fits_a_vehicle(problem, build.loading_types, load, newcomer, aboard)
                if fits and dropoff_of(graph, newcomer) != state.node:
                    _try_arc(graph, build, index, newcomer)
                work -= len(build.loading_types) if problem.has_loading_constraints else int(fits)
                riders &= riders - 1
        build.first_arc[tally.extended] = tally.arcs
        work -= 1
    return FINISHED


@inline_kernel
def _fits_a_vehicle(
    problem: Problem, loading_types: Ints, load: int, newcomer: int, aboard: NDArray[np.int16]
) -> bool:
    fits = False
    for vehicle_type in loading_types:
        fits |= has_room(problem, vehicle_type, load) and (
            not problem.has_loading_constraints
            or may_board(problem, vehicle_type, newcomer, aboard)
        )
    return fits


@kernel
def _try_arc(graph: Graph, build: Build, origin: int, node: int) -> None:
    source, stop, tally = build.states[origin], graph.nodes[node], build.tally[0]
    time = max(source.earliest + graph.time[source.node, node], stop.earliest)
    if time > stop.latest:
        return
    rider = rider_at(graph, node)
    if not is_pickup(graph, node) and _ride_left(graph, build, origin, rider, node) < 0:
        return
    draft = build.states[tally.found]
    draft.riders = _board_or_alight(graph, build, origin, node)
    aboard = build.aboard[tally.found, : draft.riders]
    rides_left = build.rides_left[tally.found * _remembers_rides(build)]
    for rank in range(len(aboard)):
        rides_left[rank] = _ride_left(graph, build, origin, int(np.int64(aboard[rank])), node)
    if not can_deliver(graph, build.order, (node, time), aboard, rides_left):
        return
    draft.earliest, draft.key = time, source.key ^ build.node_keys[node]
    draft.node, draft.load, draft.rank = node, source.load + stop.load, NONE
    index = _find_or_link(build, tally.found)
    if index == tally.found or time < build.states[index].earliest:
        build.states[index].earliest = time
        push(build.heap, time, index)
    tally.found += index == tally.found
    build.targets[tally.arcs] = index
    tally.arcs += 1


@inline_kernel
def _remembers_rides(build: Build) -> bool:
    return len(build.rides_left) > 1


@inline_kernel
def _ride_left(graph: Graph, build: Build, origin: int, rider: int, node: int) -> float:
    """At `node`, after state `origin`. A ride that is not remembered took the quickest way."""
    previous = build.states[origin].node
    if rider == node:
        return graph.riders[rider].max_ride
    if _remembers_rides(build):
        rank = 0
        while build.aboard[origin, rank] != rider:
            rank += 1
        return build.rides_left[origin, rank] - graph.time[previous, node]
    ridden = 0.0 if rider == previous else graph.least_time[rider, previous]
    return graph.riders[rider].max_ride - ridden - graph.time[previous, node]


@inline_kernel
def _board_or_alight(graph: Graph, build: Build, origin: int, node: int) -> int:
    """Write the riders aboard after `node` to the first free row. Returns how many."""
    after, count, is_boarding = build.aboard[build.tally[0].found], 0, is_pickup(graph, node)
    for rider in build.aboard[origin, : build.states[origin].riders]:
        if is_boarding and rider > node:
            after[count], count, is_boarding = node, count + 1, False
        if dropoff_of(graph, rider) != node:
            after[count], count = rider, count + 1
    if is_boarding:
        after[count], count = node, count + 1
    return count


@inline_kernel
def can_deliver(
    graph: Graph,
    order: Records,
    at: tuple[int, float],
    riders: NDArray[np.int16],
    rides_left: Floats,
) -> bool:
    """Whether some order of their drop-offs is in time, by the quickest paths."""
    left, depth, order[0].tried, order[0].time = (1 << len(riders)) - 1, 0, NONE, at[1]
    for _ in range(_MOST_TRIES):
        now = order[depth]
        here = at[0] if depth == 0 else dropoff_of(graph, riders[order[depth - 1].tried])
        untried = left & ~((1 << (now.tried + 1)) - 1)
        ahead = left if now.tried == NONE else 0
        while ahead and untried:
            rank = lowest(0, ahead)
            dropoff = dropoff_of(graph, riders[rank])
            step = graph.least_time[here, dropoff]
            if now.time + step > graph.nodes[dropoff].latest or now.busy + step > rides_left[rank]:
                untried = 0
            ahead &= ahead - 1
        if left == 0 or (untried and left & (left - 1) == 0):
            return True
        if untried:
            now.tried, depth = lowest(0, untried), depth + 1
            dropoff, left = dropoff_of(graph, riders[now.tried]), left ^ (untried & -untried)
            step, then = graph.least_time[here, dropoff], order[depth]
            then.time = max(now.time + step, graph.nodes[dropoff].earliest)
            then.busy, then.tried = now.busy + step, NONE
        elif depth == 0:
            return False
        else:
            depth -= 1
            left |= 1 << order[depth].tried
    return True


@kernel
def _find_or_link(build: Build, draft: int) -> int:
    """The state that equals the draft, which is the draft itself if it is new."""
    state = build.states[draft]
    rides = state.riders * _remembers_rides(build)
    key = state.key ^ (state.node * NODE_STRIDE)
    for rank in range(rides):
        key += np.float64(build.rides_left[draft, rank]).view(np.int64) >> 20
    slot = key & (len(build.slots) - 1)
    index = build.slots[slot]
    while index != NONE:
        other = build.states[index]
        is_same = other.key == state.key and other.node == state.node
        if is_same and other.riders == state.riders:
            for rank in range(state.riders):
                is_same &= build.aboard[index, rank] == build.aboard[draft, rank]
            for rank in range(rides):
                is_same &= build.rides_left[index, rank] == build.rides_left[draft, rank]
            if is_same:
                return index
        index = other.next_in_slot
    state.next_in_slot, build.slots[slot] = build.slots[slot], draft
    return draft


@kernel
def _fill_table(build: Build) -> None:
    """Enter the states found so far into a new, empty hash table."""
    for index in range(build.tally[0].found):
        _find_or_link(build, index)

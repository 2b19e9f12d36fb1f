"""Finding the states that a vehicle can reach and leave again, earliest first.

A state is a node with the riders aboard on leaving it (Gaul, Klamroth and Stiglmayr 2022). Each is
extended from its earliest time, so every feasible route is a path; not every path is a route.
A graph may also tell states apart by how long each rider has been driven, and so keep ride limits.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....jit.arrays import Floats, Ints, Records, record_type
from ....jit.decorators import inline_kernel, kernel
from ....jit.heap import pop, push, size_of
from ....routing.loading import has_room, may_board
from ....routing.problem import Problem
from ...kernels.bits import lowest
from ...kernels.extension import window_slice
from ...kernels.records import FINISHED, FULL, NONE, PAUSED, Graph, Words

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
CROWDED = 3

# A search for an order of drop-offs that takes longer gives the state the benefit of the doubt.
_MOST_TRIES = 200


class Site(NamedTuple):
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
    # The riders to include, and a vehicle kind for each cabin that they may ride in.
    included: Words
    cabins: Ints
    # Working space, by the number of riders dropped off so far.
    times: Floats
    busy: Floats
    tried: Ints


@kernel
def extend_states(problem: Problem, graph: Graph, site: Site, work: int) -> int:
    """Returns FINISHED, PAUSED, FULL if room is short, or CROWDED if too many can be aboard."""
    n, tally = len(graph.max_ride), site.tally[0]
    while size_of(site.heap):
        if max(tally.found, size_of(site.heap)) + n + 2 > len(site.states):
            return FULL
        if tally.arcs + n > len(site.targets):
            return FULL
        if work <= 0:
            return PAUSED
        index = pop(site.heap)
        state = site.states[index]
        if state.rank != NONE:
            continue
        if state.riders == site.aboard.shape[1] - 1:
            return CROWDED
        state.rank = tally.extended
        tally.extended += 1
        aboard = site.aboard[index, : state.riders]
        for rider in aboard:
            _try_arc(graph, site, index, n + rider)
        moment = window_slice(graph, state.node, state.earliest)
        for word in range(len(site.included)):
            riders = site.included[word] & ~graph.too_late[state.node, moment, word]
            for rider in aboard:
                riders &= graph.sharers[rider, word]
            while riders:
                newcomer = lowest(word, riders)
                load = state.load + graph.nodes[newcomer].load
                fits = _fits_a_cabin(problem, site.cabins, load, newcomer, aboard)
                if fits and n + newcomer != state.node:
                    _try_arc(graph, site, index, newcomer)
                    work -= 1
                riders &= riders - 1
        site.first_arc[tally.extended] = tally.arcs
        work -= 1
    return FINISHED


@inline_kernel
def _fits_a_cabin(
    problem: Problem, cabins: Ints, load: int, newcomer: int, aboard: NDArray[np.int16]
) -> bool:
    fits = False
    for vehicle_type in cabins:
        fits |= has_room(problem, vehicle_type, load) and (
            not problem.has_loading_constraints
            or may_board(problem, vehicle_type, newcomer, aboard)
        )
    return fits


@kernel
def _try_arc(graph: Graph, site: Site, origin: int, node: int) -> None:
    n = len(graph.max_ride)
    source, stop, tally = site.states[origin], graph.nodes[node], site.tally[0]
    time = max(source.earliest + graph.time[source.node, node], stop.earliest)
    if time > stop.latest or (n <= node and _ride_left(graph, site, origin, node - n, node) < 0):
        return
    draft = site.states[tally.found]
    draft.riders = _board_or_alight(site, origin, node, n)
    aboard = site.aboard[tally.found, : draft.riders]
    rides_left = site.rides_left[tally.found * _remembers_rides(site)]
    for rank in range(len(aboard)):
        rides_left[rank] = _ride_left(graph, site, origin, int(np.int64(aboard[rank])), node)
    if not _can_deliver(graph, site, (node, time), aboard, rides_left):
        return
    draft.earliest, draft.key = time, source.key ^ site.node_keys[node]
    draft.node, draft.load, draft.rank = node, source.load + stop.load, NONE
    index = _find_or_link(site, tally.found)
    if index == tally.found or time < site.states[index].earliest:
        site.states[index].earliest = time
        push(site.heap, time, index)
    tally.found += index == tally.found
    site.targets[tally.arcs] = index
    tally.arcs += 1


@inline_kernel
def _remembers_rides(site: Site) -> bool:
    return len(site.rides_left) > 1


@inline_kernel
def _ride_left(graph: Graph, site: Site, origin: int, rider: int, node: int) -> float:
    """At `node`, after state `origin`. A ride that is not remembered took the quickest way."""
    previous = site.states[origin].node
    if rider == node:
        return graph.max_ride[rider]
    if _remembers_rides(site):
        rank = 0
        while site.aboard[origin, rank] != rider:
            rank += 1
        return site.rides_left[origin, rank] - graph.time[previous, node]
    ridden = 0.0 if rider == previous else graph.least_time[rider, previous]
    return graph.max_ride[rider] - ridden - graph.time[previous, node]


@inline_kernel
def _board_or_alight(site: Site, origin: int, node: int, n: int) -> int:
    """Write the riders aboard after `node` to the first free row. Returns how many."""
    after, count, is_boarding = site.aboard[site.tally[0].found], 0, node < n
    for rider in site.aboard[origin, : site.states[origin].riders]:
        if is_boarding and rider > node:
            after[count], count, is_boarding = node, count + 1, False
        if rider != node - n:
            after[count], count = rider, count + 1
    if is_boarding:
        after[count], count = node, count + 1
    return count


@inline_kernel
def _can_deliver(
    graph: Graph, site: Site, at: tuple[int, float], riders: NDArray[np.int16], rides_left: Floats
) -> bool:
    """Whether some order of their drop-offs is in time, by the quickest paths."""
    (node, time), n, times, tried = at, len(graph.max_ride), site.times, site.tried
    left, depth, tried[0], times[0] = (1 << len(riders)) - 1, 0, NONE, time
    for _ in range(_MOST_TRIES):
        here = node if depth == 0 else n + riders[tried[depth - 1]]
        untried = left & ~((1 << (tried[depth] + 1)) - 1)
        ahead = left if tried[depth] == NONE else 0
        while ahead and untried:
            rank = lowest(0, ahead)
            step = graph.least_time[here, n + riders[rank]]
            is_late = times[depth] + step > graph.nodes[n + riders[rank]].latest
            if is_late or site.busy[depth] + step > rides_left[rank]:
                untried = 0
            ahead &= ahead - 1
        if left == 0 or (untried and left & (left - 1) == 0):
            return True
        if untried:
            tried[depth] = lowest(0, untried)
            dropoff, left = n + riders[tried[depth]], left ^ (untried & -untried)
            step = graph.least_time[here, dropoff]
            arrival, site.busy[depth + 1] = times[depth] + step, site.busy[depth] + step
            depth += 1
            times[depth], tried[depth] = max(arrival, graph.nodes[dropoff].earliest), NONE
        elif depth == 0:
            return False
        else:
            depth -= 1
            left |= 1 << tried[depth]
    return True


@kernel
def _find_or_link(site: Site, draft: int) -> int:
    """The state that equals the draft, which is the draft itself if it is new."""
    state = site.states[draft]
    rides = state.riders * _remembers_rides(site)
    key = state.key ^ (state.node * 0x9E3779B1)
    for rank in range(rides):
        key += np.float64(site.rides_left[draft, rank]).view(np.int64) >> 20
    slot = key & (len(site.slots) - 1)
    index = site.slots[slot]
    while index != NONE:
        other = site.states[index]
        is_same = other.key == state.key and other.node == state.node
        if is_same and other.riders == state.riders:
            for rank in range(state.riders):
                is_same &= site.aboard[index, rank] == site.aboard[draft, rank]
            for rank in range(rides):
                is_same &= site.rides_left[index, rank] == site.rides_left[draft, rank]
            if is_same:
                return index
        index = other.next_in_slot
    state.next_in_slot, site.slots[slot] = site.slots[slot], draft
    return draft


@kernel
def fill_table(site: Site) -> None:
    """Enter the states found so far into a new, empty hash table."""
    for index in range(site.tally[0].found):
        _find_or_link(site, index)

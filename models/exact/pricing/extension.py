"""Driving a label on to one more node."""

import math

from ...jit.arrays import Ints, Records
from ...jit.decorators import inline_kernel
from ...routing.loading import has_room, may_board
from ...routing.problem import Problem, dropoff_of, is_pickup, rider_at
from ..graph import Graph, flip, lowest
from ..time_costs import Piece, flat_within, moved, next_begin, serve
from .labels import Labels, Task, set_piece


@inline_kernel
def drive(graph: Graph, label: Records, node: int, begin: float) -> Piece:
    """The label's first piece at `node` from `begin` on. The caller checks the window."""
    stop, arrival = graph.nodes[node], _arrival(graph, label, node)
    time = max(arrival.time, stop.earliest)
    if graph.prices_time:
        own = graph.stop_costs[node]
        return serve(arrival, own, max(time, begin), stop.latest, graph.waiting_cost)
    return flat_within(arrival, time, stop.latest, graph.waiting_cost)


@inline_kernel
def begin_after(graph: Graph, label: Records, node: int, end: float) -> float:
    """Where the label's next piece at `node` begins; infinite if there is none."""
    if not graph.prices_time:
        return math.inf
    own, latest = graph.stop_costs[node], graph.nodes[node].latest
    return next_begin(_arrival(graph, label, node), own, end, latest, graph.waiting_cost)


@inline_kernel
def _arrival(graph: Graph, label: Records, node: int) -> Piece:
    driving = graph.distance_cost * graph.distance[label.node, node]
    return moved(label, driving, graph.time[label.node, node])


@inline_kernel
def duration_at(graph: Graph, label: Records, node: int, time: float) -> float:
    """The least, if the label's next service starts then."""
    step = graph.time[label.node, node]
    return label.duration + step + max(0.0, time - (label.no_wait_until + step))


@inline_kernel
def extend(
    problem: Problem,
    graph: Graph,
    task: Task,
    labels: Labels,
    parent: int,
    node: int,
    piece: Piece,
    aboard: Ints,
) -> bool:
    """Draft the label that follows `parent` at `node` in the first free record, before any duals.

    `aboard` lists the parent's riders. False if the route could never be finished from there.
    """
    stop, is_opening = graph.nodes[node], is_pickup(graph, node)
    source, draft = labels.records[parent], labels.progress[0].count
    time, duration = piece.time, duration_at(graph, source, node, piece.time)
    spare = min(task.deadline - time, task.max_duration - duration)
    if (
        time > stop.latest
        or not has_room(problem, task.vehicle_type, source.load + stop.load)
        or task.to_finish[node] > spare
    ):
        return False
    is_tested = problem.has_loading_constraints and is_opening
    if is_tested and not may_board(problem, task.vehicle_type, node, aboard):
        return False
    if not _can_close_all(graph, task, node, time, spare, aboard):
        return False
    label = labels.records[draft]
    set_piece(label, piece)
    no_wait_until = min(source.no_wait_until + graph.time[source.node, node], stop.latest)
    label.duration, label.no_wait_until = duration, max(time, no_wait_until)
    label.key, label.load = source.key ^ task.node_keys[node], source.load + stop.load
    label.node, label.parent, label.is_dominated = node, parent, False
    label.riders = len(aboard) + (1 if is_opening else -1)
    if labels.rides.shape[1] and not _carry_rides(graph, labels, parent, draft, aboard):
        return False

    size, words = graph.sharers.shape[1], labels.words[draft]
    for word in range(len(words)):
        words[word] = labels.words[parent, word]
    flip(words, rider_at(graph, node))
    if is_opening:
        flip(words[size:], node)
    if not task.is_enumerating:
        # Barring the riders out of reach lets labels that differ only in those compete.
        moment = window_slice(graph, node, time)
        for word in range(size):
            words[size + word] |= graph.too_late[node, moment, word]
    return True


@inline_kernel
def window_slice(graph: Graph, node: int, time: float) -> int:
    stop, slices = graph.nodes[node], graph.too_late.shape[1]
    if time <= stop.earliest:
        return 0
    return min(slices - 1, int(slices * (time - stop.earliest) / (stop.latest - stop.earliest)))


@inline_kernel
def _can_close_all(
    graph: Graph, task: Task, node: int, time: float, spare: float, aboard: Ints
) -> bool:
    """Every two riders must be closable in one order or the other, by the quickest paths.

    And the way to the finish past each one's stop must take no more than the `spare` time.
    """
    is_opening = is_pickup(graph, node)
    for index in range(len(aboard)):
        one = dropoff_of(graph, aboard[index])
        if one == node:
            continue
        way = graph.least_time[node, one]
        if time + way > graph.nodes[one].latest or way + task.to_finish[one] > spare:
            return False
        if is_opening and not _can_close_both(graph, node, time, one, dropoff_of(graph, node)):
            return False
        for earlier in range(index):
            other = dropoff_of(graph, aboard[earlier])
            if other != node and not _can_close_both(graph, node, time, one, other):
                return False
    return True


@inline_kernel
def _can_close_both(graph: Graph, node: int, time: float, one: int, other: int) -> bool:
    first, second, least = graph.nodes[one], graph.nodes[other], graph.least_time
    return (max(time + least[node, one], first.earliest) + least[one, other] <= second.latest) | (
        max(time + least[node, other], second.earliest) + least[other, one] <= first.latest
    )


@inline_kernel
def _carry_rides(graph: Graph, labels: Labels, parent: int, draft: int, aboard: Ints) -> bool:
    """Update each rider's limits. A pickup can be put off only as far as all later stops can."""
    label = labels.records[draft]
    node, step = label.node, graph.time[labels.records[parent].node, label.node]
    latest = graph.nodes[node].latest
    for rank in range(len(aboard)):
        if dropoff_of(graph, aboard[rank]) == node:
            ride = labels.rides[parent, rank]
            latest = min(latest, ride.due)
            if ride.left < step or label.time > latest:
                return False

    count, is_opening, rides = 0, is_pickup(graph, node), labels.rides[draft]
    for rank in range(len(aboard) + 1):
        if is_opening and (rank == len(aboard) or aboard[rank] > node):
            left, is_opening = graph.riders[node].max_ride, False
            if not _set_ride(graph, label, rides[count], node, left, latest + left):
                return False
            count += 1
        if rank < len(aboard) and dropoff_of(graph, aboard[rank]) != node:
            ride = labels.rides[parent, rank]
            left = ride.left - step
            due = min(ride.due, latest + left)
            if not _set_ride(graph, label, rides[count], aboard[rank], left, due):
                return False
            count += 1
    return True


@inline_kernel
def _set_ride(
    graph: Graph, label: Records, ride: Records, rider: int, left: float, due: float
) -> bool:
    """Store the limits without slack that could never be used, so that more labels compare."""
    closing = dropoff_of(graph, rider)
    ride.due = min(due, graph.nodes[closing].latest)
    ride.left = min(left, ride.due - label.time)
    return ride.left >= graph.least_time[label.node, closing]


@inline_kernel
def charge_duals(graph: Graph, task: Task, labels: Labels, draft: int) -> None:
    label, first = labels.records[draft], 2 * graph.sharers.shape[1]
    label.cost += task.node_cost[label.node]
    for word in range(task.row_marks.shape[1]):
        parities, marks = labels.words[draft, first + word], task.row_marks[label.node, word]
        paired = parities & marks
        while paired:
            label.cost += task.row_cost[lowest(word, paired)]
            paired &= paired - 1
        labels.words[draft, first + word] = (parities ^ marks) & task.rows_ahead[label.node, word]

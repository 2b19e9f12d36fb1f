"""A beam search that builds whole routes stop by stop, for the most prizes less costs.

Unlike insertion, it finds routes that pay, or are feasible, only as a whole. A label is a route so
far. Labels compete with those at the same stop that have as many riders aboard. They are taken up
in order of time, so a label gives way only to ones that are no later.
"""

import math
from typing import NamedTuple

import numpy as np

from ....models.jit.arrays import Floats, Indices, Ints, Records, record_type
from ....models.jit.decorators import inline_kernel, kernel
from ....models.jit.heap import Heap, empty, pop, push, size_of
from ....models.routing.loading import may_board
from ....models.routing.plan import head, store
from ....models.routing.problem import Problem, dropoff_of, is_pickup, leg, rider_at
from ....models.routing.schedule import stop_cost
from ....models.routing.segments import (
    at_stop,
    driving_cost,
    duration,
    earliest_end,
    extend,
    is_feasible,
    join,
    ready_at,
    running_cost,
)

NO_LABEL = -1
# Labels with more riders aboard than this all compete with each other.
LEVELS = 5

LABEL = record_type(
    node=np.int32,
    parent=np.int32,
    vehicle_type=np.int32,
    aboard=np.int32,
    load=np.int64,
    # Equal for labels with the same future, times apart.
    state=np.int64,
    # The route's `Segment`, with `load` above.
    busy=np.float64,
    earliest=np.float64,
    latest=np.float64,
    distance=np.float64,
    # Prizes less the cost of opening the route, and of riders' time at the earliest services.
    gain=np.float64,
    # The gain less running costs, and less a guess at what delivering those aboard will cost.
    score=np.float64,
)
LEADER = record_type(label=np.int64, state=np.int64, score=np.float64)
FINISH = record_type(label=np.int64, gain=np.float64)


# Of more riders only so many count, as their orders multiply.
MOST_ORDERED = 4

STEP = record_type(
    node=np.int64,
    leaving=np.float64,
    distance=np.float64,
    # A bit for each drop-off that is done, and the one to try next from here.
    done=np.int64,
    option=np.int64,
)


class Beam(NamedTuple):
    labels: Records
    heap: Heap
    # For each contest its leading labels, and the score that a newcomer must beat.
    leaders: Records
    bars: Floats
    # The best whole route that ends with each rider, and then that of each type.
    finishes: Records
    # For each stop the pickups that may follow it, and by when it must be left for each to be
    # on time. The latest come first.
    successors: Ints
    last_calls: Floats
    # Random numbers for each rider's stops, and for each type's start. Types that differ only in
    # where they start and what they cost share one.
    node_keys: Indices
    # Nobody can be picked up twice at times further apart than this.
    widest_window: float
    takes_shortcuts: bool
    # How much of the way ahead later riders are expected to pay for, if they take all free seats.
    optimism: float
    # Whether labels differ in state if they have served different riders.
    is_thorough: bool
    # Working space: the label whose route a stop was last seen on, and the drop-offs that are due.
    seen_by: Indices
    due: Indices
    # Working space for `shortest_delivery`.
    ordered: Indices
    steps: Records


@inline_kernel
def _contest_of(node: int, aboard: int) -> int:
    return node * LEVELS + min(aboard, LEVELS - 1)


@inline_kernel
def _admit(beam: Beam, index: int) -> bool:
    """Whether a label is among the leaders of its contest, or now becomes one."""
    label = beam.labels[index]
    contest = _contest_of(label.node, label.aboard)
    leaders, rival = beam.leaders[contest], 0
    for place in range(len(leaders)):
        if leaders[place].state == label.state:
            rival = place
            break
        if leaders[place].score < leaders[rival].score:
            rival = place
    if leaders[rival].score >= label.score:
        return leaders[rival].label == index
    leaders[rival].label, leaders[rival].state = index, label.state
    leaders[rival].score = label.score
    beam.bars[contest] = math.inf
    for place in range(len(leaders)):
        beam.bars[contest] = min(beam.bars[contest], leaders[place].score)
    return True


@kernel
def find_routes(problem: Problem, beam: Beam, prizes: Floats, openings: Floats) -> int:
    """Fill `beam.finishes`, and return the number of labels made.

    A rider earns a prize, and a vehicle type its opening. Minus infinity rules either out.
    """
    n, count = len(problem.riders), 0
    empty(beam.heap)
    for vehicle_type in range(len(openings)):
        if openings[vehicle_type] > -math.inf:
            label, start = beam.labels[count], problem.vehicle_types[vehicle_type].start
            label.node, label.parent, label.vehicle_type = start, NO_LABEL, vehicle_type
            label.aboard, label.gain = 0, openings[vehicle_type]
            store(label, at_stop(problem, start))
            push(beam.heap, label.earliest, count)
            count += 1
    while size_of(beam.heap) and count + 2 * n <= len(beam.labels):
        index = pop(beam.heap)
        label = beam.labels[index]
        is_start = label.parent == NO_LABEL
        if not is_start and label.aboard == 0:
            _finish(problem, beam, index)
        if not is_start and not _admit(beam, index):
            continue
        state = _recall(problem, beam, index)
        for option in range(label.aboard + (n if is_start else beam.successors.shape[1])):
            rank = option - label.aboard
            if rank < 0 or is_start:
                node = option if is_start else beam.due[option]
            elif earliest_end(head(label)) <= beam.last_calls[label.node, rank]:
                node = beam.successors[label.node, rank]
            else:
                break
            prize = prizes[node] if is_pickup(problem, node) else 0.0
            if prize > -math.inf and beam.seen_by[node] != index:
                count += _extend(problem, beam, (index, count), node, prize, state)
    return count


@inline_kernel
def _recall(problem: Problem, beam: Beam, index: int) -> int:
    """Walk back along a label's route to fill `seen_by` and `due`. Returns its state."""
    last = beam.labels[index]
    long_ago, found = _start_of(problem, last) - beam.widest_window, 0
    label, state = last, beam.node_keys[problem.vehicle_types[last.vehicle_type].start]
    while label.parent != NO_LABEL and (
        beam.is_thorough or found < last.aboard or _start_of(problem, label) >= long_ago
    ):
        beam.seen_by[label.node] = index
        if is_pickup(problem, label.node):
            dropoff = dropoff_of(problem, label.node)
            if beam.seen_by[dropoff] != index:
                beam.due[found] = dropoff
                found += 1
                state ^= beam.node_keys[label.node]
            elif beam.is_thorough:
                state ^= beam.node_keys[label.node] ^ beam.node_keys[dropoff]
        label = beam.labels[label.parent]
    return state


@inline_kernel
def _start_of(problem: Problem, label: Records) -> float:
    """The earliest start of its last service."""
    return earliest_end(head(label)) - problem.nodes[label.node].service


@inline_kernel
def _extend(
    problem: Problem, beam: Beam, indices: tuple[int, int], node: int, prize: float, state: int
) -> bool:
    """Write the label that goes on from the first index to `node` at the second, if it has hope."""
    before, label = beam.labels[indices[0]], beam.labels[indices[1]]
    vehicle_type, boards = before.vehicle_type, is_pickup(problem, node)
    vehicle, route = (
        problem.vehicle_types[vehicle_type],
        extend(problem, head(before), before.node, node),
    )
    if not is_feasible(problem, vehicle_type, route):
        return False
    if earliest_end(route) > problem.nodes[vehicle.end].latest:
        return False
    is_asked = problem.has_loading_constraints and boards
    if is_asked and not may_board(problem, vehicle_type, node, beam.due[: before.aboard]):
        return False
    aboard, gain = before.aboard + (1 if boards else -1), before.gain + prize
    if problem.prices_time:
        gain -= stop_cost(problem, node, earliest_end(route) - problem.nodes[node].service)
    score = gain - running_cost(problem, vehicle_type, route)
    bar = beam.bars[_contest_of(node, aboard)]
    if score <= bar:
        return False
    if boards:
        beam.due[before.aboard] = dropoff_of(problem, node)
    due, free = max(aboard, before.aboard), 1 - route.load / vehicle.capacity
    if problem.prices_time:
        score -= _riders_cost_ahead(problem, (node, earliest_end(route)), beam.due[:due])
    rate = driving_cost(problem, vehicle_type, 1 - beam.optimism * free)
    ahead = _distance_ahead(problem, beam, (node, earliest_end(route)), due, (score - bar) / rate)
    score -= rate * ahead
    if ahead == math.inf or score <= bar:
        return False
    label.node, label.parent, label.vehicle_type = node, indices[0], vehicle_type
    label.aboard, label.state = aboard, state ^ beam.node_keys[node]
    label.gain, label.score = gain, score
    store(label, route)
    if problem.has_ride_limits and not boards and not _ride_fits(problem, beam, indices[1]):
        return False
    # No label can be here before one that waits, so it need not await its turn to compete.
    if route.earliest > before.earliest and not _admit(beam, indices[1]):
        return False
    push(beam.heap, _start_of(problem, label), indices[1])
    return True


@inline_kernel
def _riders_cost_ahead(problem: Problem, at: tuple[int, float], due: Indices) -> float:
    """From a departure, if each of those aboard were taken straight to their drop-off."""
    (node, leaving), cost = at, 0.0
    for dropoff in due:
        if dropoff != node:
            served = earliest_end(extend(problem, ready_at(leaving), node, dropoff))
            cost += stop_cost(problem, dropoff, served - problem.nodes[dropoff].service)
    return cost


@inline_kernel
def _distance_ahead(
    problem: Problem, beam: Beam, at: tuple[int, float], count: int, limit: float
) -> float:
    """From a departure to the first `count` of `due`; infinite if late or beyond `limit`."""
    (node, leaving), ordered, farthest = at, 0, 0.0
    # From the back, so that a rider who has just boarded is among those who are ordered.
    for place in range(count - 1, -1, -1):
        dropoff = beam.due[place]
        if dropoff != node:
            direct = extend(problem, ready_at(leaving), node, dropoff)
            if not direct.is_on_time and beam.takes_shortcuts:
                return math.inf
            farthest = max(farthest, direct.distance)
            if ordered < MOST_ORDERED:
                beam.ordered[ordered] = dropoff
                ordered += 1
    if ordered < 2 or not beam.takes_shortcuts:
        return farthest
    first = beam.steps[0]
    first.node, first.leaving, first.option = node, leaving, 0
    return max(farthest, shortest_delivery(problem, beam.steps, beam.ordered[:ordered], limit))


@inline_kernel
def _ride_fits(problem: Problem, beam: Beam, index: int) -> bool:
    """Whether the ride that ends here is short enough, if its pickup is as late as windows allow.

    That delay may lengthen another ride, so a finished route still needs `route_profit`.
    """
    label = beam.labels[index]
    dropoff, rider = label.node, rider_at(problem, label.node)
    ride = at_stop(problem, dropoff)
    while label.node != rider:
        before = beam.labels[label.parent]
        ride = join(at_stop(problem, before.node), leg(problem, before.node, label.node), ride)
        label = before
    return duration(ride) - problem.nodes[dropoff].service <= problem.riders[rider].max_ride


@inline_kernel
def _finish(problem: Problem, beam: Beam, index: int) -> None:
    label = beam.labels[index]
    route = extend(problem, head(label), label.node, problem.vehicle_types[label.vehicle_type].end)
    if not is_feasible(problem, label.vehicle_type, route):
        return
    gain = label.gain - running_cost(problem, label.vehicle_type, route)
    for place in (rider_at(problem, label.node), len(problem.riders) + label.vehicle_type):
        if gain > beam.finishes[place].gain:
            beam.finishes[place].label, beam.finishes[place].gain = index, gain


@inline_kernel
def shortest_delivery(problem: Problem, steps: Records, due: Indices, limit: float) -> float:
    """The shortest way from `steps[0]` through the drop-offs; infinite if none is below `limit`.

    It assumes the triangle inequality: a stop that is out of reach now stays so.
    """
    depth, shortest, everyone = 0, math.inf, (1 << len(due)) - 1
    while depth >= 0:
        step = steps[depth]
        option, step.option = step.option, step.option + 1
        if step.done == everyone:
            shortest = limit = step.distance
            depth -= 1
        elif option == len(due):
            depth -= 1
        elif not step.done >> option & 1:
            way = extend(problem, ready_at(step.leaving), step.node, due[option])
            if not way.is_on_time or step.distance + way.distance >= limit:
                depth -= 1
                continue
            depth += 1
            following = steps[depth]
            following.node, following.distance = due[option], step.distance + way.distance
            following.leaving = earliest_end(way)
            following.done, following.option = step.done | 1 << option, 0
    return shortest

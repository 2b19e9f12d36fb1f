"""Building whole routes stop by stop, for the most prizes less costs.

Unlike insertion, it finds routes that pay, or are feasible, only as a whole.
"""

import math

from ....models.jit.arrays import Floats
from ....models.jit.decorators import inline_kernel, kernel
from ....models.jit.heap import empty, pop, push, size_of
from ....models.routing.loading import has_room, may_board
from ....models.routing.problem import Problem, leg
from .beam import NO_LABEL, Beam, admit, contest_of
from .delivery import MOST_ORDERED, shortest_delivery


@kernel
def find_routes(problem: Problem, beam: Beam, prizes: Floats, openings: Floats) -> int:
    """Fill `beam.finishes`, and return the number of labels made.

    A rider earns a prize, and a kind its opening. Minus infinity rules either out.
    """
    n, count = len(problem.riders), 0
    empty(beam.heap)
    for vehicle_type in range(len(openings)):
        if openings[vehicle_type] > -math.inf:
            label, start = beam.labels[count], problem.vehicle_types[vehicle_type].start
            label.node, label.parent, label.vehicle_type = start, NO_LABEL, vehicle_type
            label.aboard = label.load = 0
            label.busy, label.gain = 0.0, openings[vehicle_type]
            label.floor, label.ceiling = problem.nodes[start].earliest, math.inf
            push(beam.heap, label.floor, count)
            count += 1
    while size_of(beam.heap) and count + 2 * n <= len(beam.labels):
        index = pop(beam.heap)
        label = beam.labels[index]
        is_start = label.parent == NO_LABEL
        if not is_start and label.aboard == 0:
            _finish(problem, beam, index)
        if not is_start and not admit(beam, index):
            continue
        state = _recall(problem, beam, index)
        for option in range(label.aboard + (n if is_start else beam.successors.shape[1])):
            rank = option - label.aboard
            if rank < 0 or is_start:
                node = option if is_start else beam.due[option]
            elif label.busy + label.floor <= beam.last_calls[label.node, rank]:
                node = beam.successors[label.node, rank]
            else:
                break
            prize = prizes[node] if node < n else 0.0
            if prize > -math.inf and beam.seen_by[node] != index:
                count += _extend(problem, beam, (index, count), node, prize, state)
    return count


@inline_kernel
def _recall(problem: Problem, beam: Beam, index: int) -> int:
    """Walk back along a label's route to fill `seen_by` and `due`. Returns its state."""
    n, last = len(problem.riders), beam.labels[index]
    now, found = last.busy + last.floor, 0
    label, state = last, beam.node_keys[problem.vehicle_types[last.vehicle_type].start]
    while label.parent != NO_LABEL and (
        beam.is_thorough
        or found < last.aboard
        or label.busy + label.floor >= now - beam.widest_window
    ):
        beam.seen_by[label.node] = index
        if label.node < n and beam.seen_by[label.node + n] != index:
            beam.due[found] = label.node + n
            found += 1
            state ^= beam.node_keys[label.node]
        elif beam.is_thorough and label.node < n:
            state ^= beam.node_keys[label.node] ^ beam.node_keys[label.node + n]
        label = beam.labels[label.parent]
    return state


@inline_kernel
def _extend(
    problem: Problem, beam: Beam, indices: tuple[int, int], node: int, prize: float, state: int
) -> bool:
    """Write the label that goes on from the first index to `node` at the second, if it has hope."""
    n, (parent, index) = len(problem.riders), indices
    before, label, stop = beam.labels[parent], beam.labels[index], problem.nodes[node]
    distance, drive = leg(problem, before.node, node)
    busy = before.busy + problem.nodes[before.node].service + drive
    floor, ceiling = (
        max(before.floor, stop.earliest - busy),
        min(before.ceiling, stop.latest - busy),
    )
    if floor > stop.latest - busy or not has_room(
        problem, before.vehicle_type, before.load + stop.load
    ):
        return False
    vehicle_type, waiting = problem.vehicle_types[before.vehicle_type], max(0.0, floor - ceiling)
    if (
        busy + waiting > vehicle_type.max_duration
        or busy + floor > problem.nodes[vehicle_type.end].latest
    ):
        return False
    is_asked = problem.has_loading_constraints and node < n
    if is_asked and not may_board(problem, before.vehicle_type, node, beam.due[: before.aboard]):
        return False
    aboard = before.aboard + (1 if node < n else -1)
    gain = before.gain + prize - vehicle_type.distance_cost * distance
    score = gain - problem.waiting_cost * waiting
    bar = beam.bars[contest_of(node, aboard)]
    if score <= bar:
        return False
    if node < n:
        beam.due[before.aboard] = node + n
    due, free = max(aboard, before.aboard), 1 - (before.load + stop.load) / vehicle_type.capacity
    price = vehicle_type.distance_cost * (1 - beam.optimism * free)
    ahead = _distance_ahead(problem, beam, (node, busy + floor), due, (score - bar) / price)
    score -= price * ahead
    if ahead == math.inf or score <= bar:
        return False
    label.node, label.parent, label.vehicle_type, label.aboard = (
        node,
        parent,
        before.vehicle_type,
        aboard,
    )
    label.load, label.state = before.load + stop.load, state ^ beam.node_keys[node]
    label.busy, label.floor, label.ceiling = busy, floor, ceiling
    label.gain, label.score = gain, score
    if problem.has_ride_limits and node >= n and not _ride_fits(problem, beam, index):
        return False
    # No label can be here before one that waits, so it need not await its turn to compete.
    if floor > before.floor and not admit(beam, index):
        return False
    push(beam.heap, busy + floor, index)
    return True


@inline_kernel
def _distance_ahead(
    problem: Problem, beam: Beam, at: tuple[int, float], count: int, limit: float
) -> float:
    """From a node and time to the first `count` of `due`; infinite if late or beyond `limit`."""
    node, time = at
    ordered, farthest, leaving = 0, 0.0, time + problem.nodes[node].service
    # From the back, so that a rider who has just boarded is among those who are ordered.
    for place in range(count - 1, -1, -1):
        dropoff = beam.due[place]
        if dropoff != node:
            distance, drive = leg(problem, node, dropoff)
            if leaving + drive > problem.nodes[dropoff].latest and beam.takes_shortcuts:
                return math.inf
            farthest = max(farthest, distance)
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
    last = label = beam.labels[index]
    rider, ceiling = last.node - len(problem.riders), math.inf
    while label.node != rider:
        label = beam.labels[label.parent]
        ceiling = min(ceiling, problem.nodes[label.node].latest - label.busy)
    ride = last.busy - label.busy + max(0.0, last.floor - ceiling)
    return ride <= problem.riders[rider].max_ride


@inline_kernel
def _finish(problem: Problem, beam: Beam, index: int) -> None:
    n, label = len(problem.riders), beam.labels[index]
    vehicle_type = problem.vehicle_types[label.vehicle_type]
    distance, drive = leg(problem, label.node, vehicle_type.end)
    busy = label.busy + problem.nodes[label.node].service + drive
    latest = problem.nodes[vehicle_type.end].latest - busy
    waiting = max(0.0, label.floor - min(label.ceiling, latest))
    if label.floor > latest or busy + waiting > vehicle_type.max_duration:
        return
    gain = label.gain - vehicle_type.distance_cost * distance - problem.waiting_cost * waiting
    for place in (label.node - n, n + label.vehicle_type):
        if gain > beam.finishes[place].gain:
            beam.finishes[place].label, beam.finishes[place].gain = index, gain

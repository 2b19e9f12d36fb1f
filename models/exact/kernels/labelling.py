"""The labelling loop: take the earliest label, and extend it to every node that it can reach."""

from typing import NamedTuple

from ...jit.arrays import Ints
from ...jit.decorators import inline_kernel, kernel
from ...routing.loading import has_room
from ...routing.problem import Problem
from .bits import list_members, lowest
from .extension import charge_prices, extend, window_slice
from .records import FINISHED, FULL, NONE, PAUSED, Graph, Labels, Task, Words
from .store import admit, has_dominator, pop, slot_of


class Completions(NamedTuple):
    """The labels of a finished run on the mirrored graph: the cheapest ways to end a route."""

    labels: Labels
    node_keys: Words
    are_known: bool


@kernel
def label_routes(
    problem: Problem, graph: Graph, task: Task, labels: Labels, completions: Completions, work: int
) -> int:
    """Go on for about `work` comparisons. Returns FINISHED, PAUSED, or FULL if room is short."""
    n = len(graph.max_ride)
    while work > 0:
        if labels.progress[0].count + n >= len(labels.records):
            return FULL
        index = pop(labels)
        if index == NONE:
            return FINISHED
        work -= 1
        if labels.records[index].is_dominated:
            continue
        aboard = labels.aboard[
            : list_members(labels.words[index], graph.sharers.shape[1], labels.aboard)
        ]
        if task.beam and not _enter_beam(graph, task, labels, index):
            continue
        if task.compares_subsets and _is_beaten_by_subset(graph, task, labels, index, aboard):
            continue
        successors = labels.aboard[
            n : n + _list_successors(problem, graph, task, labels, index, aboard)
        ]
        for node in successors:
            work -= 1
            draft = labels.progress[0].count
            if not extend(problem, graph, task, labels, index, node, aboard):
                continue
            if completions.are_known and not _can_finish_cheaply(
                graph, task, labels, completions, aboard
            ):
                continue
            charge_prices(graph, task, labels, draft)
            if (
                task.beam == 0
                or _score(graph, task, labels, draft) < labels.beam_scores[node, task.beam - 1]
            ):
                work -= admit(graph, task, labels)
    return PAUSED


@inline_kernel
def _list_successors(
    problem: Problem, graph: Graph, task: Task, labels: Labels, index: int, aboard: Ints
) -> int:
    """Write the nodes worth trying to the second half of `labels.aboard`. Returns how many."""
    n, size, label = len(graph.max_ride), graph.sharers.shape[1], labels.records[index]
    successors, count = labels.aboard[n:], len(aboard)
    for rank in range(count):
        successors[rank] = n + aboard[rank]
    if not has_room(problem, task.vehicle_type, label.load + task.least_load):
        return count
    moment = window_slice(graph, label.node, label.time)
    for word in range(size):
        riders = ~(labels.words[index, size + word] | graph.too_late[label.node, moment, word])
        for rider in aboard:
            riders &= graph.sharers[rider, word]
        while riders:
            successors[count] = lowest(word, riders)
            count += 1
            riders &= riders - 1
    return count


@inline_kernel
def _is_beaten_by_subset(
    graph: Graph, task: Task, labels: Labels, index: int, aboard: Ints
) -> bool:
    """Look among the labels with one or two of its riders fewer; more seldom repay the search."""
    label = labels.records[index]
    for rank in range(len(aboard)):
        if aboard[rank] == label.node:
            continue
        for other in range(rank + 1):
            key = label.key ^ task.node_keys[aboard[rank]]
            if other < rank:
                key ^= task.node_keys[aboard[other]]
            if aboard[other] != label.node and has_dominator(graph, task, labels, key, index):
                return True
    return False


@inline_kernel
def _score(graph: Graph, task: Task, labels: Labels, index: int) -> float:
    """The cost, with each rider aboard having paid only for the part of the way that is done."""
    n, label = len(graph.max_ride), labels.records[index]
    score = label.cost
    for word in range(graph.sharers.shape[1]):
        aboard = labels.words[index, word]
        while aboard:
            rider = lowest(word, aboard)
            ahead = graph.least_time[label.node, n + rider]
            whole = graph.least_time[rider, n + rider]
            score += max(0.0, -task.node_cost[rider]) * (ahead / whole if ahead < whole else 1.0)
            aboard &= aboard - 1
    return score


@inline_kernel
def _enter_beam(graph: Graph, task: Task, labels: Labels, index: int) -> bool:
    score, best = _score(graph, task, labels, index), labels.beam_scores[labels.records[index].node]
    rank = task.beam - 1
    if score >= best[rank]:
        return False
    while rank > 0 and best[rank - 1] > score:
        best[rank] = best[rank - 1]
        rank -= 1
    best[rank] = score
    return True


@inline_kernel
def _can_finish_cheaply(
    graph: Graph, task: Task, labels: Labels, completions: Completions, aboard: Ints
) -> bool:
    """Whether some ending that starts at the draft's node keeps the route within the cost limit.

    The test ignores riders served twice, ride limits, and waiting at the joint. All of those can
    only rule an ending out or make it dearer, so no route within the limit is lost.
    """
    n, label = len(graph.max_ride), labels.records[labels.progress[0].count]
    node = label.node + n if label.node < n else label.node - n
    key = 0
    for rider in aboard:
        key ^= completions.node_keys[rider]
    # Mirrored time runs backwards from the end of service; the margin covers its rounding.
    latest = -label.time - graph.nodes[label.node].service + 1e-7
    index = completions.labels.slots[slot_of(completions.labels, key, node)]
    while index != NONE:
        ending = completions.labels.records[index]
        fits = ending.key == key and ending.node == node and ending.time <= latest
        if fits and label.cost + ending.cost <= task.cost_limit:
            return True
        index = ending.next_in_slot
    return False

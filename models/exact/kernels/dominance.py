"""When one label makes another needless: it can be finished in all the same ways, as cheaply.

Both are at the same node. No rule here needs the triangle inequality, except the one on riders
aboard, which `Task.compares_subsets` switches on only where the instance allows it.
"""

import math

from ...jit.decorators import inline_kernel
from .bits import lowest
from .records import Graph, Labels, Task


@inline_kernel
def dominates(graph: Graph, task: Task, labels: Labels, one: int, other: int) -> bool:
    mine, theirs = labels.records[one], labels.records[other]
    if mine.time > theirs.time or mine.cost > theirs.cost or mine.node != theirs.node:
        return False
    # Being early is no pure gain: it may have to be waited out.
    extra_waiting = max(0.0, theirs.calm_until - mine.calm_until)
    if task.max_duration < math.inf and mine.duration + extra_waiting > theirs.duration:
        return False
    lead = theirs.cost - mine.cost - graph.waiting_cost * extra_waiting
    if lead < 0:
        return False
    lead -= _handicap_in_riders(graph, task, labels, one, other)
    if lead < 0 or _handicap_in_rows(graph, task, labels, one, other, lead) > lead:
        return False
    return labels.rides.shape[1] == 0 or _rides_are_looser(graph, labels, one, other)


@inline_kernel
def _handicap_in_riders(graph: Graph, task: Task, labels: Labels, one: int, other: int) -> float:
    """Infinite unless `one` may open whomever `other` may, and has no other rider aboard.

    With fewer aboard it passes their stops by and keeps the same schedule. That needs the triangle
    inequality, and driving that costs at least what waiting does: then only the skipped service
    turns into waiting at a loss.
    """
    size, n = graph.sharers.shape[1], len(graph.max_ride)
    mine, theirs = labels.words[one], labels.words[other]
    skipped_service = 0.0
    for word in range(size):
        barred, barred_too = mine[size + word], theirs[size + word]
        if task.beam == 0 and (
            barred != barred_too if task.is_listing else barred & ~barred_too != 0
        ):
            return math.inf
        extra = mine[word] ^ theirs[word]
        if extra & mine[word] or (extra and not task.compares_subsets):
            return math.inf
        while extra:
            skipped_service += graph.nodes[n + lowest(word, extra)].service
            extra &= extra - 1
    return graph.waiting_cost * skipped_service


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

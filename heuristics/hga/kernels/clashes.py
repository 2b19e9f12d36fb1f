"""Which riders cannot be on one route, because no order of their four stops keeps the windows.

In a busy hour that rules out most routes for a rider, at a fraction of the cost of trying them.
It assumes the triangle inequality.
"""

import math
from typing import NamedTuple

import numpy as np

from ....models.jit.atomic import Cells, read, write
from ....models.jit.decorators import inline_kernel, kernel
from ....models.routing.problem import Problem, leg
from .plan import WORD_BITS, Plan, bit_of, words_for
from .sets import Indices


class Clashes(NamedTuple):
    # A row for each rider, with a bit for each other one. It is filled on first use.
    rows: Indices
    is_listed: Cells


def new_clashes(riders: int, is_metric: bool) -> Clashes:
    rows = np.zeros((riders, words_for(riders)), np.int64)
    return Clashes(rows, np.full(riders, not is_metric, np.int64))


@inline_kernel
def prepare_clashes(problem: Problem, clashes: Clashes, rider: int) -> None:
    if not read(clashes.is_listed, rider):
        _list_clashes(problem, clashes, rider)


@inline_kernel
def clashes_with(clashes: Clashes, rider: int, plan: Plan, vehicle: int) -> bool:
    """Whether a prepared rider clashes with anyone on the vehicle's route."""
    common = 0
    for word in range(clashes.rows.shape[1]):
        common |= clashes.rows[rider, word] & plan.riders[vehicle, word]
    return common != 0


@kernel
def _list_clashes(problem: Problem, clashes: Clashes, rider: int) -> None:
    """Two threads may list one rider at once, since they write the same."""
    for word in range(clashes.rows.shape[1]):
        bits, first = np.int64(0), word * WORD_BITS
        for other in range(first, min(first + WORD_BITS, len(problem.riders))):
            if not (_can_lead(problem, rider, other) or _can_lead(problem, other, rider)):
                bits |= bit_of(other)
        clashes.rows[rider, word] = bits
    write(clashes.is_listed, rider, 1)


@inline_kernel
def _can_lead(problem: Problem, leader: int, follower: int) -> bool:
    """Whether one route can serve both, if it begins with the leader."""
    n, begins = len(problem.riders), problem.nodes[leader].earliest
    both_aboard = _next_start(problem, leader, begins, follower)
    if both_aboard == math.inf:
        return False
    if problem.nodes[leader].compatibility == problem.nodes[follower].compatibility and (
        _can_visit(problem, follower, both_aboard, leader + n, follower + n)
        or _can_visit(problem, follower, both_aboard, follower + n, leader + n)
    ):
        return True
    delivered = _next_start(problem, leader, begins, leader + n)
    return _can_visit(problem, leader + n, delivered, follower, follower + n)


@inline_kernel
def _can_visit(problem: Problem, node: int, start: float, first: int, second: int) -> bool:
    start = _next_start(problem, node, start, first)
    return start < math.inf and _next_start(problem, first, start, second) < math.inf


@inline_kernel
def _next_start(problem: Problem, node: int, start: float, following: int) -> float:
    """When service can start at the following stop; infinite if that is too late."""
    arrival = start + problem.nodes[node].service + leg(problem, node, following)[1]
    stop = problem.nodes[following]
    return max(arrival, stop.earliest) if arrival <= stop.latest else math.inf

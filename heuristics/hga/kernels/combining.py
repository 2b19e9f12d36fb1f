"""A depth-first search for the best plan that given routes allow.

At the prices of the linear program, a plan falls short of the program's value by at least the sum
of its routes' losses. That rules out nearly all combinations where the two values are close.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....models.jit.arrays import Records, record_type
from ....models.jit.decorators import inline_kernel, kernel
from .sets import Indices

# A route, or leaving a rider out. Riders are decided in order of rank.
OPTION = record_type(
    # That of its first rider in this order.
    rank=np.int64,
    # Its riders' ranks lie between these places of `Choice.ranks`.
    begin=np.int64,
    end=np.int64,
    vehicle_type=np.int64,
    loss=np.float64,
    worth=np.float64,
)


class Choice(NamedTuple):
    # By rank, and then by loss. Those of rank r begin at firsts[r]; rank n has none.
    options: Records
    firsts: Indices
    ranks: Indices
    # Vehicles of each kind, and then room for all who are left out.
    idle: Indices
    # How many routes a plan may have.
    most_routes: int
    # For each rank; rank n never is.
    is_decided: NDArray[np.bool_]
    # The options taken so far, and those of the best plan.
    path: Indices
    best: Indices


@kernel
def combine(choice: Choice, to_beat: float, ceiling: float, most_steps: int) -> tuple[int, int]:
    """The number of options in `choice.best`, which is 0 if none beat `to_beat`, and the steps."""
    options, firsts = choice.options, choice.firsts
    depth = rank = option = found = steps = 0
    loss = worth = 0.0
    while steps < most_steps:
        steps += 1
        if option == firsts[rank + 1] or ceiling - loss - options[option].loss <= to_beat:
            if depth == 0:
                break
            depth -= 1
            last = options[choice.path[depth]]
            _mark(choice, choice.path[depth], False)
            rank, option = last.rank, choice.path[depth] + 1
            loss, worth = loss - last.loss, worth - last.worth
        elif _is_open(choice, option):
            _mark(choice, option, True)
            choice.path[depth] = option
            depth += 1
            loss, worth = loss + options[option].loss, worth + options[option].worth
            while choice.is_decided[rank]:
                rank += 1
            option = firsts[rank]
            routes = depth - (len(choice.path) - choice.idle[-1])
            if rank == len(choice.path) and worth > to_beat and routes <= choice.most_routes:
                found, to_beat = depth, worth
                for place in range(depth):
                    choice.best[place] = choice.path[place]
        else:
            option += 1
    return found, steps


@inline_kernel
def _is_open(choice: Choice, index: int) -> bool:
    option = choice.options[index]
    place = option.begin
    while place < option.end and not choice.is_decided[choice.ranks[place]]:
        place += 1
    return place == option.end and choice.idle[option.vehicle_type] > 0


@inline_kernel
def _mark(choice: Choice, index: int, is_taken: bool) -> None:
    option = choice.options[index]
    choice.idle[option.vehicle_type] += -1 if is_taken else 1
    for place in range(option.begin, option.end):
        choice.is_decided[choice.ranks[place]] = is_taken

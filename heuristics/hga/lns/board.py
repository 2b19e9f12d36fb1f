"""Sharing out the iterations of one annealing among threads.

Each thread has its own copy of the plan. It takes the next iteration, posts the edit that it finds,
and undoes it. All threads adopt all edits in the order of their iterations, so the copies stay
alike. If they do so a fixed number of iterations late, an iteration's plan and random numbers
depend on its number alone, not on who makes it or when, and every run has the same outcome.
"""

from typing import NamedTuple

import numpy as np

from ....models.jit.arrays import Ints, Records, record_type
from ....models.jit.atomic import Cells, increment_from, isolated, read, write
from ....models.jit.decorators import inline_kernel, kernel
from ....models.jit.rng import reseed
from ....models.routing.plan import UNSERVED, set_route, stops_of
from ....models.routing.problem import rider_at
from .ruin import take_out
from .sets import add, members, size_of
from .state import Search, accept, change, undo

PROPOSAL = record_type(
    # How much of its row of `Board.routes` it fills; 0 if it changes nothing.
    length=np.int64,
    # The least change at which it is accepted.
    threshold=np.float64,
    penalty_step=np.float64,
)
_HEADER = 2
DONE, KEPT_WAITING = -1, -2
# Looks at an empty slot, some tenths of a millisecond in all. A poster who takes longer has
# probably lost its core, and may need this one.
_PATIENCE = 300_000


class Board(NamedTuple):
    """A ring of slots. Iteration i posts to slot i modulo their number."""

    next_iteration: Cells
    # Which iteration a slot holds. It is written last, so it says that the rest is ready.
    posted: Cells
    proposals: Records
    # The changed routes in a row: for each its vehicle, its size and its path.
    routes: Ints
    # Iteration i waits for the edits up to i - most_lag, and takes in those up to i - least_lag
    # that are ready. Both are 1 for a thread alone.
    least_lag: int
    most_lag: int
    seed: int


def new_board(slots: int, row_length: int, lags: tuple[int, int], seed: int) -> Board:
    return Board(
        next_iteration=isolated(np.zeros(1, np.int64)),
        posted=np.full(slots, -1, np.int64),
        proposals=np.zeros(slots, PROPOSAL),
        routes=np.zeros((slots, row_length), np.int32),
        least_lag=lags[0],
        most_lag=lags[1],
        seed=seed,
    )


@inline_kernel
def _write_changes(search: Search, row: Ints) -> int:
    """List the routes that the edit has changed. Returns the length; 0 if they do not fit."""
    plan, length = search.edit.plan, 0
    for vehicle in members(search.edit.touched):
        if _is_changed(search, vehicle):
            size = plan.routes[vehicle].length
            if length + _HEADER + size > len(row):
                return 0
            row[length], row[length + 1] = vehicle, size
            for position in range(size):
                row[length + _HEADER + position] = plan.paths[vehicle, position]
            length += _HEADER + size
    return length


@inline_kernel
def _is_changed(search: Search, vehicle: int) -> bool:
    """Most accepted edits put most riders back where they were."""
    edited, accepted = stops_of(search.edit.plan, vehicle), stops_of(search.accepted, vehicle)
    same = 0
    while same < min(len(edited), len(accepted)) and edited[same] == accepted[same]:
        same += 1
    return same < max(len(edited), len(accepted))


@kernel
def adopt(search: Search, changes: Ints, threshold: float) -> None:
    """Replace routes by those proposed, if that is still possible and still good enough.

    The plan may have moved on since they were made. Whole routes stay feasible, so the only
    conflict is a rider whom another route now serves.
    """
    start = 0
    while start < len(changes):
        vehicle, start = _header_at(changes, start)
        add(search.edit.touched, vehicle)
        for node in stops_of(search.edit.plan, vehicle):
            take_out(search.problem, search.edit, node)
    start, fits = 0, True
    while fits and start < len(changes):
        vehicle, end = _header_at(changes, start)
        fits = _set_path(search, vehicle, changes[start + _HEADER : end])
        start = end
    if fits and change(search) >= threshold:
        accept(search)
    else:
        undo(search)


@inline_kernel
def _header_at(changes: Ints, start: int) -> tuple[int, int]:
    """The vehicle of the route that begins at `start`, and where the next route begins."""
    # Widened, or every kernel that takes a vehicle would be compiled for a second type.
    return int(np.int64(changes[start])), start + _HEADER + changes[start + 1]


@inline_kernel
def _set_path(search: Search, vehicle: int, path: Ints) -> bool:
    """False if one of its riders is on another route."""
    problem, plan = search.problem, search.edit.plan
    for node in path[1:-1]:
        rider = rider_at(problem, node)
        if plan.vehicle_of[rider] != UNSERVED:
            return False
        add(search.edit.waiting, rider)
    set_route(problem, plan, vehicle, path[1:-1])
    return True


@inline_kernel
def take_turn(search: Search, board: Board, end: int, until_complete: bool) -> int:
    """The number of an iteration below `end`, with the plan ready for it; DONE or KEPT_WAITING."""
    while True:
        iteration = read(board.next_iteration, 0)
        if not _settle(search, board, iteration):
            return KEPT_WAITING
        if iteration >= end or (until_complete and size_of(search.edit.missing) == 0):
            return DONE
        if increment_from(board.next_iteration, 0, iteration):
            if board.most_lag > 1:
                reseed(search.tools.evaluator.rng, board.seed, iteration)
            return iteration


@inline_kernel
def end_turn(
    search: Search, board: Board, iteration: int, is_good: bool, terms: tuple[float, float]
) -> None:
    """`terms` holds the edit's threshold, and by how much missing riders cost more after it."""
    slot = iteration % len(board.posted)
    proposal = board.proposals[slot]
    proposal.threshold, proposal.penalty_step = terms
    if is_good and board.most_lag == 1:
        accept(search)
    else:
        proposal.length = _write_changes(search, board.routes[slot]) if is_good else 0
        undo(search)
    write(board.posted, slot, iteration)


@inline_kernel
def _settle(search: Search, board: Board, coming: int) -> bool:
    """Bring this copy up to date for the `coming` iteration. False if it has waited too long."""
    edit = search.edit
    for iteration in range(search.settled[0], coming - board.least_lag + 1):
        slot, looks = iteration % len(board.posted), 0
        while read(board.posted, slot) != iteration:
            if iteration > coming - board.most_lag:
                return True
            looks += 1
            if looks == _PATIENCE:
                return False
        proposal = board.proposals[slot]
        if proposal.length:
            adopt(search, board.routes[slot, : proposal.length], proposal.threshold)
        for rider in members(edit.missing):
            edit.penalties[rider] += proposal.penalty_step
        search.settled[0] = iteration + 1
    return True

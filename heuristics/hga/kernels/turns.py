"""Sharing out the iterations of one annealing among threads.

Each thread has its own copy of the plan. It takes the next iteration, posts the edit that it finds,
and undoes it. All threads adopt all edits in the order of their iterations, so the copies stay
alike. If they do so a fixed number of iterations late, an iteration's plan and random numbers
depend on its number alone, not on who makes it or when, and every run has the same outcome.
"""

from ....models.jit.atomic import increment_from, read, write
from ....models.jit.decorators import inline_kernel
from ....models.jit.rng import reseed
from .board import Board, adopt, write_changes
from .journal import accept, undo
from .sets import members, size_of
from .state import Search

DONE, KEPT_WAITING = -1, -2
# Looks at an empty slot, some tenths of a millisecond in all. A poster who takes longer has
# probably lost its core, and may need this one.
_PATIENCE = 300_000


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
                reseed(search.tools.prober.rng, board.seed, iteration)
            return iteration


@inline_kernel
def end_turn(
    search: Search, board: Board, iteration: int, is_good: bool, terms: tuple[float, float]
) -> None:
    """`terms` holds the edit's threshold, and by how much missing riders grow dearer after it."""
    slot = iteration % len(board.posted)
    proposal = board.proposals[slot]
    proposal.threshold, proposal.penalty_step = terms
    if is_good and board.most_lag == 1:
        accept(search)
    else:
        proposal.length = write_changes(search, board.routes[slot]) if is_good else 0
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

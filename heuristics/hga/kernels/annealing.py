"""The inner loop: ruin, recreate, and judge the edit."""

import math

from ....models.jit.decorators import inline_kernel, kernel
from ....models.jit.rng import below, uniform
from .board import Board
from .journal import change, rides_fit
from .recreate import line_up, recreate
from .ruin import ruin
from .sets import members
from .state import Search
from .turns import DONE, KEPT_WAITING, end_turn, take_turn

# How often room is made near a missing rider, if there is one.
_NEAR_MISSING = 0.6


@kernel
def anneal(search: Search, board: Board, end: int, temperature: float, penalty_step: float) -> bool:
    """Make the board's iterations up to `end`, alone or with other threads.

    Returns False if it leaves early, because another thread has kept it waiting.

    With a `penalty_step`, missing riders grow dearer until they displace ones that are easier to
    place, and the loop ends when nobody is missing.
    """
    problem, edit, tools = search.problem, search.edit, search.tools
    while True:
        iteration = take_turn(search, board, end, penalty_step > 0)
        if iteration in (DONE, KEPT_WAITING):
            return iteration == DONE
        seed = _choose_seed(search)
        ruin(problem, edit, tools, seed)
        venture = line_up(problem, edit, tools, seed)
        # Drawn first, so that a hopeless repair can be given up early.
        threshold = temperature * math.log(1 - uniform(tools.prober.rng))
        is_good = recreate(problem, edit, tools, seed, venture, threshold - change(search))
        is_good = is_good and change(search) >= threshold
        for vehicle in members(edit.touched):
            is_good = is_good and rides_fit(search, vehicle)
        end_turn(search, board, iteration, is_good, (threshold, penalty_step))


@inline_kernel
def _choose_seed(search: Search) -> int:
    missing, rng = members(search.edit.missing), search.tools.prober.rng
    riders = members(search.tools.focus)
    if len(missing) and uniform(rng) < _NEAR_MISSING:
        riders = missing
    return riders[below(rng, len(riders))] + len(search.problem.riders) * below(rng, 2)

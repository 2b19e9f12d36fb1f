"""The inner loop: ruin, recreate, and accept or undo."""

import math

from ....models.kernels.jit import inline_kernel, kernel
from ....models.kernels.rng import below, uniform
from .journal import accept, change, rides_fit, undo
from .recreate import recreate
from .ruin import ruin
from .sets import members, size_of
from .state import Search
from .wandering import wander

# How often room is made near a missing rider, if there is one.
_FOCUS = 0.6
_WANDER_RATE = 0.2


@kernel
def anneal(search: Search, iterations: int, temperature: float, penalty_step: float) -> int:
    """Returns the iterations made.

    With a `penalty_step`, missing riders grow dearer until they displace ones that are easier to
    place, and the loop ends when nobody is missing.
    """
    problem, edit, tools = search.problem, search.edit, search.tools
    for iteration in range(iterations):
        if penalty_step and size_of(edit.missing) == 0:
            return iteration
        seed = _choose_seed(search)
        if not tools.prober.takes_shortcuts and uniform(tools.prober.rng) < _WANDER_RATE:
            wander(problem, edit, tools.prober.rng)
        else:
            ruin(problem, edit, tools, seed)
        # Drawn first, so that a hopeless repair can be given up early.
        threshold = temperature * math.log(1 - uniform(tools.prober.rng))
        is_good = recreate(problem, edit, tools, seed, threshold - change(search))
        is_good = is_good and change(search) >= threshold
        for vehicle in members(edit.touched):
            is_good = is_good and rides_fit(search, vehicle)
        if is_good:
            accept(search)
        else:
            undo(search)
        for rider in members(edit.missing):
            edit.penalties[rider] += penalty_step
    return iterations


@inline_kernel
def _choose_seed(search: Search) -> int:
    edit, rng = search.edit, search.tools.prober.rng
    riders = members(edit.seeds)
    if size_of(edit.missing) and uniform(rng) < _FOCUS:
        riders = members(edit.missing)
    return riders[below(rng, len(riders))] + len(search.problem.riders) * below(rng, 2)

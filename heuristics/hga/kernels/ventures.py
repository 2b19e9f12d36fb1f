"""Steps at a loss, which the riders who come after may make good.

Where only shared rides pay, or a vehicle has a fixed cost, no route could begin without them.
"""

from typing import NamedTuple

from ....models.solving.kernels.jit import inline_kernel
from ....models.solving.kernels.records import Problem
from ....models.solving.kernels.rng import uniform
from .candidates import idle_vehicle_near
from .plan import is_idle
from .sets import add, contains, members
from .state import Edit, Tools

_FAVOUR_RATE, _FURTHER_FAVOUR_RATE = 0.22, 0.45
_PROMOTION_RATE, _OPENING_RATE = 0.2, 0.07


class Venture(NamedTuple):
    # How many riders are taken although they do not pay for their place.
    favours: int
    # Whether the first rider must take the vehicle that was touched last, which is idle.
    opens: bool


@inline_kernel
def draw_venture(problem: Problem, edit: Edit, tools: Tools, seed_rider: int) -> Venture:
    """It may also move the seed's rider to the front of those waiting, as a favourite."""
    rng, riders = tools.prober.rng, members(edit.waiting)
    favours, opens = 0, False
    while uniform(rng) < (_FURTHER_FAVOUR_RATE if favours else _FAVOUR_RATE):
        favours += 1
    is_optional = not problem.riders[seed_rider].required
    if is_optional and contains(edit.waiting, seed_rider) and uniform(rng) < _PROMOTION_RATE:
        favours = max(favours, 1)
        for place in range(len(riders) - 1, 0, -1):
            if riders[place] == seed_rider:
                riders[place], riders[place - 1] = riders[place - 1], seed_rider
    if len(riders) and uniform(rng) < _OPENING_RATE:
        vehicle = idle_vehicle_near(problem, edit, tools, riders[0])
        if is_idle(edit.plan, vehicle) and not contains(edit.touched, vehicle):
            favours, opens = max(favours, 1), True
            add(edit.touched, vehicle)
    return Venture(favours, opens)

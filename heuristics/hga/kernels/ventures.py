"""Steps at a loss, which the riders who come after may make good.

Where only shared rides pay, or a vehicle has a fixed cost, no route could begin without them.
"""

from typing import NamedTuple

from ....models.jit.decorators import inline_kernel, kernel
from ....models.jit.rng import below, uniform
from ....models.routing.problem import Problem
from .candidates import idle_vehicle_near
from .plan import UNSERVED, is_idle, stops_of
from .ruin import make_feasible, take_out
from .sets import add, contains, members, size_of
from .state import Edit, Tools

_FAVOUR_RATE, _FURTHER_FAVOUR_RATE = 0.22, 0.45
_PROMOTION_RATE, _OPENING_RATE = 0.2, 0.07
# Of promotions at full daring: a vehicle gives up its route, if that is short, for the rider.
_REDEPLOYMENT_RATE, _LONGEST_ROUTE_GIVEN_UP = 0.15, 30


class Venture(NamedTuple):
    # How many riders are taken although they do not pay for their place.
    favours: int
    # Whether the first rider must take the vehicle that was touched last, which is idle.
    opens: bool


@kernel
def draw_venture(problem: Problem, edit: Edit, tools: Tools, seed_rider: int) -> Venture:
    """It may promote the seed's rider to the front of those waiting, and empty a route for it."""
    rng, riders, daring = tools.prober.rng, members(edit.waiting), tools.daring
    favours, vehicle = 0, UNSERVED
    while uniform(rng) < (_FURTHER_FAVOUR_RATE if favours else _FAVOUR_RATE * daring):
        favours += 1
    can_promote = not problem.riders[seed_rider].required and contains(edit.waiting, seed_rider)
    if can_promote and uniform(rng) < _PROMOTION_RATE * daring:
        favours = max(favours, 1)
        for place in range(len(riders) - 1, 0, -1):
            if riders[place] == seed_rider:
                riders[place], riders[place - 1] = riders[place - 1], seed_rider
        if not contains(tools.removed, seed_rider) and uniform(rng) * daring < _REDEPLOYMENT_RATE:
            vehicle = _redeployed(problem, edit, tools)
    if vehicle == UNSERVED and len(riders) and uniform(rng) < _OPENING_RATE * daring:
        vehicle = idle_vehicle_near(problem, edit, tools, riders[0])
    if vehicle == UNSERVED or not is_idle(edit.plan, vehicle) or contains(edit.touched, vehicle):
        return Venture(favours, False)
    add(edit.touched, vehicle)
    return Venture(max(favours, 1), True)


@inline_kernel
def _redeployed(problem: Problem, edit: Edit, tools: Tools) -> int:
    """Empty the route of a vehicle drawn at random, and return it; UNSERVED if it is no good."""
    vehicle = members(edit.fleet)[below(tools.prober.rng, size_of(edit.fleet))]
    stops = stops_of(edit.plan, vehicle)
    if len(stops) > _LONGEST_ROUTE_GIVEN_UP or contains(edit.touched, vehicle):
        return UNSERVED
    for node in stops:
        take_out(problem, edit, node)
    make_feasible(problem, edit, vehicle)
    return vehicle

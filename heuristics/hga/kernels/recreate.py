"""Putting riders back, one at a time, each where it costs least."""

import math

from ....models.jit.decorators import inline_kernel, kernel
from ....models.jit.rng import uniform
from ....models.routing.problem import Problem
from .candidates import offer_unserved, promising_vehicles
from .insertion import Insertion, best_insertion
from .ordering import choose_order
from .plan import FEASIBLE, UNSERVED, refresh, rider_at, splice
from .sets import add, clear, contains, members
from .state import Edit, Tools
from .ventures import Venture, draw_venture

_BLINK, _HEAVY_BLINK, _HEAVY_BLINK_RATE = 0.02, 0.3, 0.1


@inline_kernel
def line_up(problem: Problem, edit: Edit, tools: Tools, seed: int) -> Venture:
    """Put the removed riders, and unserved ones nearby, in the order in which they will choose."""
    clear(tools.removed)
    for rider in members(edit.waiting):
        add(tools.removed, rider)
    offer_unserved(problem, edit, tools, seed)
    choose_order(problem, edit, tools)
    return draw_venture(problem, edit, tools, rider_at(problem, seed))


@kernel
def recreate(
    problem: Problem, edit: Edit, tools: Tools, seed: int, venture: Venture, needed_gain: float
) -> bool:
    """Insert the waiting riders.

    Gives up, and returns False, as soon as the ruined plan can no longer gain `needed_gain`.
    """
    prober, (favours, opens) = tools.prober, venture
    blink = _HEAVY_BLINK if uniform(prober.rng) < _HEAVY_BLINK_RATE else _BLINK

    slack = _utmost_gain(problem, edit) - needed_gain if prober.takes_shortcuts else math.inf
    for rider in members(edit.waiting):
        prize = problem.riders[rider].revenue + edit.penalties[rider]
        limit = slack if favours or problem.riders[rider].required else min(prize, slack)
        if opens:
            vehicles, opens = members(edit.touched)[-1:], False
        else:
            # For a rider who was turned down before, only the changed routes are worth a try.
            is_new = contains(tools.removed, rider) or rider == rider_at(problem, seed)
            vehicles = promising_vehicles(problem, edit, tools, rider, is_new)
        found = best_insertion(problem, edit.plan, prober, rider, vehicles, (limit, blink))
        slack -= prize if found.vehicle == UNSERVED else max(found.cost, 0.0)
        if favours and found.vehicle != UNSERVED and found.cost > prize:
            favours -= 1
        if slack < 0 or (found.vehicle != UNSERVED and not insert(problem, edit, rider, found)):
            return False
    return True


@inline_kernel
def _utmost_gain(problem: Problem, edit: Edit) -> float:
    """If every waiting rider got in for nothing, and filled all the waiting too."""
    gain = 0.0
    for rider in members(edit.waiting):
        gain += problem.riders[rider].revenue + edit.penalties[rider]
    for vehicle in members(edit.touched):
        gain += problem.waiting_cost * edit.plan.routes[vehicle].waiting
    return gain


@inline_kernel
def insert(problem: Problem, edit: Edit, rider: int, at: Insertion) -> bool:
    """False if rounding makes the route infeasible after all."""
    plan = edit.plan
    path, route = plan.paths[at.vehicle], plan.routes[at.vehicle]
    nodes = rider, rider + len(problem.riders)
    splice(path, route.length, path, nodes, (at.pickup_gap, at.dropoff_gap))
    route.length += 2
    plan.vehicle_of[rider] = at.vehicle
    add(edit.touched, at.vehicle)
    return refresh(problem, plan, at.vehicle) == FEASIBLE

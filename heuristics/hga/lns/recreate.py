"""Putting riders back, one at a time, each where it costs least."""

import math
from typing import NamedTuple

from ....models.jit.decorators import inline_kernel, kernel
from ....models.jit.rng import Rng, below, uniform
from ....models.routing.insertion import Insertion, best_insertion, insert
from ....models.routing.plan import UNSERVED, is_unused, stops_of
from ....models.routing.problem import Problem, dropoff_of, leg, rider_at
from .candidates import offer_unserved, promising_vehicles, unused_vehicle_near
from .ruin import make_feasible, take_out
from .sets import add, clear, contains, members, size_of
from .state import Edit, Tools

_RANDOM, _VALUABLE, _EARLY, _LATE, _URGENT, _REMOTE, _COSTLY_TO_MISS = range(7)


class Forcing(NamedTuple):
    """Insertions at a loss, which the riders who come after may make good.

    Where only shared rides pay, or a vehicle has a fixed cost, no route could begin without them.
    """

    # How many riders are taken although they do not pay for their place.
    riders: int
    # Whether the first rider must take the vehicle that was touched last, which is unused.
    opens: bool


@inline_kernel
def line_up(problem: Problem, edit: Edit, tools: Tools, seed: int) -> Forcing:
    """Put the removed riders, and unserved ones nearby, in the order in which they will choose."""
    clear(tools.removed)
    for rider in members(edit.waiting):
        add(tools.removed, rider)
    offer_unserved(problem, edit, tools, seed)
    choose_order(problem, edit, tools)
    return _draw_forcing(problem, edit, tools, rider_at(problem, seed))


@kernel
def recreate(
    problem: Problem, edit: Edit, tools: Tools, seed: int, forcing: Forcing, needed_gain: float
) -> bool:
    """Insert the waiting riders.

    Gives up, and returns False, as soon as the ruined plan can no longer gain `needed_gain`.
    """
    evaluator, tuning, (forced, opens) = tools.evaluator, tools.tuning, forcing
    blink = tuning.heavy_blink if uniform(evaluator.rng) < tuning.heavy_blink_rate else tuning.blink

    slack = _utmost_gain(problem, edit) - needed_gain if evaluator.takes_shortcuts else math.inf
    for rider in members(edit.waiting):
        prize = problem.riders[rider].revenue + edit.penalties[rider]
        limit = slack if forced or problem.riders[rider].required else min(prize, slack)
        if opens:
            vehicles, opens = members(edit.touched)[-1:], False
        else:
            # For a rider who was turned down before, only the changed routes are worth a try.
            is_new = contains(tools.removed, rider) or rider == rider_at(problem, seed)
            vehicles = promising_vehicles(problem, edit, tools, rider, is_new)
        found = Insertion(limit, UNSERVED, 0, 0)
        if len(vehicles):
            found = best_insertion(problem, edit.plan, evaluator, rider, vehicles, (limit, blink))
        slack -= prize if found.vehicle == UNSERVED else max(found.cost, 0.0)
        if forced and found.vehicle != UNSERVED and found.cost > prize:
            forced -= 1
        if slack < 0:
            return False
        if found.vehicle != UNSERVED:
            add(edit.touched, found.vehicle)
            if not insert(problem, edit.plan, rider, found):
                return False
    return True


@inline_kernel
def _utmost_gain(problem: Problem, edit: Edit) -> float:
    """If every waiting rider got in for nothing, and filled all the idling too."""
    gain = 0.0
    for rider in members(edit.waiting):
        gain += problem.riders[rider].revenue + edit.penalties[rider]
    for vehicle in members(edit.touched):
        gain += problem.waiting_cost * edit.plan.routes[vehicle].idling
    return gain


@kernel
def choose_order(problem: Problem, edit: Edit, tools: Tools) -> None:
    """Sort the waiting riders by a rule drawn at random."""
    riders, keys, rng = members(edit.waiting), tools.sort_keys, tools.evaluator.rng
    rule = _draw_rule(edit, tools, rng)
    for index in range(len(riders)):
        rider, position = riders[index], index
        key = _key(problem, edit, rule, rider, 1 + tools.tuning.order_noise * uniform(rng))
        while position > 0 and keys[position - 1] > key:
            riders[position], keys[position] = riders[position - 1], keys[position - 1]
            position -= 1
        riders[position], keys[position] = rider, key


@inline_kernel
def _draw_rule(edit: Edit, tools: Tools, rng: Rng) -> int:
    tuning = tools.tuning
    if size_of(edit.missing) and uniform(rng) < tuning.missing_first_rate:
        return _COSTLY_TO_MISS
    # Where riders compete for seats, those who must ride or pay most should nearly always go first.
    if tools.has_optional_riders and uniform(rng) < tuning.fare_first_rate:
        return _COSTLY_TO_MISS
    is_choosing = tools.has_optional_riders
    if uniform(rng) < (
        tuning.value_first_rate if is_choosing else tuning.value_first_rate_if_required
    ):
        return _VALUABLE
    return _RANDOM if uniform(rng) < tuning.random_order_rate else _EARLY + below(rng, 4)


@inline_kernel
def _key(problem: Problem, edit: Edit, rule: int, rider: int, noise: float) -> float:
    pickup, dropoff = problem.nodes[rider], problem.nodes[dropoff_of(problem, rider)]
    if rule == _VALUABLE:
        direct_cost = problem.distance_cost * leg(problem, rider, dropoff_of(problem, rider))[0]
        return -(problem.riders[rider].revenue + direct_cost) * noise
    if rule == _COSTLY_TO_MISS:
        return -(edit.penalties[rider] + problem.riders[rider].revenue) * noise
    if rule == _URGENT:
        return min(pickup.latest - pickup.earliest, dropoff.latest - dropoff.earliest) * noise
    if rule == _REMOTE:
        return -leg(problem, problem.vehicle_types[0].start, rider)[0] * noise
    if rule == _RANDOM:
        return noise
    return pickup.earliest if rule == _EARLY else -pickup.earliest


@kernel
def _draw_forcing(problem: Problem, edit: Edit, tools: Tools, seed_rider: int) -> Forcing:
    """It may promote the seed's rider to the front of those waiting, and empty a route for it."""
    rng, riders, scale = tools.evaluator.rng, members(edit.waiting), tools.forcing_scale
    tuning, forced, vehicle = tools.tuning, 0, UNSERVED
    while uniform(rng) < (tuning.further_forcing_rate if forced else tuning.forcing_rate * scale):
        forced += 1
    can_promote = not problem.riders[seed_rider].required and contains(edit.waiting, seed_rider)
    if can_promote and uniform(rng) < tuning.promotion_rate * scale:
        forced = max(forced, 1)
        for place in range(len(riders) - 1, 0, -1):
            if riders[place] == seed_rider:
                riders[place], riders[place - 1] = riders[place - 1], seed_rider
        if (
            not contains(tools.removed, seed_rider)
            and uniform(rng) * scale < tuning.redeployment_rate
        ):
            vehicle = _redeployed(problem, edit, tools)
    if vehicle == UNSERVED and len(riders) and uniform(rng) < tuning.opening_rate * scale:
        vehicle = unused_vehicle_near(problem, edit, tools, riders[0])
    if vehicle == UNSERVED or not is_unused(edit.plan, vehicle) or contains(edit.touched, vehicle):
        return Forcing(forced, False)
    add(edit.touched, vehicle)
    return Forcing(max(forced, 1), True)


@inline_kernel
def _redeployed(problem: Problem, edit: Edit, tools: Tools) -> int:
    """Empty the route of a vehicle drawn at random, and return it; UNSERVED if it is no good."""
    vehicle = members(edit.fleet)[below(tools.evaluator.rng, size_of(edit.fleet))]
    stops = stops_of(edit.plan, vehicle)
    if len(stops) > tools.tuning.longest_redeployed or contains(edit.touched, vehicle):
        return UNSERVED
    for node in stops:
        take_out(problem, edit, node)
    make_feasible(problem, edit, vehicle)
    return vehicle

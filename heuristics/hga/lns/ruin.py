"""Taking riders out: strings of stops near one seed (Christiaens and Vanden Berghe 2020)."""

import math

from ....models.jit.arrays import Ints
from ....models.jit.decorators import inline_kernel, kernel
from ....models.jit.rng import Rng, below, uniform
from ....models.routing.plan import (
    FEASIBLE,
    UNSERVED,
    Plan,
    claim_riders,
    drop_unserved,
    head,
    is_unused,
    refresh,
    stops_of,
)
from ....models.routing.problem import Problem, dropoff_of, is_pickup, leg, rider_at
from ....models.routing.segments import earliest_end
from .candidates import unused_vehicle_near
from .neighbours import near_stops
from .sets import add, contains, members, size_of
from .state import Edit, Tools


@kernel
def ruin(problem: Problem, edit: Edit, tools: Tools, seed: int) -> None:
    """Cut a string out of each of a few routes near the stop `seed`. Two may swap their tails."""
    plan, rng, tuning = edit.plan, tools.evaluator.rng, tools.tuning
    # Where all riders are required, a swap more often leaves one without a place.
    is_choosing = tools.has_optional_riders
    swap_rate = tuning.tail_swap_rate if is_choosing else tuning.tail_swap_rate_if_required
    swaps_tails = tuning.tail_swaps and uniform(rng) < swap_rate
    target = 1 + uniform(rng) * (tuning.most_removed - 1)
    first, first_cut = UNSERVED, 0
    for node in near_stops(problem, tools.neighbours, seed):
        vehicle = plan.vehicle_of[rider_at(problem, node)]
        if vehicle == UNSERVED or contains(edit.touched, vehicle):
            continue
        add(edit.touched, vehicle)
        is_partner = swaps_tails and first != UNSERVED
        is_partner &= size_of(edit.touched) > 2 or uniform(rng) < tuning.nearest_partner_rate
        if is_partner and uniform(rng) < tuning.matching_cut_rate:
            cut = _matching_cut(problem, plan, rng, (first, vehicle), first_cut)
            _remove_string(problem, edit, tools, vehicle, max(cut, 1))
        else:
            position = 1
            while plan.paths[vehicle, position] != node:
                position += 1
            cut = _remove_string(problem, edit, tools, vehicle, position)
            if swaps_tails and uniform(rng) < tuning.emptiest_cut_rate:
                cut = _emptiest_near(plan, vehicle, cut)
        if first == UNSERVED:
            first, first_cut = vehicle, cut
        elif is_partner:
            _swap_tails(problem, edit, (first, vehicle), (first_cut, cut))
            swaps_tails = False
        if size_of(edit.waiting) >= target and not swaps_tails:
            break
    if swaps_tails and first != UNSERVED:
        _hand_over(problem, edit, tools, first, first_cut)
    for vehicle in members(edit.touched):
        make_feasible(problem, edit, vehicle)


@inline_kernel
def take_out(problem: Problem, edit: Edit, node: int) -> None:
    """The stop stays on its path until `make_feasible`, so that positions hold."""
    rider = rider_at(problem, node)
    edit.plan.vehicle_of[rider] = UNSERVED
    add(edit.waiting, rider)


@inline_kernel
def _remove_string(problem: Problem, edit: Edit, tools: Tools, vehicle: int, position: int) -> int:
    """Take out the riders of a string of stops around `position`. Returns a gap in the string."""
    rng = tools.evaluator.rng
    stops = edit.plan.routes[vehicle].length - 2
    length = 1 + int(uniform(rng) * min(stops, tools.tuning.longest_string))
    spared = 0
    if 1 < length < stops and uniform(rng) < tools.tuning.split_rate:
        spared = 1 + below(rng, stops - length)
    span = length + spared
    lowest, highest = max(1, position - span + 1), min(position, stops - span + 1)
    begin = lowest + below(rng, highest - lowest + 1)
    spared_from = begin + 1 + below(rng, length - 1)
    for place in range(begin, begin + span):
        if not spared_from <= place < spared_from + spared:
            take_out(problem, edit, edit.plan.paths[vehicle, place])
    return begin - 1 + below(rng, span + 1)


@inline_kernel
def _emptiest_near(plan: Plan, vehicle: int, gap: int) -> int:
    """The gap before a run of pickups or after one of drop-offs, where a cut parts fewest trips."""
    visits, stops = plan.visits[vehicle], plan.routes[vehicle].length - 2
    while gap > 0 and visits[gap - 1].load < visits[gap].load:
        gap -= 1
    while gap < stops and visits[gap + 1].load < visits[gap].load:
        gap += 1
    return gap


@inline_kernel
def _matching_cut(
    problem: Problem, plan: Plan, rng: Rng, vehicles: tuple[int, int], cut: int
) -> int:
    """The gap of the second route that best suits a swap of tails at the first one's `cut`.

    It counts the new legs' time, any lateness after them, and a stop's time for each rider aboard.
    """
    one, other = vehicles
    before, after = plan.paths[one, cut], plan.paths[one, cut + 1]
    ready, due = earliest_end(head(plan.visits[one, cut])), plan.visits[one, cut + 1].latest_ahead
    path, visits, last = plan.paths[other], plan.visits[other], plan.routes[other].length - 1
    best, least, aboard, per_stop = 0, math.inf, 0, visits[last].busy / last
    for gap in range(last):
        there, back = leg(problem, before, path[gap + 1])[1], leg(problem, path[gap], after)[1]
        late = max(ready + there - visits[gap + 1].latest_ahead, 0.0)
        late += max(earliest_end(head(visits[gap])) + back - due, 0.0)
        misfit = there + back - visits[gap + 1].drive + late + per_stop * (aboard + uniform(rng))
        if misfit < least:
            best, least = gap, misfit
        aboard += 1 if is_pickup(problem, path[gap + 1]) else -1
    return best


@inline_kernel
def _hand_over(problem: Problem, edit: Edit, tools: Tools, vehicle: int, cut: int) -> None:
    """Give the tail of a route, or all of it, to an unused vehicle."""
    cut *= below(tools.evaluator.rng, 2)
    first = edit.plan.paths[vehicle, min(cut + 1, edit.plan.routes[vehicle].length - 2)]
    other = unused_vehicle_near(problem, edit, tools, rider_at(problem, first))
    if is_unused(edit.plan, other):
        add(edit.touched, other)
        _swap_tails(problem, edit, (vehicle, other), (cut, 0))


@kernel
def _swap_tails(
    problem: Problem, edit: Edit, vehicles: tuple[int, int], cuts: tuple[int, int]
) -> None:
    """Exchange what two vehicles do after their cuts. Riders aboard at a cut are taken out."""
    plan = edit.plan
    (one, other), (one_cut, other_cut) = vehicles, cuts
    one_tail = plan.routes[one].length - 2 - one_cut
    other_tail = plan.routes[other].length - 2 - other_cut
    if max(one_cut + other_tail, other_cut + one_tail) + 2 > plan.paths.shape[1]:
        return
    for side in range(2):
        _take_out_those_aboard(problem, edit, plan.paths[vehicles[side], 1 : cuts[side] + 1])
    for offset in range(1, max(one_tail, other_tail) + 1):
        mine = plan.paths[one, one_cut + offset] if offset <= one_tail else 0
        if offset <= other_tail:
            plan.paths[one, one_cut + offset] = plan.paths[other, other_cut + offset]
        if offset <= one_tail:
            plan.paths[other, other_cut + offset] = mine
    plan.routes[one].length = one_cut + other_tail + 2
    plan.routes[other].length = other_cut + one_tail + 2
    for vehicle in vehicles:
        drop_unserved(problem, plan, vehicle)
        claim_riders(problem, plan, vehicle)


@inline_kernel
def _take_out_those_aboard(problem: Problem, edit: Edit, stops: Ints) -> None:
    for pickup in range(len(stops)):
        if is_pickup(problem, stops[pickup]):
            position, dropoff = pickup + 1, dropoff_of(problem, stops[pickup])
            while position < len(stops) and stops[position] != dropoff:
                position += 1
            if position == len(stops):
                take_out(problem, edit, stops[pickup])


@kernel
def make_feasible(problem: Problem, edit: Edit, vehicle: int) -> None:
    """Close the gaps in a route, and take out whoever is then late.

    Without the triangle inequality, even a shortened route can be.
    """
    plan = edit.plan
    while True:
        drop_unserved(problem, plan, vehicle)
        fault = refresh(problem, plan, vehicle)
        if fault == FEASIBLE:
            return
        stops = stops_of(plan, vehicle)
        take_out(problem, edit, stops[min(max(fault, 1), len(stops)) - 1])

"""Accepting or undoing an edit, in time proportional to the routes that it touched."""

from ....models.jit.decorators import inline_kernel, kernel
from ....models.routing.route import INFEASIBLE, route_profit
from .plan import UNSERVED, Plan, claim_riders, copy_route, stops_of
from .route_pool import remember
from .sets import add, clear, contains, discard, members, size_of
from .state import ACCEPTED, BEST, Best, Search


@inline_kernel
def change(search: Search) -> float:
    """What the edit has gained on the accepted plan, penalties and rebates included."""
    edit, rebates, gain = search.edit, search.tools.prober.rebates, 0.0
    for vehicle in members(edit.touched):
        new, old = edit.plan.routes[vehicle], search.accepted.routes[vehicle]
        rebate = rebates[new.length] - rebates[old.length]
        gain += (
            new.profit
            - old.profit
            + rebate * search.problem.vehicle_types[new.vehicle_type].fixed_cost
        )
    for rider in members(edit.waiting):
        is_out = edit.plan.vehicle_of[rider] == UNSERVED
        if is_out != contains(edit.missing, rider):
            gain += -edit.penalties[rider] if is_out else edit.penalties[rider]
    return gain


@inline_kernel
def rides_fit(search: Search, vehicle: int) -> bool:
    """Insertions respect ride limits, but a removal or a swap of tails may not."""
    problem, plan = search.problem, search.edit.plan
    vehicle_type, scratch = plan.routes[vehicle].vehicle_type, search.tools.prober.scratch
    return (
        not problem.has_ride_limits
        or route_profit(problem, vehicle_type, stops_of(plan, vehicle), scratch) > INFEASIBLE
    )


@kernel
def accept(search: Search) -> None:
    edit, best = search.edit, search.best
    plan, score, record = edit.plan, best.scores[ACCEPTED], best.scores[BEST]
    for rider in members(edit.waiting):
        if plan.vehicle_of[rider] != UNSERVED:
            discard(edit.missing, rider)
        elif search.problem.riders[rider].required:
            add(edit.missing, rider)
    score.missing = size_of(edit.missing)
    for vehicle in members(edit.touched):
        score.profit += plan.routes[vehicle].profit - search.accepted.routes[vehicle].profit
    for vehicle in members(edit.touched):
        copy_route(plan, search.accepted, vehicle)
        add(best.stale, vehicle)
        if score.missing == 0:
            remember(search.pool, plan, vehicle, score.profit)
    clear(edit.touched)
    clear(edit.waiting)
    if (-score.missing, score.profit) > (-record.missing, record.profit):
        _save_best(plan, best)


@inline_kernel
def _save_best(plan: Plan, best: Best) -> None:
    for vehicle in members(best.stale):
        best.sizes[vehicle] = plan.routes[vehicle].length
        for position in range(best.sizes[vehicle]):
            best.paths[vehicle, position] = plan.paths[vehicle, position]
    clear(best.stale)
    best.scores[BEST] = best.scores[ACCEPTED]


@inline_kernel
def undo(search: Search) -> None:
    edit = search.edit
    for rider in members(edit.waiting):
        edit.plan.vehicle_of[rider] = UNSERVED
    for vehicle in members(edit.touched):
        copy_route(search.accepted, edit.plan, vehicle)
        claim_riders(search.problem, edit.plan, vehicle)
    clear(edit.touched)
    clear(edit.waiting)

"""One thread's search, and how it accepts or undoes an edit, touching only the changed routes."""

from typing import NamedTuple

import numpy as np

from ....models.jit.arrays import Floats, Indices, Ints, Records, record_type
from ....models.jit.decorators import inline_kernel, kernel
from ....models.routing.insertion import InsertionEvaluator
from ....models.routing.plan import UNSERVED, Plan, claim_riders, copy_route
from ....models.routing.problem import Problem
from .neighbours import Conflicts, Neighbours
from .route_pool import RoutePool, remember
from .sets import IndexSet, add, clear, contains, discard, members, size_of

SCORE = record_type(profit=np.float64, missing=np.int64)
ACCEPTED, BEST = 0, 1


class Edit(NamedTuple):
    """The plan being changed, and what this iteration has done to it."""

    plan: Plan
    touched: IndexSet
    # Riders to insert: those just taken out, and unserved ones who get another chance. It holds
    # everyone whom the edit may have served or left out.
    waiting: IndexSet
    # The vehicles that this search may use.
    fleet: IndexSet
    # Required riders whom the accepted plan leaves out, and what leaving one out costs.
    missing: IndexSet
    penalties: Floats


class Tools(NamedTuple):
    evaluator: InsertionEvaluator
    neighbours: Neighbours
    conflicts: Conflicts
    # The riders around whom the plan is ruined.
    focus: IndexSet
    has_optional_riders: bool
    # A record with the fields of `RuinAndRecreate`.
    tuning: Records
    # Scales how often riders are taken at a loss.
    forcing_scale: float
    first_of_type: Indices
    # Working space.
    candidates: IndexSet
    removed: IndexSet
    sort_keys: Floats


class Best(NamedTuple):
    paths: Ints
    sizes: Ints
    # Routes that have changed since the best plan was saved.
    stale: IndexSet
    # At ACCEPTED and BEST.
    scores: Records


class Search(NamedTuple):
    problem: Problem
    edit: Edit
    accepted: Plan
    best: Best
    tools: Tools
    pool: RoutePool
    # One cell: how many of the board's iterations `accepted` has taken in.
    settled: Indices


@inline_kernel
def change(search: Search) -> float:
    """What the edit has gained on the accepted plan, penalties and rebates included."""
    edit, rebates, gain = search.edit, search.tools.evaluator.rebates, 0.0
    for vehicle in members(edit.touched):
        new, old = edit.plan.routes[vehicle], search.accepted.routes[vehicle]
        rebate = rebates[new.length] - rebates[old.length]
        fixed_cost = search.problem.vehicle_types[new.vehicle_type].fixed_cost
        gain += new.profit - old.profit + rebate * fixed_cost
    for rider in members(edit.waiting):
        is_out = edit.plan.vehicle_of[rider] == UNSERVED
        if is_out != contains(edit.missing, rider):
            gain += -edit.penalties[rider] if is_out else edit.penalties[rider]
    return gain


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

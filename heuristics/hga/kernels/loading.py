"""Giving the search a plan to start from, and filling it up."""

import math

from ....models.jit.arrays import Ints
from ....models.jit.decorators import kernel
from .insertion import best_insertion
from .journal import accept, rides_fit, undo
from .plan import UNSERVED, claim_riders, rider_at, stops_of
from .recreate import insert
from .ruin import make_feasible
from .sets import Indices, add, assign, clear, contains, members
from .state import ACCEPTED, BEST, Search


@kernel
def load(search: Search, stops: Ints, sizes: Ints, fleet: Indices, iteration: int) -> None:
    """Take up the routes of `fleet`, less whoever does not fit, to go on from `iteration`."""
    problem, edit, plan = search.problem, search.edit, search.edit.plan
    search.settled[0] = iteration
    assign(edit.fleet, fleet)
    for rider in range(len(problem.riders)):
        add(edit.waiting, rider)
    clear(edit.missing)
    plan.vehicle_of[:] = UNSERVED
    for vehicle in range(len(sizes)):
        route = plan.routes[vehicle]
        route.length = 2 + (sizes[vehicle] if contains(edit.fleet, vehicle) else 0)
        plan.paths[vehicle, 0] = problem.vehicle_types[route.vehicle_type].start
        for position in range(route.length - 2):
            plan.paths[vehicle, position + 1] = stops[vehicle, position]
        claim_riders(problem, plan, vehicle)
        make_feasible(problem, edit, vehicle)
        while not rides_fit(search, vehicle):
            plan.vehicle_of[rider_at(problem, stops_of(plan, vehicle)[0])] = UNSERVED
            make_feasible(problem, edit, vehicle)
        add(edit.touched, vehicle)
        search.accepted.routes[vehicle].profit = 0.0
    search.best.scores[ACCEPTED].profit = 0.0
    search.best.scores[BEST].missing = len(problem.riders) + 1
    accept(search)


@kernel
def insert_greedily(search: Search, riders: Indices) -> None:
    """Offer each unserved one of `riders` to the whole fleet."""
    problem, edit, prober = search.problem, search.edit, search.tools.prober
    for rider in riders:
        if edit.plan.vehicle_of[rider] != UNSERVED:
            continue
        limit = math.inf if problem.riders[rider].required else problem.riders[rider].revenue
        found = best_insertion(problem, edit.plan, prober, rider, members(edit.fleet), (limit, 0.0))
        if found.vehicle != UNSERVED:
            add(edit.waiting, rider)
            if insert(problem, edit, rider, found):
                accept(search)
            else:
                undo(search)

"""The inner loop: ruin, recreate, and judge the edit. Also how it gets a plan to start from."""

import math

from ....models.jit.arrays import Indices, Ints
from ....models.jit.decorators import inline_kernel, kernel
from ....models.jit.rng import below, uniform
from ....models.routing.insertion import best_insertion, insert
from ....models.routing.plan import UNSERVED, keeps_ride_limits, set_route, stops_of
from ....models.routing.problem import dropoff_of, rider_at
from .board import DONE, KEPT_WAITING, Board, end_turn, take_turn
from .recreate import line_up, recreate
from .ruin import make_feasible, ruin
from .sets import add, assign, clear, contains, members
from .state import ACCEPTED, BEST, Search, accept, change, undo


@kernel
def anneal(search: Search, board: Board, end: int, temperature: float, penalty_step: float) -> bool:
    """Make the board's iterations up to `end`, alone or with other threads.

    Returns False if it leaves early, because another thread has kept it waiting.

    With a `penalty_step`, missing riders cost ever more until they displace ones that are easier to
    place, and the loop ends when nobody is missing.
    """
    problem, edit, tools = search.problem, search.edit, search.tools
    while True:
        iteration = take_turn(search, board, end, penalty_step > 0)
        if iteration in (DONE, KEPT_WAITING):
            return iteration == DONE
        seed = _choose_seed(search)
        ruin(problem, edit, tools, seed)
        forcing = line_up(problem, edit, tools, seed)
        # Drawn first, so that a hopeless repair can be given up early.
        threshold = temperature * math.log(1 - uniform(tools.evaluator.rng))
        is_good = recreate(problem, edit, tools, seed, forcing, threshold - change(search))
        is_good = is_good and change(search) >= threshold
        for vehicle in members(edit.touched):
            is_good = is_good and keeps_ride_limits(problem, edit.plan, vehicle)
        end_turn(search, board, iteration, is_good, (threshold, penalty_step))


@inline_kernel
def _choose_seed(search: Search) -> int:
    missing, rng = members(search.edit.missing), search.tools.evaluator.rng
    riders = members(search.tools.focus)
    if len(missing) and uniform(rng) < search.tools.tuning.near_missing_rate:
        riders = missing
    rider = riders[below(rng, len(riders))]
    return dropoff_of(search.problem, rider) if below(rng, 2) else rider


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
        size = sizes[vehicle] if contains(edit.fleet, vehicle) else 0
        set_route(problem, plan, vehicle, stops[vehicle, :size])
        make_feasible(problem, edit, vehicle)
        while not keeps_ride_limits(problem, edit.plan, vehicle):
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
    problem, edit, evaluator = search.problem, search.edit, search.tools.evaluator
    for rider in riders:
        if edit.plan.vehicle_of[rider] != UNSERVED:
            continue
        limit = math.inf if problem.riders[rider].required else problem.riders[rider].revenue
        found = best_insertion(
            problem, edit.plan, evaluator, rider, members(edit.fleet), (limit, 0.0)
        )
        if found.vehicle != UNSERVED:
            add(edit.waiting, rider)
            add(edit.touched, found.vehicle)
            if insert(problem, edit.plan, rider, found):
                accept(search)
            else:
                undo(search)

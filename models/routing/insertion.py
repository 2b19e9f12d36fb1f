"""The cheapest place for a rider in a plan, at constant time per pair of positions."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit.arrays import Floats, Indices, Ints, Records
from ..jit.decorators import inline_kernel, kernel
from ..jit.rng import Rng, new_rng, uniform
from .loading import has_room, mark_closed
from .network import Network, NodeRoute
from .plan import (
    FEASIBLE,
    UNSERVED,
    WORD_BITS,
    Plan,
    bit_of,
    head,
    is_unused,
    new_plan,
    retime,
    set_route,
    tail,
    way_to,
)
from .problem import Problem, dropoff_of, leg
from .route import INFEASIBLE, route_profit
from .schedule import stop_cost
from .segments import (
    Segment,
    at_stop,
    cost_of,
    driving_cost,
    duration,
    earliest_end,
    extend,
    is_feasible,
    join,
)
from .timetable import needs_timetable

# Of a route's cost: a smaller gain is put down to rounding.
_TIE = 1e-14


class Insertion(NamedTuple):
    cost: float
    vehicle: int
    # The positions behind which the two stops go.
    pickup_gap: int
    dropoff_gap: int


class InsertionEvaluator(NamedTuple):
    """How positions are tried, and working space for it."""

    # Whether to give up on a stop that a further detour cannot help, as holds in a metric.
    takes_shortcuts: bool
    # Whether to keep a party together: riders who board, or alight, at one place without a pause.
    keeps_parties: bool
    # A limit keeps an insertion linear in the length of a route with seats to spare.
    most_stops_aboard: int
    # By the length of a path, the share of its vehicle's fixed cost that is overlooked.
    rebates: Floats
    rng: Rng
    trial_path: Ints
    # By position, for the rider and route at hand: see `mark_closed`.
    is_closed: NDArray[np.bool_]


def new_insertion_evaluator(plan: Plan, is_metric: bool) -> InsertionEvaluator:
    """One that finds the best position, at its true cost."""
    width = plan.paths.shape[1]
    return InsertionEvaluator(
        takes_shortcuts=is_metric,
        keeps_parties=False,
        most_stops_aboard=width,
        rebates=np.zeros(width + 1),
        rng=new_rng(0),
        trial_path=np.zeros(width + 2, np.int32),
        is_closed=np.zeros(width, bool),
    )


class Draft:
    """A plan to which riders are added one at a time, from Python."""

    def __init__(self, network: Network, routes: Sequence[NodeRoute]) -> None:
        """Each of `routes` stands for a vehicle. They must be feasible, and may be empty."""
        self.problem = problem = network.problem
        room = max(len(stops) for _, stops in routes) + 2
        self.plan = new_plan(problem, np.array([each for each, _ in routes]), room)
        self._evaluator = new_insertion_evaluator(self.plan, network.is_metric)
        self._vehicles = np.arange(len(routes))
        for vehicle, (_, stops) in enumerate(routes):
            set_route(problem, self.plan, vehicle, np.array(stops, np.int32))

    def cheapest(self, rider: int, cost_limit: float = math.inf) -> Insertion | None:
        odds = float(cost_limit), 0.0
        found = best_insertion(
            self.problem, self.plan, self._evaluator, rider, self._vehicles, odds
        )
        return None if found.vehicle == UNSERVED else found

    def add(self, rider: int, at: Insertion) -> None:
        before = self.plan.paths[at.vehicle, 1 : self.plan.routes[at.vehicle].length - 1].copy()
        if not insert(self.problem, self.plan, rider, at):
            self.plan.vehicle_of[rider] = UNSERVED
            set_route(self.problem, self.plan, at.vehicle, before)

    def routes(self) -> list[NodeRoute]:
        return [
            (route.vehicle_type, path[1 : route.length - 1].tolist())
            for route, path in zip(self.plan.routes, self.plan.paths, strict=True)
        ]


@inline_kernel
def insert(problem: Problem, plan: Plan, rider: int, at: Insertion) -> bool:
    """False if rounding makes the route infeasible after all."""
    path, route = plan.paths[at.vehicle], plan.routes[at.vehicle]
    _splice(problem, path[: route.length], rider, at, path)
    route.length += 2
    route.revenue += problem.riders[rider].revenue
    plan.vehicle_of[rider] = at.vehicle
    plan.riders[at.vehicle, rider // WORD_BITS] |= bit_of(rider)
    return retime(problem, plan, at.vehicle, at.pickup_gap) == FEASIBLE


@kernel
def best_insertion(
    problem: Problem,
    plan: Plan,
    evaluator: InsertionEvaluator,
    rider: int,
    vehicles: Indices,
    odds: tuple[float, float],
) -> Insertion:
    """The cheapest insertion into one of `vehicles`; its vehicle is UNSERVED if there is none.

    `odds` holds the most that it may cost, and the chance of overlooking a position: the "blink"
    of Christiaens and Vanden Berghe (2020), which keeps a greedy rule from repeating itself.
    """
    cost_limit, blink = odds
    best = Insertion(cost_limit, UNSERVED, 0, 0)
    for vehicle in vehicles:
        if plan.routes[vehicle].length + 2 <= plan.paths.shape[1]:
            best = _try_pickups(problem, plan, evaluator, rider, vehicle, blink, best)
    return best


class _Boarded(NamedTuple):
    """A route up to the newcomer's pickup."""

    rider: int
    vehicle: int
    gap: int
    route: Segment
    # What the route costs without the newcomer, and any rebate for taking them.
    paid: float


@inline_kernel
def _try_pickups(
    problem: Problem,
    plan: Plan,
    evaluator: InsertionEvaluator,
    rider: int,
    vehicle: int,
    blink: float,
    best: Insertion,
) -> Insertion:
    route, path, visits = plan.routes[vehicle], plan.paths[vehicle], plan.visits[vehicle]
    vehicle_type, last, pickup = route.vehicle_type, route.length - 1, at_stop(problem, rider)
    shortcuts = evaluator.takes_shortcuts and not is_unused(plan, vehicle)
    rebate = evaluator.rebates[route.length + 2] - evaluator.rebates[route.length]
    paid = route.cost + route.surcharge + rebate * problem.vehicle_types[vehicle_type].fixed_cost
    is_marked = not problem.has_loading_constraints
    for gap in range(_first_gap(visits, last, earliest_end(pickup)) if shortcuts else 0, last):
        before = head(visits[gap])
        if earliest_end(before) > pickup.latest:
            break
        has_seats = has_room(problem, vehicle_type, before.load + pickup.load)
        if not has_seats or _splits_party(problem, evaluator, path, visits, gap, rider):
            continue
        boarded = join(before, leg(problem, path[gap], rider), pickup)
        if not boarded.is_on_time:
            if shortcuts:
                break
            continue
        onward = leg(problem, rider, path[gap + 1])
        if shortcuts:
            # The drop-off can only add to this detour, though it may fill all later idling.
            whole = join(boarded, onward, tail(visits, gap + 1, last))
            ahead = driving_cost(problem, vehicle_type, whole.distance - boarded.distance)
            least_cost = cost_of(problem, vehicle_type, boarded) + ahead - paid
            if least_cost >= best.cost or not whole.is_on_time:
                continue
            if _stretches_a_ride(problem, visits, gap, whole.busy - visits[last].busy):
                continue
        if not is_marked:
            # Only now, since most routes have no gap that gets this far.
            mark_closed(problem, vehicle_type, path[: route.length], rider, evaluator.is_closed)
            is_marked = True
        if not evaluator.is_closed[gap]:
            start = _Boarded(rider, vehicle, gap, boarded, paid)
            best = _try_dropoffs(problem, plan, evaluator, start, onward, blink, best)
    return best


@inline_kernel
def _splits_party(
    problem: Problem,
    evaluator: InsertionEvaluator,
    path: Ints,
    visits: Records,
    gap: int,
    node: int,
) -> bool:
    """A stop in the midst of a party is hardly ever better than one before or after it.

    It may be if it belongs to the party, and the order decides how long each ride is.
    """
    if visits[gap + 1].drive > 0 or not evaluator.keeps_parties:
        return False
    before, after = problem.nodes[path[gap]], problem.nodes[path[gap + 1]]
    are_alike = before.place == after.place and float(before.load) * after.load > 0
    has_pause = visits[gap + 1].earliest > visits[gap].earliest
    order_matters = needs_timetable(problem) and problem.nodes[node].place == after.place
    return are_alike and not has_pause and not order_matters


@inline_kernel
def _stretches_a_ride(problem: Problem, visits: Records, gap: int, detour: float) -> bool:
    """Whether so much more driving and service in a gap breaks the limit of a rider aboard."""
    return problem.has_ride_limits and detour > visits[gap + 1].ride_slack


@inline_kernel
def _first_gap(visits: Records, last: int, ready: float) -> int:
    """Skip the stops that must be served before the rider can have boarded."""
    low, high = 0, last - 1
    while low < high:
        middle = (low + high) >> 1
        if visits[middle + 1].latest_ahead < ready:
            low = middle + 1
        else:
            high = middle
    return low


@inline_kernel
def _try_dropoffs(
    problem: Problem,
    plan: Plan,
    evaluator: InsertionEvaluator,
    boarded: _Boarded,
    onward: tuple[float, float],
    blink: float,
    best: Insertion,
) -> Insertion:
    rider, vehicle, node = boarded.rider, boarded.vehicle, dropoff_of(problem, boarded.rider)
    route, path, visits = plan.routes[vehicle], plan.paths[vehicle], plan.visits[vehicle]
    vehicle_type, last = route.vehicle_type, route.length - 1
    # The most driving and service with which the route may reach the end of the drop-off.
    most_busy = boarded.route.busy - problem.nodes[rider].service + problem.nodes[node].service
    most_busy += problem.riders[rider].max_ride
    previous, carrying, tie = rider, boarded.route, _TIE * abs(boarded.paid)
    for gap in range(boarded.gap, min(last, boarded.gap + evaluator.most_stops_aboard)):
        delivered = extend(problem, carrying, previous, node)
        if not (delivered.is_on_time and delivered.busy <= most_busy):
            if evaluator.takes_shortcuts:
                break
        elif gap == boarded.gap or not _splits_party(problem, evaluator, path, visits, gap, node):
            whole = join(delivered, leg(problem, node, path[gap + 1]), tail(visits, gap + 1, last))
            cost = cost_of(problem, vehicle_type, whole) - boarded.paid
            if problem.prices_time:
                cost += _least_surcharge(problem, plan, evaluator, boarded, delivered, whole)
            is_better = cost + tie < best.cost and is_feasible(problem, vehicle_type, whole)
            if is_better and evaluator.takes_shortcuts:
                detour = whole.busy - visits[last].busy
                detour -= carrying.busy - visits[gap].busy if gap > boarded.gap else 0.0
                is_better = not _stretches_a_ride(problem, visits, gap, detour)
            if is_better and uniform(evaluator.rng) >= blink:
                found = Insertion(cost, vehicle, boarded.gap, gap)
                if needs_timetable(problem):
                    found = _scheduled(problem, plan, evaluator, boarded, found)
                best = found if found.cost < best.cost else best

        # Carry the rider past the next stop.
        previous, way = path[gap + 1], onward if gap == boarded.gap else way_to(visits, gap + 1)
        carrying = join(carrying, way, at_stop(problem, previous))
        has_seats = has_room(problem, vehicle_type, carrying.load)
        if not carrying.is_on_time or not has_seats or evaluator.is_closed[gap + 1]:
            break
    return best


@inline_kernel
def _least_surcharge(
    problem: Problem,
    plan: Plan,
    evaluator: InsertionEvaluator,
    boarded: _Boarded,
    delivered: Segment,
    whole: Segment,
) -> float:
    """A lower bound on what riders' time adds to the cost of the `whole` route.

    In a metric, the others could keep their new times without the newcomer, with the vehicle idling
    in place of the detour. So they save no more than that idling would cost.
    """
    if not evaluator.takes_shortcuts:
        return -math.inf
    rider, dropoff = boarded.rider, dropoff_of(problem, boarded.rider)
    boards = earliest_end(boarded.route) - problem.nodes[rider].service
    # The earliest pickup and the shortest ride, though one schedule may not have both.
    aboard = delivered.busy - problem.nodes[dropoff].service - boarded.route.busy
    alights = boards + problem.nodes[rider].service + aboard
    own = stop_cost(problem, rider, boards) + stop_cost(problem, dropoff, alights)
    route = plan.routes[boarded.vehicle]
    added = duration(whole) - duration(head(plan.visits[boarded.vehicle, route.length - 1]))
    return own + max(route.surcharge - problem.waiting_cost * max(added, 0.0), 0.0)


@inline_kernel
def _scheduled(
    problem: Problem, plan: Plan, evaluator: InsertionEvaluator, boarded: _Boarded, at: Insertion
) -> Insertion:
    """At its true cost, which may be infinite. That takes a walk, so only a would-be winner is."""
    route, trial = plan.routes[at.vehicle], evaluator.trial_path
    _splice(problem, plan.paths[at.vehicle, : route.length], boarded.rider, at, trial)
    profit = route_profit(problem, route.vehicle_type, trial[1 : route.length + 1], plan.timetable)
    cost = route.revenue + problem.riders[boarded.rider].revenue - profit - boarded.paid
    is_exact = profit > INFEASIBLE and not problem.prices_time
    return Insertion(at.cost if is_exact else cost, at.vehicle, at.pickup_gap, at.dropoff_gap)


@inline_kernel
def _splice(problem: Problem, path: Ints, rider: int, at: Insertion, target: Ints) -> None:
    """Copy a path with the rider's stops added. It may be done in place."""
    for position in range(len(path) - 1, -1, -1):
        target[position + (position > at.pickup_gap) + (position > at.dropoff_gap)] = path[position]
    target[at.pickup_gap + 1], target[at.dropoff_gap + 2] = rider, dropoff_of(problem, rider)

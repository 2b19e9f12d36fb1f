"""Set packing over the routes seen so far, and over new ones that its dual values call for."""

import math
from typing import NamedTuple

import numpy as np

from ....models.jit.arrays import Floats
from ....models.routing.network import NodeRoute
from ....models.routing.problem import Problem
from ....models.routing.route_table import RouteTable
from ..budget import Stage
from ..education import Educator
from ..population import Routes
from .combination import better_plan
from .master import Duals, Master
from .pricer import Pricer

_WHOLE = 1 - 1e-6
# In cost scales: the reduced profit for which a route joins the program.
_LEAST_GAIN = 1e-5
# Between two beam searches, which take longer, unless the pool has so few to add for each rider.
_MOST_ROUNDS_FROM_POOL, _STALE_POOL = 2, 0.1
# The least share with which a route is rounded up.
_LEAST_CLAIM = 0.02


class Packing(NamedTuple):
    routes: Routes
    # By how much the linear program beat the best plan.
    promise: float
    # The share of the routes that had to be rounded.
    rounded: float


class Packer:
    """It keeps its program's routes from one packing to the next."""

    def __init__(self, educator: Educator, pricer: Pricer | None = None) -> None:
        self._educator, self._pricer = educator, pricer
        self._context, self._budget = educator.context, educator.budget
        self._parameters, self._value = self._context.parameters, math.inf
        self._kept, self._was_cut_short = RouteTable.from_routes(self._context.problem, []), False

    @property
    def is_overtaken(self) -> bool:
        """Whether annealing has beaten a program that ran out of time, and so is the quicker."""
        return self._was_cut_short and self._value <= self._educator.best.profit

    @property
    def is_within_reach(self) -> bool:
        """Whether the program came so close to the best plan that a dive may well beat it."""
        context = self._context
        return (
            self._value - self._educator.best.profit
            < self._parameters.dive_reach * context.cost_scale * context.n
        )

    def pack(self, share: float) -> Packing:
        """Solve the program, and search its routes for a better plan, or else dive and round.

        Solving and diving may each take `share` of the budget.
        """
        context, budget, best = self._context, self._budget, self._educator.best
        plan = RouteTable.from_routes(context.problem, best.routes.to_types(context.problem))
        plan = plan.take(np.isfinite(plan.profits))
        pool = self._educator.searcher.pooled_routes(self._parameters.pooled_routes * context.n)
        is_capped = context.vehicles_first and not best.missing
        most_vehicles = len(plan) if is_capped else len(context.vehicles)
        master = Master(context, budget, most_vehicles)
        first = np.arange(len(pool))[: self._parameters.first_routes * context.n]
        master.add(plan + (self._kept or pool.take(first)))
        share = min(share, (1 - budget.spent) / 4)
        stage = Stage(budget, until=budget.spent + share)
        if not (master.solve() and self._generate(master, pool, stage, math.inf)):
            return Packing(best.routes, 0.0, 0.0)
        self._kept, promise = master.routes, master.value - master.values(plan).sum()
        self._value, self._was_cut_short = best.profit + promise, stage.is_over
        if better := self._combination(master, pool, promise):
            return Packing(Routes.from_types(context.problem, better), promise, 0.0)
        floor = master.value - min(
            promise, self._parameters.dive_loss * context.cost_scale * context.n
        )
        routes, shares = self._dive(master, pool, Stage(budget, until=budget.spent + share), floor)
        chosen = round_shares(context.problem, routes, self._shaken(shares), most_vehicles)
        rounded = 1 - np.count_nonzero(shares > _WHOLE) / len(chosen) if chosen else 0.0
        return Packing(Routes.from_types(context.problem, chosen), promise, rounded)

    def _combination(self, master: Master, pool: RouteTable, promise: float) -> RouteTable | None:
        """A better plan of known routes. Far below the program's value, a dive finds more."""
        context, known = self._context, master.routes + pool
        reach = self._parameters.combination_reach * context.cost_scale * context.n
        if not context.has_few_riders and promise > reach:
            return None
        if self._pricer and (context.has_few_riders or not self._was_cut_short):
            known += self._pricer.near_misses(master.duals)
        return better_plan(master, self._budget, known, master.value - promise)

    def _dive(
        self, master: Master, pool: RouteTable, stage: Stage, floor: float
    ) -> tuple[RouteTable, Floats]:
        """Fix one route after another. Returns the last shares that were worth `floor`."""
        halfway = (master.value + floor) / 2
        while True:
            routes, shares = master.routes, master.shares
            open_shares = np.where(shares > _WHOLE, 0.0, shares)
            if open_shares.max(initial=0.0) < 1 - _WHOLE or self._budget.is_over:
                return routes, shares
            master.fix(int(self._shaken(open_shares).argmax()))
            is_solved = master.solve()
            if is_solved and master.value < halfway:
                is_solved = self._generate(master, pool, stage, self._parameters.rounds_per_fixing)
            if not is_solved or master.value < floor:
                return routes, shares

    def _generate(self, master: Master, pool: RouteTable, stage: Stage, rounds: float) -> bool:
        """Add routes with a reduced profit until there are none. False if the run's time is up."""
        duals, pricer, n = master.duals, self._pricer, self._context.n
        rounds_from_pool = _MOST_ROUNDS_FROM_POOL
        while rounds > 0 and not stage.is_over:
            found = self._improving(master, pool, most=n)
            rounds_from_pool += 1
            is_stale = rounds_from_pool > _MOST_ROUNDS_FROM_POOL or len(found) < _STALE_POOL * n
            if pricer and is_stale:
                winners, runners_up = pricer.routes(duals)
                found += self._improving(master, winners, most=len(winners))
                pool, rounds_from_pool = pool + runners_up, 0
            if len(found):
                master.add(found)
                if not master.solve():
                    return False
                duals, rounds = _blend(duals, master.duals, self._parameters.smoothing), rounds - 1
            elif pricer and duals is not master.duals:
                duals = master.duals
            elif not pricer or master.is_fixed.any() or not pricer.widen():
                break
        return True

    def _improving(self, master: Master, routes: RouteTable, most: int) -> RouteTable:
        reduced = master.duals.reduced_profits(routes)
        gaining = np.flatnonzero(reduced > _LEAST_GAIN * self._context.cost_scale)
        return routes.take(gaining[np.argsort(-reduced[gaining], kind="stable")[:most]])

    def _shaken(self, shares: Floats) -> Floats:
        return shares * (1 - self._parameters.share_noise * self._educator.rng.random(len(shares)))


def _blend(old: Duals, new: Duals, weight: float) -> Duals:
    return Duals(*(weight * a + (1 - weight) * b for a, b in zip(old, new, strict=True)))


def round_shares(
    problem: Problem, routes: RouteTable, shares: Floats, most_vehicles: int
) -> list[NodeRoute]:
    """Take routes with large shares first, each without the riders whom earlier ones have taken.

    A route's claim shrinks with the part of it that is left.
    """
    routes, shares = routes.take(shares > _LEAST_CLAIM), shares[shares > _LEAST_CLAIM]
    is_left, idle = np.ones(len(problem.nodes), bool), problem.vehicle_types["vehicles"].copy()
    chosen: list[NodeRoute] = []
    while len(chosen) < most_vehicles and len(routes):
        left = np.add.reduceat(is_left[routes.stops].astype(int), routes.starts[:-1]) / routes.sizes
        claims = shares * left**2 * (idle[routes.vehicle_types] > 0)
        if claims.max() < _LEAST_CLAIM:
            break
        ((vehicle_type, stops),) = routes.take(np.array([claims.argmax()]))
        chosen.append((vehicle_type, [node for node in stops if is_left[node]]))
        is_left[stops], idle[vehicle_type] = False, idle[vehicle_type] - 1
    return chosen

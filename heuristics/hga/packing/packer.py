"""Set packing over the routes seen so far, and over new ones that its prices call for."""

import math
from typing import NamedTuple

import numpy as np

from ....models.jit.arrays import Floats
from ....models.routing.route_table import RouteTable
from ..budget import Stage
from ..education import Educator
from ..individual import Routes
from ..setting import FEW_RIDERS
from .combination import better_plan
from .master import Master, Prices
from .pathfinder import Pathfinder
from .rounding import round_shares

_WHOLE = 1 - 1e-6
# Routes per rider: those of the pool that are priced, and those that the program starts with.
_POOLED, _FIRST_ROUTES = 50, 3
# In stakes: the surplus for which a route joins the program.
_LEAST_SURPLUS = 1e-5
# In stakes per rider: what a dive may lose, a gap to the best plan that it may close, a wide gap.
_MOST_LOSS, _REACH, _FAR = 0.005, 0.012, 0.02
# The weight of earlier prices. Those of the program alone swing from one extreme to the other.
_SMOOTHING = 0.4
_ROUNDS_PER_FIXING = 3
# Between two beam searches, which take longer, unless the pool has so few to add for each rider.
_MOST_ROUNDS_FROM_POOL, _STALE_POOL = 2, 0.1
# By how much shares are shaken, so that no two packings are alike.
_NOISE = 0.4


class Packing(NamedTuple):
    routes: Routes
    # By how much the linear program beat the best plan.
    promise: float
    # The share of the routes that had to be rounded.
    rounded: float


class Packer:
    """It keeps its program's routes from one packing to the next."""

    def __init__(self, educator: Educator, pathfinder: Pathfinder | None = None) -> None:
        self._educator, self._pathfinder = educator, pathfinder
        self._setting, self._budget = educator.setting, educator.budget
        self._value = math.inf
        self._kept = RouteTable.from_routes(self._setting.problem, [])

    @property
    def is_within_reach(self) -> bool:
        """Whether the program came so close to the best plan that a dive may well beat it."""
        setting = self._setting
        return self._value - self._educator.best.profit < _REACH * setting.cost_scale * setting.n

    def pack(self, share: float) -> Packing:
        """Solve the program, and search its routes for a better plan, or else dive and round.

        Solving and diving may each take `share` of the budget.
        """
        setting, budget, best = self._setting, self._budget, self._educator.best
        plan = RouteTable.from_routes(setting.problem, best.routes.to_kinds(setting.problem))
        plan = plan.take(np.isfinite(plan.profits))
        pool = self._educator.searcher.pooled_routes(_POOLED * setting.n)
        is_capped = setting.vehicles_first and not best.missing
        most_vehicles = len(plan) if is_capped else len(setting.vehicles)
        master = Master(setting, budget, most_vehicles)
        first_routes = self._kept or pool.take(np.arange(len(pool))[: _FIRST_ROUTES * setting.n])
        master.add(plan + first_routes)
        share = min(share, (1 - budget.spent) / 4)
        stage = Stage(budget, until=budget.spent + share)
        if not (master.solve() and self._generate(master, pool, stage, math.inf)):
            return Packing(best.routes, 0.0, 0.0)
        self._kept, promise = master.routes, master.value - master.worth(plan).sum()
        self._value = best.profit + promise
        if better := self._combination(master, pool, promise):
            return Packing(Routes.from_kinds(setting.problem, better), promise, 0.0)
        floor = master.value - min(promise, _MOST_LOSS * setting.cost_scale * setting.n)
        routes, shares = self._dive(master, pool, Stage(budget, until=budget.spent + share), floor)
        chosen = round_shares(setting.problem, routes, self._shaken(shares), most_vehicles)
        rounded = 1 - np.count_nonzero(shares > _WHOLE) / len(chosen) if chosen else 0.0
        return Packing(Routes.from_kinds(setting.problem, chosen), promise, rounded)

    def _combination(self, master: Master, pool: RouteTable, promise: float) -> RouteTable | None:
        """A better plan of known routes. Far below the program's value, a dive finds more."""
        setting, known = self._setting, master.routes + pool
        if setting.n > FEW_RIDERS and promise > _FAR * setting.cost_scale * setting.n:
            return None
        if self._pathfinder:
            known += self._pathfinder.near_misses(master.prices)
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
                is_solved = self._generate(master, pool, stage, _ROUNDS_PER_FIXING)
            if not is_solved or master.value < floor:
                return routes, shares

    def _generate(self, master: Master, pool: RouteTable, stage: Stage, rounds: float) -> bool:
        """Add routes with a surplus until there are none. False if the run's time is up."""
        prices, pathfinder, n = master.prices, self._pathfinder, self._setting.n
        rounds_from_pool = _MOST_ROUNDS_FROM_POOL
        while rounds > 0 and not stage.is_over:
            found = self._with_surplus(master, pool, most=n)
            rounds_from_pool += 1
            is_stale = rounds_from_pool > _MOST_ROUNDS_FROM_POOL or len(found) < _STALE_POOL * n
            if pathfinder and is_stale:
                winners, runners_up = pathfinder.routes(prices)
                found += self._with_surplus(master, winners, most=len(winners))
                pool, rounds_from_pool = pool + runners_up, 0
            if len(found):
                master.add(found)
                if not master.solve():
                    return False
                prices, rounds = _blend(prices, master.prices), rounds - 1
            elif pathfinder and prices is not master.prices:
                prices = master.prices
            elif not pathfinder or master.is_fixed.any() or not pathfinder.widen():
                break
        return True

    def _with_surplus(self, master: Master, routes: RouteTable, most: int) -> RouteTable:
        surplus = master.prices.surplus(routes)
        gaining = np.flatnonzero(surplus > _LEAST_SURPLUS * self._setting.cost_scale)
        return routes.take(gaining[np.argsort(-surplus[gaining], kind="stable")[:most]])

    def _shaken(self, shares: Floats) -> Floats:
        return shares * (1 - _NOISE * self._educator.rng.random(len(shares)))


def _blend(old: Prices, new: Prices) -> Prices:
    return Prices(*(_SMOOTHING * a + (1 - _SMOOTHING) * b for a, b in zip(old, new, strict=True)))

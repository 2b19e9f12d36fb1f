"""The rows and costs that a user has added: what they depend on, and what they make of a plan."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import highspy
import numpy as np
from pulp import lpSum

from ...instances import Instance
from ..jit.arrays import Floats
from ..runtime.highs.engine import from_pulp, run_highs, set_options
from ..runtime.tolerance import Tolerance
from ..runtime.variant import VariantError
from ..solution.checker import TIME_TOLERANCE, check
from ..solution.plan import Route, Solution
from ..solution.verdict import Verdict, Violation
from .building import build_model
from .columns import Columns
from .definitions import Definitions, Symbol, start_counts_from
from .limits import Limits
from .times import last_opening
from .variables import Expression, Variable

PROFIT = Symbol("profit")
BROKEN_ROWS = Violation("rows", None, None, 1, "the plan breaks the rows added to the model")

# Less idling makes none of these longer, and the profit no lower.
_SPANS = ("ride", "duration", "idling")
_SECONDS_FOR_A_PLAN = 60.0
_EXACT = {
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-7,
    "mip_feasibility_tolerance": 1e-8,
    "primal_feasibility_tolerance": 1e-8,
}


class Linear(NamedTuple):
    """A sum of the user's variables and of symbols, each given by its number, and a constant."""

    terms: dict[int, float]
    constant: float

    def negated(self) -> "Linear":
        return Linear({number: -weight for number, weight in self.terms.items()}, -self.constant)


class Unknown(NamedTuple):
    """A variable in the user's rows. Without a `symbol` it is the user's own."""

    symbol: Symbol | None
    least: float
    most: float
    is_integer: bool


@dataclass(frozen=True)
class Additions:
    """Each of the `rows` must be 0 or more, and `gain` is to be as high as it can."""

    instance: Instance
    unknowns: list[Unknown]
    rows: list[Linear]
    gain: Linear
    # Whom an error names.
    owner: str = ""

    @cached_property
    def cost(self) -> Linear:
        """What is taken off the plain profit, which is the first unknown."""
        terms, constant = self.gain.negated()
        terms[0] = terms.get(0, 0.0) + 1
        return Linear({number: weight for number, weight in terms.items() if weight}, constant)

    @cached_property
    def horizon(self) -> float | None:
        """For how long after the last opening it may pay to wait; None if times do not matter.

        A row that needs a late start is met, whatever the other unknowns are, from some moment on.
        After the last such moment, cutting all idling breaks no row and costs nothing.
        """
        instance = self.instance
        used = {number for each in (*self.rows, self.cost) for number in each.terms}
        symbols = (self.unknowns[number].symbol for number in used)
        if not any(each and each.name in ("profit", "start", *_SPANS) for each in symbols):
            return None
        sums = (*self.rows, self.gain._replace(constant=-math.inf))
        moments = (moment for each in sums for moment in self._worth_waiting_for(each))
        return max(0.0, max(moments, default=0.0) - last_opening(instance))

    def _worth_waiting_for(self, row: Linear) -> Iterator[float]:
        lowest = {
            number: min(weight * self.unknowns[number].least, weight * self.unknowns[number].most)
            for number, weight in row.terms.items()
        }
        # Such a time is 0 at its lowest, so it adds nothing to the sum.
        lack = -row.constant - sum(lowest.values())
        for number, weight in row.terms.items() if lack > 0 else ():
            symbol = self.unknowns[number].symbol or Symbol("")
            if symbol.name == "start" and weight > 0:
                (stop,) = symbol.nodes
                is_met = start_counts_from(self.instance, stop) + lack / weight
                yield min(is_met, deadline(self.instance, stop))
            elif weight > 0 if symbol.name in _SPANS else symbol == PROFIT and weight < 0:
                stops = range(2 * len(self.instance.requests))
                yield from (deadline(self.instance, stop) for stop in stops)


def deadline(instance: Instance, stop: int) -> float:
    """No service at the stop starts later."""
    is_dropoff, rider = divmod(stop, len(instance.requests))
    request = instance.requests[rider]
    ride = math.inf if request.max_ride_time is None else request.max_ride_time
    by_pickup = request.pickup.latest + (request.pickup.service + ride if is_dropoff else 0)
    return min(by_pickup, request.dropoff.latest, max(each.latest for each in instance.vehicles))


class ExtendedModel:
    """A model for HiGHS with a user's additions, built to suit what they depend on.

    It also settles single plans: with the routes fixed, HiGHS finds the times and the values of
    the user's variables. A timed `plan` that it will be shown lies within its horizon.

    Attributes
    ----------
    doubt
        Why the model may lack the best schedule; empty if it does not.
    """

    def __init__(
        self,
        additions: Additions,
        tighten: bool = True,
        limits: Limits | None = None,
        threads: int = 1,
        plan: Solution | None = None,
    ) -> None:
        self._additions, self._threads = additions, threads
        instance, horizon = additions.instance, additions.horizon
        self.is_timed = horizon is not None
        if horizon is not None and plan is not None and plan.timed:
            until = max(time for route in plan.routes for time in route.starts or ())
            horizon = max(horizon if horizon < math.inf else 0.0, until - last_opening(instance))
        self.model = model = build_model(instance, tighten, True, limits, horizon)
        self.doubt = self._lost_schedules() if self.is_timed else ""
        self._meanings = self._define_unknowns()
        for number, row in enumerate(additions.rows, start=1):
            model.add_row(f"added_{number}", self._in_model(row) >= 0)
        gain = self._in_model(additions.gain)
        one = model.variable("one", 1, 1)
        model.gains = [(weight, variable) for variable, weight in gain.items()]
        model.gains += [(gain.constant, one), *model.penalties]
        # PuLP 3 knows only of the variables that it finds in the problem.
        model.problem.setObjective(lpSum([one, *self._meanings]))
        self.highs, self.columns = from_pulp(model.problem), Columns(model)
        unit = Tolerance(instance).cost_scale(None)
        costs = -self.columns.weights(model.gains) / unit
        costs[self.columns.of_routes] = 0.0
        self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        set_options(self.highs, **_EXACT)

    def with_best_times(self, plan: Solution) -> Solution:
        """The plan as it is, if times do not matter or if no times meet the rows."""
        values = self._settle(plan, None) if self.is_timed else None
        return plan if values is None else self._timed(plan, values)

    def worth(self, plan: Solution) -> float:
        """The most that the rows let these routes earn, whatever the checker says of the times."""
        if (values := self._settle(plan, None)) is None:
            return -math.inf
        verdict = check(self.model.instance, self._timed(plan, values) if self.is_timed else plan)
        return verdict.objective - self._cost(self._unknowns(verdict, values))

    def _timed(self, plan: Solution, values: Floats) -> Solution:
        graph = self.model.graph
        starts = [graph.moment(self.columns.value(B, values)) for B in self.model.B]
        routes = [route for route in plan.routes if route.stops]
        return Solution(
            [
                Route(route.vehicle, route.stops, [starts[stop] for stop in stops])
                for route, (_, stops) in zip(routes, graph.network.routes_of(plan), strict=True)
            ]
        )

    def judge(self, plan: Solution) -> Verdict:
        """The checker's verdict, with the rows and costs applied to its schedule."""
        verdict = check(self._additions.instance, plan)
        if not verdict.feasible:
            return verdict
        if (values := self.unknowns(verdict)) is None:
            return replace(verdict, violations=(BROKEN_ROWS,), service=None)
        return replace(verdict, variant_cost=self._cost(values))

    def unknowns(self, verdict: Verdict) -> list[float] | None:
        """Their best values for a plan that the checker accepts; None if it breaks a row."""
        plan = verdict.timed_plan()
        values = self._settle(plan, plan if self.is_timed else None)
        return None if values is None else self._unknowns(verdict, values)

    def _cost(self, unknowns: list[float]) -> float:
        terms, constant = self._additions.cost
        return math.fsum([constant, *(weight * unknowns[k] for k, weight in terms.items())])

    def _unknowns(self, verdict: Verdict, values: Floats) -> list[float]:
        plain_profit = verdict.objective + verdict.variant_cost
        return [plain_profit, *(self.columns.value(each, values) for each in self._meanings[1:])]

    def _settle(self, plan: Solution, times: Solution | None) -> Floats | None:
        """The limits hold as stated if they can, and otherwise with the checker's tolerance."""
        model, highs, columns = self.model, self.highs, self.columns
        if (routes := columns.values(plan)) is None:
            return None
        fixed = routes[columns.of_routes]
        highs.changeColsBounds(len(fixed), columns.of_routes, fixed, fixed)
        if not self.is_timed:
            return self._solve()
        tolerance = TIME_TOLERANCE / model.graph.time_unit
        # Each step of a timed plan may be short by the tolerance.
        blur = tolerance * len(model.stops)
        attempts = [(-tolerance, 0.0), (-tolerance / 100, 0.0), (0.0, 0.0)]
        for overrun, margin in attempts if times is None else [(0.0, 0.0), (blur, blur)]:
            highs.changeColBounds(columns.position[model.overrun.name], overrun, overrun)
            self._fix_times(times, margin)
            if (values := self._solve()) is not None:
                return values
        return None

    def _fix_times(self, plan: Solution | None, margin: float) -> None:
        graph, bounds = self.model.graph, dict.fromkeys(self.model.stops, (0.0, math.inf))
        if plan is not None:
            for route, (_, stops) in zip(plan.routes, graph.network.routes_of(plan), strict=True):
                for stop, time in zip(stops, map(graph.clock, route.starts or ()), strict=True):
                    bounds[stop] = time - margin, time + margin
        for stop, window in bounds.items():
            self.highs.changeColBounds(self.columns.position[self.model.B[stop].name], *window)

    def _solve(self) -> Floats | None:
        highs = self.highs
        highs.clearSolver()
        run_highs(highs, _SECONDS_FOR_A_PLAN, self._threads)
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            return np.array(highs.getSolution().col_value)
        if status == highspy.HighsModelStatus.kInfeasible:
            return None
        cause = highs.modelStatusToString(status).lower()
        problem = f"the added rows and costs give a plan no value: HiGHS says {cause!r}"
        raise VariantError(problem, self._additions.owner)

    def _define_unknowns(self) -> list[Expression]:
        definitions = Definitions(self.model)

        def own(number: int, unknown: Unknown) -> Variable:
            return self.model.variable(f"own_{number}", *unknown[1:])

        return [
            definitions.of(each.symbol) if each.symbol else lpSum([own(number, each)])
            for number, each in enumerate(self._additions.unknowns)
        ]

    def _in_model(self, linear: Linear) -> Expression:
        terms = (weight * self._meanings[number] for number, weight in linear.terms.items())
        return lpSum(terms) + linear.constant

    def _lost_schedules(self) -> str:
        horizon, model = self._additions.horizon, self.model
        pairs = list(
            zip(model.instance.requests, model.graph.network.instance.requests, strict=True)
        )
        # Where roads are missing, the network has closed the windows by itself.
        opens_later = any(given.pickup.earliest < closed.pickup.earliest for given, closed in pairs)
        closes_sooner = any(given.dropoff.latest > closed.dropoff.latest for given, closed in pairs)
        if horizon == math.inf or opens_later or (horizon and closes_sooner):
            return "the added rows or costs depend on times without a limit; narrow the windows"
        return ""

"""Running HiGHS on a model until the checker confirms its optimum."""

import math
from functools import partial

import numpy as np

from ..jit.arrays import Floats
from ..runtime.highs.engine import Highs, from_pulp, set_options
from ..runtime.highs.mip import MipOutcome, solve_mip, solve_relaxation
from ..runtime.run import Run
from ..runtime.tolerance import Tolerance
from ..solution.checker import check
from ..solution.plan import Solution
from .additions import ExtendedModel
from .columns import Columns
from .cuts import cut_trips
from .flows import FlowModel
from .limits import Limits
from .rider_sets import RiderSets
from .variables import Model

# Where a typical step is a smaller share of all time, big-M drowns it in HiGHS's tolerances.
_FINEST_RESOLUTION = 1e-6
_MOST_ROUNDS_OF_CUTS, _SHARE_OF_TIME_FOR_CUTS = 10, 0.25
# Bits that stand for rules of HiGHS's presolve.
_PROBING, _ENUMERATION = 1 << 15, 1 << 16
# Flows have a close bound and a slow LP, so probing, restarts, HiGHS's own cuts, strong branching
# and these heuristics cost more than they save.
_OPTIONS_FOR_FLOWS = {
    "presolve_rule_off": _PROBING | _ENUMERATION,
    "mip_allow_restart": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
# From here on, interior points solve the first LP of the flows many times faster than simplex.
_COLUMNS_FOR_INTERIOR_POINTS = 5000
_UNITS_PER_COST_SCALE = 100
# Beside a larger coefficient, HiGHS cannot tell the small ones apart. Money is in cost scales.
_LARGEST_COEFFICIENT = 1e7
# Rounded loads can let more plans through than could be cut off one by one.
_MOST_CUT_OFFS = 30
_DISAGREEMENT = (
    "not proved: the added rows allow a better plan than the check does; "
    "'ridebench validate --variant' looks for the cause"
)


class Search:
    """`extended` is there if the model has a user's rows or costs."""

    def __init__(
        self,
        model: Model,
        run: Run,
        limits: Limits,
        threads: int,
        extended: ExtendedModel | None = None,
    ) -> None:
        self._extended = extended
        self._model, self._run, self._limits, self._threads = model, run, limits, threads
        self._sets = RiderSets(model, limits)
        self._highs, self._columns = from_pulp(model.problem), Columns(model)
        self._objective = Objective(model, self._columns, self._highs)
        self._model_doubt = _scaling_doubt(model, self._highs) or (extended and extended.doubt)
        self._best_cut_off, self._cut_offs = -math.inf, 0

    def solve(self) -> str:
        """Returns why it stopped short, if it did.

        The model's leeway and HiGHS's tolerances let through a plan that is slightly late or
        overfull, or overrate one. It is scored by the checker and cut off, and the search restarts.
        """
        run, highs = self._run, self._highs
        self._objective.load(highs, run)
        if isinstance(self._model, FlowModel):
            set_options(highs, **_OPTIONS_FOR_FLOWS)
            if self._sets.choices:
                self._choose_sets()
            if run.is_settled:
                return ""
            self._add_broken_cuts()
            if highs.getNumCol() >= _COLUMNS_FOR_INTERIOR_POINTS:
                set_options(highs, mip_lp_solver="ipx")
        while not run.is_over:
            outcome = self._branch_and_bound()
            is_valid = outcome.values is not None and self._offer(outcome.values)
            self._tighten(outcome.bound)
            if self._doubt:
                return f"no bound: {self._doubt}"
            if run.is_settled or run.is_over:
                break
            if not outcome.finished or outcome.values is None:
                status = highs.modelStatusToString(highs.getModelStatus()).lower()
                return self._limits.memory_message or f"HiGHS stopped: {status}"
            if is_valid and self._objective.is_capped(outcome.values):
                return "not proved: the plan's costs span too many orders of magnitude"
            if self._model.rounded_loads and self._cut_offs >= _MOST_CUT_OFFS:
                return "not proved: the loads span too many orders of magnitude"
            self._cut_off(outcome.values)
            if self._best_cut_off > run.profit + run.tolerance:
                return _DISAGREEMENT
            self._objective.load(highs, run)
        return "" if run.is_settled or run.interrupted else "time limit reached"

    def _choose_sets(self) -> None:
        """A quick search over the sets alone, for a bound and a plan of their shortest routes."""
        run, columns, sets = self._run, self._columns, self._sets
        deadline = run.elapsed + _SHARE_OF_TIME_FOR_CUTS * run.remaining
        with sets.relaxation(self._highs, columns):
            outcome = solve_mip(
                self._highs,
                run,
                start=None,
                threads=self._threads,
                on_solution=lambda values: self._offer_plan(sets.plan(columns, values)),
                on_bound=self._tighten,
                should_stop=lambda: run.is_settled or self._is_past(deadline),
            )
        if outcome.values is not None:
            self._offer_plan(sets.plan(columns, outcome.values))
        self._tighten(outcome.bound)

    def _is_past(self, deadline: float) -> bool:
        return self._run.is_over or self._run.elapsed > deadline or self._limits.is_full()

    def _add_broken_cuts(self) -> None:
        """In rounds before the search, as HiGHS takes no cuts during it."""
        run, position = self._run, self._columns.position
        deadline = run.elapsed + _SHARE_OF_TIME_FOR_CUTS * run.remaining
        should_stop = partial(self._is_past, deadline)
        for _ in range(_MOST_ROUNDS_OF_CUTS):
            seconds = max(0.0, deadline - run.elapsed)
            values = solve_relaxation(self._highs, seconds, self._threads, should_stop)
            if values is None:
                return
            value = dict(zip(position, values.tolist(), strict=True))
            cuts = list(cut_trips(self._model, value))
            for _, cut in cuts:
                self._columns.add_row(self._highs, cut)
            if not cuts or should_stop():
                return

    def _branch_and_bound(self) -> MipOutcome:
        run = self._run
        return solve_mip(
            self._highs,
            run,
            start=None if run.solution is None else self._columns.values(run.solution),
            threads=self._threads,
            on_solution=self._offer,
            on_bound=self._tighten,
            should_stop=self._limits.is_full,
        )

    def _cut_off(self, values: Floats) -> None:
        """Its faulty routes or, if it has none, the solution as a whole."""
        plan = self._columns.plan(values)
        self._cut_offs += 1
        verdict = check(self._run.instance, plan)
        if verdict.feasible:
            worth = self._extended.worth(plan) if self._extended else verdict.objective
            self._best_cut_off = max(self._best_cut_off, worth)
        faulty = {violation.vehicle for violation in verdict.violations}
        routes = Solution([route for route in plan.routes if route.vehicle in faulty])
        for row in self._columns.without_routes(routes) or [self._columns.other_than(values)]:
            self._columns.add_row(self._highs, row)

    def _offer(self, values: Floats) -> bool:
        return self._offer_plan(self._columns.plan(values))

    def _offer_plan(self, plan: Solution) -> bool:
        return self._run.offer(self._extended.with_best_times(plan) if self._extended else plan)

    def _tighten(self, bound: float) -> None:
        if not self._doubt:
            self._run.tighten(max(bound * self._objective.unit, self._best_cut_off))

    @property
    def _doubt(self) -> str:
        """Why HiGHS's bound cannot be trusted; empty if it can."""
        return self._model_doubt or self._objective.doubt


def _scaling_doubt(model: Model, highs: Highs) -> str:
    graph = model.graph
    steps = [graph.step[i, j] for _, i, j in model.x if graph.step[i, j] > 0]
    if steps and np.quantile(steps, 0.9) < _FINEST_RESOLUTION * graph.span:
        return "the times span too many orders of magnitude"
    if np.abs(highs.getLp().a_matrix_.value_).max(initial=0.0) > _LARGEST_COEFFICIENT:
        return "the model's coefficients span too many orders of magnitude"
    return ""


class Objective:
    """Objective (1) in numbers that HiGHS's absolute tolerances suit, whatever the currency.

    A huge cost is capped, which can only raise the bound. A huge fare leaves `doubt`.
    """

    def __init__(self, model: Model, columns: Columns, highs: Highs) -> None:
        self._gains, lp = columns.weights(model.gains), highs.getLp()
        for i, served in enumerate(model.s):
            if not all(
                any(model.entering[h, stop] for h in model.vehicles)
                for stop in (i, i + model.graph.n)
            ):
                self._gains[columns.position[served.name]] = 0.0
        self._of_arcs, self._may_be_negative = columns.of_arcs, np.array(lp.col_lower_) < 0
        best_values = np.where(self._gains > 0, lp.col_upper_, lp.col_lower_)
        self._most_gain = float(self._gains @ np.where(self._gains, best_values, 0.0))
        self._cost_scale = Tolerance(model.graph.network.instance).cost_scale(None)
        self._is_capped = np.zeros(len(self._gains), bool)
        self._is_loaded = False
        self.doubt = ""

    @property
    def unit(self) -> float:
        """The money that HiGHS counts as 1."""
        return self._cost_scale / _UNITS_PER_COST_SCALE

    def load(self, highs: Highs, run: Run) -> None:
        """Before each solve, as a better plan shows more of which amounts matter."""
        if self._is_loaded:
            self._cost_scale = run.cost_scale
        self._is_loaded = True
        largest = _LARGEST_COEFFICIENT * self._cost_scale
        if np.where(self._may_be_negative, abs(self._gains), self._gains).max() > largest:
            self.doubt = "the fares span too many orders of magnitude"
        gains = np.clip(self._gains, -largest, largest)
        # No plan that beats the run's can drive a more expensive arc.
        most_cost = self._most_gain - run.profit + self._cost_scale
        gains[self._of_arcs] = np.maximum(gains[self._of_arcs], -most_cost)
        self._is_capped = gains > self._gains
        highs.changeColsCost(len(gains), np.arange(len(gains), dtype=np.int32), -gains / self.unit)

    def is_capped(self, values: Floats) -> bool:
        """Whether this solution pays less than it should."""
        return bool(np.any(values[self._is_capped] > 1e-9))

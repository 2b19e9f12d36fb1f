"""One run of the solver, judged against the checker and the optimum."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

from ...instances import Instance, Stop, Vehicle
from ...models import Route, Solution, Verdict, Violation, Visit, check
from ...models.runtime.run import DISCARDED_BOUND
from ...models.solution.checker import TIME_TOLERANCE
from ...models.solution.plan import DROPOFF, PICKUP
from ...models.solution.reading import solution_from_document
from ...models.solution.verdict import is_missing_rider
from ..running.outcome import Outcome

BROKEN, SHORT, FALSE = "broken", "short", "false"
CRASHED, HUNG, UNSUPPORTED = "crashed", "hung", "unsupported"
OPTIMAL, INFEASIBLE, BOUND, PROFIT = "optimal", "infeasible", "bound", "profit"
# As a result's method, it says that the profit is the checker's and no claim of the solver.
UNPRICED = "a plan without a stated profit"
_NO_ANSWER = (CRASHED, HUNG, UNSUPPORTED)
_Riders = frozenset[str]
_Visits = tuple[Visit, ...]


class Optimum(NamedTuple):
    profit: float
    plan: Solution


class Finding(NamedTuple):
    """Two are the same failure if they agree in `kind` and `sign`.

    The sign is the violated constraint, the claim, or the place of a crash.
    """

    kind: str
    sign: str
    text: str


@dataclass(frozen=True, eq=False)
class Trial:
    """The outcome's status, bound and profit are the solver's claims."""

    instance: Instance
    seed: int
    time_limit: float
    outcome: Outcome

    @cached_property
    def plan(self) -> Solution | None:
        """An answer without one serves nobody, where that is allowed."""
        if self.outcome["plan"] is not None:
            return solution_from_document(self.outcome["plan"])
        is_answer = self.outcome["status"] not in _NO_ANSWER
        return Solution() if is_answer and check(self.instance, Solution()).feasible else None

    @cached_property
    def verdict(self) -> Verdict | None:
        return None if self.plan is None else check(self.instance, self.plan)

    @property
    def profit(self) -> float | None:
        return None if self.verdict is None else self.verdict.profit

    @property
    def optimum(self) -> Optimum | None:
        return find_optimum(self.instance)

    @cached_property
    def violation(self) -> Violation | None:
        """The first. A plan that is not called valid may lack required riders."""
        violations = sorted(self.verdict.violations if self.verdict else (), key=is_missing_rider)
        is_partial = self.outcome["status"] in ("unknown", INFEASIBLE)
        return next((v for v in violations if not (is_partial and is_missing_rider(v))), None)

    @property
    def claims(self) -> set[str]:
        stated = [BOUND] if self.outcome["method"] == UNPRICED else [BOUND, PROFIT]
        made = {name for name in stated if self.outcome[name] is not None}
        return made | ({self.outcome["status"]} & {OPTIMAL, INFEASIBLE})

    @property
    def has_lost_its_process(self) -> bool:
        return self.outcome["status"] in (CRASHED, HUNG) and "traceback" not in self.outcome

    @cached_property
    def findings(self) -> list[Finding]:
        status, message = self.outcome["status"], self.outcome["message"]
        if status in _NO_ANSWER:
            return [Finding(status, self._place_of_crash() if status == CRASHED else "", message)]
        false_claims = [Finding(FALSE, claim, text) for claim, text in self._false_claims()]
        if self.violation is not None:
            return [Finding(BROKEN, self.violation.constraint, str(self.violation)), *false_claims]
        if not is_best(self.profit, self.optimum):
            return [Finding(SHORT, "", self._shortfall()), *false_claims]
        return false_claims

    def finding(self, kind: str, sign: str | None = None) -> Finding | None:
        return next((f for f in self.findings if f.kind == kind and sign in (None, f.sign)), None)

    def _place_of_crash(self) -> str:
        lines = self.outcome.get("traceback", "").splitlines()
        places = [line.strip() for line in lines if line.startswith("  File ")]
        return places[-1] if places else self.outcome["message"]

    def _shortfall(self) -> str:
        earns = "finds no valid plan" if self.profit is None else f"earns {_money(self.profit)}"
        if self.optimum is None:
            return f"{earns}, and none exists"
        return f"{earns} where the optimum is {_money(self.optimum.profit)}"

    def _false_claims(self) -> Iterator[tuple[str, str]]:
        status, bound, stated = (self.outcome[key] for key in ("status", BOUND, PROFIT))
        optimum, profit = self.optimum, self.profit
        # An invalid plan is fault enough, whatever is said of it.
        is_beaten = self.plan is None or not is_best(profit, optimum)
        if status == OPTIMAL and self.violation is None and is_beaten:
            yield OPTIMAL, f"claims optimal, but {self._shortfall()}"
        if optimum is not None:
            exists = f"but a plan earns {_money(optimum.profit)}"
            if status == INFEASIBLE:
                yield INFEASIBLE, f"claims that no plan exists, {exists}"
            elif bound is not None and is_less(bound, optimum.profit):
                yield BOUND, f"claims the bound {_money(bound)}, {exists}"
            elif bound is None and DISCARDED_BOUND in self.outcome["message"]:
                yield BOUND, self.outcome["message"]
        if stated is not None and profit is not None and not _is_same(stated, profit):
            yield PROFIT, f"states a profit of {_money(stated)} for a plan of {_money(profit)}"


# Runs the solver on an instance, with a seed and a time limit.
Attempt = Callable[[Instance, int, float], Trial]


def is_best(profit: float | None, optimum: Optimum | None) -> bool:
    """A profit of None stands for no valid plan."""
    return optimum is None or (profit is not None and not is_less(profit, optimum.profit))


def _is_same(amount: float, other: float) -> bool:
    """Far above the rounding of a MILP solver, and far below what decides a probe."""
    return math.isclose(amount, other, rel_tol=1e-7, abs_tol=1e-4)


def is_less(amount: float, other: float) -> bool:
    return amount < other and not _is_same(amount, other)


def _money(amount: float) -> str:
    return f"{round(amount, 4):z.12g}"


@lru_cache(4096)
def find_optimum(instance: Instance) -> Optimum | None:
    """By giving every route to the checker, so no solver takes part. None if no plan is valid."""
    optional = replace(instance, requests=[replace(r, required=False) for r in instance.requests])
    best: dict[_Riders, Optimum] = {frozenset(): Optimum(0.0, Solution())}
    for vehicle in instance.vehicles:
        routes = _best_routes(replace(optional, vehicles=[replace(vehicle, id="any")]))
        for served, (profit, plan) in list(best.items()):
            for riders, (gain, visits) in routes.items():
                rival = best.get(served | riders)
                if not served & riders and (rival is None or profit + gain > rival.profit):
                    longer = Solution([*plan.routes, Route(vehicle.id, visits)])
                    best[served | riders] = Optimum(profit + gain, longer)
    required = {request.id for request in instance.requests if request.required}
    valid = (each for served, each in best.items() if required <= served)
    return max(valid, key=lambda each: each.profit, default=None)


@lru_cache(8)
def _best_routes(instance: Instance) -> dict[_Riders, tuple[float, _Visits]]:
    """For each set of riders that the only vehicle can serve: the most profit, and its route."""
    (vehicle,) = instance.vehicles
    best: dict[_Riders, tuple[float, _Visits]] = {}
    for visits, profit in _open_routes(instance, vehicle):
        if vehicle.end is not None:
            profit = check(instance, Solution([Route(vehicle.id, visits)])).profit
        riders = frozenset(visit.request for visit in visits)
        if profit is not None and profit > best.get(riders, (-math.inf,))[0]:
            best[riders] = profit, visits
    return best


def _open_routes(instance: Instance, vehicle: Vehicle) -> Iterator[tuple[_Visits, float | None]]:
    """Each route that is valid if it may end at its last stop, with its profit then.

    No further stop mends the beginning of such a route, except by dropping off who is aboard.
    """
    unended = replace(instance, vehicles=[replace(vehicle, end=None)])
    dropoffs = {request.id: request.dropoff for request in instance.requests}

    def extend(
        visits: _Visits, choices: dict[Visit, Stop], opened: float
    ) -> Iterator[tuple[_Visits, float | None]]:
        for visit, stop in choices.items():
            if stop.latest < opened - 2 * TIME_TOLERANCE:
                continue
            longer = (*visits, visit)
            verdict = check(unended, Solution([Route(vehicle.id, longer)]))
            if verdict.feasible:
                yield longer, verdict.profit
            if all(violation.constraint == "(7)" for violation in verdict.violations):
                rest = {other: choices[other] for other in choices if other != visit}
                if visit.action == PICKUP:
                    rest[Visit(visit.request, DROPOFF)] = dropoffs[visit.request]
                yield from extend(longer, rest, max(opened, stop.earliest))

    pickups = {Visit(request.id, PICKUP): request.pickup for request in instance.requests}
    return extend((), pickups, vehicle.earliest)

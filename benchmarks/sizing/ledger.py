"""The runs of a study so far, and the best that they show of each scenario.

A plan of a smaller, private or live fleet is also one of a larger, pooled fleet that is booked in
advance, and a bound carries the other way. So an unlucky search cannot make more look worse.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from ...models import Solution, Verdict, check
from ...models.runtime.run import DISCARDED_BOUND
from ...models.solution.reading import solution_from_document
from ..campaigns.store import Document
from ..statistics.reference import claimed_bound
from .lineup import moved_to_front
from .scenarios import Operation, Scenario, Scenarios, Trial

# Two sums of the same amounts may differ by this share.
_ROUNDING = 1e-12
# A bound on the riders served is rounded down only after this is added: far above any tolerance.
_MARGIN = 1e-3
_FAILED = ("crashed", "hung", "unsupported", "invalid")


class _Plan(NamedTuple):
    """`needs` is the least scenario that has this plan."""

    source: Scenario
    needs: Scenario
    solution: Solution
    served: int
    profit: float


@dataclass(frozen=True)
class Outcome:
    """`source` is the scenario whose run found the plan.

    The bounds on profit and on the riders served are infinite without a proof.
    """

    status: str
    run: Document
    bound: float = math.inf
    most_served: float = math.inf
    source: Scenario | None = None
    solution: Solution | None = None
    verdict: Verdict | None = None
    failures: tuple[str, ...] = ()
    contradiction: str = ""


class Ledger:
    def __init__(self, scenarios: Scenarios) -> None:
        self.scenarios = scenarios
        self.runs: dict[Trial, Document] = {}
        self._plans: list[_Plan] = []
        self._check = cache(lambda scenario, solution: check(scenarios[scenario], solution))

    def add(self, trial: Trial, run: Document) -> None:
        self.runs[trial], source = run, trial.scenario
        if run["profit"] is None:
            return
        found = solution_from_document(run["plan"])
        solution, size = moved_to_front(found, self.scenarios[source].vehicles)
        is_pooled = bool(run["service"]["shared_share"])
        plans = {Scenario(size, Operation(is_pooled, source.operation.capacity)): solution}
        if source.operation.is_live:
            plans[source] = found
        for needs, plan in plans.items():
            verdict = self._check(source, plan)
            self._plans.append(_Plan(source, needs, plan, len(verdict.served), verdict.objective))

    def outcomes(self) -> dict[Scenario, Outcome]:
        """Operation by operation, each from the smallest fleet to the largest."""
        tried = sorted({trial.scenario for trial in self.runs}, key=lambda each: each.vehicles)
        operations = self.scenarios.operations
        return {s: self._outcome(s) for each in operations for s in tried if s.operation == each}

    def _outcome(self, scenario: Scenario) -> Outcome:
        own, serves_first = self.runs[Trial(scenario)], self.scenarios.serves_first
        runs = filter(None, [own, self.runs.get(Trial(scenario, counts=True))])
        failures = tuple(f"{r['status']}: {r['message']}" for r in runs if r["status"] in _FAILED)
        wider, counts = (self._wider_runs(scenario, counts) for counts in (False, True))
        bound = min(map(claimed_bound, wider), default=math.inf)
        most = min(map(_most_served, counts), default=math.inf)
        fitting = [
            plan
            for plan in self._plans
            if scenario.includes(plan.needs)
            if plan.needs.operation.is_live == scenario.operation.is_live
        ]
        if not fitting:
            status = "infeasible" if -math.inf in (bound, most) else own["status"]
            return Outcome(status, own, bound, most, failures=failures)

        best = max(fitting, key=lambda p: (serves_first * p.served, p.profit, p.source == scenario))
        verdict = self._check(scenario, best.solution)
        found = best.source, best.solution, verdict, failures
        bonus = self.scenarios.bonus(Operation())
        value = best.profit + bonus * best.served
        rounding = _ROUNDING * (abs(value) + verdict.fares)
        fault = ""
        if value > bound + 2 * (self.scenarios.tolerance + rounding):
            fault = f"a plan earns {value:.10g}, above the bound {bound:.10g}"
        elif best.served > most:
            fault = f"a plan serves {best.served:,}, above the bound {most:,}"
        elif DISCARDED_BOUND in own["message"]:
            fault = own["message"]
        if fault:
            return Outcome("feasible", own, math.inf, math.inf, *found, f"{scenario.name}: {fault}")

        if serves_first and best.served < min(most, len(self.scenarios.instance.requests)):
            # While a plan may serve more, this one's profit is not the one to beat.
            bound, wider = math.inf, []
        is_proved = any(r["status"] == "optimal" and r["profit"] <= value + rounding for r in wider)
        status = "invalid" if verdict.violations else "optimal" if is_proved else "feasible"
        return Outcome(status, own, max(bound - bonus * best.served, best.profit), most, *found)

    def _wider_runs(self, scenario: Scenario, counts: bool) -> list[Document]:
        """Those whose bounds hold for the scenario."""
        return [
            run
            for trial, run in self.runs.items()
            if trial.counts == counts and not trial.scenario.operation.is_live
            if trial.scenario.includes(scenario)
        ]


def _most_served(count: Document) -> float:
    bound = claimed_bound(count)
    return math.floor(bound + _MARGIN) if math.isfinite(bound) else bound

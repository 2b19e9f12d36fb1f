"""The best that is known of each scenario, from all runs of a study.

A plan of a smaller or private fleet is also one of a larger or pooled fleet, and a bound carries
the other way. So a search that was unlucky cannot make more vehicles, or pooling, look worse.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...models import Solution, Verdict, check
from ...models.solution.reading import solution_from_document
from ..campaigns.store import Document
from ..measures.reference import claimed_bound
from .lineup import moved_to_front
from .scenarios import Scenario, Scenarios

# Two sums of the same amounts may differ by this share.
_ROUNDING = 1e-12


class _Plan(NamedTuple):
    profit: float
    source: Scenario
    needs: Scenario
    solution: Solution


@dataclass(frozen=True)
class Outcome:
    """`source` is the scenario whose run found the plan. `bound` is infinite without a proof."""

    status: str
    bound: float
    run: Document
    source: Scenario | None = None
    solution: Solution | None = None
    verdict: Verdict | None = None
    contradiction: str = ""


def pool_runs(runs: Mapping[Scenario, Document], scenarios: Scenarios) -> dict[Scenario, Outcome]:
    """Pooled fleets first, each from small to large."""
    plans = list(_plans(runs, scenarios))
    ordered = sorted(runs, key=lambda scenario: (not scenario.pooled, scenario.vehicles))
    return {scenario: _outcome(scenario, plans, runs, scenarios) for scenario in ordered}


def _plans(runs: Mapping[Scenario, Document], scenarios: Scenarios) -> Iterator[_Plan]:
    for source, run in runs.items():
        if run["profit"] is not None:
            found = solution_from_document(run["plan"])
            solution, size = moved_to_front(found, scenarios[source].vehicles)
            is_pooled = bool(run["service"]["shared_share"])
            yield _Plan(run["profit"], source, Scenario(size, is_pooled), solution)


def _outcome(
    scenario: Scenario, plans: list[_Plan], runs: Mapping[Scenario, Document], scenarios: Scenarios
) -> Outcome:
    wider = [run for other, run in runs.items() if other.includes(scenario)]
    bound, own = min(map(claimed_bound, wider)), runs[scenario]
    fitting = [plan for plan in plans if scenario.includes(plan.needs)]
    if not fitting:
        return Outcome("infeasible" if bound == -math.inf else own["status"], bound, own)
    best = max(fitting, key=lambda plan: (plan.profit, plan.source == scenario))
    verdict = check(scenarios[scenario], best.solution)
    slack = scenarios.tolerance + _ROUNDING * abs(best.profit)
    if best.profit > bound + 2 * slack:
        fault = f"{scenario.name}: a plan earns {best.profit:.10g}, above the bound {bound:.10g}"
        return Outcome("feasible", math.inf, own, best.source, best.solution, verdict, fault)
    is_proved = any(
        run["status"] == "optimal" and run["profit"] <= best.profit + _ROUNDING * abs(best.profit)
        for run in wider
    )
    status = "invalid" if verdict.violations else "optimal" if is_proved else "feasible"
    return Outcome(status, max(bound, best.profit), own, best.source, best.solution, verdict)

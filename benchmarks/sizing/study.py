"""What a study of fleet sizes found."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...instances import InputError, Instance
from ...instances.support.display import Figures, ShowsFigures
from ...models import Solution
from ...models.solution.service import MEASURES
from .answer import Answer
from .scenarios import Outcome, Scenario, Scenarios

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS: dict[str, Any] = {
    **{"vehicles": int, "pooled": bool, "status": str, "profit": float, "bound": float},
    **{"vehicles_used": "Int64", "served": "Int64", "unservable": int, "servable_share": float},
    **dict.fromkeys((*MEASURES, "distance", "waiting", "seconds"), float),
    **{"plan_from": str, "message": str},
}
_FAILED = ("crashed", "hung", "unsupported", "invalid")


class FleetStudy(ShowsFigures):
    """What `fleet` returns. It prints as its answer in words.

    Attributes
    ----------
    instance
        As it was given.
    table
        A DataFrame with a row for each size, pooled and private: the rows of fleet.csv.
    unservable
        The reason for each request that no fleet of these vehicles could serve, by its id.
    share
        The share of the other requests that a fleet is to serve.
    contradictions
        Each valid plan that beats a proven bound, which shows a fault in the solver.
    """

    def __init__(
        self, scenarios: Scenarios, outcomes: Mapping[Scenario, Outcome], share: float
    ) -> None:
        self._scenarios, self._outcomes = scenarios, outcomes
        self.instance, self.share = scenarios.instance, share
        # Where a matrix makes a detour quicker, a plan may reach one whom no vehicle does alone.
        served = {r for each in outcomes.values() if each.verdict for r in each.verdict.served}
        self.unservable = {r: why for r, why in scenarios.unservable.items() if r not in served}
        self.contradictions = [o.contradiction for o in outcomes.values() if o.contradiction]
        rows = [self._row(*each) for each in outcomes.items()]
        self.table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)

    def most_profitable(self, pooled: bool = True) -> int | None:
        """The smallest size that earns as much as any; None if none has a plan."""
        return self._answer.most_profitable(pooled)

    def smallest_serving(self, pooled: bool = True) -> int | None:
        """The smallest size whose plan serves `share` of the requests that can be served."""
        return self._answer.smallest_serving(pooled)

    def plan(self, vehicles: int, pooled: bool = True) -> tuple[Instance, Solution | None]:
        """The instance behind a row, and its plan if it has one."""
        if (scenario := Scenario(vehicles, pooled)) not in self._outcomes:
            sizes = ", ".join(map(str, self.table["vehicles"].unique()))
            raise InputError(f"expected one of the sizes {sizes}, found {vehicles!r}", "vehicles")
        return self._scenarios[scenario], self._outcomes[scenario].solution

    def plot(self) -> "Figure":
        """Profit with its bound, share served, wait and distance saved, against the size."""
        from .figure import plot_sizes

        return plot_sizes(self._answer)

    def __str__(self) -> str:
        return "\n".join(self._answer.sentences())

    def __repr__(self) -> str:
        return f"<FleetStudy of {self.instance.name!r}: {len(self.table)} rows>"

    def _figures(self) -> Figures:
        return {"instance": self.instance.name, "answer": self._answer.sentences()}

    @cached_property
    def _answer(self) -> Answer:
        runs = (outcome.run for outcome in self._outcomes.values())
        failures = [
            f"{run['status']}: {run['message']}" for run in runs if run["status"] in _FAILED
        ]
        tolerance, table = self._scenarios.tolerance, self.table.copy()
        return Answer(self.instance, table, self.unservable, self.share, tolerance, failures)

    def _row(self, scenario: Scenario, outcome: Outcome) -> dict[str, Any]:
        row = scenario._asdict() | {
            "status": outcome.status,
            "bound": outcome.bound if math.isfinite(outcome.bound) else None,
            "unservable": len(self.unservable),
            "seconds": outcome.run["seconds"],
            "plan_from": outcome.source.name if outcome.source else "",
            "message": outcome.run["message"],
        }
        verdict = outcome.verdict
        if verdict is None or verdict.service is None:
            return row
        servable = len(self.instance.requests) - len(self.unservable)
        return row | {
            "profit": verdict.profit,
            "vehicles_used": len(verdict.routes),
            "served": len(verdict.served),
            "servable_share": len(verdict.served) / servable if servable else None,
            "distance": verdict.distance,
            "waiting": verdict.waiting,
            **asdict(verdict.service),
        }

"""What a study of fleet sizes found."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...instances import InputError, Instance
from ...instances.clock import SECONDS_PER
from ...instances.support.display import Figures, ShowsFigures
from ...models import Solution
from ...models.solution.service import MEASURES
from .answer import Answer
from .curve import Curve
from .ledger import Outcome
from .scenarios import Operation, Scenario, Scenarios

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OPERATION: dict[str, Any] = {"capacity": "Int64", "policy": str, "notice": float}
_COSTS = ("vehicle_hours", "cost_per_trip")
_COLUMNS: dict[str, Any] = {
    **{"vehicles": int, "pooled": bool, "status": str, "profit": float, "bound": float},
    **{"vehicles_used": "Int64", "served": "Int64", "unservable": int, "servable_share": float},
    **dict.fromkeys((*MEASURES, "distance", "waiting", "seconds"), float),
    **{"plan_from": str, "message": str, "name": str, **_OPERATION},
    **dict.fromkeys(("share_bound", *_COSTS), float),
}
_OF_AN_ANSWER = ("servable_share", "mean_wait", "mean_detour", "distance", *_COSTS)
_ANSWER_COLUMNS: dict[str, Any] = {
    **{"pooled": bool, **_OPERATION, "share": float, "vehicles": "Int64", "too_small": "Int64"},
    **dict.fromkeys(_OF_AN_ANSWER, float),
    "name": "string",
}


class FleetStudy(ShowsFigures):
    """What `fleet` returns. It prints as its answer in words, with the assumptions.

    Its methods speak of booking in advance unless given a `notice`, and of the study's first
    `capacity` unless given another.

    Attributes
    ----------
    instance
        As it was given.
    answers
        A DataFrame with the fleet for each share and way of operating: the rows of answers.csv.
    table
        A DataFrame with a row for each fleet that was tried: the rows of fleet.csv.
    unservable
        The reason for each request that no fleet of these vehicles could serve, by its id.
    shares, share
        The shares of the other requests that a fleet is to serve, and the first of them.
    contradictions
        Each valid plan that beats a proven bound, which shows a fault in the solver.
    """

    def __init__(
        self,
        scenarios: Scenarios,
        outcomes: Mapping[Scenario, Outcome],
        share: float | Iterable[float],
    ) -> None:
        self._scenarios, self._outcomes = scenarios, outcomes
        self.shares = tuple(share) if isinstance(share, Iterable) else (share,)
        self.instance, self.share = scenarios.instance, self.shares[0]
        # Where a matrix makes a detour quicker, a plan may reach one whom no vehicle does alone.
        served = {r for each in outcomes.values() if each.verdict for r in each.verdict.served}
        self.unservable = {r: why for r, why in scenarios.unservable.items() if r not in served}
        self.contradictions = [o.contradiction for o in outcomes.values() if o.contradiction]
        self.table = _frame([self._row(*each) for each in outcomes.items()], _COLUMNS)
        if self.contradictions:
            # A solver that has erred once proves no fleet too small.
            self.table["share_bound"] = math.nan
        self._curves = {
            operation: Curve(
                self.table[[each.operation == operation for each in outcomes]].set_index(
                    "vehicles"
                ),
                scenarios.tolerance,
            )
            for operation in scenarios.operations
        }
        answers = [self._answer_row(each, share) for each in self._curves for share in self.shares]
        self.answers = _frame(answers, _ANSWER_COLUMNS)

    @property
    def assumptions(self) -> dict[str, str]:
        """What the answers take for granted: sentences by topic."""
        return self._answer.assumptions()

    def most_profitable(
        self, pooled: bool = True, *, capacity: int | None = None, notice: float | None = None
    ) -> int | None:
        """The smallest size that earns as much as any; None if none has a plan."""
        return self._curves[self._operation(pooled, capacity, notice)].most_profitable()

    def smallest_serving(
        self,
        pooled: bool = True,
        *,
        share: float | None = None,
        capacity: int | None = None,
        notice: float | None = None,
    ) -> int | None:
        """The smallest size whose plan serves `share` of the requests that can be served."""
        curve = self._curves[self._operation(pooled, capacity, notice)]
        return curve.smallest_serving(self.share if share is None else share)

    def plan(
        self,
        vehicles: int,
        pooled: bool = True,
        *,
        capacity: int | None = None,
        notice: float | None = None,
    ) -> tuple[Instance, Solution | None]:
        """The instance behind a row, and its plan if it has one."""
        operation = self._operation(pooled, capacity, notice)
        if (scenario := Scenario(vehicles, operation)) not in self._outcomes:
            sizes = ", ".join(map(str, self._curves[operation].sizes))
            raise InputError(f"expected one of the sizes {sizes}, found {vehicles!r}", "vehicles")
        return self._scenarios[scenario], self._outcomes[scenario].solution

    def plot(self) -> "Figure":
        """The share served, money, wait and distance saved, for the sizes around the answers."""
        from .figure import plot_sizes

        return plot_sizes(self._answer)

    def __str__(self) -> str:
        assumed = (f"- {sentence}" for sentence in self.assumptions.values())
        return "\n".join([*self._answer.sentences(), "", "Assumptions", *assumed])

    def __repr__(self) -> str:
        return f"<FleetStudy of {self.instance.name!r}: {len(self.table)} rows>"

    def _figures(self) -> Figures:
        answer = self._answer.sentences()
        return {"instance": self.instance.name, "answer": answer, **self.assumptions}

    def _operation(self, pooled: bool, capacity: int | None, notice: float | None) -> Operation:
        known = self._scenarios.operations
        wanted = Operation(pooled, known[0].capacity if capacity is None else capacity, notice)
        for name, value, *tried in zip(Operation._fields, wanted, *known, strict=True):
            if value not in tried:
                choices = ", ".join(map(str, dict.fromkeys(tried)))
                raise InputError(f"the study has only {choices}, and not {value!r}", name)
        return wanted

    @cached_property
    def _are_vehicles_alike(self) -> bool:
        return len({replace(each, id="any") for each in self._scenarios.largest_vehicles}) < 2

    @cached_property
    def _answer(self) -> Answer:
        failures = [each for outcome in self._outcomes.values() for each in outcome.failures]
        found = self._curves, self.shares, self.unservable, failures
        return Answer(self._scenarios, *found, self._are_vehicles_alike)

    def _described(self, operation: Operation) -> dict[str, Any]:
        return operation._asdict() | {"policy": self._scenarios.policy * operation.is_live}

    def _answer_row(self, operation: Operation, share: float) -> dict[str, Any]:
        curve = self._curves[operation]
        size, too_small = curve.smallest_serving(share), curve.proved_too_small(share)
        row = self._described(operation) | {"share": share, "too_small": too_small}
        if size is None:
            return row
        return row | {"vehicles": size, **curve.row(size)[[*_OF_AN_ANSWER, "name"]]}

    def _row(self, scenario: Scenario, outcome: Outcome) -> dict[str, Any]:
        servable = len(self.instance.requests) - len(self.unservable)
        row = self._described(scenario.operation) | {
            "vehicles": scenario.vehicles,
            "name": scenario.name,
            "status": outcome.status,
            "bound": outcome.bound if math.isfinite(outcome.bound) else None,
            "unservable": len(self.unservable),
            "seconds": outcome.run["seconds"],
            "plan_from": outcome.source.name if outcome.source else "",
            "message": outcome.run["message"],
        }
        if 0 <= outcome.most_served < servable:
            row["share_bound"] = outcome.most_served / servable
        verdict = outcome.verdict
        if verdict is None or verdict.service is None:
            return row
        if seconds := SECONDS_PER.get(self.instance.units.time):
            hours = sum(route.finish - route.departure for route in verdict.routes) * seconds / 3600
            row["vehicle_hours"] = hours
            if self._scenarios.hourly_costs and verdict.served:
                cost = hours * self._scenarios.hourly_costs[scenario.operation.capacity]
                row["cost_per_trip"] = cost / len(verdict.served)
        return row | {
            "profit": verdict.profit,
            "vehicles_used": len(verdict.routes),
            "served": len(verdict.served),
            "servable_share": len(verdict.served) / servable if servable else None,
            "distance": verdict.distance,
            "waiting": verdict.waiting,
            **asdict(verdict.service),
        }


def _frame(rows: list[dict[str, Any]], columns: dict[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)

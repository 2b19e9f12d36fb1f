"""Measures of how a run got to its result."""

import math
from typing import NamedTuple

import numpy as np

from ...instances.travel import Floats
from ...models import Generation
from ..campaigns.store import Document
from .reference import Reference

# What a run's progress can be measured in. The last two are known only from its history.
EFFORTS = ("seconds", "evaluations", "generation")


class Steps(NamedTuple):
    """A value that holds from each moment to the next. Moments count one of the `EFFORTS`."""

    moments: Floats
    values: Floats

    def at(self, moments: Floats) -> Floats:
        """NaN before the first step."""
        return np.append(self.values, np.nan)[np.searchsorted(self.moments, moments, "right") - 1]

    def first_reaching(self, value: float) -> float:
        reached = self.moments[self.values >= value]
        return float(reached[0]) if len(reached) else math.nan


def with_arrays(run: Document) -> Document:
    """A stored run without its plan, and with its records as arrays: 10,000 must fit in memory."""
    profits, bounds = split_trace(run["trace"], run["profit"])
    columns = run.get("history", {})
    history = {name: np.array(columns.get(name, ()), float) for name in Generation._fields}
    history["profit"] = _vouched(history["profit"], run["profit"])
    rest = {key: value for key, value in run.items() if key not in ("plan", "trace")}
    return rest | {"profits": profits, "bounds": bounds, "history": history}


def course(run: Document, by: str, column: str = "profit") -> Steps:
    """A column of the run's history against an effort; empty if it has no record of them."""
    if (by, column) == ("seconds", "profit"):
        return run["profits"]
    return _where_known(run["history"][by], run["history"][column])


def effort(run: Document, by: str) -> float:
    """All that the run spent; NaN if it has no record of that."""
    if by == "seconds":
        return run["seconds"]
    return float(run["history"][by][-1]) if len(run["history"][by]) else math.nan


def first_plan(profits: Steps) -> float:
    """The empty plan that a solver is handed is not its first."""
    return float(profits.moments[np.argmax(profits.values != 0)])


def split_trace(trace: list[list[float | None]], profit: float | None) -> tuple[Steps, Steps]:
    """A run's profits and bounds over time."""
    seconds, profits, bounds = np.array(trace, dtype=float).reshape(-1, 3).T
    return _where_known(seconds, _vouched(profits, profit)), _where_known(seconds, bounds)


def _vouched(profits: Floats, final: float | None) -> Floats:
    """No profit counts that the final plan lacks."""
    return np.minimum(profits, math.nan if final is None else final)


def _where_known(moments: Floats, values: Floats) -> Steps:
    is_known = ~np.isnan(values)
    return Steps(moments[is_known], values[is_known])


def primal_integral(profits: Steps, reference: Reference, horizon: float) -> float:
    """The gap, kept within 0 and 1, integrated up to `horizon`; it is 1 until the first plan.

    After Berthold (2013), "Measuring the impact of primal heuristics".
    """
    moments = np.minimum([0.0, *profits.moments, horizon], horizon)
    gaps = [1.0, *np.clip(reference.gap(profits.values), 0.0, 1.0)]
    return float(np.diff(moments) @ gaps)

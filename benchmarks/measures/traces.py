"""Measures of how a run got to its result."""

import math
from typing import NamedTuple

import numpy as np

from ...instances.travel import Floats
from .reference import Reference


class Steps(NamedTuple):
    """A value that holds from each time to the next."""

    seconds: Floats
    values: Floats

    def at(self, moments: Floats) -> Floats:
        """NaN before the first step."""
        return np.append(self.values, np.nan)[np.searchsorted(self.seconds, moments, "right") - 1]

    def first_reaching(self, value: float) -> float:
        reached = self.seconds[self.values >= value]
        return float(reached[0]) if len(reached) else math.nan


def split_trace(trace: list[list[float | None]], profit: float | None) -> tuple[Steps, Steps]:
    """A run's profits and bounds over time. No profit counts that its final plan lacks."""
    seconds, profits, bounds = np.array(trace, dtype=float).reshape(-1, 3).T
    has_profit = ~np.isnan(profits) & (profit is not None)
    has_bound = ~np.isnan(bounds)
    vouched = np.minimum(profits[has_profit], profit or 0.0)
    return Steps(seconds[has_profit], vouched), Steps(seconds[has_bound], bounds[has_bound])


def primal_integral(profits: Steps, reference: Reference, horizon: float) -> float:
    """The gap, kept within 0 and 1, integrated up to `horizon`; it is 1 until the first plan.

    After Berthold (2013), "Measuring the impact of primal heuristics".
    """
    moments = np.minimum([0.0, *profits.seconds, horizon], horizon)
    gaps = [1.0, *np.clip(reference.gap(profits.values), 0.0, 1.0)]
    return float(np.diff(moments) @ gaps)

"""Objective (1) in numbers that HiGHS's absolute tolerances suit, whatever the currency."""

import numpy as np

from ..jit.arrays import Floats
from ..runtime.highs.engine import Highs
from ..runtime.run import Run
from ..runtime.tolerance import Tolerance
from .columns import Columns
from .equations import eq1_profit
from .variables import Model

_UNITS_PER_STAKE = 100
# In stakes. Beside a larger price, HiGHS cannot tell the small ones apart.
_LARGEST_PRICE = 1e7


class Objective:
    """A huge cost is capped, which can only raise the bound. A huge fare leaves `doubt`."""

    def __init__(self, model: Model, columns: Columns) -> None:
        self._prices = np.zeros(len(columns.position))
        for price, variable in eq1_profit(model):
            self._prices[columns.position[variable.name]] += price
        for i, served in enumerate(model.s):
            if not all(
                any(model.entering[h, stop] for h in model.vehicles)
                for stop in (i, i + model.graph.n)
            ):
                self._prices[columns.position[served.name]] = 0.0
        self._of_arcs = columns.of_arcs
        self._stake = Tolerance(model.graph.network.instance).cost_scale(None)
        self._is_capped = np.zeros(len(self._prices), bool)
        self._is_loaded = False
        self.doubt = ""

    @property
    def unit(self) -> float:
        """The money that HiGHS counts as 1."""
        return self._stake / _UNITS_PER_STAKE

    def load(self, highs: Highs, run: Run) -> None:
        """Before each solve, as a better plan shows more of which amounts matter."""
        if self._is_loaded:
            self._stake = run.cost_scale
        self._is_loaded = True
        largest, fares = _LARGEST_PRICE * self._stake, self._prices[self._prices > 0]
        if fares.max(initial=0.0) > largest:
            self.doubt = "the fares span too many orders of magnitude"
        prices = np.clip(self._prices, -largest, largest)
        # No plan that beats the run's can drive a dearer arc.
        dearest = fares.sum() - run.profit + self._stake
        prices[self._of_arcs] = np.maximum(prices[self._of_arcs], -dearest)
        self._is_capped = prices > self._prices
        highs.changeColsCost(
            len(prices), np.arange(len(prices), dtype=np.int32), -prices / self.unit
        )

    def is_capped(self, values: Floats) -> bool:
        """Whether this solution pays less than it should."""
        return bool(np.any(values[self._is_capped] > 1e-9))

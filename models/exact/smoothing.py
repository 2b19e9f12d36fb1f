"""Steadier prices for column generation (Wentges 1997)."""

import math

from ..jit.arrays import Floats
from .rows import Prices

_WEIGHT = 0.8
_WEIGHT_LOST_PER_MISS = 0.4


class Centre:
    """The prices with the lowest estimated bound so far. The LP's own swing wildly around them."""

    def __init__(self, values: Floats | None = None) -> None:
        self._values, self.estimate = values, math.inf
        self._misses = 0

    def blend(self, prices: Prices) -> Prices:
        """Prices between the centre and the LP's; after two misses, the LP's very own."""
        weight = _WEIGHT - _WEIGHT_LOST_PER_MISS * self._misses
        if self._values is None or weight <= 0:
            return prices
        return Prices(prices.rows, weight * self._values + (1 - weight) * prices.values)

    def update(self, prices: Prices, estimate: float, is_hit: bool) -> None:
        """`is_hit` says whether pricing at `prices` found a route that improves the LP."""
        if estimate < self.estimate:
            self._values, self.estimate = prices.values, estimate
        self._misses = 0 if is_hit else self._misses + 1

    def distrust(self) -> None:
        """Keep the prices but not their estimate, which came from weaker pricing."""
        self.estimate, self._misses = math.inf, 0

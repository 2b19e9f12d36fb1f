"""Pricing by going through a list that holds every route that could still be of use."""

import math

import numpy as np
from numpy.typing import NDArray

from ..jit.arrays import Floats
from ..routing.route_table import RouteTable
from .graph import as_words
from .kernels.inspection import deduct_prices
from .pricing import Priced
from .rows import Prices

_ROUTES_PER_ROUND = 150


class Inspection:
    def __init__(self, routes: RouteTable) -> None:
        self.routes = routes

    def price(self, prices: Prices, margin: float) -> Priced:
        worth, vehicle_types = self._worth(prices), self.routes.vehicle_types
        best_worth = np.full(len(prices.vehicles), -math.inf)
        np.maximum.at(best_worth, vehicle_types, worth)
        gains = worth - prices.vehicles[vehicle_types]
        improving = np.flatnonzero(gains > margin)
        chosen = improving[np.argsort(-gains[improving], kind="stable")[:_ROUTES_PER_ROUND]]
        return Priced(self.routes.take(chosen), best_worth, is_exact=True)

    def narrowed(self, prices: Prices, least_worth: Floats) -> "Inspection":
        return self.take(self._worth(prices) >= least_worth[self.routes.vehicle_types])

    def take(self, is_kept: NDArray[np.bool_]) -> "Inspection":
        return Inspection(self.routes.take(is_kept))

    def _worth(self, prices: Prices) -> Floats:
        routes, n, is_charged = self.routes, len(prices.riders), prices.subsets != 0
        marks = as_words(np.pad(prices.rows.members[:, is_charged], ((0, n), (0, 0))))
        worths, by_node = routes.profits.copy(), np.pad(prices.riders, (0, n))
        paths = routes.starts, routes.stops
        deduct_prices(worths, paths, by_node, prices.subsets[is_charged], marks)
        return worths

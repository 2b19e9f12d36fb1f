"""Pricing a whole table of routes."""

import numpy as np
from numpy.typing import NDArray

from .jit import kernel
from .records import Floats, Ints, Problem, Records
from .routes import route_profit


@kernel
def fill_profits(
    problem: Problem,
    kinds: Ints,
    starts: NDArray[np.int64],
    stops: Ints,
    profits: Floats,
    scratch: Records,
) -> None:
    for route in range(len(kinds)):
        profits[route] = route_profit(
            problem, kinds[route], stops[starts[route] : starts[route + 1]], scratch
        )

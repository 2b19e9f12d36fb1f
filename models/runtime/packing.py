"""Set packing: the best plan that can be put together from given routes.

Row r lets rider r ride at most once, or exactly once if required. A row for each vehicle type
limits its vehicles, and the last row limits the whole fleet.
"""

import math

import numpy as np

from ..jit.arrays import Floats
from ..routing.problem import Problem
from ..routing.route_table import RouteTable
from .highs.linear import LinearProgram, Sparse, money_unit
from .run import Run

_WHOLE = 1e-6
_ROUTES_PER_ROW = 15


def row_limits(problem: Problem, fewest: float, most: float) -> tuple[Floats, Floats]:
    """The lower and upper limits of the rows, given those on the number of vehicles used."""
    riders = np.where(problem.riders["required"], 1.0, -math.inf)
    lower = np.concatenate([riders, np.full(len(problem.vehicle_types), -math.inf), [fewest]])
    upper = np.concatenate([np.ones(len(riders)), problem.vehicle_types["vehicles"], [most]])
    return lower, upper


def route_columns(problem: Problem, routes: RouteTable) -> Sparse:
    n = len(problem.riders)
    starts = routes.starts // 2 + 2 * np.arange(len(routes) + 1)
    rows = np.full(starts[-1], -1, np.int32)
    rows[starts[1:] - 2] = n + routes.vehicle_types
    rows[starts[1:] - 1] = n + len(problem.vehicle_types)
    rows[rows < 0] = routes.stops[routes.stops < n]
    return Sparse(starts.astype(np.int32), rows, np.ones(len(rows)))


def pack_by_diving(
    problem: Problem,
    routes: RouteTable,
    run: Run,
    fleet_size: int | None = None,
) -> RouteTable:
    """A good packing, quickly: fix the route that the relaxation uses most, solve again, and so on.

    It proves nothing. Where it runs into a dead end or out of time, it returns the routes fixed
    so far, which may leave required riders out.
    """
    fleet = (-math.inf, math.inf) if fleet_size is None else (fleet_size, fleet_size)
    program = LinearProgram()
    program.add_rows(*row_limits(problem, *fleet))
    program.add_columns(routes.profits / money_unit(run), route_columns(problem, routes))
    fixed = np.zeros(len(routes), bool)
    while (relaxed := program.solve(run)) is not None:
        is_whole = relaxed.values > 1 - _WHOLE
        shares = np.where(is_whole, 0.0, relaxed.values)
        if shares.max(initial=0.0) < _WHOLE:
            return routes.take(is_whole)
        fixed[shares.argmax()] = True
        fixed |= is_whole
        program.require_columns(np.flatnonzero(fixed))
        # Later solves are quicker without the routes of the lowest reduced profits.
        ranks = np.argsort(np.argsort(-relaxed.reduced_profits, kind="stable"))
        is_poor = (
            (ranks >= _ROUTES_PER_ROW * len(relaxed.duals)) & (relaxed.reduced_profits < 0) & ~fixed
        )
        program.delete_columns(np.flatnonzero(is_poor))
        routes, fixed = routes.take(~is_poor), fixed[~is_poor]
    return routes.take(fixed)

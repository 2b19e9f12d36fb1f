"""The route formulation as a MILP: a binary variable for each listed route (docs/exact.md)."""

import math

import numpy as np
import pulp
from scipy import sparse

from ..solving.highs.engine import from_pulp, set_options
from ..solving.highs.mip import solve_mip
from ..solving.kernels.records import Floats
from .limits import Limits
from .rows import Rows
from .tree import Node, Tree


def solve_route_model(tree: Tree, node: Node, limits: Limits, threads: int) -> None:
    """Search a node whose routes are listed, and hand the tree its plans and bounds."""
    assert node.listed is not None
    rows, routes = node.rows, node.listed.routes
    by_row = rows.coefficients(routes).T.tocsr()
    if np.any((rows.lower > 0) & (np.diff(by_row.indptr) == 0)):
        return tree.tighten(node, -math.inf)
    if not len(routes):
        return tree.tighten(node, 0.0)

    # With the number of vehicles settled, their common cost would only blur HiGHS's tolerances.
    fewest, most = rows.fleet_range
    common_cost = float(rows.problem.kinds["fixed_cost"].min()) if fewest == most else 0.0
    highs = from_pulp(_route_model(routes.profits + common_cost, rows, by_row))
    # Presolve and the first heuristic take longer on these models than all that they save.
    set_options(highs, presolve="off", mip_heuristic_run_feasibility_jump=False)

    def offer(values: Floats) -> None:
        tree.offer(routes.take(values > 0.5))

    def tighten(bound: float) -> None:
        tree.tighten(node, bound - common_cost * most)

    outcome = solve_mip(
        highs,
        limits.run,
        threads=threads,
        on_solution=offer,
        on_bound=tighten,
        should_stop=lambda: tree.is_closed(node) or not limits.has_room_for(0),
    )
    if outcome.values is not None:
        offer(outcome.values)
    tighten(outcome.bound)
    return None if tree.is_closed(node) else limits.check()


def _route_model(profits: Floats, rows: Rows, by_row: sparse.csr_array) -> pulp.LpProblem:
    model = pulp.LpProblem("routes", pulp.LpMinimize)
    # Padded names keep the columns in order under PuLP 3, which sorts them.
    driven = [
        model.add_variable(f"route_{index:06}", cat="Binary") for index in range(len(profits))
    ]
    model += pulp.lpSum(
        -profit * route for profit, route in zip(profits.tolist(), driven, strict=True)
    )
    for row, (lower, upper) in enumerate(
        zip(rows.lower.tolist(), rows.upper.tolist(), strict=True)
    ):
        members = by_row.indices[by_row.indptr[row] : by_row.indptr[row + 1]].tolist()
        if members:
            used = pulp.lpSum(driven[index] for index in members)
            model += used == upper if lower == upper else used <= upper
            if 0 < lower < upper:
                model += used >= lower
    return model

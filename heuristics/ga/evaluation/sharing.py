"""How far the riders of a route exceed its resources, or ride with whom they must not."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....models.jit.arrays import Amounts, Ints, Records
from ....models.jit.decorators import inline_kernel, kernel
from ....models.routing.problem import Problem
from ..chromosome import pickup_of


class Cabin(NamedTuple):
    """Solvers merge groups and private rides into companies, but here they are two families."""

    is_private: NDArray[np.bool_]
    # Working space: who is aboard, counted by group, and what they take, by resource.
    in_group: Amounts
    in_use: Amounts


def new_cabin(problem: Problem, is_private: NDArray[np.bool_]) -> Cabin:
    groups, resources = problem.riders["group"].max(initial=0) + 1, problem.needs.shape[1]
    return Cabin(is_private, np.zeros(groups, np.int64), np.zeros(resources, np.int64))


@kernel
def share_cabin(
    problem: Problem, vehicle: int, route: Ints, calls: Records, cabin: Cabin, found: Records
) -> None:
    """Each violation is counted when the rider who causes it boards."""
    n, aboard, private_aboard = len(problem.riders), 0, 0
    for gene in route:
        cabin.in_group[problem.riders[pickup_of(gene, n) - 1].group] = 0
    for resource in range(len(cabin.in_use)):
        cabin.in_use[resource] = 0
    for position in range(len(route)):
        gene, boarding = route[position], calls[position].boarding
        rider = pickup_of(gene, n) - 1
        group, is_private = problem.riders[rider].group, cabin.is_private[rider]
        if boarding:
            found.resource += _take_resources(problem, vehicle, gene - 1, cabin.in_use)
        if boarding > 0:
            found.group += aboard - cabin.in_group[group]
            found.private += aboard if is_private else private_aboard
        aboard += boarding
        private_aboard += boarding * is_private
        cabin.in_group[group] += boarding


@inline_kernel
def _take_resources(problem: Problem, vehicle: int, node: int, in_use: Amounts) -> int:
    """Or give them back, at a drop-off. Returns the shortage of those that were taken."""
    shortage = 0
    for resource in range(len(in_use)):
        in_use[resource] += problem.needs[node, resource]
        if problem.needs[node, resource] > 0:
            shortage += max(0, in_use[resource] - problem.resources[vehicle, resource])
    return shortage

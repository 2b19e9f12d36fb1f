"""A first plan by cheapest insertion, for HiGHS to improve on and for when it finds none."""

import math

import numpy as np

from ...instances.problem import direct_legs
from ..routing.insertion import Draft
from ..routing.network import Network
from ..routing.problem import narrow_windows, vehicle_types_in_order
from ..runtime.run import Run


def offer_first_plan(run: Run) -> None:
    """Required riders go first. However short the time, it goes on until it has placed someone."""
    if run.is_over and run.profit > 0:
        return
    network = Network(run.instance)
    riders, narrowed = (
        network.problem.riders,
        narrow_windows(network.problem, direct_legs(run.instance)[1]),
    )
    deadlines = narrowed.nodes["latest"][: network.n]
    draft = Draft(network, [(each, []) for each in vehicle_types_in_order(network.problem)])
    has_placed = False
    for rider in np.lexsort((deadlines, ~riders["required"])).tolist():
        if run.is_over and has_placed:
            break
        most = math.inf if riders[rider].required else riders[rider].revenue
        if place := draft.cheapest(rider, most):
            draft.add(rider, place)
            has_placed = True
    run.offer(network.solution(draft.routes()))

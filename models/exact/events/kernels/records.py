"""What a sweep works on. An *ending* is a way to finish a route from a state."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....jit.arrays import Amounts, Floats, Ints, Records, record_type
from ....jit.decorators import inline_kernel
from ...kernels.records import NONE

STATE = record_type(
    earliest=np.float64,
    # A copy of its cheapest ending so far, which turns most others away at one look into memory.
    cost=np.float64,
    latest=np.float64,
    calm_from=np.float64,
    # The least cost in the list of its endings.
    listed_cost=np.float64,
    load=np.int64,
    node=np.int32,
    # The first in the list of its endings.
    ending=np.int32,
)
ENDING = record_type(
    # Driving and waiting, less the prizes of the pickups after this state.
    cost=np.float64,
    # Service here must start by `latest`; a start before `calm_from` has to be waited out later.
    latest=np.float64,
    calm_from=np.float64,
    state=np.int32,
    rest=np.int32,
    # The next in its queue and, once it has left that, in its state's list.
    link=np.int32,
)


class Events(NamedTuple):
    """State s leads to targets[first_out[s]:first_out[s + 1]], and is reached likewise."""

    states: Records
    first_out: Ints
    targets: Ints
    first_in: Ints
    sources: Ints
    # By vehicle kind.
    starts: Ints
    # By state: how many riders are aboard, and what they need.
    riders: NDArray[np.int8]
    needs: Amounts
    endings: Records


class Terms(NamedTuple):
    """One sweep: for which vehicles, and at which prizes."""

    # [to node, from node]: distance and time, so that the arcs into a state read one row.
    legs_into: Floats
    # [node]: the same to the nearest end.
    final_legs: Floats
    # By node.
    latest: Floats
    prizes: Floats
    waiting_cost: float
    distance_cost: float
    # The kind whose cabin the riders must fit, and the shift.
    cabin: int
    opening: float
    closing: float


@inline_kernel
def cheapest_ending(events: Events, label: Records, waiting_cost: float) -> tuple[float, int]:
    """Its cost and its number, for a label with a `state`, a `time` and a `calm_until`."""
    least, cheapest, index = math.inf, NONE, events.states[label.state].ending
    while index != NONE:
        ending = events.endings[index]
        cost = ending.cost + waiting_cost * max(0.0, ending.calm_from - label.calm_until)
        if ending.latest >= label.time and cost < least:
            least, cheapest = cost, index
        index = ending.link
    return least, cheapest

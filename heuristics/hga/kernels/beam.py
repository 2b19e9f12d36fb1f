"""The records of a beam search for routes, and which partial routes stay in the beam.

A label is a route so far. Labels compete with those at the same stop that have as many riders
aboard. They are taken up in order of time, so a label gives way only to ones that are no later.
"""

import math
from typing import NamedTuple

import numpy as np

from ....models.jit.arrays import Floats, Ints, Records, record_type
from ....models.jit.decorators import inline_kernel
from ....models.jit.heap import Heap
from .sets import Indices

NO_LABEL = -1
# Labels with more riders aboard than this all compete with each other.
LEVELS = 5

LABEL = record_type(
    node=np.int32,
    parent=np.int32,
    vehicle_type=np.int32,
    aboard=np.int32,
    load=np.int64,
    # Equal for labels with the same future, times apart.
    state=np.int64,
    # As in `solving.kernels.routes`: service starts at busy + floor.
    busy=np.float64,
    floor=np.float64,
    ceiling=np.float64,
    # Prizes less the costs of opening and driving.
    gain=np.float64,
    # The gain less idling, and less a guess at what delivering those aboard will cost.
    score=np.float64,
)
LEADER = record_type(label=np.int64, state=np.int64, score=np.float64)
FINISH = record_type(label=np.int64, gain=np.float64)


class Beam(NamedTuple):
    labels: Records
    heap: Heap
    # For each contest its leading labels, and the score that a newcomer must beat.
    leaders: Records
    bars: Floats
    # The best whole route that ends with each rider, and then that of each kind.
    finishes: Records
    # For each stop the pickups that may follow it, and by when it must be reached for each to be
    # on time. The latest come first.
    successors: Ints
    last_calls: Floats
    # Random numbers for each rider's stops, and for each kind's start. Kinds that differ only in
    # where they start and what they cost share one.
    node_keys: Indices
    # Nobody can be picked up twice at times further apart than this.
    widest_window: float
    takes_shortcuts: bool
    # How much of the way ahead later riders are expected to pay for, if they take all free seats.
    optimism: float
    # Whether labels differ in state if they have served different riders.
    is_thorough: bool
    # Working space: the label whose route a stop was last seen on, and the drop-offs that are due.
    seen_by: Indices
    due: Indices
    # Working space for `shortest_delivery`.
    ordered: Indices
    steps: Records


@inline_kernel
def contest_of(node: int, aboard: int) -> int:
    return node * LEVELS + min(aboard, LEVELS - 1)


@inline_kernel
def admit(beam: Beam, index: int) -> bool:
    """Whether a label is among the leaders of its contest, or now becomes one."""
    label = beam.labels[index]
    contest = contest_of(label.node, label.aboard)
    leaders, rival = beam.leaders[contest], 0
    for place in range(len(leaders)):
        if leaders[place].state == label.state:
            rival = place
            break
        if leaders[place].score < leaders[rival].score:
            rival = place
    if leaders[rival].score >= label.score:
        return leaders[rival].label == index
    leaders[rival].label, leaders[rival].state = index, label.state
    leaders[rival].score = label.score
    beam.bars[contest] = math.inf
    for place in range(len(leaders)):
        beam.bars[contest] = min(beam.bars[contest], leaders[place].score)
    return True

"""What labelling works on.

A label is a route's beginning. It may run forwards or, on a mirrored graph, backwards in time, so
a rider is said to be *opened* at node r and *closed* at node n + r.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...jit.arrays import Floats, Ints, Records, record_type

# Sets as bits, 64 to a word.
Words = NDArray[np.int64]
NONE = -1
# How a kernel that works in short calls has come back.
FINISHED, PAUSED, FULL = range(3)


class Graph(NamedTuple):
    nodes: Records
    max_ride: Floats
    distance: Floats
    # From the start of service at one node to the arrival at another: directly, and by any path.
    time: Floats
    least_time: Floats
    # [node, slice of its window]: the riders whom it is too late to open from there.
    too_late: Words
    # [rider]: the riders who can be opened while this one is aboard.
    sharers: Words
    waiting_cost: float
    # That of the vehicles at hand.
    distance_cost: float


class Task(NamedTuple):
    """One labelling run: whose routes, at which prices, and by which rules."""

    source: int
    # A vehicle kind with the cabin, and the load of the smallest party.
    vehicle_type: int
    least_load: int
    max_duration: float
    node_cost: Floats
    # A subset row costs `row_cost` at every second visit to a node that `row_marks` flags for it.
    row_cost: Floats
    row_marks: Words
    # [node]: the rows that can still be marked later. The others' parity is forgotten.
    rows_ahead: Words
    # A label's key is the exclusive or of its nodes' keys. Only labels that agree in it compete.
    node_keys: Words
    # Listing: labels compete only if they have served the very same riders.
    is_listing: bool
    # Whether a label may dominate one with more riders aboard; see `dominance`.
    compares_subsets: bool
    # Heuristic if above 0: a node extends a label only if fewer than this many were better.
    beam: int
    # Listing: the cost that a finished route may have.
    cost_limit: float


LABEL = record_type(
    cost=np.float64,
    # The earliest start of service here, and the latest one that adds no waiting.
    time=np.float64,
    calm_until=np.float64,
    duration=np.float64,
    key=np.int64,
    load=np.int64,
    node=np.int32,
    parent=np.int32,
    next_in_slot=np.int32,
    next_in_queue=np.int32,
    riders=np.int32,
    is_dominated=np.bool_,
)
# For a rider aboard: the ride time left, and the latest drop-off that any schedule allows.
RIDE = record_type(left=np.float64, due=np.float64)
PROGRESS = record_type(count=np.int64, bucket=np.int64, first_time=np.float64, per_time=np.float64)


class Labels(NamedTuple):
    records: Records
    # [label]: the riders aboard, the riders barred (served or too late), and the rows' parities.
    words: Words
    # [label, rank among the riders aboard]; no columns without ride limits.
    rides: Records
    # A hash table of chains through `next_in_slot`.
    slots: Ints
    # [bucket of time]: the first and last label that await extension.
    queue: Ints
    beam_scores: Floats
    aboard: Ints
    progress: Records

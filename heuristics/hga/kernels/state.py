"""The records of one thread's search."""

from typing import NamedTuple

import numpy as np

from ....models.jit.arrays import Floats, Ints, Records, record_type
from ....models.routing.problem import Problem
from .clashes import Clashes
from .insertion import Prober
from .neighbours import Neighbours
from .plan import Plan
from .route_pool import RoutePool
from .sets import IndexSet, Indices

SCORE = record_type(profit=np.float64, missing=np.int64)
ACCEPTED, BEST = 0, 1


class Edit(NamedTuple):
    """The plan being changed, and what this iteration has done to it."""

    plan: Plan
    touched: IndexSet
    # Riders to insert: those just taken out, and unserved ones who get another chance. It holds
    # everyone whom the edit may have served or left out.
    waiting: IndexSet
    # The vehicles that this search may use.
    fleet: IndexSet
    # Required riders whom the accepted plan leaves out, and what leaving one out costs.
    missing: IndexSet
    penalties: Floats


class Tools(NamedTuple):
    prober: Prober
    neighbours: Neighbours
    clashes: Clashes
    # The riders around whom the plan is ruined.
    focus: IndexSet
    has_optional_riders: bool
    swaps_tails: bool
    # Scales how often riders are taken at a loss.
    daring: float
    first_of_kind: Indices
    # Working space.
    candidates: IndexSet
    removed: IndexSet
    sort_keys: Floats


class Best(NamedTuple):
    paths: Ints
    sizes: Ints
    # Routes that have changed since the best plan was saved.
    stale: IndexSet
    # At ACCEPTED and BEST.
    scores: Records


class Search(NamedTuple):
    problem: Problem
    edit: Edit
    accepted: Plan
    best: Best
    tools: Tools
    pool: RoutePool
    # One cell: how many of the board's iterations `accepted` has taken in.
    settled: Indices

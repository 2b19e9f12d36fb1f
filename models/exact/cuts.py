"""Subset-row cuts: of three riders, at most one route can serve two or more."""

import math
from collections import Counter

import numpy as np

from ..jit.arrays import Floats
from .master import Relaxation
from .rows import SubsetRow

_LEAST_VIOLATION = 0.05
_MOST_CUTS_PER_RIDER = 3


def rider_incidence(relaxation: Relaxation) -> Floats:
    """[route in use, rider]"""
    rows = relaxation.prices.rows
    return rows.coefficients(relaxation.routes)[:, : len(rows.problem.riders)].toarray()


def violated_cuts(relaxation: Relaxation, most: int) -> list[SubsetRow]:
    """The most violated cuts, spread over the riders."""
    serves = rider_incidence(relaxation)
    weighted = serves * relaxation.shares[:, None]
    together = serves.T @ weighted
    found: dict[tuple[int, ...], float] = {}
    for first in range(len(together)):
        # In a violated triple, some rider shares routes with both of the others.
        others = np.flatnonzero(together[first] > 1e-6)
        others = others[others != first]
        all_three = (serves[:, others] * serves[:, [first]]).T @ weighted[:, others]
        with_first = together[first, others]
        use = with_first[:, None] + with_first + together[np.ix_(others, others)] - 2 * all_three
        for one, other in np.argwhere(np.triu(use > 1 + _LEAST_VIOLATION, 1)):
            found[tuple(sorted((first, int(others[one]), int(others[other]))))] = use[one, other]

    cuts: list[SubsetRow] = []
    appearances: Counter[int] = Counter()
    for riders in sorted(found, key=found.__getitem__, reverse=True):
        if len(cuts) < most and all(appearances[rider] < _MOST_CUTS_PER_RIDER for rider in riders):
            cuts.append(SubsetRow(riders, -math.inf, 1.0))
            appearances.update(riders)
    return cuts

"""Splitting a node whose relaxation is fractional. Every plan falls on one side or the other."""

import math

import numpy as np

from .cuts import rider_incidence
from .master import Relaxation
from .rows import Rows, SubsetRow

_WHOLE = 1e-5


def is_whole(relaxation: Relaxation) -> bool:
    return not relaxation.falls_short and bool(
        np.all(abs(relaxation.shares - relaxation.shares.round()) < _WHOLE)
    )


def split_fleet(relaxation: Relaxation) -> list[Rows]:
    """On the number of vehicles used; empty if that is whole."""
    rows, used = relaxation.prices.rows, float(relaxation.shares.sum())
    if abs(used - round(used)) < _WHOLE:
        return []
    return [
        rows.narrowed(rows.fleet_row, lower=math.ceil(used)),
        rows.narrowed(rows.fleet_row, upper=math.floor(used)),
    ]


def split_riders(relaxation: Relaxation) -> list[Rows]:
    """On whether a rider is served, or else on whether two ride in one vehicle (Ryan and Foster).

    Empty if all that is whole. What remains is to match groups of riders with vehicle kinds, and a
    basic solution of that is whole too.
    """
    rows, serves = relaxation.prices.rows, rider_incidence(relaxation)
    together = serves.T @ (serves * relaxation.shares[:, None])
    doubt = np.minimum(together, 1 - together)
    stakes = rows.problem.riders["revenue"] + abs(relaxation.prices.riders) + 1e-9
    scores = np.where(doubt > _WHOLE, doubt * (stakes[:, None] + stakes), 0.0)
    if not scores.any():
        return []
    if scores.diagonal().max() > scores.max() / 2:
        rider = int(scores.diagonal().argmax())
        return [rows.narrowed(rider, lower=1), rows.narrowed(rider, upper=0)]
    pair = tuple(int(rider) for rider in np.unravel_index(scores.argmax(), scores.shape))
    return [
        rows.with_subsets(SubsetRow(pair, 1.0, 1.0)),
        rows.with_subsets(SubsetRow(pair, -math.inf, 0.0)),
    ]

"""Lags that keep to ride limits. `schedule` says what a lag is."""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple


class Span(NamedTuple):
    """A rider's two calls, and by how much the lag may rise between them."""

    pickup: int
    dropoff: int
    allowance: float


def delay_pickups(
    floors: Sequence[float], ceilings: Sequence[float], spans: Sequence[Span]
) -> list[float]:
    """The least lags that keep each rider's idling aboard within the allowance.

    A drop-off pulls up the lags back to its pickup and no later ones, so one backward pass does.
    """
    ending_at = defaultdict(list)
    for span in spans:
        if span.allowance != math.inf:
            ending_at[span.dropoff].append((span.pickup, max(span.allowance, 0)))
    lags = list(floors)
    pulls: list[tuple[float, int]] = []
    for position in reversed(range(max(ending_at, default=-1) + 1)):
        while pulls and pulls[0][1] > position:
            heapq.heappop(pulls)
        if pulls:
            lags[position] = min(max(floors[position], -pulls[0][0]), ceilings[position])
        for pickup, allowance in ending_at.get(position, ()):
            heapq.heappush(pulls, (allowance - lags[position], pickup))
    return lags


def hasten_dropoffs(
    floors: Sequence[float], ceilings: Sequence[float], spans: Sequence[Span]
) -> list[float]:
    """The greatest such lags: the least of the route that runs backwards in time."""
    last = len(floors) - 1
    mirrored = [Span(last - span.dropoff, last - span.pickup, span.allowance) for span in spans]
    return _mirror(delay_pickups(_mirror(ceilings), _mirror(floors), mirrored))


def _mirror(lags: Sequence[float]) -> list[float]:
    return [-lag for lag in reversed(lags)]

"""Rounded capacity cuts. They are too many to list, so only those that the LP breaks are added."""

from collections.abc import Iterator, Mapping

import numpy as np
from pulp import lpSum

from ...jit.arrays import Floats
from ..variables import Model, Rows, weighted

_UNUSED, _LEAST_VIOLATION = 1e-4, 0.05
_LARGEST_SET = 20


def cut_trips(m: Model, value: Mapping[str, float]) -> Rows:
    """Strengthens (12): nine riders take three trips in cars for four, not two and a quarter.

    So vehicles enter a set of pickups, or of drop-offs, at least that often. `value` is the
    LP's solution, by the variables' names.
    """
    n, seats = m.graph.n, m.graph.load[: m.graph.n, 0]
    if not (capacity := max(pool.room[0] for pool in m.pools)):
        return
    served, driven = np.array([value[s.name] for s in m.s]), np.zeros((2 * n, 2 * n))
    for arc, xs in m.between.items():
        driven[arc] = sum(value[x.name] for x in xs)
    for side, first in (("pickups", 0), ("dropoffs", n)):
        among = driven[first : first + n, first : first + n]
        for riders in _worst_sets(among, served, seats, capacity):
            trips, saved = _trips(seats[riders], capacity)
            stops = [first + r for r in riders]
            inside = lpSum(x for i in stops for j in stops for x in m.between.get((i, j), []))
            entries = lpSum(m.s[r] for r in riders) - inside
            spared = weighted(zip(saved, (1 - m.s[r] for r in riders), strict=True))
            yield "_".join([side, *(f"{r + 1}" for r in riders)]), entries >= trips - spared


def _trips(seats: np.ndarray, capacity: int) -> tuple[int, Floats]:
    """The trips that these parties need, and how many each saves at most by being declined."""
    full_trips, rest = divmod(int(seats.sum()) - 1, capacity)
    return full_trips + 1, np.minimum(seats / (rest + 1), full_trips + 1)


def _worst_sets(
    driven: Floats, served: Floats, seats: np.ndarray, capacity: int
) -> list[list[int]]:
    """Of the sets that grow from each rider, the one that lacks the most entries, if any does."""

    def lack(riders: list[int]) -> float:
        trips, saved = _trips(seats[riders], capacity)
        entries = served[riders].sum() - driven[np.ix_(riders, riders)].sum()
        return float(trips - saved @ (1 - served[riders]) - entries)

    links, seeds = driven + driven.T, np.flatnonzero(served > _UNUSED).tolist()
    worst = {tuple(max(_growing_sets(links, seed), key=lack)) for seed in seeds}
    return [riders for riders in map(list, sorted(worst)) if lack(riders) > _LEAST_VIOLATION]


def _growing_sets(links: Floats, rider: int) -> Iterator[list[int]]:
    """Each adds the rider with the strongest links to the set before."""
    riders: list[int] = []
    pull = np.zeros(len(links))
    while not riders or (pull[rider] > _UNUSED and len(riders) < _LARGEST_SET):
        riders.append(rider)
        yield sorted(riders)
        pull += links[rider]
        pull[rider] = -np.inf
        rider = int(pull.argmax())

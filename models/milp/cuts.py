"""Cuts: rows that every plan meets, and that tighten the LP bound.

`CUTS` go with the printed equations, `cut_trips` with the flows, and `cut_conflict` with both.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
from pulp import lpSum

from ..jit.arrays import Floats
from .graph import Mask
from .tightening import Tightening
from .variables import LEAST_TERM, Family, Model, Rows, VehicleModel, weighted

_UNUSED, _LEAST_VIOLATION = 1e-4, 0.05
_LARGEST_SET = 20


def cut_two_cycle(m: VehicleModel) -> Rows:
    """No route drives from i to j and back."""
    for (i, j), there in m.between.items():
        if back := m.between.get((j, i)):
            yield f"{i + 1}_{j + 1}", lpSum(there + back) <= m.s[i % m.graph.n]


def cut_arrival(m: VehicleModel) -> Rows:
    """The stops before and after narrow a stop's window (Desrochers and Laporte 1991)."""
    earliest, latest, step = m.graph.earliest, m.graph.latest, m.graph.step
    delays, advances = defaultdict(list), defaultdict(list)
    for (_, i, j), x in m.x.items():
        if j in m.stops and (delay := earliest[i] + step[i, j] - earliest[j]) > LEAST_TERM:
            delays[j].append((delay, x))
        if i in m.stops and (advance := latest[i] + step[i, j] - latest[j]) > LEAST_TERM:
            advances[i].append((advance, x))
    for i, terms in delays.items():
        yield f"{i + 1}_earliest", m.B[i] - weighted(terms) >= float(earliest[i])
    for i, terms in advances.items():
        yield f"{i + 1}_latest", m.B[i] + weighted(terms) <= float(latest[i])


def cut_waiting(m: VehicleModel) -> Rows:
    """A vehicle that drives from i to j waits at least from the close of i to the opening of j."""
    graph = m.graph
    for h in m.vehicles:
        waits = [
            (wait, m.x[h, i, j])
            for i, j in m.driven(h)
            if (wait := graph.earliest[j] - graph.latest[i] - graph.step[i, j]) > LEAST_TERM
        ]
        if waits:
            yield f"{h + 1}", m.w[h] >= weighted(waits)


CUTS = (cut_two_cycle, cut_arrival, cut_waiting)


def conflict_cuts(tightening: Tightening) -> Family:
    def cut_conflict(m: Model) -> Rows:
        """Strengthens (8) to (12): a group of riders in conflict takes a vehicle for each."""
        for h, pool in enumerate(m.pools):
            conflicts = np.logical_and.reduce([tightening.conflicts(car) for car in set(pool.cars)])
            unused = lpSum(m.x[h, start, pool.end] for start in pool.starts)
            riders = [i for i in m.riders if m.leaving[h, i]]
            for number, clique in enumerate(_cliques(riders, conflicts), start=1):
                served = lpSum(x for i in clique for x in m.leaving[h, i])
                yield f"{h + 1}_{number}", served + unused <= len(pool.cars)

    return cut_conflict


def _cliques(riders: list[int], conflicts: Mask) -> Iterator[tuple[int, ...]]:
    """For each rider, a group around them in which all are in conflict, grown greedily."""
    seen = set()
    for first in riders:
        clique, candidates = [first], np.array(riders)
        while len(candidates := candidates[conflicts[clique[-1], candidates]]):
            clique.append(int(candidates[0]))
        if (members := tuple(sorted(clique))) not in seen:
            seen.add(members)
            yield members


def cut_trips(m: Model, value: Mapping[str, float]) -> Rows:
    """Strengthens (12): nine riders take three trips in cars for four, not two and a quarter.

    So vehicles enter a set of pickups, or of drop-offs, at least that often. These rounded capacity
    cuts are too many to list; it gives those that the LP's `value`, by variable name, breaks.
    """
    n, seats = m.graph.n, m.q[: m.graph.n, 0]
    if not (capacity := int(m.room[:, 0].max())):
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

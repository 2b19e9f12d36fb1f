"""Rows that keep an optimal plan and raise the LP bound or shrink the search."""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np
from pulp import lpSum

from .graph import Mask
from .tightening import Tightening
from .variables import Model, Rows, weighted

# A smaller term gains nothing, and one near HiGHS's tolerance misleads it.
_LEAST_TERM = 1e-2


def cut_families(tightening: Tightening) -> list[Callable[[Model], Rows]]:
    def cut_conflict(m: Model) -> Rows:
        """Of riders who cannot share a route, a vehicle serves one at most, if it sets out."""
        for h, car in enumerate(m.graph.cars):
            riders = [i for i in m.riders if (h, i) in m.y]
            unused = m.x[h, car.start, car.end]
            for number, clique in enumerate(_cliques(riders, tightening.conflicts(car)), start=1):
                yield f"{h + 1}_{number}", lpSum(m.y[h, i] for i in clique) + unused <= 1

    return [cut_assignment, cut_conflict, cut_symmetry, cut_two_cycle, cut_arrival, cut_waiting]


def cut_assignment(m: Model) -> Rows:
    """Defines y. Branching on who serves whom settles more than branching on one arc."""
    for h in m.vehicles:
        for i in m.riders:
            if m.leaving[h, i]:
                m.y[h, i] = m.binary(f"y_{h + 1}_{i + 1}")
                yield f"{h + 1}_{i + 1}", m.y[h, i] == lpSum(m.leaving[h, i])


def cut_symmetry(m: Model) -> Rows:
    """Identical vehicles are ordered by the first rider that each serves."""
    cars = m.graph.cars
    for (h, i), y in m.y.items():
        if h > 0 and cars[h] == cars[h - 1]:
            earlier = lpSum(m.y[h - 1, j] for j in range(i) if (h - 1, j) in m.y)
            yield f"{h + 1}_{i + 1}", y <= earlier


def cut_two_cycle(m: Model) -> Rows:
    """No route drives from i to j and back."""
    for (i, j), there in m.between.items():
        if back := m.between.get((j, i)):
            yield f"{i + 1}_{j + 1}", lpSum(there + back) <= m.s[i % m.graph.n]


def cut_arrival(m: Model) -> Rows:
    """The stops before and after narrow a stop's window (Desrochers and Laporte 1991)."""
    earliest, latest, step = m.graph.earliest, m.graph.latest, m.graph.step
    delays, advances = defaultdict(list), defaultdict(list)
    for (_, i, j), x in m.x.items():
        if j in m.stops and (delay := earliest[i] + step[i, j] - earliest[j]) > _LEAST_TERM:
            delays[j].append((delay, x))
        if i in m.stops and (advance := latest[i] + step[i, j] - latest[j]) > _LEAST_TERM:
            advances[i].append((advance, x))
    for i, terms in delays.items():
        yield f"{i + 1}_earliest", m.B[i] - weighted(terms) >= float(earliest[i])
    for i, terms in advances.items():
        yield f"{i + 1}_latest", m.B[i] + weighted(terms) <= float(latest[i])


def cut_waiting(m: Model) -> Rows:
    """A vehicle that drives from i to j waits at least from the close of i to the opening of j."""
    graph = m.graph
    for h in m.vehicles:
        waits = [
            (wait, m.x[h, i, j])
            for i, j in m.driven(h)
            if (wait := graph.earliest[j] - graph.latest[i] - graph.step[i, j]) > _LEAST_TERM
        ]
        if waits:
            yield f"{h + 1}", m.w[h] >= weighted(waits)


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

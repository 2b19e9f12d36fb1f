"""Crossover that inherits whole routes, after Nagata and Kobayashi's selective route exchange."""

from collections import Counter

import numpy as np

from ...models.routing.problem import Problem
from .individual import Routes, first_vehicles


def cross(problem: Problem, host: Routes, donor: Routes, rng: np.random.Generator) -> Routes:
    """The host, with a few of the donor's routes in place of those most like them.

    A donated route brings its riders along, out of the host's other routes. The riders of a
    replaced route who are not on a donated one are left unserved, for education to place.
    """
    n = len(problem.riders)
    child, gifts = host.to_lists(), donor.to_lists()
    known = {tuple(stops) for stops in child}
    novel = [vehicle for vehicle in donor.used.tolist() if tuple(gifts[vehicle]) not in known]
    host_of, donor_of = host.vehicle_of(n).tolist(), donor.vehicle_of(n).tolist()
    first = first_vehicles(problem)

    # For each of the donor's routes, how many riders without a seat it would take.
    orphans: Counter[int] = Counter()
    replaced: dict[int, list[int]] = {}
    for _ in range(rng.integers(1, len(novel) // 2 + 2) if novel else 0):
        giver = max(novel, key=lambda vehicle: orphans[vehicle] + 2 * rng.random())
        novel.remove(giver)
        vehicle_type = np.searchsorted(first, giver, side="right") - 1
        shared = Counter(host_of[node] for node in gifts[giver] if node < n)
        free = [v for v in range(first[vehicle_type], first[vehicle_type + 1]) if v not in replaced]
        taker = max(free, key=lambda vehicle: (shared[vehicle], bool(child[vehicle])))
        orphans.update(donor_of[node] for node in child[taker] if node < n)
        replaced[taker] = gifts[giver]

    moved = {node for stops in replaced.values() for node in stops}
    return Routes.from_lists(
        [
            replaced.get(vehicle) or [node for node in stops if node not in moved]
            for vehicle, stops in enumerate(child)
        ]
    )

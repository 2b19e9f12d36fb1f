"""Several threads on one plan: each anneals the routes of a region, and the regions move."""

import threading
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from ...models.kernels.records import Floats
from .budget import Budget, Stage
from .individual import Individual, Routes
from .kernels.sets import Indices
from .searcher import Searcher
from .setting import Setting

_FEWEST_RIDERS_EACH, _FEWEST_ROUTES_EACH = 100, 5
_ITERATIONS_PER_SHIFT, _ITERATIONS_PER_STEP = 750, 100
_FEWEST_SHIFTS = 8
_SHARE_IN_FOCUS = 0.2


class _Region(NamedTuple):
    vehicles: Indices
    riders: Indices
    seeds: Indices


class Team:
    def __init__(
        self,
        setting: Setting,
        budget: Budget,
        searchers: list[Searcher],
        pool: Executor,
        rng: np.random.Generator,
    ) -> None:
        self._setting, self._budget, self._searchers = setting, budget, searchers
        self._pool, self._rng = pool, rng
        self._instance = instance = setting.network.instance
        self._pickups = np.array([request.pickup.location for request in instance.requests])
        by_time = np.argsort(setting.problem.nodes["earliest"][: setting.n], kind="stable")
        self._turn = np.argsort(by_time) / setting.n
        by_kind = [vehicle for kind in setting.network.fleet for vehicle in kind]
        self._starts = np.array([instance.vehicles[vehicle].start for vehicle in by_kind])

    @staticmethod
    def useful_size(riders: int, threads: int) -> int:
        return max(1, min(threads, riders // _FEWEST_RIDERS_EACH))

    def can_share(self, individual: Individual) -> bool:
        return self._size_for(individual) > 1

    def anneal(
        self, plan: Individual, fleet: Indices, stage: Stage, temperature: float
    ) -> Individual:
        """One shift. Returns where the search stands, not the best plan on the way."""
        regions = self._regions(plan, fleet)
        total = self._budget.allow(
            min(len(regions) * _ITERATIONS_PER_SHIFT, 1 + stage.iterations / _FEWEST_SHIFTS)
        )
        someone_is_done = threading.Event()

        def work(index: int) -> tuple[int, Individual]:
            searcher, region = self._searchers[index], regions[index]
            searcher.load(plan.routes, region.vehicles, region.riders)
            searcher.focus(region.seeds)
            share, made = (total + index) // len(regions), 0
            # Against the clock nobody waits for the slowest; otherwise a seed must repeat.
            while made < share and not (self._budget.is_timed and someone_is_done.is_set()):
                made += searcher.anneal(min(_ITERATIONS_PER_STEP, share - made), temperature)
                if self._budget.run.is_over:
                    break
            someone_is_done.set()
            return made, searcher.current()

        counts, parts = zip(*self._pool.map(work, range(len(regions))), strict=True)
        self._budget.iterations += sum(counts)
        return _merged(parts)

    def _size_for(self, plan: Individual) -> int:
        return min(len(self._searchers), len(plan.routes.used) // _FEWEST_ROUTES_EACH)

    def _regions(self, plan: Individual, fleet: Indices) -> list[_Region]:
        """Bands between two random places, with as many routes each.

        Routes cross the whole area, so they are placed by where they are around one moment, and
        the search keeps to the riders of that time.
        """
        count, used, n = max(1, self._size_for(plan)), plan.routes.used, self._setting.n
        anchors = self._rng.choice(self._pickups, 2)
        rider_at, vehicle_at = (self._position(anchors, at) for at in (self._pickups, self._starts))
        # Measured round a circle, so that the first and the last riders get their turns too.
        remoteness = abs((self._turn - self._rng.random() + 0.5) % 1 - 0.5) * 2
        weights = np.exp(-((remoteness / _SHARE_IN_FOCUS) ** 2))
        vehicle_of = plan.routes.vehicle_of(n)
        served = vehicle_of >= 0
        total, weight = (
            np.bincount(vehicle_of[served], values[served], len(vehicle_at))
            for values in (weights * rider_at, weights)
        )
        vehicle_at[used] = total[used] / weight[used]

        bands = np.array_split(used[np.argsort(vehicle_at[used], kind="stable")], count)
        borders = [vehicle_at[band[0]] for band in bands[1:]]
        vehicle_band = np.searchsorted(borders, vehicle_at)
        for band, vehicles in enumerate(bands):
            vehicle_band[vehicles] = band
        rider_band = np.where(served, vehicle_band[vehicle_of], np.searchsorted(borders, rider_at))
        regions = []
        for band in range(count):
            riders = np.flatnonzero(rider_band == band)
            seeds = riders[np.argsort(remoteness[riders])[: 1 + int(_SHARE_IN_FOCUS * len(riders))]]
            regions.append(_Region(fleet[vehicle_band[fleet] == band], riders, seeds))
        return regions

    def _position(self, anchors: Indices, places: Indices) -> Floats:
        """It needs distances alone, so it works on a matrix too."""
        distances, _ = self._instance.legs(anchors[:, None], places)
        return distances[0] - distances[1]


def _merged(parts: tuple[Individual, ...]) -> Individual:
    """Each part leaves the others' vehicles idle."""
    width = max(part.routes.stops.shape[1] for part in parts)
    stops = np.zeros((len(parts[0].routes.sizes), width), np.int32)
    for routes in (part.routes for part in parts):
        stops[routes.used, : routes.stops.shape[1]] = routes.stops[routes.used]
    sizes = np.add.reduce([part.routes.sizes for part in parts], dtype=np.int32)
    return Individual(
        Routes(stops, sizes),
        sum(part.profit for part in parts),
        sum(part.missing for part in parts),
    )

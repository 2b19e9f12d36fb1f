"""Several threads on one plan: each anneals the routes of a region, and the regions move."""

import threading
from concurrent.futures import Executor

import numpy as np

from ...models.kernels.records import Floats
from .budget import Budget, Stage
from .individual import Individual, Routes
from .kernels.sets import Indices
from .searcher import Searcher
from .setting import Setting

_FEWEST_RIDERS_EACH, _FEWEST_ROUTES_EACH = 100, 5
_ITERATIONS_PER_SHIFT, _ITERATIONS_PER_STEP = 1500, 150
_FEWEST_SHIFTS = 8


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
            searcher, (vehicles, riders) = self._searchers[index], regions[index]
            searcher.load(plan.routes, vehicles, riders)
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

    def _regions(self, plan: Individual, fleet: Indices) -> list[tuple[Indices, Indices]]:
        """Vehicles and riders in bands between two random places, as many routes in each band."""
        count, used = max(1, self._size_for(plan)), plan.routes.used
        anchors = self._rng.choice(self._pickups, 2)
        rider_at, vehicle_at = (
            self._position(anchors, places) for places in (self._pickups, self._starts)
        )
        vehicle_of = plan.routes.vehicle_of(self._setting.n)
        served = vehicle_of >= 0
        sums = np.bincount(vehicle_of[served], rider_at[served], len(vehicle_at))
        vehicle_at[used] = sums[used] / (plan.routes.sizes[used] / 2)

        ranked = used[np.argsort(vehicle_at[used], kind="stable")]
        bands = np.array_split(ranked, count)
        borders = [vehicle_at[band[0]] for band in bands[1:]]
        vehicle_band = np.searchsorted(borders, vehicle_at)
        for number, band in enumerate(bands):
            vehicle_band[band] = number
        rider_band = np.where(served, vehicle_band[vehicle_of], np.searchsorted(borders, rider_at))
        return [
            (fleet[vehicle_band[fleet] == band], np.flatnonzero(rider_band == band))
            for band in range(count)
        ]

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

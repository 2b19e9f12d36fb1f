"""The trips that labelling has found, and sums over all ways to chain them into routes."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...jit.arrays import Floats, Indices, Records, record_type
from ...jit.decorators import kernel
from .labelling import Labels
from .relaxation import HubModel

# Its places, the tick at which it leaves the first, and that from which it may leave the second.
TRIP = record_type(origin=np.int64, target=np.int64, leaves=np.int64, ready=np.int64)
# In scales. At this temperature a soft maximum is as good as a hard one.
FROZEN = 1e-4


class Chains:
    """Chains of trips from the origin to an end. All amounts are logarithms of sums of weights."""

    def __init__(self, model: HubModel, trips: Records) -> None:
        self._origin, self._places = model.origin, len(model.places)
        moments = np.column_stack([2 * trips["leaves"] + 1, 2 * trips["ready"]])
        self._events = moments.argsort(axis=None)
        self._ends = np.column_stack([trips["origin"], trips["target"]])
        self._backwards = self._events[::-1] ^ 1, self._ends[:, ::-1].copy()
        self._before, self._gains = np.empty((2, len(trips)))

    def to_ends(self, gains: Floats) -> Floats:
        """By vehicle type, if each trip adds its gain."""
        levels, self._gains = np.full(self._places, -math.inf), gains
        levels[self._origin] = 0.0
        _sweep(self._events, self._ends, gains, levels, self._before)
        return levels[self._origin + 1 :]

    def through(self, at_ends: Floats) -> Floats:
        """After `to_ends`: by trip, if each end adds its amount too."""
        levels = np.append(np.full(self._origin + 1, -math.inf), at_ends)
        after = np.empty(len(self._gains))
        _sweep(*self._backwards, self._gains, levels, after)
        return self._before + self._gains + after


@kernel
def _sweep(events: Indices, ends: Indices, gains: Floats, levels: Floats, before: Floats) -> None:
    """Event 2t is the start of trip t, and 2t + 1 its end. `levels` is by place."""
    for event in events:
        trip, place = event >> 1, ends[event >> 1, event & 1]
        if event & 1:
            level = before[trip] + gains[trip]
            high, low = max(level, levels[place]), min(level, levels[place])
            levels[place] = high + math.log1p(math.exp(low - high)) if low > high - 20 else high
        else:
            before[trip] = levels[place]


class Trips:
    """`visits[trip, stop]` says how often it serves that stop."""

    def __init__(
        self, model: HubModel, records: Records, costs: Floats, visits: sparse.csr_array
    ) -> None:
        self._model, self._records, self.costs, self.visits = model, records, costs, visits

    @staticmethod
    def none(model: HubModel) -> "Trips":
        visits = sparse.csr_array((0, len(model.stops)))
        return Trips(model, np.zeros(0, TRIP), np.zeros(0), visits)

    def __add__(self, other: "Trips") -> "Trips":
        """Of trips that differ only in cost, the cheapest is kept."""
        records = np.concatenate([self._records, other._records])
        costs = np.concatenate([self.costs, other.costs])
        visits = sparse.vstack([self.visits, other.visits], format="csr")
        hashes = visits @ np.random.default_rng(0).integers(2**40, size=visits.shape[1])
        keys = np.column_stack([hashes, records.view(np.int64).reshape(len(records), -1)])
        order = np.lexsort([costs, *keys.T])
        is_first = np.append(True, np.diff(keys[order], axis=0).any(axis=1))
        return Trips(self._model, records, costs, visits).take(order[is_first])

    def gains(self, prizes: Floats, temperature: float) -> Floats:
        """By vehicle type and in temperatures, the soft maximum of its chains and the empty one."""
        gains = (self.visits @ prizes - self.costs) / temperature
        return np.logaddexp(0.0, self.chains.to_ends(gains))

    def take(self, trips: NDArray[np.intp]) -> "Trips":
        return Trips(self._model, self._records[trips], self.costs[trips], self.visits[trips])

    @cached_property
    def chains(self) -> Chains:
        return Chains(self._model, self._records)


def best_trips(model: HubModel, labels: Labels, per_stop: int) -> Trips:
    """For each last stop, the trips of those chains that come nearest to a vehicle type's best."""
    count, records = len(model.stops), labels.records[: labels.progress[0].used]
    arrivals = records[(records["at"] >= count) & (records["parent"] > 0)]
    sources, trips = records[arrivals["source"]], np.zeros(len(arrivals), TRIP)
    trips["origin"], trips["target"] = sources["at"] - count, arrivals["at"] - count
    trips["leaves"], trips["ready"] = sources["time"], arrivals["time"]
    gains = arrivals["value"] - np.where(trips["origin"] == model.origin, 0.0, sources["value"])
    chains = Chains(model, trips)
    merits = chains.through(-chains.to_ends(gains / (FROZEN * labels.scale)))
    # Trips without riders join the others up, so each pair of places has its own share.
    last = records["at"][arrivals["parent"]]
    kinds = last + (last >= count) * len(model.places) * trips["target"]
    order = np.lexsort([-merits, kinds])
    ranks = np.arange(len(order)) - np.searchsorted(kinds[order], kinds[order])
    chosen = order[(ranks < per_stop) & np.isfinite(merits[order])]

    visits, trip, label = [], np.arange(len(chosen)), arrivals["parent"][chosen]
    while len(trip):
        is_at_stop = records["at"][label] < count
        trip, label = trip[is_at_stop], label[is_at_stop]
        visits.append([trip, records["at"][label]])
        label = records["parent"][label]
    entries = np.hstack(visits)
    table = sparse.csr_array((np.ones(entries.shape[1]), entries), shape=(len(chosen), count))
    return Trips(model, trips[chosen], table @ labels.prizes - gains[chosen], table)

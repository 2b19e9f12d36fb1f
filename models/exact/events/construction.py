"""Building an event graph within limits on its size, on time and on memory."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...jit.arrays import Amounts, Ints, Records
from ...jit.heap import ENTRY
from ..graph import as_words
from ..kernels.records import FINISHED, FULL, NONE
from ..limits import Limits
from ..tasks import aboard_keys
from .kernels.building import CROWDED, FOUND, TALLY, Site, extend_states, fill_table
from .kernels.records import STATE
from .seating import Seating

_WORK_PER_CALL = 200_000
_MOST_ABOARD = 15
_ARCS_PER_STATE = 4
# A graph's size is its states and this share of its arcs, which take less work each.
ARC_SHARE = 1 / 8


@dataclass(frozen=True)
class EventGraph:
    """States in order of their earliest times, with how many are aboard and what they need."""

    states: Records
    riders: NDArray[np.int8]
    needs: Amounts
    arcs: sparse.csr_array
    # By vehicle kind.
    starts: Ints

    def __len__(self) -> int:
        return len(self.states)

    @property
    def size(self) -> float:
        return float(len(self) + ARC_SHARE * self.arcs.nnz)


def build_events(seating: Seating, limits: Limits, largest: float) -> EventGraph | None:
    """None if it would be too large."""
    n, site = len(seating.riders), _new_site(seating)
    tally = site.tally[0]
    while (
        outcome := extend_states(seating.problem, seating.graph, site, _WORK_PER_CALL)
    ) != FINISHED:
        limits.check_time()
        if outcome == CROWDED or tally.found + ARC_SHARE * tally.arcs > largest:
            return None
        if outcome == FULL and not _grow(site, n, limits):
            return None
    return _finish(site, (len(seating.graph.nodes) - 2 * n) // 2, seating.problem.needs, limits)


def _new_site(seating: Seating) -> Site:
    graph, n = seating.graph, len(seating.riders)
    room = 1 << (2 * len(graph.nodes) + 1024).bit_length()
    fewest_seats = np.cumsum(np.sort(graph.nodes["load"][:n]))
    most_aboard = int(np.sum(fewest_seats <= seating.problem.vehicle_types["capacity"].max()))
    width = min(most_aboard, _MOST_ABOARD) + 2
    site = Site(
        states=np.zeros(room, FOUND),
        aboard=np.zeros((room, width), np.int16),
        rides_left=np.zeros((room if seating.remembers_rides else 1, width)),
        slots=np.full(room, NONE, np.int32),
        node_keys=aboard_keys(graph),
        heap=np.zeros(room, ENTRY),
        first_arc=np.zeros(room, np.int32),
        targets=np.zeros(_ARCS_PER_STATE * room, np.int32),
        tally=np.zeros(1, TALLY),
        included=as_words(~seating.is_free[seating.riders]),
        cabins=seating.cabins,
        times=np.zeros(width + 1),
        busy=np.zeros(width + 1),
        tried=np.zeros(width + 1, np.int32),
    )
    vehicle_types = (len(graph.nodes) - 2 * n) // 2
    starts, heap = site.states[:vehicle_types], site.heap[1 : vehicle_types + 1]
    starts["node"], starts["rank"] = 2 * n + np.arange(vehicle_types), NONE
    starts["earliest"] = graph.nodes["earliest"][starts["node"]]
    heap["number"] = np.argsort(starts["earliest"], kind="stable")
    heap["key"] = starts["earliest"][heap["number"]]
    site.heap[0].number = site.tally[0].found = vehicle_types
    fill_table(site)
    return site


def _grow(site: Site, n: int, limits: Limits) -> bool:
    """Double what is full, in place. False if there is no memory for that."""
    needs_arcs = site.tally[0].arcs + n > len(site.targets)
    by_state = [site.states, site.aboard, site.slots, site.heap, site.first_arc]
    by_state += [site.rides_left] if len(site.rides_left) > 1 else []
    arrays = [site.targets] if needs_arcs else by_state
    if not limits.has_room_for(sum(array.nbytes for array in arrays)):
        return False
    for array in arrays:
        array.resize((2 * len(array), *array.shape[1:]), refcheck=False)
    if not needs_arcs:
        site.slots[:] = NONE
        fill_table(site)
    return True


def _finish(site: Site, vehicle_types: int, by_rider: Amounts, limits: Limits) -> EventGraph | None:
    count, arcs = int(site.tally[0].found), int(site.tally[0].arcs)
    resources = by_rider.shape[1]
    if not limits.has_room_for((STATE.itemsize + 16 + 24 * resources) * count + 13 * arcs):
        return None
    found = site.states[:count]
    ranks = found["rank"].copy()
    states, riders = np.zeros(count, STATE), np.zeros(count, np.int8)
    for field in ("earliest", "load", "node"):
        states[field][ranks] = found[field]
    riders[ranks] = found["riders"]
    entries = np.ones(arcs, bool), ranks[site.targets[:arcs]], site.first_arc[: count + 1].copy()
    needs = np.zeros((count, resources), np.int64)
    for place in range(riders.max() if resources else 0):
        is_taken = found["riders"] > place
        needs[ranks[is_taken]] += by_rider[site.aboard[:count][is_taken, place]]
    links = sparse.csr_array(entries, (count, count))
    return EventGraph(states, riders, needs, links, ranks[:vehicle_types].copy())

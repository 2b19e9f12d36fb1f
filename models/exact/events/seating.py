"""Whose states the event graph holds: whole vehicles, or vehicles split into tracks.

Where too many groups could share a vehicle, its seats are split into *tracks* of a few seats each.
Every route can be dealt out to its vehicle's tracks, a large party in pieces. A track that drives
only to its own stops is no longer and no later than the route. So if each track pays for its
share of the seats, and none for waiting, the tracks together earn at least what the route does.
A rider who takes no seat is in no track, and rides for free.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...jit.arrays import Floats, Ints, Records
from ...routing.network import Network
from ...routing.problem import Problem
from ..graph import as_words, least_distances, new_graph
from ..kernels.records import Graph
from ..limits import Limits
from ..vehicle_types import alike_but_for_start, cabin_of

# A rider who could be served this often within the windows would keep a sweep going round.
_MOST_REPEATS = 25
# Shifts that stand for a duration limit exceed it by this share, or by more if they would be many.
_OVERLAP, _MOST_SHIFTS = 0.025, 32
_SPLIT = "of split vehicles"


class Shift(NamedTuple):
    """The earliest departure and the latest finish."""

    opening: float
    closing: float


class Track(NamedTuple):
    """What one sweep prices: `copies` equal tracks in each vehicle of some kinds."""

    vehicle_types: Ints
    # Each route lies within one of them.
    shifts: list[Shift]
    # A kind in `Seating.problem` that has the track's seats and resources.
    cabin: int
    distance_cost: float
    cost_share: float = 1.0
    copies: int = 1


@dataclass(frozen=True)
class Seating:
    """The graph's rider p is the piece `shares[p]` of the instance's rider `riders[p]`."""

    problem: Problem
    graph: Graph
    tracks: list[Track]
    riders: NDArray[np.intp]
    shares: Floats
    # The instance's riders whom the graph leaves out, and who are taken to ride at no cost.
    is_free: NDArray[np.bool_]
    # How it differs from the event graph proper, if a path stands for only a part of a route.
    relaxation: str = ""
    # Whether states differ by how long their riders have been driven.
    remembers_rides: bool = False

    def prizes(self, by_rider: Floats) -> Floats:
        return by_rider[self.riders] * self.shares

    def only(self, is_kept: NDArray[np.bool_]) -> "Seating":
        return replace(self, is_free=~is_kept)

    def merged(self) -> "Seating":
        """With one sweep for each cabin: any vehicle may take the best end, shift and cost."""
        groups = defaultdict(list)
        for track in self.tracks:
            groups[cabin_of(self.problem, track.cabin), track.cost_share, track.copies].append(
                track
            )
        tracks = []
        for alike in groups.values():
            shifts = [shift for track in alike for shift in track.shifts]
            widest = Shift(min(s.opening for s in shifts), max(s.closing for s in shifts))
            vehicle_types = np.concatenate([track.vehicle_types for track in alike])
            cost = min(track.distance_cost for track in alike)
            tracks.append(
                alike[0]._replace(vehicle_types=vehicle_types, shifts=[widest], distance_cost=cost)
            )
        return replace(self, tracks=tracks)

    @property
    def is_split(self) -> bool:
        return self.relaxation == _SPLIT

    @property
    def cabins(self) -> Ints:
        """A kind for each different cabin."""
        vehicle_types = {cabin_of(self.problem, track.cabin): track.cabin for track in self.tracks}
        return np.array(list(vehicle_types.values()), np.int32)


def whole_vehicles(problem: Problem, graph: Graph) -> Seating:
    n = len(problem.riders)
    return Seating(
        problem, graph, _whole_tracks(problem, graph), np.arange(n), np.ones(n), np.zeros(n, bool)
    )


def split_vehicles(network: Network, graph: Graph, seats: int, limits: Limits) -> Seating:
    problem, n = network.problem, network.n
    parties = problem.nodes["load"][:n]
    pieces = np.where(
        parties <= problem.vehicle_types["capacity"].max(), np.minimum(parties, seats), 0
    )
    riders = np.repeat(np.arange(n), pieces)
    sizes = 1 + np.arange(len(riders)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    order = np.concatenate([riders, n + riders, np.arange(2 * n, len(graph.nodes))])
    limits.reserve_tables(len(order))
    nodes = graph.nodes[order]
    nodes["load"][: 2 * len(riders)] = np.concatenate([sizes, -sizes])
    distance = least_distances(network, graph, limits)[np.ix_(order, order)]
    time = graph.least_time[np.ix_(order, order)]
    split = new_graph(nodes, graph.max_ride[riders], distance, time, time, waiting_cost=0.0)
    # A track takes its part of a party as one piece.
    split.sharers[:] &= as_words(riders[:, None] != riders)

    cabins = np.zeros(seats + 1, problem.vehicle_types.dtype)
    cabins["capacity"] = np.arange(seats + 1)
    tracks = []
    for whole in _whole_tracks(problem, graph):
        capacity = int(problem.vehicle_types[whole.cabin].capacity)
        count, rest = divmod(capacity, seats)
        for size, copies in ((seats, count), (rest, 1)):
            if size and copies:
                tracks.append(whole._replace(cabin=size, cost_share=size / capacity, copies=copies))
    # Tracks know nothing of resources, and their graph keeps companies apart.
    none = np.zeros((seats + 1, 0), np.int64)
    return Seating(
        problem._replace(
            vehicle_types=cabins, needs=none, resources=none, has_loading_constraints=False
        ),
        split,
        tracks,
        riders,
        sizes / parties[riders],
        is_free=parties == 0,
        relaxation=_SPLIT,
    )


def can_repeat_endlessly(graph: Graph) -> NDArray[np.bool_]:
    """By rider. A sweep must give these no prize."""
    n = len(graph.max_ride)
    pickups, dropoffs = np.arange(n), np.arange(n, 2 * n)
    round_trip = graph.least_time[pickups, dropoffs] + graph.least_time[dropoffs, pickups]
    widths = graph.nodes["latest"] - graph.nodes["earliest"]
    return np.minimum(widths[pickups], widths[dropoffs]) >= _MOST_REPEATS * round_trip


def _whole_tracks(problem: Problem, graph: Graph) -> list[Track]:
    groups = alike_but_for_start(problem)
    return [
        Track(
            np.array(vehicle_types, np.int32),
            _shifts(problem.vehicle_types[vehicle_types], graph, _MOST_SHIFTS / len(groups) ** 0.5),
            cabin=vehicle_types[0],
            distance_cost=float(problem.vehicle_types[vehicle_types[0]].distance_cost),
        )
        for vehicle_types in groups
    ]


def _shifts(vehicle_types: Records, graph: Graph, most: float) -> list[Shift]:
    """A sweep knows no duration limit. So it tries staggered shifts that are a little longer."""
    nodes, n, limit = graph.nodes, len(graph.max_ride), float(vehicle_types[0].max_duration)
    opening, closing = (
        float(nodes["earliest"][vehicle_types["start"]].min()),
        float(nodes["latest"][vehicle_types[0].end]),
    )
    # A route that departs outside these times is covered by the first shift or the last.
    first = max(opening, nodes["earliest"][:n].min() - limit)
    last = min(closing - limit, nodes["earliest"][: 2 * n].max())
    if not last - first > _OVERLAP * limit:
        return [Shift(opening, closing)]
    count = math.ceil(min((last - first) / (_OVERLAP * limit), most))
    departures = np.linspace(first, last, count + 1).tolist()
    openings = [opening, *departures[1:-1]]
    closings = [*(departure + limit for departure in departures[1:-1]), closing]
    return list(map(Shift, openings, closings))

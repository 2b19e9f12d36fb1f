"""The requests that may come: like those seen so far, or like those of another day."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....instances import InputError, Instance
from ....instances.clock import SECONDS_PER, seconds_after_midnight
from ....models.jit.arrays import Floats, Records
from ....models.routing.problem import NODE, RIDER
from ....models.solution.plan import Place
from ..fleet.board import Board
from ..fleet.bookings import Booking, bookings_of
from .futures import DRAW, Trips

# A future lasts this many trips' time, but has no fewer and no more requests than these.
_TRIPS_AHEAD, _FEWEST_AHEAD, _MOST_AHEAD = 3.0, 15, 300
# Of the requests in a future, whose weights fall as a parabola.
MEAN_WEIGHT = 2 / 3
# Of the latest requests, so many give the trips and so many the rate, unless the last few
# come twice as fast.
_KEPT_TRIPS, _RATE_SAMPLE, _FEW = 400, 60, 15
# How many trips are made from those, the share that are turned, and among how many ends.
_VARIED_TRIPS, _TURNED, _ENDS = 1000, 0.85, 4
# How far a trip is moved, as a share of the way between two pickups.
_SPREAD = 0.15
# Where the vehicles start tells of the demand as much as so many trips, at most.
_STARTS = 12
# A future counts half if it is drawn from so few trips, or is one of so few.
_DOUBT = 4
# The waits that are reckoned with, in trips' time, where pickups have no deadline.
_LONGEST_WINDOW = 10
# What a required rider is worth in a future, in the cost of an average trip.
_PRIZE = 4


class Demand:
    """An estimate, which `observe` renews.

    Attributes
    ----------
    trips
        Those from which futures are drawn.
    horizon, expected
        How long a future lasts, and how many requests it has on average.
    trip_cost, trip_time, trip_window
        Of a typical trip: its direct drive, and the time from the request to the latest pickup.
    """

    def __init__(self, board: Board, history: Instance | None, rng: np.random.Generator) -> None:
        self._board, self._rng, self._has_history = board, rng, history is not None
        # For each request when it became known, and its records, pickup and distance.
        self._times: list[float] = []
        self._rows: list[tuple[Any, ...]] = []
        starts = board.fleet.problem.nodes[: len(board.vehicles)]
        self._starts = np.unique(_points(starts), axis=0)
        self._shift = 0.0 if history is None else _clock_shift(history, board)
        for each in [] if history is None else _on_this_map(history, board):
            self._add(
                each.known_at - board.origin, board.records_of(each), each.pickup, each.dropoff
            )

    def observe(self, new: Sequence[int], share: float) -> None:
        """Futures will have only this `share` of the requests."""
        board, problem = self._board, self._board.fleet.problem
        for slot in () if self._has_history else new:
            own = problem.nodes[slot], problem.nodes[board.n + slot], problem.riders[slot]
            ends = (board.ground.place(board.stop_at(n).location) for n in (slot, board.n + slot))
            self._add(
                board.now, [*(each.item() for each in own), problem.needs[slot].tolist()], *ends
            )
            del self._times[:-_KEPT_TRIPS], self._rows[:-_KEPT_TRIPS]
        ahead = np.array(self._times) + self._shift - board.now
        coming = int(np.searchsorted(ahead, 0.0, "right"))
        first = max(0, coming - _KEPT_TRIPS // 2) if self._has_history else 0
        self._take(slice(first, first + _KEPT_TRIPS))
        self.horizon, self.expected = _TRIPS_AHEAD * self.trip_time, 0.0
        if self._has_history:
            ahead = ahead[coming:][: round(_MOST_AHEAD / share)]
            self.horizon = max(self.horizon, ahead[:_FEWEST_AHEAD].max(initial=0.0))
            if len(ahead) == round(_MOST_AHEAD / share):
                self.horizon = min(self.horizon, ahead[-1])
            self._ahead = ahead[ahead <= self.horizon]
            self.expected = share * len(self._ahead)
        elif ahead[0] < 0:
            rate, recent = (
                share * _rate(-ahead[-count:], -ahead) for count in (_RATE_SAMPLE, _FEW)
            )
            rate = recent if recent > 2 * rate else rate
            self.expected = float(np.clip(rate * self.horizon, _FEWEST_AHEAD, _MOST_AHEAD))
            self.horizon = self.expected / rate

    def draw(self, futures: int) -> Records:
        """Each is a Poisson process. Later requests weigh less, as they are less sure to come."""
        rng, seen = self._rng, len(self._rows)
        trust = seen / (seen + _DOUBT) * futures / (futures + _DOUBT)
        self._vary()
        counts = rng.poisson(self.expected, futures)
        shape = futures, int(counts.max()) + 1
        shares = np.sort(np.where(np.arange(shape[1]) < counts[:, None], rng.random(shape), 1.0))
        steps = np.r_[0.0, self._ahead if self._has_history else self.horizon]
        ahead = np.interp(shares, np.linspace(0, 1, len(steps)), steps)
        draws = np.zeros(shape, DRAW)
        draws["time"] = self._board.now + ahead
        draws["weight"] = np.where(shares < 1, trust * (1 - (ahead / self.horizon) ** 2), 0.0)
        draws["trip"] = rng.integers(len(self.trips.riders), size=shape)
        return draws

    def place(self, trip: int) -> Place:
        """Of its pickup."""
        if self._board.is_matrix:
            return self._places[trip]
        return self._board.ground.point_of(self.trips.pickups[trip])

    def _add(self, time: float, records: Sequence[Any], pickup: Place, dropoff: Place) -> None:
        distance, _ = self._board.ground.drive(pickup, dropoff)
        self._times.append(time)
        self._rows.append((*records, pickup, distance if distance < np.inf else 0.0))

    def _take(self, rows: slice) -> None:
        board = self._board
        pickups, dropoffs, riders, needs, self._places, lengths = zip(
            *self._rows[rows], strict=True
        )
        self.trips = trips = Trips(
            np.array([*pickups], NODE),
            np.array([*dropoffs], NODE),
            np.array([*riders], RIDER),
            np.array(needs, np.int64),
        )
        times = [trips.riders[name] for name in ("asked", "pickup_due", "dropoff_due")]
        times += [nodes[name] for nodes in trips[:2] for name in ("earliest", "latest")]
        for column in times:
            column -= np.array(self._times[rows])
        self.trip_cost = board.fleet.problem.distance_cost * float(np.mean(lengths))
        self.trip_time = float(trips.riders["direct_ride"].mean())
        window = float(np.median(trips.pickups["latest"]))
        self.trip_window = min(window, _LONGEST_WINDOW * self.trip_time)
        # No price is too high for a required rider, but sums need a finite one.
        prize = _PRIZE * self.trip_cost + 2 * max(each.fixed_cost for each in board.vehicles)
        trips.riders["revenue"] += prize * trips.riders["required"]

    def _vary(self) -> None:
        """A few trips are a poor likeness of the demand, and each would pool too well with itself.

        So each is moved a little, and most are turned towards another's drop-off at about their own
        distance. They keep their length, and with it their fare and their windows. While few are
        known, some begin or head where vehicles start.
        """
        rng, seen, count = self._rng, len(self.trips.riders), _VARIED_TRIPS
        if self._board.is_matrix or seen < 3:
            return
        origins, goals = map(_points, self.trips[:2])
        own, one, other = rng.integers(seen, size=(3, count))
        here, way = origins[own], (goals - origins)[own]
        others = (own[:, None] + rng.integers(1, seen, (count, _ENDS))) % seen
        ends = goals[others]
        if _are_alike(origins[-_RATE_SAMPLE:], goals[-_RATE_SAMPLE:]):
            is_back = rng.random((count, 1)) < 0.5
            here, way = here + way * is_back, np.where(is_back, -way, way)
            ends = np.where(rng.random((count, _ENDS, 1)) < 0.5, ends, origins[others])
        prior = min(len(self._starts), _STARTS)
        for points in (here, ends):
            is_start = rng.random(points.shape[:-1]) < prior / (prior + seen)
            points[is_start] = rng.choice(self._starts, is_start.sum())
        ways = ends - here[:, None]
        length, lengths = np.linalg.norm(way, axis=1), np.linalg.norm(ways, axis=2)
        best = np.arange(count), abs(lengths - length[:, None]).argmin(axis=1)
        turns = (rng.random(count) < _TURNED) & (lengths[best] > 0)
        way[turns] = ways[best][turns] * (length[turns] / lengths[best][turns])[:, None]
        here += _SPREAD * (origins[one] - origins[other])
        self.trips = Trips(*(table[own] for table in self.trips))
        for nodes, moved in zip(self.trips[:2], (here, here + way), strict=True):
            nodes["x"], nodes["y"], nodes["z"] = moved.T


def _rate(sample: Floats, ages: Floats) -> float:
    """Requests that came together at the start of the sample tell nothing of it."""
    since = max(sample[0], ages[ages > 0][-1])
    return np.count_nonzero(ages < since) / since


def _points(nodes: Records) -> Floats:
    return np.column_stack([nodes["x"], nodes["y"], nodes["z"]])


def _are_alike(origins: Floats, goals: Floats) -> bool:
    """Whether trips end where trips begin: an origin is about as near to a goal as to another."""
    to_goals, to_others = (
        np.sort(np.linalg.norm(origins[:, None] - each, axis=2)) for each in (goals, origins)
    )
    return bool(to_goals[:, 0].mean() <= 1.5 * to_others[:, 1].mean())


def check_history(history: Instance, instance: Instance) -> None:
    has_points = history.locations and instance.locations
    times = history.units.time, instance.units.time
    fault = ""
    if not history.requests:
        fault = "has no requests"
    elif all(times) and times[0] != times[1]:
        fault = f"its times are in {times[0]}, and the instance's in {times[1]}"
    elif has_points and history.is_geographic != instance.is_geographic:
        fault = "only one of it and the instance has longitudes and latitudes"
    elif not has_points and history.travel != instance.travel:
        fault = "without coordinates in both, it needs the instance's matrices"
    if fault:
        raise InputError(fault, "history")


def _on_this_map(history: Instance, board: Board) -> list[Booking]:
    """On another matrix, its places become the nearest locations."""
    bookings, ground = bookings_of(history), board.ground
    if board.is_matrix and history.travel == ground.travel:
        return bookings
    places: list[Place] = list(history.locations)
    if board.is_matrix:
        from scipy.spatial import KDTree

        places = KDTree(ground.locations).query(places)[1].tolist()
    return [
        each._replace(
            pickup=places[each.request.pickup.location],
            dropoff=places[each.request.dropoff.location],
        )
        for each in bookings
    ]


def _clock_shift(history: Instance, board: Board) -> float:
    """What to add to the history's times, so that the times of day agree."""
    clocks = history.units.clock, board.units.clock
    if not all(clocks):
        return 0.0
    then, today = map(seconds_after_midnight, clocks)
    return (then - today) / SECONDS_PER[board.units.time]

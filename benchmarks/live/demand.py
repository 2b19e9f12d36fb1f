"""The requests that may come: like those seen so far, or like those of another day."""

import numpy as np

from ...instances import InputError, Instance
from ...instances.clock import SECONDS_PER, seconds_after_midnight
from ...models.jit.arrays import Floats, Records
from ...models.routing.problem import NODE, RIDER
from ...models.solution.plan import Place
from .board import Board, Booking, bookings_of
from .futures import DRAW, Trips

# A future lasts this many trips' time, but has no fewer and no more requests than these.
TRIPS_AHEAD, FEWEST_AHEAD, MOST_AHEAD = 3.0, 15, 300
# Of the latest requests: so many give the trips, and so many the rate.
KEPT_TRIPS, RATE_SAMPLE = 400, 40
# How far a trip is moved, as a share of the way between two pickups.
SPREAD = 0.1


class Demand:
    """Trips in the order in which they became known.

    Attributes
    ----------
    pool
        Those from which futures are drawn at the moment. `look_ahead` sets it, and the next three.
    horizon, expected
        How long a future lasts, and how many requests it has on average.
    trip_cost, trip_time, trip_window
        Of the pool's trips on average: the direct drive, and the time allowed for the pickup.
    """

    def __init__(self, board: Board, history: Instance | None) -> None:
        self._board, self._is_history = board, history is not None
        self._times: list[float] = []
        self._rows: list[tuple[object, ...]] = []
        self.places: list[Place] = []
        self.horizon = self.expected = self.trip_cost = self.trip_time = self.trip_window = 0.0
        for booking in [] if history is None else _on_this_day(history, board):
            known_at = booking.known_at - board.origin
            self._add(known_at, board.records_of(booking), booking.pickup, booking.dropoff)
        self._shift = 0.0 if history is None else _clock_shift(history, board)

    def observe(self, slot: int) -> None:
        if self._is_history:
            return
        board, problem = self._board, self._board.fleet.problem
        nodes, request = problem.nodes, board.requests[slot]
        records = nodes[slot].item(), nodes[board.n + slot].item(), problem.riders[slot].item()
        ends = (board.ground.place(stop.location) for stop in (request.pickup, request.dropoff))
        self._add(board.now, (*records, problem.needs[slot].tolist()), *ends)
        del self._times[:-KEPT_TRIPS], self._rows[:-KEPT_TRIPS]

    def look_ahead(self) -> None:
        """Estimate the demand from now on."""
        now, times = self._board.now, np.array(self._times) + self._shift
        coming = int(np.searchsorted(times, now, "right"))
        first = max(0, coming - KEPT_TRIPS // 2) if self._is_history else 0
        self._take(first, first + KEPT_TRIPS)
        self.horizon = TRIPS_AHEAD * self.trip_time
        if self._is_history:
            ahead = times[coming : coming + MOST_AHEAD] - now
            enough = ahead[:FEWEST_AHEAD].max(initial=0.0)
            self.horizon = max(self.horizon, enough)
            if len(ahead) == MOST_AHEAD:
                self.horizon = min(self.horizon, ahead[-1])
            self._ahead = ahead[ahead <= self.horizon]
            self.expected = len(self._ahead) if self.horizon else 0.0
            return
        # Requests that came together at the start of the sample tell nothing of the rate.
        since = times[-RATE_SAMPLE:][0]
        if since == now and len(earlier := times[times < now]):
            since = earlier[-1]
        self.expected = 0.0
        if since < now:
            rate = np.count_nonzero(times > since) / (now - since)
            self.expected = float(np.clip(rate * self.horizon, FEWEST_AHEAD, MOST_AHEAD))
            self.horizon = self.expected / rate

    def draw(self, futures: int, rng: np.random.Generator) -> Records:
        """Each is a Poisson process. Later requests weigh less, as they are less sure to come."""
        counts = rng.poisson(self.expected, futures)
        shape = futures, int(counts.max()) + 1
        shares = np.where(np.arange(shape[1]) < counts[:, None], rng.random(shape), 1.0)
        shares.sort()
        ahead = shares * self.horizon
        if self._is_history:
            steps = np.r_[0.0, self._ahead]
            ahead = np.interp(shares, np.linspace(0, 1, len(steps)), steps)
        draws = np.zeros(shape, DRAW)
        draws["time"] = self._board.now + ahead
        draws["weight"] = np.where(shares < 1, 1 - (ahead / self.horizon) ** FADE, 0.0)
        draws["trip"] = rng.integers(len(self.trips.riders), size=shape)
        return draws

    def vary(self, rng: np.random.Generator) -> None:
        """Few trips are a poor likeness of the demand, and each would pool too well with itself.

        So each is moved a little, and most are turned towards another trip's drop-off at about
        their own distance. They keep their length, and with it their fare and windows.
        """
        self.trips, seen = self.pool, len(self.pool.riders)
        if self._board.is_matrix or seen < 3:
            return
        ends = np.array([[nodes[axis] for axis in "xyz"] for nodes in self.pool[:2]])
        origins, goals = ends.transpose(0, 2, 1)
        own, one, other = rng.integers(seen, size=(3, VARIED_TRIPS))
        here, way = origins[own], (goals - origins)[own]
        length = np.linalg.norm(way, axis=1)
        points = goals
        if SYM and _are_alike(origins[-60:], goals[-60:]):
            points = np.vstack([goals, origins])
            is_back = rng.random((VARIED_TRIPS, 1)) < 0.5
            here, way = here + way * is_back, np.where(is_back, -way, way)
        others = (own[:, None] + rng.integers(1, seen, (VARIED_TRIPS, TURNS))) % seen
        others += seen * rng.integers(len(points) // seen, size=others.shape)
        ways = points[others] - here[:, None]
        lengths = np.linalg.norm(ways, axis=2)
        best = np.arange(VARIED_TRIPS), abs(lengths - length[:, None]).argmin(axis=1)
        turns = (rng.random(VARIED_TRIPS) < TURNED) & (lengths[best] > 0)
        way[turns] = ways[best][turns] * (length[turns] / lengths[best][turns])[:, None]
        here += SPREAD * (origins[one] - origins[other])
        self.trips = Trips(*(table[own] for table in self.pool))
        for nodes, moved in zip(self.trips[:2], (here, here + way), strict=True):
            nodes["x"], nodes["y"], nodes["z"] = moved.T

    def place(self, trip: int) -> Place:
        """Of a pickup."""
        board = self._board
        return (
            self.places[trip]
            if board.is_matrix
            else board.ground.point_of(self.trips.pickups[trip])
        )

    def _add(self, time: float, records: tuple[object, ...], pickup: Place, dropoff: Place) -> None:
        distance, _ = self._board.ground.drive(pickup, dropoff)
        self._times.append(time)
        self._rows.append((*records, pickup, distance if distance < np.inf else 0.0))

    def _take(self, first: int, last: int) -> None:
        problem, known = self._board.fleet.problem, np.array(self._times[first:last])
        pickups, dropoffs, riders, needs, places, distances = zip(
            *self._rows[first:last], strict=True
        )
        self.pool = pool = Trips(
            np.array([*pickups], NODE),
            np.array([*dropoffs], NODE),
            np.array([*riders], RIDER),
            np.array(needs, np.int64),
        )
        self.places = list(places)
        times: list[Floats] = [pool.riders[name] for name in ("asked", "pickup_due", "dropoff_due")]
        times += [nodes[name] for nodes in pool[:2] for name in ("earliest", "latest")]
        for column in times:
            column -= known
        self.trip_cost = problem.distance_cost * float(np.mean(distances))
        self.trip_time = float(pool.riders["direct_ride"].mean())
        self.trip_window = float(np.median(pool.pickups["latest"]))
        # No price is too high for a required rider, but sums need a finite one.
        prize = 4 * self.trip_cost + 2 * max(each.fixed_cost for each in self._board.vehicles)
        pool.riders["revenue"] += prize * pool.riders["required"]


FADE = 1.0
VARIED_TRIPS, TURNS, TURNED, SYM = 1000, 4, 0.85, 1


def _are_alike(origins: Floats, goals: Floats) -> bool:
    """Whether trips end where trips begin: an origin is about as near to a goal as to another."""
    to_goals, to_others = (
        np.sort(np.linalg.norm(origins[:, None] - each, axis=2)) for each in (goals, origins)
    )
    return bool(to_goals[:, 0].mean() <= 1.5 * to_others[:, 1].mean())


def check_history(history: Instance, instance: Instance) -> None:
    if not history.requests:
        raise InputError("has no requests", "history")
    for name in ("time", "distance"):
        units = getattr(history.units, name), getattr(instance.units, name)
        if all(units) and units[0] != units[1]:
            raise InputError(
                f"its {name} is in {units[0]}, and the instance's in {units[1]}", "history"
            )
    has_points = history.locations and instance.locations
    if has_points and history.is_geographic != instance.is_geographic:
        raise InputError("only one of it and the instance has longitudes and latitudes", "history")
    if not has_points and history.travel != instance.travel:
        raise InputError("without coordinates, it must have the instance's matrices", "history")


def _on_this_day(history: Instance, board: Board) -> list[Booking]:
    """With its places as the board knows them. On another matrix, those are the nearest."""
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
    if not (history.units.clock and board.units.clock):
        return 0.0
    seconds = seconds_after_midnight(history.units.clock) - seconds_after_midnight(
        board.units.clock
    )
    return seconds / SECONDS_PER[board.units.time]

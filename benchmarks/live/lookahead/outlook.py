"""What routes are worth at one decision, with all that may follow from them."""

import math
from collections.abc import Sequence

import numpy as np

from ....models.jit.arrays import Floats, Indices
from ..fleet.board import Board
from .demand import MEAN_WEIGHT, Demand
from .futures import AS_SENT, BID, Futures, Players, play
from .sketch import FIRST, OUTLINE, STOP

# Of a larger fleet only so many play, on their share of the demand. They are drawn so many times.
MOST_PLAYERS, _DRAWINGS = 32, 8
# So many bids for each request are kept, so that a few vehicles can play without their own.
_KEPT_BIDS = 3
# How many futures' time may follow the present one, and share a fixed cost or past idling with it.
_FEWEST_LEFT, _MOST_LEFT = 1.5, 30.0
# A wait or an empty drive must gain by so many standard errors.
_CAUTION = 2.0
# An empty vehicle may wait for this share of its slack, if that is at least this share of a trip.
_PATIENCE, _LEAST_WAIT = 0.7, 0.25


class Outlook:
    """Sampled futures, in which the fleet has set the prices from its routes as they stood.

    Attributes
    ----------
    surplus
        What a vehicle makes above the prices, on average and per unit of time.
    """

    def __init__(
        self,
        board: Board,
        demand: Demand,
        vehicles: Indices,
        futures: int,
        time_price: float,
        rng: np.random.Generator,
    ) -> None:
        self._board, self._demand = board, demand
        self._values: dict[object, float] = {}
        self._waits: dict[object, float] = {}
        draws, cars = demand.draw(futures), board.cars
        share = 1 / (1 + _futures_left(board, MEAN_WEIGHT * demand.horizon))
        is_idle = cars["is_out"] & (board.fleet.plan.routes["length"] == cars["pinned"] + 2)
        forgiven = (1 - share) * is_idle * (cars["free_at"] - cars["since"])
        bids = np.zeros((*draws.shape, _KEPT_BIDS), BID)
        self._futures = Futures(demand.trips, draws, bids, time_price, share, forgiven)
        surplus, drawings = [], min(_DRAWINGS, futures) if len(vehicles) > MOST_PLAYERS else 1
        for first in range(drawings):
            some = slice(futures * first // drawings, futures * (first + 1) // drawings)
            part = self._futures._replace(draws=draws[some], bids=bids[some])
            players = rng.permutation(vehicles)[:MOST_PLAYERS]
            surplus.append(self._play(part, players, bidding=True))
        self.surplus = float(np.concatenate(surplus).mean()) / demand.horizon

    def earnings(self, vehicle: int, goal: int = AS_SENT) -> Floats:
        """In each future, if it is sent to the pickup of the trip `goal`."""
        return self._play(self._futures, [vehicle], goal)[:, 0]

    def value(self, *vehicles: int) -> float:
        """Of their routes as they stand. They play together, as one may step in for another."""
        board, players = self._board, sorted(vehicles)
        if (key := self._key(players)) not in self._values:
            earnings = self._play(self._futures, players)
            if len(players) == 1:
                earnings = self._with_wait(players[0], earnings)
            prospects = map(self._prospect, players, earnings.mean(axis=0).tolist())
            self._values[key] = board.worth(*players) + sum(prospects)
        return self._values[key]

    def wait(self, vehicle: int) -> float | None:
        """Until when it had better stay where it is, so that more riders can join its route."""
        self.value(vehicle)
        return self._waits.get(self._key([vehicle]))

    def _key(self, vehicles: list[int]) -> object:
        return tuple((each, *self._board.stops(each)) for each in vehicles)

    def _with_wait(self, vehicle: int, earnings: Floats) -> Floats:
        """The better of these earnings, and of those after a wait less its cost."""
        board, demand = self._board, self._demand
        if board.aboard(vehicle) or not board.stops(vehicle):
            return earnings
        earliest, latest = board.departures(vehicle)
        delay = _PATIENCE * min(latest - earliest, demand.trip_window)
        if not delay > _LEAST_WAIT * demand.trip_time:
            return earnings
        until, before = earliest + delay, board.worth(vehicle)
        is_on_time, after = board.times(vehicle, until) is not None, board.worth(vehicle)
        # The route begins at the present again.
        board.times(vehicle)
        if not is_on_time:
            return earnings
        idling = board.fleet.problem.waiting_cost * delay * board.cars["is_out"].item(vehicle)
        later = self._play(self._futures, [vehicle], until=until) + after - before - idling
        if sure_gain(later - earnings) <= 0:
            return earnings
        self._waits[self._key([vehicle])] = until
        return later

    def _prospect(self, vehicle: int, earnings: float) -> float:
        """What it earns after the futures end must pay for the outlay that they leave out."""
        problem, share = self._board.fleet.problem, self._futures.outlay_share
        # A vehicle that would lose money can take nobody else.
        earnings = max(earnings, 0.0)
        outlay = problem.waiting_cost * self._futures.forgiven.item(vehicle)
        outlay += (1 - share) * problem.vehicle_types["fixed_cost"].item(vehicle)
        unpaid = max(0.0, outlay - earnings * (1 - share) / share)
        if self._board.stops(vehicle):
            # The route's worth has borne all of the outlay.
            return earnings + outlay - unpaid
        return max(earnings - unpaid, 0.0)

    def _play(
        self,
        futures: Futures,
        players: Sequence[int] | Indices,
        goal: int = AS_SENT,
        until: float = -math.inf,
        bidding: bool = False,
    ) -> Floats:
        fleet, (count, requests), numbers = (
            self._board.fleet,
            futures.draws.shape,
            np.array(players),
        )
        rows = FIRST + fleet.plan.routes["length"][numbers].max() + 2 * requests
        shape = 2, len(numbers)
        space = np.empty(shape, OUTLINE), np.empty((*shape, rows), STOP), np.empty(2, STOP)
        earnings = np.zeros((count, len(numbers)))
        play(fleet, futures, Players(numbers, goal, until, *space), bidding, earnings)
        return earnings


def sure_gain(gains: Floats) -> float:
    """Their mean, less a margin for chance."""
    return float(gains.mean() - _CAUTION * gains.std() / math.sqrt(len(gains)))


def _futures_left(board: Board, horizon: float) -> float:
    """The day is taken to last as long again, if the shifts say that it lasts so long."""
    left = max(each.latest for each in board.vehicles) - board.origin - board.now
    left = 0.0 if left == math.inf else min(left, board.now - board.opening)
    return min(max(left / horizon, _FEWEST_LEFT), _MOST_LEFT)

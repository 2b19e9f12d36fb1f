"""What vehicles may go on to earn from their routes, in sampled futures.

The whole fleet plays each future once, by greedy insertion, and the best bids for each request are
kept. A few vehicles can then play the future again alone, from any routes. They earn only what they
make above the *price*, which is the best bid of the others. This takes a fraction of the time of
playing the fleet again, and is far less noisy.
"""

import math
from typing import NamedTuple

import numpy as np

from ....models.jit.arrays import Amounts, Floats, Indices, Records, record_type
from ....models.jit.decorators import inline_kernel, kernel, view_kernel
from ....models.routing.problem import Problem
from ..fleet.motion import Fleet, put_at
from .sketch import (
    GOAL,
    Detour,
    Ride,
    Sketch,
    cheapest,
    describe,
    drive_on,
    take,
    trace,
    way,
)

# In place of a trip to whose pickup a vehicle is sent.
AS_SENT, NOWHERE = -1, -2

# A request of a future, and how much it counts. A future ends at its first 0.
DRAW = record_type(trip=np.int64, time=np.float64, weight=np.float64)
BID = record_type(vehicle=np.int64, score=np.float64)


class Trips(NamedTuple):
    """The core's records of requests, with times that count from when each became known."""

    pickups: Records
    dropoffs: Records
    riders: Records
    needs: Amounts


class Futures(NamedTuple):
    trips: Trips
    # [future, request], and for each its best bids, in order.
    draws: Records
    bids: Records
    # What greedy insertion charges for a unit of a vehicle's time.
    time_price: float
    # The share that it counts of fixed costs and past idling. They serve for longer than a future.
    outlay_share: float
    # By vehicle, the past idling that is left out of account for that reason.
    forgiven: Floats


class Players(NamedTuple):
    vehicles: Indices
    # Their orders: the trip to whose pickup they are sent, and until when they wait.
    goal: int
    until: float
    # Working space. [0 or 1, player]: the sketches now and in play. Then a ride's two stops.
    outlines: Records
    stops: Records
    ride: Records


@kernel
def play(fleet: Fleet, futures: Futures, players: Players, bidding: bool, earnings: Floats) -> None:
    """Add to `earnings[future, player]`.

    With `bidding` the players set the prices, and each earns what it makes above the next bid.
    """
    problem, goal = fleet.problem, players.goal
    for player, vehicle in enumerate(players.vehicles):
        sketch = _sketch(players, 0, player)
        trace(fleet, vehicle, sketch, futures.outlay_share, players.until)
        sketch.outline.since += futures.forgiven[vehicle]
        if goal != AS_SENT:
            sketch.outline.is_sent = goal != NOWHERE
            put_at(sketch.stops[GOAL], futures.trips.pickups[max(goal, 0)])
    for future in range(len(futures.draws)):
        for player in range(len(players.vehicles)):
            outline = players.outlines[0, player]
            players.outlines[1, player] = outline
            for row in range(outline.end + 1):
                players.stops[1, player, row] = players.stops[0, player, row]
            earnings[future, player] -= _errand(problem, _sketch(players, 1, player))
        for number in range(futures.draws.shape[1]):
            draw, bids = futures.draws[future, number], futures.bids[future, number]
            if draw.weight == 0:
                break
            winner, gain = _auction(problem, futures, players, draw, bids, bidding)
            if winner >= 0:
                earnings[future, winner] += gain if bidding else draw.weight * gain


@view_kernel
def _sketch(players: Players, version: int, player: int) -> Sketch:
    return Sketch(players.outlines[version, player], players.stops[version, player])


@inline_kernel
def _errand(problem: Problem, sketch: Sketch) -> float:
    """The cost of the way to where the vehicle is sent. A ride saves what is left of it."""
    outline, stops = sketch
    if not outline.is_sent:
        return 0.0
    distance = way(problem, stops[outline.here], stops[GOAL])[0]
    return outline.distance_cost * distance + outline.outlay


@inline_kernel
def _auction(
    problem: Problem,
    futures: Futures,
    players: Players,
    draw: Records,
    bids: Records,
    bidding: bool,
) -> tuple[int, float]:
    """Give a request to the player who scores most. Returns who that is, or -1, and the gain."""
    trips, rider = futures.trips, futures.trips.riders[draw.trip]
    pickup, ride = trips.pickups[draw.trip], Ride(players.ride[0], players.ride[1], rider.max_ride)
    winner, most, price, chosen = -1, -math.inf, 0.0, Detour(0.0, 0.0, 0.0, 0, 0)
    for player, vehicle in enumerate(players.vehicles):
        sketch = _sketch(players, 1, player)
        if _is_too_far(problem, sketch, pickup, draw.time):
            continue
        drive_on(problem, sketch, draw.time)
        if _is_too_far(problem, sketch, pickup, draw.time):
            continue
        if problem.has_loading_constraints and _lacks(problem, vehicle, trips.needs[draw.trip]):
            continue
        if most == -math.inf:
            describe(problem, ride.pickup, pickup, rider, True, draw.time)
            describe(problem, ride.dropoff, trips.dropoffs[draw.trip], rider, False, draw.time)
            most = price = 0.0 if bidding else _price(bids, players.vehicles)
        at = cheapest(problem, sketch, ride, futures.time_price)
        score = rider.revenue - at.cost - futures.time_price * at.time
        score -= futures.outlay_share * at.past_idling
        if bidding:
            _enter(bids, vehicle, score)
        if score > most:
            winner, most, chosen = player, score, at
    if winner < 0:
        return winner, 0.0
    sketch = _sketch(players, 1, winner)
    gain = rider.revenue - chosen.cost - chosen.past_idling + _errand(problem, sketch)
    take(problem, sketch, ride, chosen)
    return winner, gain - (bids[1].score if bidding else price)


@inline_kernel
def _is_too_far(problem: Problem, sketch: Sketch, pickup: Records, known_at: float) -> bool:
    here = sketch.stops[sketch.outline.here]
    return here.start + here.service + way(problem, here, pickup)[1] > known_at + pickup.latest


@inline_kernel
def _lacks(problem: Problem, vehicle: int, needs: Amounts) -> bool:
    is_short = False
    for resource, amount in enumerate(needs):
        is_short |= amount > problem.resources[vehicle, resource]
    return is_short


@inline_kernel
def _price(bids: Records, players: Indices) -> float:
    for bid in bids:
        is_own = False
        for vehicle in players:
            is_own |= bid.vehicle == vehicle
        if not is_own:
            return bid.score
    return 0.0


@inline_kernel
def _enter(bids: Records, vehicle: int, score: float) -> None:
    for bid in bids:
        if score > bid.score:
            bid.vehicle, bid.score, vehicle, score = vehicle, score, bid.vehicle, bid.score

"""What a vehicle's route is worth, with all that it may go on to earn in sampled futures.

The whole fleet plays each future once, by greedy insertion. That puts a *price* on each request:
what the other vehicles would make of it. One vehicle can then play the future again alone, from any
route, and earns only what it makes above the price. This takes a fraction of the time of playing
the fleet again, and is far less noisy.
"""

from typing import NamedTuple

import numpy as np

from ...models.jit.arrays import Amounts, Floats, Indices, Records, record_type
from ...models.jit.decorators import inline_kernel, kernel
from ...models.routing.insertion import Insertion, insert
from ...models.routing.plan import UNSERVED
from ...models.routing.problem import ANYWHERE, dropoff_of, is_pickup, leg
from .motion import (
    Fleet,
    goal_node,
    has_stops,
    last_node,
    move_towards,
    offer,
    put_at,
    serve,
    set_out,
    stand,
)

# In place of a trip to whose pickup a vehicle is sent.
AS_SENT, NOWHERE = -1, -2

# A request of a future.
DRAW = record_type(
    trip=np.int64,
    time=np.float64,
    # The chance that demand lasts until then. A future ends at its first 0.
    weight=np.float64,
    # The vehicle that takes it when the fleet plays, its score, and the next best score.
    winner=np.int64,
    best=np.float64,
    second=np.float64,
)


class Trips(NamedTuple):
    """The core's records of requests, with times that count from when each became known."""

    pickups: Records
    dropoffs: Records
    riders: Records
    needs: Amounts


class Futures(NamedTuple):
    trips: Trips
    # [future, request], and a free slot for each request.
    draws: Records
    slots: Indices
    # Greedy insertion counts a route's cost this much higher, for the vehicle's time.
    markup: float
    # The share that it counts of fixed costs and past idling. They serve for longer than a future.
    outlay_share: float
    # By vehicle, the past idling that is left out of account for that reason.
    forgiven: Floats


@kernel
def set_prices(live: Fleet, trial: Fleet, futures: Futures, vehicles: Indices) -> float:
    """Play each future with all `vehicles`. Returns the sum of what they make above the prices."""
    surplus = 0.0
    for draws in futures.draws:
        for vehicle in vehicles:
            _copy_vehicle(live, trial, futures, vehicle)
        for number in range(len(draws)):
            draw = draws[number]
            if draw.weight == 0:
                break
            rider, chosen, earned = _enter(trial, futures, draw, number), _nothing(), 0.0
            draw.best = draw.second = 0.0
            for vehicle in vehicles:
                found, score, gain = _bid(trial, futures, draw, rider, vehicle, draw.second)
                if score > draw.best:
                    chosen, earned, draw.best, draw.second = found, gain, score, draw.best
                elif score > draw.second:
                    draw.second = score
            draw.winner = chosen.vehicle
            if chosen.vehicle != UNSERVED:
                _take(trial, rider, chosen)
                surplus += earned - draw.second
    return surplus


@kernel
def play_alone(
    live: Fleet, trial: Fleet, futures: Futures, vehicle: int, goal: int, earnings: Floats
) -> None:
    """Note what a vehicle earns in each future, if it is sent to the pickup of the trip `goal`."""
    problem, car = trial.problem, trial.cars[vehicle]
    own, sent_to = problem.vehicle_types[vehicle], goal_node(trial, vehicle)
    for future in range(len(futures.draws)):
        _copy_vehicle(live, trial, futures, vehicle)
        if goal != AS_SENT:
            car.is_sent = goal != NOWHERE
            put_at(problem.nodes[sent_to], futures.trips.pickups[max(goal, 0)])
        earned = 0.0
        if car.is_sent:
            earned -= own.fixed_cost + own.distance_cost * leg(problem, own.start, sent_to)[0]
        for number in range(futures.draws.shape[1]):
            draw = futures.draws[future, number]
            if draw.weight == 0:
                break
            rider = _enter(trial, futures, draw, number)
            price = draw.second if draw.winner == vehicle else draw.best
            found, score, gain = _bid(trial, futures, draw, rider, vehicle, price)
            if score > price:
                if car.is_sent:
                    gain += own.distance_cost * leg(problem, own.start, sent_to)[0]
                earned += draw.weight * (gain - price)
                _take(trial, rider, found)
        earnings[future] = earned


@inline_kernel
def _nothing() -> Insertion:
    return Insertion(0.0, UNSERVED, 0, 0)


@kernel
def _copy_vehicle(live: Fleet, trial: Fleet, futures: Futures, vehicle: int) -> None:
    source, target = live.problem, trial.problem
    target.vehicle_types[vehicle] = source.vehicle_types[vehicle]
    target.riders[vehicle], trial.cars[vehicle] = source.riders[vehicle], live.cars[vehicle]
    length = trial.plan.routes[vehicle].length = live.plan.routes[vehicle].length
    for position in range(length):
        node = trial.plan.paths[vehicle, position] = live.plan.paths[vehicle, position]
        target.nodes[node] = source.nodes[node]
        if is_pickup(source, node):
            target.riders[node], trial.plan.vehicle_of[node] = source.riders[node], vehicle
    for node in (last_node(live, vehicle), goal_node(live, vehicle)):
        target.nodes[node] = source.nodes[node]
    own, car = target.vehicle_types[vehicle], trial.cars[vehicle]
    own.fixed_cost *= futures.outlay_share
    car.since += futures.forgiven[vehicle]
    car.is_sent &= target.nodes[own.end].place == ANYWHERE and not has_stops(trial, vehicle)


@inline_kernel
def _enter(trial: Fleet, futures: Futures, draw: Records, number: int) -> int:
    """Only the pickup, which is enough to see that most vehicles are too far away."""
    slot = futures.slots[number]
    trial.problem.nodes[slot] = futures.trips.pickups[draw.trip]
    _shift(trial.problem.nodes[slot], draw)
    return slot


@inline_kernel
def _complete(trial: Fleet, trips: Trips, draw: Records, slot: int) -> None:
    problem, dropoff = trial.problem, dropoff_of(trial.problem, slot)
    problem.nodes[dropoff] = trips.dropoffs[draw.trip]
    problem.riders[slot] = trips.riders[draw.trip]
    _shift(problem.nodes[dropoff], draw)
    rider = problem.riders[slot]
    rider.asked += draw.time
    rider.pickup_due += draw.time
    rider.dropoff_due += draw.time
    if problem.has_loading_constraints:
        for resource in range(problem.needs.shape[1]):
            problem.needs[slot, resource] = trips.needs[draw.trip, resource]
            problem.needs[dropoff, resource] = -trips.needs[draw.trip, resource]


@inline_kernel
def _shift(node: Records, draw: Records) -> None:
    node.earliest, node.latest = node.earliest + draw.time, node.latest + draw.time


@inline_kernel
def _bid(
    trial: Fleet, futures: Futures, draw: Records, rider: int, vehicle: int, least: float
) -> tuple[Insertion, float, float]:
    """An insertion with its score and its true gain. One that scores `least` or less may lack."""
    if _is_too_far(trial, rider, vehicle):
        return _nothing(), 0.0, 0.0
    _drive_on(trial, vehicle, draw.time)
    if _is_too_far(trial, rider, vehicle):
        return _nothing(), 0.0, 0.0
    _complete(trial, futures.trips, draw, rider)
    stand(trial, vehicle, trial.cars[vehicle].free_at)
    fare = trial.problem.riders[rider].revenue
    found, idling = offer(trial, rider, vehicle, ((fare - least) / (1 + futures.markup), 0.0))
    if found.vehicle == UNSERVED:
        return found, 0.0, 0.0
    score = fare - (1 + futures.markup) * found.cost - futures.outlay_share * idling
    return found, score, fare - found.cost - idling


@inline_kernel
def _is_too_far(trial: Fleet, rider: int, vehicle: int) -> bool:
    drive = leg(trial.problem, trial.problem.vehicle_types[vehicle].start, rider)[1]
    return trial.cars[vehicle].free_at + drive > trial.problem.nodes[rider].latest


@inline_kernel
def _take(trial: Fleet, rider: int, at: Insertion) -> None:
    insert(trial.problem, trial.plan, rider, at)
    trial.cars[at.vehicle].is_sent = False


@inline_kernel
def _drive_on(fleet: Fleet, vehicle: int, now: float) -> None:
    """Simpler than the real thing: it never waits by choice, and on a matrix ends each drive."""
    problem, car, path = fleet.problem, fleet.cars[vehicle], fleet.plan.paths[vehicle]
    start = path[0]
    while True:
        goal, is_stop = path[car.pinned + 1], has_stops(fleet, vehicle)
        if car.is_sent:
            goal = goal_node(fleet, vehicle)
        elif not is_stop and not (car.is_out and problem.nodes[goal].place != ANYWHERE):
            break
        drive = leg(problem, start, goal)[1]
        leave = max(car.free_at, problem.nodes[goal].earliest - drive) if is_stop else car.free_at
        if leave >= now:
            break
        if not car.is_out:
            set_out(fleet, vehicle, leave)
        if leave + drive > now and not len(problem.legs):
            move_towards(problem, start, goal, (now - leave) / drive)
            break
        if not is_stop:
            put_at(problem.nodes[start], problem.nodes[goal])
            car.free_at, car.is_sent = leave + drive, False
            break
        serve(fleet, vehicle, leave + drive)
    car.free_at = max(car.free_at, now)

"""When a route serves each stop. Rules that tie two stops together need this beside the totals.

A stop's *departure* is when a vehicle that never idles would have to set out, to start that service
on time. Along a route it grows by the cumulative idling, and by nothing else.
"""

import numpy as np

from ..jit.arrays import Records, record_type
from ..jit.decorators import inline_kernel
from .problem import Problem, is_dropoff, is_pickup, rider_at
from .segments import Segment

NO_RIDE = -1
# Of a route's totals: far more than rounding can amount to.
CLEAR_MARGIN = 1e-9

# An entry for each position of a route: its start, its stops and its end.
ENTRY = record_type(
    # Driving and service since the service before began, and since the route did.
    step=np.float64,
    busy=np.float64,
    # It begins as the earliest that the windows allow.
    departure=np.float64,
    latest_departure=np.float64,
    # At the end of a ride: the position at which it began, whose it is, and its limit.
    boarded_at=np.int64,
    rider=np.int64,
    max_ride=np.float64,
    # Working space for `pair_up`, by rider and not by position.
    pickup_position=np.int64,
    # Working space for `schedule`.
    **dict.fromkeys(["pressure", "due", "allowance", "chain_flow", "ride_flow"], np.float64),
    **dict.fromkeys(["alights_at", "reached_from", "reached_by", "queued"], np.int64),
)


def new_timetable(problem: Problem) -> Records:
    """Room for any route that visits no stop twice."""
    return np.zeros(len(problem.nodes), ENTRY)


@inline_kernel
def needs_timetable(problem: Problem) -> bool:
    """Whether a route's totals leave its feasibility or its cost open."""
    return problem.has_ride_limits | problem.prices_time


@inline_kernel
def set_out(entry: Records, start: Segment) -> None:
    enter(entry, 0.0, start, start)
    entry.boarded_at = NO_RIDE


@inline_kernel
def enter(entry: Records, step: float, route: Segment, stop: Segment) -> None:
    """Note the stop with which a route ends so far."""
    entry.step, entry.busy, entry.departure = step, route.busy - stop.busy, route.earliest
    entry.latest_departure = stop.latest - entry.busy


@inline_kernel
def pair_up(problem: Problem, timetable: Records, position: int, node: int) -> bool:
    """Note the ride that begins or ends at the stop just entered. Its pickup must come first.

    False if driving and service alone make the ride too long, beyond doubt.
    """
    entry = timetable[position]
    entry.boarded_at = NO_RIDE
    if is_pickup(problem, node):
        timetable[node].pickup_position = position
    elif is_dropoff(problem, node):
        rider = rider_at(problem, node)
        note_ride(problem, entry, rider, timetable[rider].pickup_position)
        least_ride = (1 - CLEAR_MARGIN) * entry.busy - timetable[entry.boarded_at].busy
        return least_ride <= entry.max_ride
    return True


@inline_kernel
def note_ride(problem: Problem, entry: Records, rider: int, boarded_at: int) -> None:
    entry.boarded_at, entry.rider, entry.max_ride = (
        boarded_at,
        rider,
        problem.riders[rider].max_ride,
    )


@inline_kernel
def allowance(timetable: Records, dropoff: int) -> float:
    """How long a rider may sit in an idling vehicle; negative if the drive alone is too long."""
    # Step by step, as a difference of totals would lose digits after a very long leg.
    left = timetable[dropoff].max_ride
    for position in range(dropoff, timetable[dropoff].boarded_at, -1):
        left -= timetable[position].step
    return left


@inline_kernel
def delay_pickups(timetable: Records, gives_up: bool) -> bool:
    """Put pickups off as far as their rides need and windows allow. False if that is too little.

    `timetable` has just the route's entries. Ride limits never change a route's least idling.
    """
    fits = True
    for dropoff in range(len(timetable) - 2, 1, -1):
        if timetable[dropoff].boarded_at != NO_RIDE and not _is_clearly_short(timetable, dropoff):
            left = allowance(timetable, dropoff)
            needed = timetable[dropoff].departure - max(left, 0.0)
            fits &= left >= 0
            for position in range(timetable[dropoff].boarded_at, dropoff):
                entry = timetable[position]
                if entry.departure >= needed:
                    break
                fits &= needed <= entry.latest_departure
                entry.departure = min(needed, entry.latest_departure)
            if gives_up and not fits:
                break
    return fits


@inline_kernel
def _is_clearly_short(timetable: Records, dropoff: int) -> bool:
    end = timetable[dropoff]
    begin = timetable[end.boarded_at]
    ride = (end.busy - begin.busy) + (end.departure - begin.departure)
    return ride + CLEAR_MARGIN * (end.busy + abs(end.departure)) < end.max_ride

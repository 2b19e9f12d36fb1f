"""How far a route misses its limits on time, by the checker's rules but with none of its code.

A call's *lag* is its start of service less all driving and service before it, so lags rise exactly
where the vehicle waits. A window puts a floor and a deadline on a lag. A vehicle that is late
drives on, and is then late for what follows too.
"""

import math

import numpy as np

from ....models.jit.arrays import Records, record_type
from ....models.jit.decorators import inline_kernel, kernel
from ....models.solution.checker import TIME_TOLERANCE

NO_RIDE = -1
# A stop of a route, or its end.
CALL = record_type(
    # 1 if a rider gets on, -1 if one gets off, and 0 if the stop is out of turn.
    boarding=np.int64,
    # Driving and service before it.
    busy=np.float64,
    # The least lag that the windows up to here allow, and the most that its own does.
    floor=np.float64,
    deadline=np.float64,
    # At the end of a ride with a limit: the call at which it began, and that limit.
    boarded_at=np.int64,
    max_ride=np.float64,
    # The most lag that makes no call later than it has to be, and the lag that is chosen.
    ceiling=np.float64,
    lag=np.float64,
)


@kernel
def time_route(calls: Records, max_duration: float, found: Records) -> float:
    """Add the route's violations of time to those `found`, and return its waiting."""
    waiting, late, long_rides, long_route = _schedule(calls, max_duration, 0.0)
    if not late and (long_rides or long_route):
        # It is on time after all if it can spread the excess over several limits' tolerances.
        _, _, rides_left, route_left = _schedule(calls, max_duration, TIME_TOLERANCE)
        if not rides_left and not route_left:
            return waiting
    found.windows += late
    found.ride_time += long_rides
    found.duration += long_route
    return waiting


@kernel
def _schedule(
    calls: Records, max_duration: float, slack: float
) -> tuple[float, float, float, float]:
    """Waiting, lateness, and the excess of rides and of the route, with `slack` on each limit."""
    ceiling, late = math.inf, 0.0
    for position in range(len(calls) - 1, -1, -1):
        call = calls[position]
        late += _counted(call.floor - (call.deadline + slack), slack)
        ceiling = min(ceiling, max(call.floor, call.deadline + slack))
        call.ceiling, call.lag = ceiling, call.floor
    end = calls[len(calls) - 1]
    # Leaving as late as possible removes waiting and lengthens no ride.
    departure = min(ceiling, end.floor)
    waiting = end.floor - departure
    long_route = _counted(end.busy + waiting - (max_duration + slack), slack)
    return waiting, late, _shorten_rides(calls, departure, slack), long_route


@inline_kernel
def _shorten_rides(calls: Records, departure: float, slack: float) -> float:
    """Delay pickups as far as rides need and windows allow. Returns the excess that is left."""
    for dropoff in range(len(calls) - 1, 0, -1):
        if calls[dropoff].boarded_at != NO_RIDE:
            needed = calls[dropoff].lag - max(0.0, _allowance(calls, dropoff, slack))
            for call in calls[calls[dropoff].boarded_at : dropoff]:
                call.lag = min(max(call.lag, needed), call.ceiling)
    excess = 0.0
    for dropoff in range(len(calls)):
        if calls[dropoff].boarded_at != NO_RIDE:
            needed = max(calls[dropoff].lag, departure) - _allowance(calls, dropoff, slack)
            excess += _counted(needed - max(calls[calls[dropoff].boarded_at].lag, departure), slack)
    return excess


@inline_kernel
def _allowance(calls: Records, dropoff: int, slack: float) -> float:
    """How long a rider may wait aboard; negative if the drive alone is too long."""
    call = calls[dropoff]
    return call.max_ride + slack - (call.busy - calls[call.boarded_at].busy)


@inline_kernel
def _counted(excess: float, slack: float) -> float:
    return excess if excess > TIME_TOLERANCE - slack else 0.0

"""The model's times, kept within a short span, because big-M blurs a share of that span."""

import math
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ...instances import Instance
from ..jit.arrays import Floats
from ..routing.network import Network

# A gap between two moments is shortened if it is this many times what any route or limit lasts.
_LONG_GAP = 100
# Where no horizon is sure to be enough, it lies this many of the longest routes ahead.
_SPARE_ROUTES = 10


class Times(NamedTuple):
    """Windows by node, steps by arc, and limits by rider and by vehicle type.

    `free` is [k, node]: how long after `earliest` a wait (k = 0) or lateness (k = 1) begins to
    cost. It is negative if that began before, and infinite where there is no such cost.
    """

    earliest: Floats
    latest: Floats
    step: Floats
    max_ride: Floats
    max_duration: Floats
    free: Floats


def stated_times(network: Network, step: Floats) -> Times:
    """As the instance has them. Decimals keep Unix times from leaving their rounding behind."""
    requests = network.instance.requests
    vehicle_types = [network.instance.vehicles[group[0]] for group in network.fleet]
    stops = [request.pickup for request in requests] + [request.dropoff for request in requests]
    windowed = [*stops, *vehicle_types, *vehicle_types]
    zero = Decimal(repr(last_opening(network.instance)))
    return Times(
        np.array([float(Decimal(repr(each.earliest)) - zero) for each in windowed]),
        np.array([float(Decimal(repr(each.latest)) - zero) for each in windowed]),
        step,
        np.array([_limit(each.max_ride_time) + each.pickup.service for each in requests]),
        np.array([_limit(vehicle_type.max_duration) for vehicle_type in vehicle_types]),
        _costs_begin(network) - network.problem.nodes["earliest"],
    )


def tolerated_times(network: Network, step: Floats) -> Times:
    """With the checker's tolerance."""
    nodes, riders, vehicle_types = network.problem[:3]
    first_start = nodes["earliest"][vehicle_types["start"]].min()
    # A stop that closes before then still needs a window.
    earliest = np.minimum(np.maximum(nodes["earliest"], first_start), nodes["latest"])
    limits = riders["max_ride"], vehicle_types["max_duration"]
    return Times(earliest, nodes["latest"], step, *limits, _costs_begin(network) - earliest)


def shortened(times: Times, network: Network) -> Times:
    """With huge steps and gaps cut short.

    The same routes are feasible, and no idling, wait, ride or lateness is longer than it really is.
    """
    limits = np.concatenate([times.max_ride, times.max_duration])
    longest_limit = limits[np.isfinite(limits)].max(initial=0.0)
    marks = np.vstack([times.earliest, times.latest, times.earliest + times.free.clip(min=0.0)])
    is_finite = np.isfinite(marks)
    moments, ranks = np.unique(marks[is_finite], return_inverse=True)
    # Such a step misses every limit and ends after every opening, however much longer it is.
    longest_step = 2 * max(np.ptp(moments), longest_limit) + 1
    if network.problem.prices_time and network.n:
        # But riders pay for its length, so an ordinary step must keep that.
        typical = max(np.median(times.step), np.median(network.problem.riders["direct_ride"]))
        longest_step = max(longest_step, _LONG_GAP * typical)
    times = times._replace(step=np.minimum(times.step, longest_step))

    lasting = max(_longest_route(times, network.n), longest_limit) or 1.0
    gaps = np.diff(moments)
    if not np.any(gaps > _LONG_GAP * lasting):
        return times
    gaps = np.where(gaps > _LONG_GAP * lasting, 2 * lasting, gaps)
    marks[is_finite] = np.concatenate([[0.0], np.cumsum(gaps)])[ranks]
    free = np.where(times.free < 0, times.free, marks[2:] - marks[0])
    return times._replace(earliest=marks[0], latest=marks[1], free=free)


def finite_windows(times: Times, n: int, horizon: float | None) -> tuple[Floats, Floats]:
    """Big-M needs windows, and short ones.

    Every route has a best schedule that waits for nothing after the last window has opened, and
    that does not set out earlier than the first deadline, or the first price on time, demands.

    With a `horizon`, a user's rows depend on times. Then no early schedule is lost, and routes may
    wait until that long after the last opening.
    """
    longest_route = _longest_route(times, n)
    first_cost = (times.earliest + times.free.clip(min=0.0)).min()
    last_wait = times.earliest.max()
    if horizon is not None:
        first_cost = times.earliest[:n].min(initial=last_wait)
        # One route more keeps the closing clear of every schedule that matters.
        last_wait += longest_route + (
            _SPARE_ROUTES * longest_route if horizon == math.inf else horizon
        )
    latest = np.minimum(times.latest, last_wait + longest_route)
    return np.maximum(times.earliest, min(latest.min(), first_cost) - longest_route), latest


def last_opening(instance: Instance) -> float:
    stops = (stop for each in instance.requests for stop in (each.pickup, each.dropoff))
    return max(each.earliest for each in (*stops, *instance.vehicles))


def _costs_begin(network: Network) -> Floats:
    riders, n = network.problem.riders, network.n
    moments = np.full((2, len(network.problem.nodes)), math.inf)
    moments[0, :n] = np.where(riders["wait_cost"] > 0, riders["asked"], math.inf)
    moments[1, : 2 * n] = np.concatenate([riders["pickup_due"], riders["dropoff_due"]])
    return moments


def _longest_route(times: Times, n: int) -> float:
    """A limit on driving and service, from the steps that can be made in time."""
    deadlines = np.minimum(times.latest, times.latest[2 * n :].max())
    is_late = times.earliest[:, None] + times.step > deadlines + 1e-9 * (1 + abs(deadlines))
    step = np.where(is_late, 0.0, times.step)
    return float(step[: 2 * n].max(axis=1).sum() + step[2 * n :].max())


def _limit(time: float | None) -> float:
    return math.inf if time is None else time

"""The model's times, kept within a short span, because big-M blurs a share of that span."""

import math
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ..jit.arrays import Floats
from ..routing.network import Network

# A gap between two moments is shortened if it is this many times what any route or limit lasts.
_LONG_GAP = 100


class Times(NamedTuple):
    """Windows by node, steps by arc, and limits by rider and by vehicle type."""

    earliest: Floats
    latest: Floats
    step: Floats
    max_ride: Floats
    max_duration: Floats


def stated_times(network: Network, step: Floats) -> Times:
    """As the instance has them. Decimals keep Unix times from leaving their rounding behind."""
    requests = network.instance.requests
    vehicle_types = [network.instance.vehicles[group[0]] for group in network.fleet]
    stops = [request.pickup for request in requests] + [request.dropoff for request in requests]
    windowed = [*stops, *vehicle_types, *vehicle_types]
    zero = Decimal(repr(max(each.earliest for each in windowed)))
    return Times(
        np.array([float(Decimal(repr(each.earliest)) - zero) for each in windowed]),
        np.array([float(Decimal(repr(each.latest)) - zero) for each in windowed]),
        step,
        np.array([_limit(each.max_ride_time) + each.pickup.service for each in requests]),
        np.array([_limit(vehicle_type.max_duration) for vehicle_type in vehicle_types]),
    )


def tolerated_times(network: Network, step: Floats) -> Times:
    """With the checker's tolerance, and with huge steps and gaps cut short.

    The same routes are feasible, and none waits for longer than it really does.
    """
    nodes, riders, vehicle_types = network.problem[:3]
    limits = np.concatenate([riders["max_ride"], vehicle_types["max_duration"]])
    longest_limit = limits[np.isfinite(limits)].max(initial=0.0)
    first_start = nodes["earliest"][vehicle_types["start"]].min()
    windows = np.stack([np.maximum(nodes["earliest"], first_start), nodes["latest"]])
    # A stop that closes before then still needs a window.
    windows[0] = np.minimum(*windows)
    is_finite = np.isfinite(windows)
    moments, ranks = np.unique(windows[is_finite], return_inverse=True)
    # Such a step misses every limit and ends after every opening, however much longer it is.
    step = np.minimum(step, 2 * max(np.ptp(moments), longest_limit) + 1)
    times = Times(windows[0], windows[1], step, riders["max_ride"], vehicle_types["max_duration"])

    lasting = max(_longest_route(times, network.n), longest_limit) or 1.0
    gaps = np.diff(moments)
    if np.any(gaps > _LONG_GAP * lasting):
        gaps = np.where(gaps > _LONG_GAP * lasting, 2 * lasting, gaps)
        windows[is_finite] = np.concatenate([[0.0], np.cumsum(gaps)])[ranks]
    return times._replace(earliest=windows[0], latest=windows[1])


def finite_windows(times: Times, n: int) -> tuple[Floats, Floats]:
    """Big-M needs windows, and short ones.

    Every route has a shortest schedule that waits for nothing after the last window has opened,
    and one that does not set out earlier than the first deadline demands.
    """
    longest_route = _longest_route(times, n)
    latest = np.minimum(times.latest, times.earliest.max() + longest_route)
    return np.maximum(times.earliest, latest.min() - longest_route), latest


def _longest_route(times: Times, n: int) -> float:
    """A limit on driving and service, from the steps that can be made in time."""
    deadlines = np.minimum(times.latest, times.latest[2 * n :].max())
    is_late = times.earliest[:, None] + times.step > deadlines + 1e-9 * (1 + abs(deadlines))
    step = np.where(is_late, 0.0, times.step)
    return float(step[: 2 * n].max(axis=1).sum() + step[2 * n :].max())


def _limit(time: float | None) -> float:
    return math.inf if time is None else time

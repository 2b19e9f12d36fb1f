"""The cost of a partial route, as a function of the time at its last stop.

That function is convex and piecewise linear. A label holds one *linear piece* of it (Ioachim et
al. 1998), so a route may have several labels. Beyond the end of its piece a label can still be
used, by idling. Where riders' time is free, one flat piece is all that a route needs.

The pieces know windows, but no limits on rides or duration. With those they may cost too little.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from ..jit.arrays import Floats, Records, record_type
from ..jit.decorators import inline_kernel, kernel
from ..routing.problem import Problem
from ..routing.schedule import stop_cost

# `stop_cost` within a stop's window: its value at one time, and its slopes before and after.
STOP_COST = record_type(kink=np.float64, at_kink=np.float64, before=np.float64, after=np.float64)
# Where a route's next stop cuts a piece: at its end, and at the stop's kink.
MOST_PIECES = 3


class Piece(NamedTuple):
    # The least on the piece: at its start, or at its end if it falls.
    cost: float
    time: float
    until: float
    # No more than the price of idling.
    slope: float


class Linear(Protocol):
    """A `Piece`, or a record with its fields."""

    @property
    def cost(self) -> float: ...
    @property
    def time(self) -> float: ...
    @property
    def until(self) -> float: ...
    @property
    def slope(self) -> float: ...


def stop_costs_of(problem: Problem, nodes: Records) -> Records:
    """By node, within the windows of `nodes`."""
    riders, costs = problem.riders, np.zeros(len(nodes), STOP_COST)
    stops, windows = costs[: 2 * len(riders)], nodes[: 2 * len(riders)]
    due = np.concatenate([riders["pickup_due"], riders["dropoff_due"]])
    can_be_late = due < windows["latest"]
    stops["kink"] = np.maximum(np.where(can_be_late, due, -math.inf), windows["earliest"])
    stops["before"] = problem.detour_cost
    stops["before"][: len(riders)] = riders["wait_cost"] - problem.detour_cost
    stops["after"] = stops["before"] + problem.lateness_cost * can_be_late
    _price_kinks(problem, stops)
    return costs


@kernel
def _price_kinks(problem: Problem, stops: Records) -> None:
    for node in range(len(stops)):
        stops[node].at_kink = stop_cost(problem, node, stops[node].kink)


def largest_amounts(costs: Records, nodes: Records) -> Floats:
    """By node, a limit on any term that its cost is worked out from, within its window."""
    reach = abs(nodes["earliest"]) + abs(nodes["latest"])
    amounts = abs(costs["at_kink"]) + np.maximum(abs(costs["before"]), abs(costs["after"])) * reach
    return np.where(nodes["earliest"] <= nodes["latest"], amounts, 0.0)


def discounted(costs: Records, nodes: Records, refunds: Floats, largest: float) -> Records:
    """Lower costs for the riders whose amounts are so large that rounding would drown the rest."""
    n, costs = len(refunds), costs.copy()
    amounts = largest_amounts(costs, nodes)[: 2 * n].reshape(2, n).max(axis=0)
    factors = largest / np.maximum(amounts, largest)
    costs[: 2 * n] = scaled(costs[: 2 * n], np.tile(factors, 2))
    # A negative cost would rise.
    costs["at_kink"][n : 2 * n] -= (1 - factors) * refunds
    return costs


def reversed_in_time(costs: Records, service: Floats | float = 0.0) -> Records:
    """On a clock that runs backwards, and reads the time so long after a service starts."""
    back = costs.copy()
    back["kink"] = -(costs["kink"] + service)
    back["before"], back["after"] = -costs["after"], -costs["before"]
    return back


def scaled(costs: Records, factors: Floats | float) -> Records:
    costs = costs.copy()
    for field in ("at_kink", "before", "after"):
        costs[field] *= factors
    return costs


def detour_refunds(problem: Problem, least_ride: Floats) -> Floats:
    """By rider, the most that a negative detour earns, if rides take at least so long."""
    return problem.detour_cost * np.maximum(problem.riders["direct_ride"] - least_ride, 0.0)


@inline_kernel
def charge_at(stop: Records, time: float) -> float:
    return stop.at_kink + (stop.before if time < stop.kink else stop.after) * (time - stop.kink)


@inline_kernel
def least_charge(stop: Records, earliest: float, latest: float) -> float:
    at_kink = charge_at(stop, min(max(stop.kink, earliest), latest))
    return min(charge_at(stop, earliest), at_kink, charge_at(stop, latest))


@inline_kernel
def cost_at(piece: Linear, time: float, waiting_cost: float) -> float:
    """For any time from the piece's start on."""
    inside = time if time < piece.until else piece.until
    cheapest = piece.until if piece.slope < 0 else piece.time
    return piece.cost + piece.slope * (inside - cheapest) + waiting_cost * (time - inside)


@inline_kernel
def moved(piece: Linear, cost: float, step: float) -> Piece:
    return Piece(piece.cost + cost, piece.time + step, piece.until + step, piece.slope)


@inline_kernel
def within(piece: Linear, begin: float, end: float, waiting_cost: float) -> Piece:
    """Its part between two times. After its own end, that is just the first of them."""
    until = max(begin, min(piece.until, end))
    cost = cost_at(piece, until if piece.slope < 0 else begin, waiting_cost)
    return Piece(cost, begin, until, piece.slope)


@inline_kernel
def flat_within(piece: Linear, begin: float, end: float, waiting_cost: float) -> Piece:
    """The same, but quicker, where riders' time is free."""
    cost = piece.cost + waiting_cost * max(0.0, begin - piece.until)
    return Piece(cost, begin, max(begin, min(piece.until, end)), 0.0)


@inline_kernel
def serve(arrival: Piece, stop: Records, begin: float, latest: float, waiting_cost: float) -> Piece:
    """The piece from `begin` on, with the stop's own cost."""
    cost = cost_at(arrival, begin, waiting_cost) + charge_at(stop, begin)
    slope = _slope_after(arrival, stop, begin, waiting_cost)
    if slope >= waiting_cost:
        # To serve the stop at once and idle afterwards is no worse.
        return Piece(cost, begin, begin, 0.0)
    until = min(latest, arrival.until) if begin < arrival.until else latest
    if begin < stop.kink and stop.before != stop.after:
        until = min(until, stop.kink)
    return Piece(cost + min(slope, 0.0) * (until - begin), begin, until, slope)


@inline_kernel
def next_begin(arrival: Piece, stop: Records, end: float, latest: float, waiting: float) -> float:
    """After `serve` gave a piece with this end: where the next one begins, or infinity."""
    return end if end < latest and _slope_after(arrival, stop, end, waiting) < waiting else math.inf


@inline_kernel
def _slope_after(arrival: Piece, stop: Records, time: float, waiting_cost: float) -> float:
    so_far = arrival.slope if time < arrival.until else waiting_cost
    return so_far + (stop.before if time < stop.kink else stop.after)


@inline_kernel
def beaten_until(mine: Linear, theirs: Linear, handicap: float, waiting_cost: float) -> float:
    """Up to when `mine`, which starts no later, costs less by the handicap. Infinite if always."""
    time = theirs.time
    lead = _lead(mine, theirs, time, waiting_cost) - handicap
    if lead < 0:
        return time
    for corner in (min(max(mine.until, time), theirs.until), theirs.until):
        then = _lead(mine, theirs, corner, waiting_cost) - handicap
        if then < 0:
            return time + (corner - time) * lead / (lead - then)
        time, lead = corner, then
    return math.inf


@inline_kernel
def _lead(mine: Linear, theirs: Linear, time: float, waiting_cost: float) -> float:
    return cost_at(theirs, time, waiting_cost) - cost_at(mine, time, waiting_cost)


@inline_kernel
def joint_cost(ahead: Linear, back: Linear, twice: Records, waiting_cost: float) -> float:
    """The least sum of two pieces, of which `back` is on the reversed clock.

    They must have a time in common. `twice` is the cost of their stop, if both include it.
    """
    first, last = ahead.time, max(ahead.time, -back.time)
    least = math.inf
    for corner in (first, ahead.until, -back.until, last):
        time = min(max(corner, first), last)
        both = cost_at(ahead, time, waiting_cost) + cost_at(back, -time, waiting_cost)
        least = min(least, both - charge_at(twice, time))
    return least

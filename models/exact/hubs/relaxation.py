"""The hub relaxation: routes as chains of trips between hubs, which do not name who is aboard.

A *hub* is a place at which many riders board or alight, and a rider's other stop is their *outer*
stop. A *stay* is a run of stops at one hub, and a *trip* the outer stops between two stays. A rider
from a hub is aboard from the start of their trip, and a rider to a hub until its end. So a trip
need only count seats and keep the windows at the hubs. Only a *debt* outlasts a stay: that a rider
whose window at the hub was not yet open is still aboard.

Every route is such a chain that is no longer and no later, even without some of its riders: legs
are shortest paths, times are rounded down, stays take no time, and riders' time is free. So is
idling, at first. All vehicles get the most seats, the least driving cost and the nearest end.

Time runs backwards here, as in `mirror_of`, so that one pass prices the starts of all vehicles.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...jit.arrays import Floats, Indices, Ints, Records, record_type
from ...routing.problem import Problem
from ..graph import Graph, Words, as_flags, as_words, mirror_of

# Time is counted in whole ticks, from 1 to this.
LAST_TICK = 2**15
NEVER = 4 * LAST_TICK
# Trips leave a hub only about every so many ticks, or there would be too many that are alike.
TICKS_PER_DEPARTURE = 64
# A stop's window is cut into 2 ** this many slices at the most.
SLICE_BITS = 5

_MOST_HUBS, _MOST_DEBTS = 6, 16
# A hub takes in the stops within this share of a middling ride, and this share of the riders.
_HUB_RADIUS, _LEAST_SHARE_AT_A_HUB = 0.02, 0.08
# In ticks. It keeps rounding in a time from costing a whole tick.
_MARGIN = 1e-3

OUTER_STOP = record_type(
    seats=np.int64,
    earliest=np.int32,
    latest=np.int32,
    # Each slice of the window has 2 ** this many ticks.
    slice_width=np.int32,
    # The way to the nearest hub, and to the rider's own by way of an earlier stay.
    to_hub=np.int32,
    by_other_stay=np.int32,
    # Of the rider's stop at the hub: the latest start of its service, and the earliest end.
    due=np.int32,
    ready=np.int32,
    # What the rider leaves a vehicle with by staying aboard. None is 0.
    debt=np.int32,
    is_from_hub=np.bool_,
)
# With a debt, so many seats are taken until a stay that begins by `due` and lasts until `ready`.
PLACE = record_type(seats=np.int64, due=np.int32, ready=np.int32, debt=np.int32, node=np.int32)


class HubModel(NamedTuple):
    """Its nodes are the outer stops, the hubs, the origin of all vehicles, and each type's end."""

    stops: Records
    # By outer stop: whose it is.
    riders: Indices
    # Where trips begin and end: each hub with each debt in rising order, the origin, and the ends.
    places: Records
    origin: int
    capacity: int
    # What each tick from a route's first stop to its last costs.
    tick_cost: float
    # [node, node]. Time counts from the start of service at a stop, and from leaving a place.
    cost: Floats
    time: Ints
    # [hub or origin, stop]: from when a trip that leaves there can serve it. By tick: the hubs at
    # which that is the time of some stop, as bits.
    release: Ints
    releasing: Ints
    # [node]: the stops that may follow it, the soonest first, and then -1.
    successors: Ints
    # [stop, slice of its window]: the stops that may follow it in a trip.
    in_reach: Words
    # [stop]: the stops that a label goes on remembering there.
    neighbours: Words
    from_hub: Words

    def remembering(self, count: int) -> "HubModel":
        """At each stop, so many of the nearest that could be served both before and after it."""
        size = len(self.stops)
        may_follow, time = as_flags(self.in_reach[:, 0], size), self.time[:size, :size]
        there_and_back = np.where(may_follow & may_follow.T, time + time.T, NEVER)
        return self._replace(neighbours=as_words(there_and_back.argsort().argsort() < count))

    def without_seats(self) -> "HubModel":
        stops, places = self.stops.copy(), self.places.copy()
        stops["seats"] = places["seats"] = 0
        return self._replace(stops=stops, places=places, capacity=0)


def find_hubs(graph: Graph) -> NDArray[np.intp]:
    """By rider's node, its hub or -1. No rider has two. Any choice would give a bound."""
    n = len(graph.riders)
    distance = graph.distance[: 2 * n, : 2 * n]
    is_near = distance <= _HUB_RADIUS * np.median(distance[:n, n:].diagonal())
    hub_of, is_left = np.full(2 * n, -1), np.ones(2 * n, bool)
    for hub in range(_MOST_HUBS):
        members = is_near[(is_near & is_left).sum(axis=1).argmax()] & is_left
        members[n:] &= ~members[:n]
        if members.sum() < _LEAST_SHARE_AT_A_HUB * n:
            break
        hub_of[members] = hub
        is_left &= ~np.tile(members[:n] | members[n:], 2)
    return hub_of


def relax(problem: Problem, graph: Graph, hub_of: NDArray[np.intp]) -> HubModel | None:
    """`graph.distance` must hold shortest paths. None if no rider is left with a hub."""
    n, types = len(graph.riders), problem.vehicle_types
    tick, graph, hub_of = _tick(graph), mirror_of(graph), np.roll(hub_of, n)
    nodes, service = graph.nodes, graph.nodes["service"]
    first = nodes["earliest"][: 2 * n].min() - 1.5 * tick
    earliest, latest = nodes["earliest"] - first, nodes["latest"] - first

    def ticks(time: Floats, margin: float = -_MARGIN) -> Ints:
        return np.clip(time / tick + margin, 0, NEVER).astype(np.int32)

    drive = graph.least_time - service[:, None]
    at_hub = _clear_of_other_hubs(hub_of, ticks(drive[: 2 * n, : 2 * n]) == 0)
    if not len(at_hub):
        return None
    outer, own = (at_hub + n) % (2 * n), np.unique(hub_of[at_hub], return_inverse=True)[1]
    groups = [*outer[:, None], *(at_hub[own == hub] for hub in range(own.max() + 1))]
    origin = len(groups)
    groups += [types["end"], *types["start"][:, None]]

    drive[outer] += service[outer, None]
    # The windows of the vehicles go into their first and last legs.
    drive[types["end"]] += earliest[types["end"], None]
    drive[:, types["start"]] += LAST_TICK * tick - latest[types["start"]]
    time = ticks(_least_between(groups, drive))
    time[origin] = np.maximum(time[origin], 1)
    cost = types["distance_cost"].min() * _least_between(groups, graph.distance)
    # A route of which no rider is left.
    cost[origin, origin:] = time[origin, origin:] = 0
    np.fill_diagonal(time, NEVER)

    stops = np.zeros(len(outer), OUTER_STOP)
    stops["seats"], stops["is_from_hub"] = abs(nodes["load"][outer]), at_hub < n
    stops["earliest"], stops["latest"] = ticks(earliest[outer]), ticks(latest[outer], _MARGIN)
    stops["due"], stops["ready"] = (
        ticks(latest[at_hub], _MARGIN),
        ticks((earliest + service)[at_hub]),
    )
    return _model(stops, outer % n, own, int(types["capacity"].max()), cost, time)


def with_idling(model: HubModel, problem: Problem, graph: Graph) -> tuple[HubModel, Floats] | None:
    """A route then pays for all of its time, and gets back the part that is not idling.

    Returns what each rider's services get back, too. That may be more than they paid, as a stay
    takes no time, so the bound is not always lower. None if idling cannot be given a price.
    """
    n, origin = len(graph.riders), model.places["node"][model.origin]
    service, rate = graph.nodes["service"][: 2 * n], problem.vehicle_types["distance_cost"].min()
    time = graph.time[: 2 * n, : 2 * n] - service[:, None]
    speed = np.min(graph.distance[: 2 * n, : 2 * n][time > 0] / time[time > 0], initial=np.inf)
    if not (problem.waiting_cost and rate and 0 < speed < np.inf):
        return None
    # No leg may get back more than it costs, or shortest paths would not be the cheapest.
    price = min(problem.waiting_cost, rate * speed)
    cost, tick_cost = model.cost.copy(), float(price * _tick(graph))
    cost[:origin, :origin] *= 1 - price / (rate * speed)
    cost[origin, :origin] -= tick_cost * (model.time[origin, :origin] + TICKS_PER_DEPARTURE)
    return model._replace(cost=cost, tick_cost=tick_cost), price * (service[:n] + service[n:])


def _tick(graph: Graph) -> float:
    stops = graph.nodes[: 2 * len(graph.riders)]
    first, last = stops["earliest"].min(), (stops["latest"] + stops["service"]).max()
    return float(max(last - first, 1e-6 * (1 + abs(first))) / (LAST_TICK - 2))


def _clear_of_other_hubs(
    hub_of: NDArray[np.intp], is_instant: NDArray[np.bool_]
) -> NDArray[np.intp]:
    """The stops at hubs, but for riders with a stop that is no time away from a hub not its own.

    Trips must take time, or they could follow each other for ever.
    """
    n, at_hub = len(hub_of) // 2, np.flatnonzero(hub_of >= 0)
    is_too_near = ((is_instant | is_instant.T) & (hub_of[:, None] != hub_of))[:, at_hub].any(axis=1)
    return at_hub[~(is_too_near[:n] | is_too_near[n:])[at_hub % n]]


def _least_between(groups: list[NDArray[np.intp]], table: Floats) -> Floats:
    members, firsts = np.concatenate(groups), np.cumsum([0, *map(len, groups[:-1])])
    by_origin = np.minimum.reduceat(table[members], firsts)
    return np.ascontiguousarray(np.minimum.reduceat(by_origin[:, members], firsts, axis=1))


def _model(
    stops: Records, riders: Indices, own: NDArray[np.intp], capacity: int, cost: Floats, time: Ints
) -> HubModel:
    """Fills in the rest of `stops`, whose riders have the hubs `own`."""
    count, hubs = len(stops), int(own.max()) + 1
    visited, at_hubs = slice(count + hubs), slice(count, count + hubs)
    between = time[at_hubs, at_hubs].copy()
    np.fill_diagonal(between, (time[at_hubs, visited] + time[visited, at_hubs].T).min(axis=1))
    stops["by_other_stay"] = (time[:count, at_hubs] + between.T[own]).min(axis=1)
    # Even with no way to a hub, a stop must fit a trip that is never due at one.
    stops["to_hub"] = time[:count, at_hubs].min(axis=1, initial=LAST_TICK)

    np.fill_diagonal(between, 0)
    release = np.vstack([stops["ready"] + between[own].T, np.full(count, NEVER, np.int32)])
    release = stops["is_from_hub"] * (release - release % TICKS_PER_DEPARTURE)
    releasing = np.zeros(LAST_TICK + 1, np.int32)
    for hub in range(hubs):
        releasing[release[hub, release[hub] <= LAST_TICK]] |= 1 << hub

    debts, terminals = _debts(stops), len(time) - count - hubs
    places = np.concatenate([np.tile(debts, hubs), debts[:1].repeat(terminals)]).view(PLACE)
    places["node"] = np.arange(count, len(time)).repeat([len(debts)] * hubs + [1] * terminals)
    in_reach = _in_reach(stops, time)
    return HubModel(
        stops,
        riders,
        places,
        origin=hubs * len(debts),
        capacity=capacity,
        tick_cost=0.0,
        cost=cost,
        time=time,
        release=np.ascontiguousarray(release),
        releasing=releasing,
        successors=_successors(stops, time, as_flags(in_reach[:, 0], count)),
        in_reach=in_reach,
        neighbours=np.zeros_like(in_reach[:, 0]),
        from_hub=as_words(stops["is_from_hub"]),
    )


def _debts(stops: Records) -> Records:
    """Riders who are ready at about the same time leave the same debt, the lightest of theirs."""
    can_stay = ~stops["is_from_hub"] & (stops["earliest"] + stops["by_other_stay"] <= stops["due"])
    debts = [(0, NEVER, 0, 0, 0)]
    if len(ready := stops["ready"][can_stay]):
        bins = (ready - ready.min()) * _MOST_DEBTS // (np.ptp(ready) + 1)
        stops["debt"][can_stay] = 1 + np.unique(bins, return_inverse=True)[1]
    for debt in range(1, stops["debt"].max() + 1):
        alike = stops[stops["debt"] == debt]
        debts.append((alike["seats"].min(), alike["due"].max(), alike["ready"].min(), debt, 0))
    return np.array(debts, PLACE)


def _in_reach(stops: Records, time: Ints) -> Words:
    earliest, latest, count = stops["earliest"], stops["latest"], len(stops)
    stops["slice_width"] = np.frexp(np.maximum(latest - earliest, 0) >> SLICE_BITS)[1]
    due = np.where(stops["is_from_hub"], NEVER, stops["due"])
    last_call = np.minimum(latest, np.minimum(due, due[:, None]) - stops["to_hub"])
    starts = (earliest + (part << stops["slice_width"]) for part in range(2**SLICE_BITS))
    arrivals = (np.maximum(start[:, None] + time[:count, :count], earliest) for start in starts)
    return np.stack([as_words(arrival <= last_call) for arrival in arrivals], axis=1)


def _successors(stops: Records, time: Ints, may_follow: NDArray[np.bool_]) -> Ints:
    count = len(stops)
    delay = time[:, :count].copy()
    least_wait = stops["earliest"] - stops["latest"][:, None]
    delay[:count] = np.where(may_follow, np.maximum(delay[:count], least_wait), NEVER)
    return np.where(np.sort(delay) < NEVER, delay.argsort(kind="stable"), -1).astype(np.int32)

"""Chaining the pieces of a plan anew.

One such step can cross an idle gap, end a shift early, or give a route to a better placed vehicle.
"""

import math
from collections.abc import Iterator

import numpy as np

from ...models.jit.heap import new_heap
from ...models.routing.route_table import RouteTable
from .budget import Budget
from .individual import Routes
from .kernels.chaining import LINK, PIECE, Chaining, choose_leaders
from .kernels.sets import Indices
from .pieces import NO_VEHICLE, Pieces
from .setting import Setting

# How many of the next pieces in time may follow a piece.
_FOLLOWERS = 64
_ITERATIONS_PER_GROUP, _STEPS_PER_ITERATION = 50, 3000
# Of a piece and a vehicle, in one group.
_MOST_PAIRS, _GROUP_SIZES = 100_000, (4, 100)


def rechain(
    setting: Setting,
    budget: Budget,
    routes: Routes,
    pieces: Pieces,
    fleet: Indices,
    rng: np.random.Generator,
) -> Routes:
    """Groups of vehicles in turn take the best chains of their own pieces and of free ones."""
    lists, is_free = routes.to_lists(), pieces.vehicles == NO_VEHICLE
    for vehicles in _groups(setting, fleet, len(is_free), rng):
        if budget.is_over:
            break
        vehicle_types = setting.type_of[vehicles].tolist()
        free = _fitting(setting, vehicle_types[0], pieces, np.flatnonzero(is_free))
        offered = np.union1d(np.flatnonzero(np.isin(pieces.vehicles, vehicles)), free)
        chains = _best_chains(setting, budget, pieces, offered, vehicles)
        stops = [[node for piece in chain for node in pieces.stops[piece]] for chain in chains]
        # The chains know nothing of limits on a route's duration.
        if _worth(setting, vehicle_types, stops) > _worth(
            setting, vehicle_types, [lists[v] for v in vehicles]
        ):
            for vehicle, route, taken in zip(vehicles, stops, chains, strict=True):
                lists[vehicle], is_free[taken] = route, False
    return Routes.from_lists(lists)


def _worth(
    setting: Setting, vehicle_types: list[int], stops: list[list[int]]
) -> tuple[bool, int, float]:
    """Whether the routes are feasible, their required riders, and their profit."""
    routes = RouteTable.from_routes(setting.problem, list(zip(vehicle_types, stops, strict=True)))
    profit = float(routes.profits.sum())
    return profit > -math.inf, setting.required[routes.stops % setting.n].sum() // 2, profit


def _groups(
    setting: Setting, fleet: Indices, pieces: int, rng: np.random.Generator
) -> Iterator[Indices]:
    """Vehicles of one family, few enough that a call to compiled code stays short."""
    family_of = setting.family_of[setting.type_of[fleet]]
    most = np.clip(_MOST_PAIRS // pieces, *_GROUP_SIZES)
    for family in rng.permutation(np.unique(family_of)):
        vehicles = rng.permutation(fleet[family_of == family])
        yield from np.array_split(vehicles, math.ceil(len(vehicles) / most))


def _best_chains(
    setting: Setting, budget: Budget, pieces: Pieces, offered: Indices, vehicles: Indices
) -> list[list[int]]:
    """For each vehicle its pieces."""
    offered = offered[np.argsort(pieces.records["begins"][offered], kind="stable")]
    chaining = _lay_out(setting, pieces, offered, vehicles)
    choose_leaders(setting.problem, chaining)
    budget.charge(_ITERATIONS_PER_GROUP + len(chaining.heap) * len(vehicles) / _STEPS_PER_ITERATION)
    followers = {
        leader: piece for piece, leader in enumerate(chaining.links["leader"][:-1].tolist())
    }
    chains: list[list[int]] = [[] for _ in vehicles]
    for leader, chain in enumerate(chains, start=len(offered)):
        piece = followers.get(leader)
        while piece is not None:
            chain.append(offered[piece])
            piece = followers.get(piece)
    return chains


def _fitting(setting: Setting, vehicle_type: int, pieces: Pieces, trips: Indices) -> Indices:
    """Those of the direct trips that a vehicle of this kind could make."""
    stops = np.column_stack([pieces.records[end][trips] for end in ("first", "last")]).ravel()
    vehicle_types, sizes = np.full(len(trips), vehicle_type), np.full(len(trips), 2)
    return trips[
        np.isfinite(RouteTable.priced(setting.problem, vehicle_types, sizes, stops).profits)
    ]


def _lay_out(setting: Setting, pieces: Pieces, offered: Indices, vehicles: Indices) -> Chaining:
    problem, count = setting.problem, len(offered)
    own, vehicle_types = pieces.records[offered], problem.vehicle_types[setting.type_of[vehicles]]
    own["soonest"] = np.maximum(np.searchsorted(own["begins"], own["ends"]), np.arange(count) + 1)
    # The piece that follows now stays within reach.
    place = np.full(len(pieces.vehicles) + 1, 0)
    place[offered] = np.arange(count)
    goes_on = (np.diff(pieces.vehicles, append=NO_VEHICLE) == 0) & (pieces.vehicles != NO_VEHICLE)
    beyond = np.maximum(own["soonest"] + _FOLLOWERS, goes_on[offered] * place[offered + 1] + 1)
    own["beyond"] = np.minimum(beyond, count)

    starts = np.zeros(len(vehicles), PIECE)
    starts["last"], starts["ends"] = (
        vehicle_types["start"],
        problem.nodes["earliest"][vehicle_types["start"]],
    )
    starts["gain"], starts["beyond"] = -vehicle_types["fixed_cost"], count
    records = np.concatenate([own, starts]).view(PIECE)
    steps = int((records["beyond"] - records["soonest"] + 2).sum())
    vehicle_type = int(setting.type_of[vehicles[0]])
    return Chaining(records, np.zeros(count + 1, LINK), vehicle_type, new_heap(steps))

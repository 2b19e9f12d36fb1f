"""Pieces of routes: stretches that begin and end with nobody aboard, at fixed times."""

from typing import NamedTuple

import numpy as np

from ...models.jit.arrays import Floats, Ints, Records
from .individual import Routes
from .kernels.chaining import PIECE
from .kernels.sets import Indices
from .setting import Setting

NO_VEHICLE = -1


class Pieces(NamedTuple):
    records: Records
    stops: list[list[int]]
    vehicles: Indices


def pieces_of(setting: Setting, routes: Routes, visits: Records, lateness: float) -> Pieces:
    """Those of the routes, and then the direct trip of each unserved rider.

    Where a schedule has leeway, `lateness` is the share of it that is used.
    """
    stops, vehicles = routes.stops[routes.is_stop], np.nonzero(routes.is_stop)[0]
    ends = visits[vehicles, routes.sizes[vehicles] + 1]
    visits = visits[:, 1 : routes.stops.shape[1] + 1][routes.is_stop]
    leeway = np.clip(ends["ceiling"] - ends["floor"], 0, ends["busy"])
    shortest = np.minimum(ends["floor"], ends["ceiling"]) + lateness * leeway
    lags = np.maximum(visits["floor"], shortest)

    unserved = np.flatnonzero(routes.vehicle_of(setting.n) < 0)
    trips = np.column_stack([unserved, unserved + setting.n]).ravel()
    trip_busy, trip_lags = _direct_times(setting, unserved, lateness)
    records, parts, firsts = _cut(
        setting,
        np.concatenate([stops, trips]),
        busy=np.concatenate([visits["busy"], trip_busy]),
        lags=np.concatenate([lags, trip_lags]),
        distances=np.concatenate(
            [visits["distance_on"], setting.direct_distance[unserved].repeat(2)]
        ),
    )
    return Pieces(records, parts, np.append(vehicles, np.full(len(trips), NO_VEHICLE))[firsts])


def _direct_times(setting: Setting, riders: Indices, lateness: float) -> tuple[Floats, Floats]:
    """Busy times and lags, for each rider's pickup and drop-off in turn."""
    pickups, dropoffs = setting.problem.nodes[riders], setting.problem.nodes[riders + setting.n]
    ride = pickups["service"] + setting.direct_time[riders]
    floor = np.maximum(pickups["earliest"], dropoffs["earliest"] - ride)
    ceiling = np.minimum(pickups["latest"], dropoffs["latest"] - ride)
    lag = np.minimum(floor, ceiling) + lateness * np.clip(ceiling - floor, 0, ride)
    busy, lags = np.column_stack([0 * ride, ride]), np.column_stack([lag, np.maximum(lag, floor)])
    return busy.ravel(), lags.ravel()


def _cut(
    setting: Setting, stops: Ints, busy: Floats, lags: Floats, distances: Floats
) -> tuple[Records, list[list[int]], Indices]:
    """`distances` lead from each stop to the next. Also returns where each piece begins."""
    problem, is_pickup = setting.problem, stops < setting.n
    lasts = np.flatnonzero(np.cumsum(np.where(is_pickup, 1, -1)) == 0)
    firsts = np.append(0, lasts[:-1] + 1)
    prizes = problem.riders["revenue"] + setting.required * setting.prohibitive
    distances[lasts] = 0.0
    gains = is_pickup * prizes[stops % setting.n]
    idling = problem.waiting_cost * (lags[lasts] - lags[firsts])

    records = np.zeros(len(firsts), PIECE)
    records["first"], records["last"] = stops[firsts], stops[lasts]
    records["begins"] = busy[firsts] + lags[firsts]
    records["ends"] = busy[lasts] + lags[lasts] + problem.nodes["service"][stops[lasts]]
    records["distance"] = np.add.reduceat(distances, firsts)
    records["gain"] = np.add.reduceat(gains, firsts) - idling
    nodes = stops.tolist()
    return (
        records,
        [nodes[first : last + 1] for first, last in zip(firsts, lasts, strict=True)],
        firsts,
    )

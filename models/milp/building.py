"""Putting the model together: as printed, or in the strongest form that is small enough."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np

from ...instances import Instance
from ..routing.network import Network
from ..runtime.tolerance import gap_tolerance
from .cuts import CUTS, conflict_cuts
from .equations import AS_PRINTED, ROUTING, SHARING, eq1_profit, order, overtime
from .events import EventGraph, Move
from .flows import LOADING, TIMING, FlowModel, Layer, Window
from .graph import Arc, Car, Graph, Mask, build_graph, plain_arcs, with_leeway
from .limits import Limits
from .riders_time import RIDERS_TIME, overrun, unserved_at_rest
from .tightening import Tightening
from .variables import Family, Model, VehicleModel, fewest_pools, one_pool_each, pool_arcs, weighted

WITH_FLOWS = (*ROUTING, *TIMING, *LOADING, order)

# HiGHS passes over an improvement smaller than this.
_OBJECTIVE_TOLERANCE = 1e-6
# Moves or rider flows are worth their LP up to this many, or this many per x of the printed form.
_MOST_FLOWS, _FLOWS_PER_X = 60_000, 2
# Its x, its delay, and perhaps a waiting time and a duration.
_VARIABLES_PER_ARC = 4


def build_model(
    instance: Instance,
    tighten: bool,
    for_highs: bool = False,
    limits: Limits | None = None,
    horizon: float | None = None,
) -> Model:
    """The model minimises minus the profit, in units of `_objective_unit`.

    `for_highs` widens its limits so that no valid plan is lost; a few invalid ones then pass.
    A `horizon`, as in `finite_windows`, makes it ready for further rows on times.
    """
    limits = limits or Limits()
    graph = build_graph(Network(instance, for_bounds=True), for_highs, horizon)
    model, families = _variables_and_families(graph, tighten, for_highs, limits)
    if graph.network.problem.prices_time or horizon is not None:
        families += [unserved_at_rest] if isinstance(model, VehicleModel) else []
        families += [*RIDERS_TIME, overrun] if for_highs else RIDERS_TIME
    elif for_highs and instance.economics.waiting_cost:
        families.append(overtime)
    for family in families:
        for name, row in limits.watch(family(model)):
            model.add_row(f"{family.__name__}_{name}", row)
    model.instance, model.gains = instance, [*limits.watch(eq1_profit(model)), *model.penalties]
    unit = _objective_unit(instance)
    model.problem.setObjective(weighted((-gain / unit, each) for gain, each in model.gains))
    return model


def _variables_and_families(
    graph: Graph, tighten: bool, needs_leeway: bool, limits: Limits
) -> tuple[Model, list[Family]]:
    widened = with_leeway if needs_leeway else lambda graph: graph
    printed: list[Family] = [*AS_PRINTED, *SHARING]
    if not tighten:
        return _vehicle_model(widened(graph), partial(plain_arcs, graph), limits), printed
    tightening = Tightening(graph, limits.watch)
    graph, cut_conflict = widened(tightening.graph), conflict_cuts(tightening)
    if (model := flow_model(tightening, graph, limits)) is not None:
        return model, [*WITH_FLOWS, cut_conflict]
    return _vehicle_model(graph, tightening.arcs, limits), [*printed, *CUTS, cut_conflict]


def _vehicle_model(graph: Graph, arcs_of: Callable[[Car], Mask], limits: Limits) -> VehicleModel:
    model = VehicleModel(graph, one_pool_each(graph))
    for h, pool in enumerate(model.pools):
        model.add_arcs(h, limits.watch(pool_arcs(graph, pool, arcs_of)))
    return model


def _objective_unit(instance: Instance) -> float:
    """1, unless fares are so small that HiGHS's tolerance would hide a real gap."""
    return 10.0 ** math.floor(math.log10(min(1.0, gap_tolerance(instance) / _OBJECTIVE_TOLERANCE)))


def flow_model(tightening: Tightening, graph: Graph, limits: Limits) -> FlowModel | None:
    """Each pool gets the strongest flows that are few enough; None if some pool has none.

    `graph` is the tightened one, with any leeway.
    """
    model = FlowModel(graph, fewest_pools(graph))
    arcs_of = [pool_arcs(graph, pool, tightening.arcs) for pool in limits.watch(model.pools)]
    all_arcs = sum(map(len, arcs_of))
    printed_x = sum(len(pool.cars) * len(arcs_of[h]) for h, pool in enumerate(model.pools))
    room = limits.most_variables - _VARIABLES_PER_ARC * all_arcs
    flows = min(room, max(_MOST_FLOWS, _FLOWS_PER_X * printed_x))
    if flows < all_arcs:
        return None
    for layer, arcs in zip(model.layers, arcs_of, strict=True):
        most = int(flows * len(arcs) / (all_arcs or 1))
        if (moves := EventGraph(tightening, layer.pool, arcs, limits).moves(most)) is not None:
            _add_arcs(model, layer, _windows_of_moves(moves), limits)
            for move in limits.watch(moves):
                layer.add_move(move)
        elif len(rides := list(islice(limits.watch(_rides(tightening, arcs)), most + 1))) <= most:
            _add_arcs(model, layer, _windows_of_arcs(tightening.graph, arcs), limits)
            layer.f = {r: {} for r in model.riders if r in layer.w}
            for r, arc in limits.watch(rides):
                layer.add_ride(r, arc)
        else:
            return None
    return model


def _add_arcs(model: FlowModel, layer: Layer, windows: dict[Arc, Window], limits: Limits) -> None:
    arcs = sorted(windows)
    model.add_arcs(layer.h, limits.watch(arcs))
    for arc in limits.watch(arcs):
        layer.add_time(arc, *windows[arc])


def _windows_of_moves(moves: list[Move]) -> dict[Arc, Window]:
    """An arc without a move is left out."""
    windows: dict[Arc, Window] = {}
    for move in moves:
        earliest, latest = windows.get(move.arc, (math.inf, -math.inf))
        windows[move.arc] = min(earliest, move.earliest), max(latest, move.latest)
    return windows


def _windows_of_arcs(graph: Graph, arcs: list[Arc]) -> dict[Arc, Window]:
    earliest, latest = graph.earliest.tolist(), graph.latest.tolist()
    return {
        (i, j): (earliest[i], min(latest[i], latest[j] - float(graph.step[i, j]))) for i, j in arcs
    }


def _rides(tightening: Tightening, arcs: list[Arc]) -> Iterator[tuple[int, Arc]]:
    """Each rider of the pool with each arc that they can be aboard on and still arrive in time."""
    graph, n = tightening.graph, tightening.graph.n
    arcs = [arc for arc in arcs if max(arc) < 2 * n]
    i, j = np.array(arcs, int).reshape(-1, 2).T
    for r in np.unique(i[i < n]).tolist():
        earliest, latest = (times[r] for times in tightening.windows_aboard)
        has_time = earliest <= latest + graph.slack
        in_time = earliest[i] + graph.step[i, j] <= latest[j] + graph.slack
        is_usable = has_time[i] & has_time[j] & in_time & (i != r + n) & (j != r)
        yield from ((r, arcs[index]) for index in np.flatnonzero(is_usable))

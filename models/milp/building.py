"""Putting the model together: as printed, or in the strongest form that is small enough."""

import math
from collections.abc import Callable
from functools import partial

from ...instances import Instance
from ..routing.network import Network
from ..runtime.tolerance import gap_tolerance
from .conflicts import conflict_cuts
from .cuts import CUTS
from .equations import AS_PRINTED, eq1_profit, overtime
from .flows.building import WITH_FLOWS, flow_model
from .graph import Car, Graph, Mask, build_graph, plain_arcs, with_leeway
from .limits import Limits
from .pools import one_pool_each, pool_arcs
from .sharing import SHARING
from .tightening import Tightening
from .variables import Family, Model, VehicleModel, weighted

# HiGHS passes over an improvement smaller than this.
_OBJECTIVE_TOLERANCE = 1e-6


def build_model(
    instance: Instance, tighten: bool, for_highs: bool = False, limits: Limits | None = None
) -> Model:
    """The model minimises minus the profit, in units of `_objective_unit`.

    `for_highs` widens its limits so that no valid plan is lost; a few invalid ones then pass.
    """
    limits = limits or Limits()
    graph = build_graph(Network(instance, for_bounds=True), tolerant=for_highs)
    model, families = _variables_and_families(graph, tighten, for_highs, limits)
    if for_highs and instance.economics.waiting_cost:
        families.append(overtime)
    for family in families:
        for name, row in limits.watch(family(model)):
            model.problem.addConstraint(row, f"{family.__name__}_{name}")
    unit = _objective_unit(instance)
    loss = weighted((-price / unit, each) for price, each in limits.watch(eq1_profit(model)))
    model.problem.setObjective(loss)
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

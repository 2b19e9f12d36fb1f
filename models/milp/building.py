"""Putting the model together: the paper's equations first, then the optional cuts."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TypeVar

import numpy as np

from ...instances import Instance
from ..solving.network import Network
from ..solving.tolerance import gap_tolerance
from . import equations
from .cuts import cut_families
from .graph import Car, Mask, build_graph, plain_arcs, with_leeway
from .tightening import Tightening
from .variables import Model, Rows, weighted

T = TypeVar("T")

# HiGHS passes over an improvement smaller than this.
_OBJECTIVE_TOLERANCE = 1e-6


class OutOfTimeError(Exception):
    """The run ended before the model was complete."""


def build_model(
    instance: Instance, tighten: bool, for_highs: bool = False, is_over: Callable[[], bool] = bool
) -> Model:
    """The model minimises minus the profit, in units of `_objective_unit`.

    `for_highs` widens its limits so that no valid plan is lost; a few invalid ones then pass.
    """

    def in_time(items: Iterable[T]) -> Iterator[T]:
        for item in items:
            if is_over():
                raise OutOfTimeError
            yield item

    graph = build_graph(Network(instance, for_bounds=True), tolerant=for_highs)
    arcs_of: Callable[[Car], Mask] = partial(plain_arcs, graph)
    families: list[Callable[[Model], Rows]] = list(equations.CONSTRAINTS)
    if tighten:
        tightening = Tightening(graph)
        graph, arcs_of = tightening.graph, tightening.arcs
        families += cut_families(tightening)

    if for_highs and instance.economics.waiting_cost:
        families.append(equations.overtime)

    model = Model(with_leeway(graph) if for_highs else graph)
    for h, car in enumerate(graph.cars):
        model.add_arcs(h, in_time(graph.nodes_of(car)[np.argwhere(arcs_of(car))].tolist()))
    for family in families:
        for name, row in in_time(family(model)):
            model.problem.addConstraint(row, f"{family.__name__}_{name}")
    unit = _objective_unit(instance)
    loss = weighted((-price / unit, each) for price, each in in_time(equations.eq1_profit(model)))
    model.problem.setObjective(loss)
    return model


def _objective_unit(instance: Instance) -> float:
    """1, unless fares are so small that HiGHS's tolerance would hide a real gap."""
    return 10.0 ** math.floor(math.log10(min(1.0, gap_tolerance(instance) / _OBJECTIVE_TOLERANCE)))

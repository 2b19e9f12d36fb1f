"""Bounding a node on the finest event graph that time and memory allow.

On the whole graph that also brings the node's column generation near its end.
"""

import math
from collections.abc import Generator, Iterator
from contextlib import suppress

import numpy as np

from ....instances.problem import direct_legs
from ...jit.arrays import Floats
from ...routing.network import Network
from ..limits import Limits, MemoryLimitError
from ..pricing.pricer import Pricer
from ..rows import Duals
from ..tree import Node, Tree
from .backward import EndlessPathsError
from .choice import choose_events
from .dual import LagrangianDual, Programme
from .implicit import ImplicitGraph
from .prizes import guess_prizes, guess_split_prizes
from .rationing import RationedDual

_MOST_LABELS_TO_TRY = 300_000
# The rounds that the dual values need from each start.
_ROUNDS_FROM_GUESS, _ROUNDS_FROM_MERGED = 15, 4


class EventBound:
    def __init__(
        self, network: Network, pricer: Pricer, tree: Tree, node: Node, limits: Limits
    ) -> None:
        self._problem, self._pricer, self._limits = network.problem, pricer, limits
        self._tree, self._node = tree, node
        self._trip_costs = self._problem.distance_cost * direct_legs(network.instance)[0]
        self._network = network

    def choose_graph(self, only_if_small: bool) -> Programme | None:
        def is_needless(size: float) -> bool:
            return only_if_small or self._is_labelling_smaller(size)

        graph, plan = self._pricer.graph, self._tree.incumbent()
        prizes = self._guess(np.ones(self._network.n, bool))
        return choose_events(self._network, graph, plan, prizes, self._limits, is_needless)

    def tighten(self, programme: Programme) -> None:
        tree, node = self._tree, self._node
        with suppress(EndlessPathsError, MemoryLimitError, MemoryError):
            for bound in self._bounds(programme):
                tree.tighten(node, bound)
                if tree.is_closed(node):
                    return

    def _bounds(self, programme: Programme) -> Iterator[float]:
        node, model, cutoff = self._node, programme.model, self._tree.cutoff
        prizes = (
            guess_split_prizes(self._problem, self._trip_costs, self._limits.run.cost_scale)
            if model.is_split
            else self._guess(programme.is_reached)
        )
        if isinstance(programme, ImplicitGraph):
            yield from RationedDual(programme, node.rows, self._limits, prizes).bounds(cutoff)
            return
        programme.model = model.merged()
        dual = LagrangianDual(programme, node.rows, self._limits, prizes)
        slowness, is_affordable = model.passes / programme.model.passes, True
        if slowness != 1:
            is_affordable = yield from self._merged_bounds(dual, slowness)
        if is_affordable:
            dual.change_to(model)
            may_hand_over = True
            for bound in dual.bounds(cutoff):
                yield bound
                if dual.is_crawling and may_hand_over:
                    # The linear program takes such a way in a few steps, if labelling can price.
                    if self._pricer.is_done_within(dual.duals, _MOST_LABELS_TO_TRY):
                        return
                    may_hand_over = False
        if not model.relaxation:
            node.routes, node.centre = node.routes + dual.routes(), dual.duals

    def _merged_bounds(self, dual: LagrangianDual, slowness: float) -> Generator[float, None, bool]:
        """Those of merged vehicles, until there is time for rounds `slowness` times as long.

        Returns whether there is. Only a trial shows it, as wide windows give a state many labels.
        """
        run, began = self._limits.run, self._limits.run.elapsed
        for bound in dual.bounds(self._tree.cutoff):
            yield bound
            seconds, began = slowness * (run.elapsed - began), run.elapsed
            if _ROUNDS_FROM_GUESS * seconds < run.remaining:
                break
        return _ROUNDS_FROM_MERGED * seconds < run.remaining

    def _guess(self, is_reached: np.ndarray) -> Floats:
        plan, cost_scale = self._tree.incumbent(), self._limits.run.cost_scale
        return guess_prizes(self._problem, self._trip_costs, plan, is_reached, cost_scale)

    def _is_labelling_smaller(self, size: float) -> bool:
        """Labelling drops labels with riders aboard who do not pay, and may need far fewer."""
        rows, revenues = self._node.rows, self._problem.riders["revenue"]
        values = np.zeros(len(rows.lower))
        values[: len(revenues)] = revenues - self._guess(np.ones(len(revenues), bool))
        # Labels are compared only within a group, so many small runs are quicker than a large one.
        most = _MOST_LABELS_TO_TRY * math.sqrt(len(self._pricer.groups))
        return self._pricer.is_done_within(Duals.valid(rows, values), min(size, most))
